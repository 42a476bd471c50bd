//! What a format could not hold, counted by kind.

use std::collections::BTreeMap;

use gul_diagnostic::Diagnostic;
use gul_language::MAX_NESTING;

use crate::error::counted;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Loss {
    Record,
    NoClass,
    Classes,
    ClassOfValue,
    Reference,
    DeepRecord,
    Date,
    Name,
    Character,
    ListItem,
    Formula,
}

#[derive(Default)]
pub(super) struct Losses(BTreeMap<Loss, usize>);

impl Losses {
    pub(super) fn add(&mut self, loss: Loss, count: usize) {
        if count > 0 {
            *self.0.entry(loss).or_default() += count;
        }
    }

    /// A warning for each kind. `format` is what they call the format.
    pub(super) fn warnings(self, format: &str) -> impl Iterator<Item = Diagnostic> {
        self.0.into_iter().map(move |(loss, count)| {
            let some = |noun| counted(count, noun);
            let message = match loss {
                Loss::Record => format!("has no records that stand alone: {} written like objects", some("record")),
                Loss::NoClass => format!("gives every object a class: {} without one will get one on loading", some("object")),
                Loss::Classes => format!("has no classes: those of {} written under \":classes\", which loads as an attribute", some("object")),
                Loss::ClassOfValue => format!("has no classes on values: left out those of {}", some("value")),
                Loss::Reference => format!("has no edges to objects: {} written as {{\":ref\": id}}, which loads as a record", some("edge")),
                Loss::DeepRecord => format!("nests at most {MAX_NESTING} deep: left out {} with all inside", some("record")),
                Loss::Date => format!("cannot mark these dates: {} written as text", some("date")),
                Loss::Name => format!("cannot hold every name as it is: {} changed", some("name")),
                Loss::Character => format!("has no control characters: {} written as U+FFFD", some("character")),
                Loss::ListItem => format!("splits lists at `;`: left out {} that are blank or have one", some("list item")),
                Loss::Formula => format!("is opened by spreadsheets: put ' before {} that would start a formula", some("cell")),
            };
            let help = match loss {
                Loss::Formula => "to write text as it is, say --raw-cells",
                _ => ".gdm and .gdm.json lose nothing",
            };
            Diagnostic::warning(format!("{format} {message}")).help(help)
        })
    }
}
