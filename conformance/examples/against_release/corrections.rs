//! The results of the release that were wrong, and are corrected on purpose.
//!
//! So that a correction hides nothing else, only one kind of case can meet it, whose rows show the
//! operands beside the result. A row of that kind may differ only by being exactly the right one,
//! which is worked out here. The other generators keep to operands that the release got right.

use gul_conformance::Plain;
use quickcheck::Gen;

use crate::dice::Dice;
use crate::program::{Block, Statement};
use crate::scenario::Scenario;
use crate::watch::Limits;

/// Makes the right row of a released one, both as JSON.
pub(crate) type Correction = fn(&str) -> Option<String>;

/// `round(x, digits)` on floats, many of which end in a 5 just after the last digit that stays.
pub(crate) fn roundings(dice: &mut Gen) -> Scenario {
    let queries = (0..20).map(|_| {
        let (sign, digits) = (dice.pick(&["", "", "-"]), dice.below(12) as i32 - 3);
        let tail =
            dice.pick(&["5", "5", "5", "0", "4", "6", "49", "51", "4999999999", "5000000001"]);
        let x = format!("{sign}{}.{tail}e{}", dice.below(10_000), -digits);
        Statement::Written(format!(
            "return {x} as x, {digits} as digits, round({x}, {digits}) as y"
        ))
    });
    Scenario { given: Plain::default(), program: Block(queries.collect()), limits: Limits::NONE }
}

/// The release rounds a float's binary value after scaling it, so that 0.575 gives 0.57. Rounding
/// the digits as they print gives 0.58.
pub(crate) fn round(row: &str) -> Option<String> {
    let (operands, _) = row.split_once(r#","y":"#)?;
    let (x, digits) = operands.strip_prefix(r#"{"x":"#)?.split_once(r#","digits":"#)?;
    let rounded = round_as_printed(x.parse().ok()?, digits.parse().ok()?)?;
    Some(format!(r#"{operands},"y":{rounded:?}}}"#))
}

fn round_as_printed(x: f64, digits: i32) -> Option<f64> {
    // A float displays with no exponent, so the point can be moved in its text.
    let text = x.abs().to_string();
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let Ok(dropped @ 1..) = u32::try_from(fraction.len() as i32 - digits) else { return Some(x) };
    let (all, unit) =
        (format!("{whole}{fraction}").parse::<u128>().ok()?, 10u128.checked_pow(dropped)?);
    let rounded: f64 = format!("{}e{}", (all + unit / 2) / unit, -digits).parse().ok()?;
    // Adding zero turns -0.0 into 0.0.
    Some(rounded.copysign(x) + 0.0)
}
