//! A basic value in 64 bits: itself, or where its text lies.

use std::borrow::Cow;
use std::ops::Range;

use gul_value::{Date, Element, Float, Texts};

/// The low bits of a text's payload are its length, and the others its start.
const LENGTH_BITS: u32 = 24;
/// In the place of a length, this says that the other bits are a position in [`Heap::long_texts`].
const LONG: usize = (1 << LENGTH_BITS) - 1;

/// What payloads point into.
#[derive(Clone, Debug, Default)]
pub(super) struct Heap {
    text: String,
    long_texts: Vec<Range<usize>>,
}

/// The values of one sort as payloads.
pub(super) trait Payload<'a>: Element<'a> + std::hash::Hash {
    fn store(&self, heap: &mut Heap) -> u64;

    fn load(payload: u64, heap: &'a Heap) -> Self;

    /// Whether `payload` stands for this value.
    fn is(&self, payload: u64, heap: &Heap) -> bool;

    /// Anything that depends on the memory which [`Payload::is`] would read. It takes any payload.
    #[inline]
    fn touch(payload: u64, _: &Heap) -> u64 {
        payload
    }
}

macro_rules! inline_payloads {
    ($($type:ty: $to_bits:expr, $from_bits:expr;)*) => {
        $(impl Payload<'_> for $type {
            #[inline]
            fn store(&self, _: &mut Heap) -> u64 {
                $to_bits(*self)
            }

            #[inline]
            fn load(payload: u64, _: &Heap) -> Self {
                $from_bits(payload)
            }

            #[inline]
            fn is(&self, payload: u64, _: &Heap) -> bool {
                $to_bits(*self) == payload
            }
        })*
    };
}

inline_payloads! {
    bool: u64::from, |bits| bits != 0;
    Date: |date: Date| u64::from(date.ordinal()), |bits| Date::from_ordinal(bits as u32);
    i64: i64::cast_unsigned, u64::cast_signed;
    Float: |float: Float| float.get().to_bits(), Float::from_own_bits;
}

impl<'a> Payload<'a> for Cow<'a, str> {
    #[inline]
    fn store(&self, heap: &mut Heap) -> u64 {
        let start = heap.text.len();
        heap.text.push_str(self);
        if self.len() < LONG {
            return (start as u64) << LENGTH_BITS | self.len() as u64;
        }
        heap.long_texts.push(start..heap.text.len());
        (heap.long_texts.len() as u64 - 1) << LENGTH_BITS | LONG as u64
    }

    #[inline]
    fn load(payload: u64, heap: &'a Heap) -> Self {
        Cow::Borrowed(&heap.text[heap.span(payload)])
    }

    #[inline]
    fn is(&self, payload: u64, heap: &Heap) -> bool {
        *self.as_bytes() == heap.text.as_bytes()[heap.span(payload)]
    }

    #[inline]
    fn touch(payload: u64, heap: &Heap) -> u64 {
        heap.text.as_bytes().get((payload >> LENGTH_BITS) as usize).map_or(0, |&byte| byte.into())
    }
}

impl Heap {
    /// The texts with these payloads.
    #[inline]
    pub(super) fn texts(&self, payloads: impl Iterator<Item = u64>) -> Texts<'_> {
        Texts { bytes: self.text.as_bytes(), spans: payloads.map(|it| self.span(it)).collect() }
    }

    #[inline]
    fn span(&self, payload: u64) -> Range<usize> {
        let (start, length) = ((payload >> LENGTH_BITS) as usize, payload as usize & LONG);
        if length == LONG { self.long_texts[start].clone() } else { start..start + length }
    }
}
