//! Choices, on top of quickcheck's seeded generator.

use std::ops::RangeInclusive;

use quickcheck::{Arbitrary, Gen};

pub(crate) trait Dice {
    /// Evenly one of `0..bound`.
    fn below(&mut self, bound: usize) -> usize;

    fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        range.start() + self.below(range.end() - range.start() + 1)
    }

    fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.below(last + 1)));
    }
}

impl Dice for Gen {
    fn below(&mut self, bound: usize) -> usize {
        // Arbitrary numbers favour the extremes, and arbitrary bits do not.
        let bits = usize::BITS - bound.leading_zeros() + 6;
        (0..bits).fold(0, |number, _| number << 1 | usize::from(bool::arbitrary(self))) % bound
    }
}
