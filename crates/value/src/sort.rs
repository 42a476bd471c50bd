//! The sorts. Their names, their order and their sets all follow from the one list here.

use std::fmt;

macro_rules! sorts {
    ($($(#[$doc:meta])* $sort:ident $name:literal,)*) => {
        /// What kind of thing a node is. Values of different sorts are ordered as their sorts are.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Sort {
            $($(#[$doc])* $sort,)*
        }

        impl Sort {
            /// Every sort.
            pub const ALL: [Sort; [$($name),*].len()] = [$(Sort::$sort),*];

            /// The word for this sort in programs and files.
            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }
        }
    };
}

sorts! {
    /// Has an identity of its own.
    Object "object",
    /// Is identified by its attributes: the thesis's composite value.
    Record "record",
    /// `true` or `false`.
    Bool "bool",
    /// A 64-bit integer.
    Int "int",
    /// A finite 64-bit float.
    Float "float",
    /// Unicode text.
    String "string",
    /// A day of the Gregorian calendar.
    Date "date",
}

impl Sort {
    /// The sort that `name` stands for, in any letter case.
    pub fn from_name(name: &str) -> Option<Sort> {
        Sort::ALL.into_iter().find(|sort| sort.name().eq_ignore_ascii_case(name))
    }

    /// Whether nodes of this sort are basic values.
    #[inline]
    pub fn is_basic(self) -> bool {
        self > Sort::Record
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A set of sorts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sorts(u16);

impl Sorts {
    /// No sort.
    pub const NONE: Sorts = Sorts(0);
    /// Every sort.
    pub const ANY: Sorts = Sorts((1 << Sort::ALL.len()) - 1);
    /// `int` and `float`.
    pub const NUMBERS: Sorts = Sorts::only(Sort::Int).or(Sorts::only(Sort::Float));
    /// The sorts of basic values.
    pub const BASIC: Sorts =
        Sorts(Sorts::ANY.0 & !Sorts::only(Sort::Object).or(Sorts::only(Sort::Record)).0);

    /// The set of one sort.
    #[inline]
    pub const fn only(sort: Sort) -> Sorts {
        Sorts(1 << sort as u8)
    }

    /// The union.
    #[inline]
    pub const fn or(self, other: Sorts) -> Sorts {
        Sorts(self.0 | other.0)
    }

    /// The intersection.
    #[inline]
    pub const fn and(self, other: Sorts) -> Sorts {
        Sorts(self.0 & other.0)
    }

    /// Whether `sort` is a member.
    #[inline]
    pub fn contains(self, sort: Sort) -> bool {
        self.overlaps(Sorts::only(sort))
    }

    /// Whether the two sets share a member.
    #[inline]
    pub fn overlaps(self, other: Sorts) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether every member is also in `other`.
    pub fn is_within(self, other: Sorts) -> bool {
        self.0 & !other.0 == 0
    }

    /// The one member, if there is just one.
    pub fn single(self) -> Option<Sort> {
        self.0.is_power_of_two().then(|| Sort::ALL[self.0.trailing_zeros() as usize])
    }

    /// The members.
    pub fn iter(self) -> impl Iterator<Item = Sort> {
        Sort::ALL.into_iter().filter(move |&sort| self.contains(sort))
    }
}

impl FromIterator<Sort> for Sorts {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Sort>>(sorts: I) -> Sorts {
        sorts.into_iter().map(Sorts::only).fold(Sorts::NONE, Sorts::or)
    }
}
