//! The engines that are compiled in.

use std::fmt;

/// A way to find embeddings and to reduce. All engines give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Cost-ordered joins over sorted rows. The fastest.
    #[cfg(feature = "indexed")]
    Indexed,
    /// Sets of candidates as compressed bitmaps.
    #[cfg(feature = "bitset")]
    Bitset,
    /// The definitions as they stand, for checking the others on small graphs.
    #[cfg(feature = "naive")]
    Naive,
}

impl Engine {
    /// The engines that are compiled in, the fastest first.
    pub const ALL: &[Engine] = &[
        #[cfg(feature = "indexed")]
        Engine::Indexed,
        #[cfg(feature = "bitset")]
        Engine::Bitset,
        #[cfg(feature = "naive")]
        Engine::Naive,
    ];

    /// Its name, as `--engine` takes it.
    pub fn name(self) -> &'static str {
        self.implementation().name()
    }

    /// The engine with this name, if it is compiled in.
    pub fn from_name(name: &str) -> Option<Engine> {
        Engine::ALL.iter().copied().find(|engine| engine.name().eq_ignore_ascii_case(name))
    }

    pub(crate) fn implementation(self) -> &'static dyn gul_eval::Engine {
        match self {
            #[cfg(feature = "indexed")]
            Engine::Indexed => &gul_engine_indexed::Indexed,
            #[cfg(feature = "bitset")]
            Engine::Bitset => &gul_engine_bitset::Bitset,
            #[cfg(feature = "naive")]
            Engine::Naive => &gul_engine_naive::Naive,
        }
    }
}

/// The fastest that is compiled in.
impl Default for Engine {
    fn default() -> Engine {
        Engine::ALL[0]
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
