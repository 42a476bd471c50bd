//! Finding the few equal things among very many, by a hash of each.

use rayon::prelude::*;

const FILTER_BITS_PER_DIGEST: usize = 8;

/// The ascending positions of the digests that occur more than once.
pub fn repeated_digests(digests: &[u64]) -> Vec<usize> {
    // Two bits a slot, for "seen" and "seen again", stay in the cache where a hash table would not.
    let mut filter = vec![0u64; (digests.len() * FILTER_BITS_PER_DIGEST / 32).next_power_of_two()];
    let last_word = filter.len() - 1;
    let slot = |digest: u64| ((digest >> 5) as usize & last_word, digest % 32 * 2);
    for (word, bit) in digests.iter().map(|&digest| slot(digest)) {
        filter[word] |= (filter[word] >> bit & 1) << (bit + 1) | 1 << bit;
    }
    let is_crowded = |&(digest, _): &(u64, usize)| {
        let (word, bit) = slot(digest);
        filter[word] >> (bit + 1) & 1 == 1
    };
    let mut crowded: Vec<(u64, usize)> =
        digests.iter().copied().zip(0..).filter(is_crowded).collect();
    crowded.par_sort_unstable_by_key(|entry| entry.0);
    let runs = crowded.chunk_by(|a, b| a.0 == b.0).filter(|run| run.len() > 1);
    let mut positions: Vec<usize> = runs.flatten().map(|entry| entry.1).collect();
    positions.par_sort_unstable();
    positions
}
