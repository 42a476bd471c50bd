//! Parquet's encodings of levels and values.
//!
//! The library's own take each level and each value by itself, and most of the layout's fourteen
//! columns are null throughout a row group. These cost next to nothing there.

use std::ops::Range;

use gul_value::Array;

use super::cell::days;

/// The longest bit-packed run whose header is one byte.
const RUN: usize = 63 * 8;
const DELTA_BLOCK: usize = 128;
const MINIBLOCKS: usize = 4;
const MINIBLOCK: usize = DELTA_BLOCK / MINIBLOCKS;

/// The bits that numbers up to `most` take.
pub(super) fn width(most: u32) -> u8 {
    (u32::BITS - most.leading_zeros()) as u8
}

/// `PLAIN`, for the values in `range`.
pub(super) fn plain(values: &Array, range: Range<usize>, out: &mut Vec<u8>) {
    match values {
        Array::Bool(truths) => {
            pack(&truths[range.clone()], 1, range.len().next_multiple_of(8), out)
        }
        Array::Int(ints) => out.extend(ints[range].iter().flat_map(|int| int.to_le_bytes())),
        Array::Float(floats) => {
            out.extend(floats[range].iter().flat_map(|float| float.get().to_le_bytes()))
        }
        Array::Date(dates) => {
            out.extend(dates[range].iter().flat_map(|&date| days(date).to_le_bytes()))
        }
        Array::String(texts) => {
            for text in &texts[range] {
                out.extend_from_slice(&(text.len() as u32).to_le_bytes());
                out.extend_from_slice(text.as_bytes());
            }
        }
    }
}

/// `RLE`, the hybrid of repeated and bit-packed runs. Only long stretches become repeated runs, and
/// short ones are left to the compression.
pub(super) fn hybrid<T: Copy + Eq + Into<u32>>(mut numbers: &[T], width: u8, out: &mut Vec<u8>) {
    while let Some(&first) = numbers.first() {
        // A fold has no early exit, and so becomes vector instructions.
        let is_repeated = |run: &&[T]| run.iter().fold(true, |all, &it| all & (it == first));
        let mut taken: usize = numbers.chunks(RUN).take_while(is_repeated).map(<[T]>::len).sum();
        if taken > 0 {
            varint((taken as u64) << 1, out);
            out.extend_from_slice(&first.into().to_le_bytes()[..usize::from(width).div_ceil(8)]);
        } else {
            taken = numbers.len().min(RUN);
            varint((taken.div_ceil(8) as u64) << 1 | 1, out);
            pack(&numbers[..taken], width, taken.next_multiple_of(8), out);
        }
        numbers = &numbers[taken..];
    }
}

/// Whether [`deltas`] takes ints between these two. Their differences then lie within 32 bits of each other.
pub(super) fn suits_deltas(least: i64, greatest: i64) -> bool {
    greatest.abs_diff(least) < 1 << 31
}

/// `DELTA_BINARY_PACKED`, for at least one int. Ids that count up take no bits at all.
pub(super) fn deltas(ints: &[i64], out: &mut Vec<u8>) {
    for number in [DELTA_BLOCK, MINIBLOCKS, ints.len()] {
        varint(number as u64, out);
    }
    zigzag(ints[0], out);
    for (before, block) in ints.chunks(DELTA_BLOCK).zip(ints[1..].chunks(DELTA_BLOCK)) {
        let mut differences = [0; DELTA_BLOCK];
        for (difference, (int, before)) in differences.iter_mut().zip(block.iter().zip(before)) {
            *difference = (int - before) as i32;
        }
        let least = differences[..block.len()].iter().copied().fold(i32::MAX, i32::min);
        zigzag(least.into(), out);
        let excesses = differences.map(|difference| difference.wrapping_sub(least) as u32);
        let widths = out.len();
        out.resize(widths + MINIBLOCKS, 0);
        for (at, miniblock) in excesses[..block.len()].chunks(MINIBLOCK).enumerate() {
            let width = width(miniblock.iter().fold(0, |bits, excess| bits | excess));
            out[widths + at] = width;
            if width > 0 {
                pack(miniblock, width, MINIBLOCK, out);
            }
        }
    }
}

/// `width` bits for each number, the lowest first, and zeros to make up `count` numbers.
fn pack<T: Copy + Into<u32>>(numbers: &[T], width: u8, count: usize, out: &mut Vec<u8>) {
    let end = out.len() + count * usize::from(width) / 8;
    let (mut bits, mut held) = (0u64, 0);
    for &number in numbers {
        bits |= u64::from(number.into()) << held;
        held += width;
        if held >= 32 {
            out.extend_from_slice(&(bits as u32).to_le_bytes());
            (bits, held) = (bits >> 32, held - 32);
        }
    }
    out.extend_from_slice(&(bits as u32).to_le_bytes());
    out.resize(end, 0);
}

fn varint(mut number: u64, out: &mut Vec<u8>) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

fn zigzag(int: i64, out: &mut Vec<u8>) {
    varint(((int << 1) ^ (int >> 63)) as u64, out);
}
