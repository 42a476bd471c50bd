//! Looking for one text in many stored ones.
//!
//! Most texts are too short for a search of their own to use vector instructions. But a stored text
//! has others after it, so a block may reach past its end, and what is found there is masked out.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u8x64};
use gul_value::Texts;
use memchr::memmem::Finder;

const BLOCK: usize = 64;
/// A longer text is worth a search of its own, which also is never quadratic.
const LONGEST_BY_BLOCKS: usize = 4 * BLOCK;

pub(crate) fn start_with(texts: &Texts<'_>, prefix: &str) -> Vec<bool> {
    texts.iter().map(|text| text.starts_with(prefix.as_bytes())).collect()
}

pub(crate) fn end_with(texts: &Texts<'_>, suffix: &str) -> Vec<bool> {
    texts.iter().map(|text| text.ends_with(suffix.as_bytes())).collect()
}

pub(crate) fn contain(texts: &Texts<'_>, needle: &str) -> Vec<bool> {
    let (finder, mut truths) = (Finder::new(needle), vec![true; texts.spans.len()]);
    if needle.is_empty() {
        return truths;
    }
    // In a loop of their own the cache misses overlap, which a mispredicted branch would prevent.
    let first_byte = |span: &Range<usize>| texts.bytes.get(span.start).copied().unwrap_or(0);
    std::hint::black_box(texts.spans.iter().fold(0, |all, span| all | first_byte(span)));
    dispatch!(Level::new(), simd => {
        for (truth, span) in truths.iter_mut().zip(&texts.spans) {
            let found = by_blocks(simd, &texts.bytes[span.start..], span.len(), needle.as_bytes());
            *truth = match found {
                Some(truth) => truth,
                None => finder.find(&texts.bytes[span.clone()]).is_some(),
            };
        }
    });
    truths
}

/// Whether the first `len` of `bytes` contain `needle`. `None` if they are many, or if too few follow.
#[inline(always)]
fn by_blocks<S: Simd>(simd: S, bytes: &[u8], len: usize, needle: &[u8]) -> Option<bool> {
    if len > LONGEST_BY_BLOCKS {
        return None;
    }
    let (places, mut offset) = ((len + 1).saturating_sub(needle.len()), 0);
    loop {
        // Three bytes of the needle rule out nearly every place.
        let mut open = u64::MAX.unbounded_shr(BLOCK.saturating_sub(places - offset) as u32);
        for at in [0, needle.len() / 2, needle.len() - 1] {
            let block = bytes.get(offset + at..)?.first_chunk::<BLOCK>()?;
            open &= u8x64::load_array_ref(simd, block).simd_eq(needle[at]).to_bitmask();
        }
        while open != 0 {
            if bytes[offset + open.trailing_zeros() as usize..].starts_with(needle) {
                return Some(true);
            }
            open &= open - 1;
        }
        offset += BLOCK;
        if offset >= places {
            return Some(false);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stored_texts_are_searched_as_each_is_on_its_own() {
        // Thue and Morse's sequence, in which every short word nearly occurs in many places.
        let all: String = (0..600u32).map(|at| ['a', 'b'][at.count_ones() as usize % 2]).collect();
        let spans = (0..600).step_by(7).flat_map(|start| (start..=600).map(move |end| start..end));
        let texts = Texts { bytes: all.as_bytes(), spans: spans.collect() };
        for needle in ["", "a", "bb", "aaa", "abba", "babaab", &all[90..125], &all[200..290]] {
            let expected = |test: fn(&str, &str) -> bool| -> Vec<bool> {
                texts.spans.iter().map(|span| test(&all[span.clone()], needle)).collect()
            };
            assert!(contain(&texts, needle) == expected(|s, t| s.contains(t)), "{needle}");
            assert!(start_with(&texts, needle) == expected(|s, t| s.starts_with(t)), "{needle}");
            assert!(end_with(&texts, needle) == expected(|s, t| s.ends_with(t)), "{needle}");
        }
    }
}
