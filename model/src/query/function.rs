//! The names and arities of the functions on basic values.

use std::ops::RangeInclusive;

macro_rules! functions {
    ($($(#[$doc:meta])* $variant:ident $name:literal $arity:expr,)*) => {
        /// A function on basic values.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Function {
            $($(#[$doc])* $variant,)*
        }

        impl Function {
            /// Every function.
            pub const ALL: &[Function] = &[$(Function::$variant,)*];

            /// How it is written.
            pub fn name(self) -> &'static str {
                match self { $(Function::$variant => $name,)* }
            }

            /// How many arguments it takes.
            pub fn arity(self) -> RangeInclusive<usize> {
                match self { $(Function::$variant => $arity,)* }
            }
        }
    };
}

functions! {
    /// Unary minus.
    Negate "-" 1..=1,
    /// The least argument.
    Least "least" 1..=usize::MAX,
    /// The greatest argument.
    Greatest "greatest" 1..=usize::MAX,
    /// A number without its sign.
    Abs "abs" 1..=1,
    /// A number rounded, halves away from zero, to the given number of decimals or to none.
    Round "round" 1..=2,
    /// A number rounded down.
    Floor "floor" 1..=1,
    /// A number rounded up.
    Ceil "ceil" 1..=1,
    /// The square root.
    Sqrt "sqrt" 1..=1,
    /// The number of characters.
    Length "length" 1..=1,
    /// Text in lower case.
    Lower "lower" 1..=1,
    /// Text in upper case.
    Upper "upper" 1..=1,
    /// Text without white space at its ends.
    Trim "trim" 1..=1,
    /// The set of the pieces between separators.
    Split "split" 2..=2,
    /// Text with every occurrence of the second argument replaced by the third.
    Replace "replace" 3..=3,
    /// The characters from a position, counted from 0, up to an optional length.
    Substring "substring" 2..=3,
    /// Whether the second text occurs in the first.
    Contains "contains" 2..=2,
    /// Whether the first text starts with the second.
    StartsWith "starts_with" 2..=2,
    /// Whether the first text ends with the second.
    EndsWith "ends_with" 2..=2,
    /// Whether a regular expression matches somewhere in a text.
    Matches "matches" 2..=2,
    /// An integer from text, a truth value or a float, whose fraction is cut off.
    Int "int" 1..=1,
    /// A float from text or an integer.
    Float "float" 1..=1,
    /// Any basic value as text.
    String "string" 1..=1,
    /// A date from `YYYY-MM-DD`.
    Date "date" 1..=1,
    /// The year of a date.
    Year "year" 1..=1,
    /// The month of a date.
    Month "month" 1..=1,
    /// The day of the month of a date.
    Day "day" 1..=1,
    /// The days from the first date to the second.
    DaysBetween "days_between" 2..=2,
}
