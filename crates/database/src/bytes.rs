//! The numbers, texts and values that sections are spelt with.

use gul_value::{Date, Float, Value};

/// The first byte of a stretch of nodes, or of a value.
pub(crate) mod tag {
    pub(crate) const VACANT: u8 = 0;
    pub(crate) const OBJECTS: u8 = 1;
    pub(crate) const RECORDS: u8 = 2;
    pub(crate) const FALSE: u8 = 3;
    pub(crate) const TRUE: u8 = 4;
    pub(crate) const INT: u8 = 5;
    pub(crate) const FLOAT: u8 = 6;
    pub(crate) const STRING: u8 = 7;
    pub(crate) const DATE: u8 = 8;
}

/// Seven bits a byte, lowest first, with the top bit set on all bytes but the last.
#[inline]
pub(crate) fn put_number(out: &mut Vec<u8>, mut number: usize) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

pub(crate) fn put_text(out: &mut Vec<u8>, text: &str) {
    put_number(out, text.len());
    out.extend(text.as_bytes());
}

pub(crate) fn put_value(out: &mut Vec<u8>, value: &Value<'_>) {
    match value {
        Value::Bool(truth) => out.push(if *truth { tag::TRUE } else { tag::FALSE }),
        Value::Int(int) => {
            out.push(tag::INT);
            out.extend(int.to_le_bytes());
        }
        Value::Float(float) => {
            out.push(tag::FLOAT);
            out.extend(float.get().to_le_bytes());
        }
        Value::String(text) => {
            out.push(tag::STRING);
            put_text(out, text);
        }
        Value::Date(date) => {
            let [low, high] = date.year().to_le_bytes();
            out.extend([tag::DATE, low, high, date.month() as u8, date.day() as u8]);
        }
    }
}

/// The unread rest of a section. Each method gives `None` for bytes that no writer would write.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a>(pub(crate) &'a [u8]);

impl<'a> Cursor<'a> {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub(crate) fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    #[inline]
    pub(crate) fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.0.split_off(..N)?.try_into().ok()
    }

    /// So many ids, of four bytes each.
    #[inline]
    pub(crate) fn ids(&mut self, count: usize) -> Option<&'a [[u8; 4]]> {
        Some(self.0.split_off(..count.checked_mul(4)?)?.as_chunks().0)
    }

    #[inline]
    pub(crate) fn number(&mut self) -> Option<usize> {
        match self.0 {
            [byte @ 0..0x80, rest @ ..] => {
                self.0 = rest;
                Some(usize::from(*byte))
            }
            _ => self.long_number(),
        }
    }

    fn long_number(&mut self) -> Option<usize> {
        let mut number = 0u64;
        for shift in (0..63).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return number.try_into().ok();
            }
        }
        None
    }

    #[inline]
    pub(crate) fn text(&mut self) -> Option<&'a str> {
        let len = self.number()?;
        str::from_utf8(self.0.split_off(..len)?).ok()
    }

    /// The value whose tag has been read.
    #[inline]
    pub(crate) fn value(&mut self, tag: u8) -> Option<Value<'a>> {
        Some(match tag {
            tag::FALSE => Value::Bool(false),
            tag::TRUE => Value::Bool(true),
            tag::INT => Value::Int(i64::from_le_bytes(self.array()?)),
            tag::FLOAT => Value::Float(Float::new(f64::from_le_bytes(self.array()?))?),
            tag::STRING => self.text()?.into(),
            tag::DATE => {
                let [low, high, month, day] = self.array()?;
                Value::Date(Date::new(i16::from_le_bytes([low, high]), month as i8, day as i8)?)
            }
            _ => return None,
        })
    }
}
