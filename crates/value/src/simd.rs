//! Loops over whole arrays, which take many elements at a time.

use fearless_simd::{Level, dispatch};

use crate::NodeId;

/// Runs `work`, compiled for the widest vector instructions that this processor has. That reaches
/// only what is inlined into it: so it is marked `#[inline(always)]`, and loops over slices.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    dispatch!(Level::new(), _ => work())
}

/// Whether [`NodeId::NONE`] is among `nodes`.
pub fn has_gaps(nodes: &[NodeId]) -> bool {
    // A fold has no early exit, and so becomes vector instructions.
    let greatest = vectorised(
        #[inline(always)]
        || nodes.iter().fold(0, |most, node| node.0.max(most)),
    );
    greatest == NodeId::NONE.0
}

/// For each byte, the positions of its set bits, and then zeros.
static BIT_POSITIONS: [[u8; 8]; 256] = {
    let (mut table, mut byte) = ([[0; 8]; 256], 0);
    while byte < table.len() {
        let (mut rest, mut count) = (byte, 0);
        while rest != 0 {
            table[byte][count] = rest.trailing_zeros() as u8;
            (rest, count) = (rest & (rest - 1), count + 1);
        }
        byte += 1;
    }
    table
};

/// The positions at which `truths` has `wanted`. They are found eight at a time, and without a
/// branch that the processor could only guess.
pub fn positions(truths: &[bool], wanted: bool) -> Vec<u32> {
    let mut found = vec![0; truths.len()];
    let (chunks, rest) = truths.as_chunks::<8>();
    let mut count = vectorised(
        #[inline(always)]
        || {
            let (found, mut count) = (&mut found[..], 0);
            for (at, chunk) in chunks.iter().enumerate() {
                let mut bytes = 0;
                for (lane, &truth) in chunk.iter().enumerate() {
                    bytes |= u64::from(truth) << (8 * lane);
                }
                // The product gathers the lowest bit of each byte in its highest byte.
                let bits = (bytes.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
                let bits = if wanted { bits } else { !bits };
                let (slots, own) = (&mut found[count..count + 8], BIT_POSITIONS[usize::from(bits)]);
                for lane in 0..8 {
                    slots[lane] = 8 * at as u32 + u32::from(own[lane]);
                }
                count += bits.count_ones() as usize;
            }
            count
        },
    );
    for (&truth, position) in rest.iter().zip(chunks.len() as u32 * 8..) {
        found[count] = position;
        count += usize::from(truth == wanted);
    }
    found.truncate(count);
    found
}

#[cfg(test)]
mod tests {
    use super::positions;

    #[test]
    fn positions_are_those_of_the_wanted_truth() {
        for bits in 0..1u32 << 10 {
            let truths: Vec<bool> = (0..bits % 23).map(|at| bits >> (at % 10) & 1 == 1).collect();
            for wanted in [false, true] {
                let expected = (0..truths.len() as u32).filter(|&at| truths[at as usize] == wanted);
                assert_eq!(positions(&truths, wanted), expected.collect::<Vec<_>>());
            }
        }
    }
}
