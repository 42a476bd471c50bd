//! Noticing that the two ends of a table are different things that share ids, as users and movies do.

use gul_diagnostic::Diagnostic;
use gul_graph::Stop;

use super::cells::Cell;
use super::columns::{Column, Table};
use super::index::{Index, UNKNOWN};
use crate::declared::shell_word;
use crate::error::shown;
use crate::text::{self, Spot};

/// The words that say that a column holds ids.
const ID_WORDS: &str = "id ids idx index key no nr num number code uid uuid ref";
/// The words for the part that a thing plays in an edge, whatever kind of thing it is.
const ROLE_WORDS: &str = "source src target tgt trg dst dest destination origin orig from to start \
    end begin head tail left right first second one two other another in out node vertex column \
    col parent child father mother ancestor descendant sub super subject object prev previous next \
    pred succ predecessor successor before after old new upstream downstream sender receiver \
    recipient follower followee followed following friend neighbor neighbour contact partner spouse \
    ego alter manager boss supervisor mentor advisor winner loser home away buyer seller payer payee \
    lender borrower citing cited caller callee voter candidate rater ratee trustor trustee \
    dependency dependent depends prerequisite related similar linked reply referrer referred \
    departure arrival pickup dropoff exporter importer predator prey hypernym hyponym";

/// The warning that is due if the ends of `table` are named as two kinds, and have an id in common.
/// `makes_ends` says whether there are no tables to look them up in.
pub(super) fn mixed(table: &Table, makes_ends: bool) -> Result<Option<Diagnostic>, Stop> {
    let ends = table.ends();
    let (Some(from), Some(to)) = (Kind::of(ends[0]), Kind::of(ends[1])) else { return Ok(None) };
    if from.is_like(&to) {
        return Ok(None);
    }
    // Two kinds that count from 1 share ids by chance. A shared name more likely is one thing.
    let are_ids = from.is_id && to.is_id;
    if !are_ids && !makes_ends {
        return Ok(None);
    }
    let mut sources = Index::default();
    for id in ends[0].cells.iter().filter(|id| are_ids || matches!(id, Cell::Int(_))) {
        table.reading.budget.check()?;
        if let Some(entry) = sources.entry(id) {
            entry.0 = 0;
        }
    }
    let Some(row) = ends[1].cells.iter().position(|id| sources.get(id) != UNKNOWN) else {
        return Ok(None);
    };
    let [source, target] = ends.map(|end| shown(end.heading.class.as_ref().unwrap_or(&end.name)));
    let message = format!(
        "{source} and {target} look like two kinds of thing, but the id {} is one object in both",
        shown(&ends[1].cells.get(row).text())
    );
    let help = match makes_ends {
        true => format!("to keep them apart, say {}", renaming(table, [&from, &to])),
        false => format!(
            "to keep them apart, load a table for each, and name these in the header: \
             :START_ID({}),:END_ID({})",
            from.class, to.class
        ),
    };
    Ok(Some(table.place(Diagnostic::warning(message).help(help), row, table.end_columns()[1])))
}

/// The flags that give the ends of `table` a class each.
fn renaming(table: &Table, kinds: [&Kind; 2]) -> String {
    let mut names: Vec<String> = table.columns.iter().map(|it| it.name.clone()).collect();
    for (column, kind) in table.end_columns().into_iter().zip(kinds) {
        names[column] = format!("{}.id", kind.class);
    }
    if table.source.typed().is_some() {
        let [source, target] = table.end_columns().map(|column| shown(&names[column]));
        return format!("so in the names of the columns: {source} and {target}");
    }
    let columns = format!("--columns {}", shell_word(&names.join(",")));
    if table.start == 0 {
        return columns;
    }
    let probe = Diagnostic::note("");
    let below = text::place(probe, Spot::Byte(table.start), table.source, table.reading).place;
    format!("--header-line {} {columns}", below.map_or(1, |place| place.line - 1))
}

/// What the name of an end says that it is.
struct Kind {
    /// `User` for `user_id`.
    class: String,
    /// Whether the name says that it is an id.
    is_id: bool,
}

impl Kind {
    /// `None` if the name does not tell, or if a group keeps the ids apart.
    fn of(end: &Column) -> Option<Kind> {
        let lowered = end.name.to_lowercase();
        if end.heading.group.is_some()
            || lowered.contains(":start_id")
            || lowered.contains(":end_id")
        {
            return None;
        }
        if let Some(class) = &end.heading.class {
            return Some(Kind { class: class.clone(), is_id: true });
        }
        let is_among = |words: &str, word: &str| words.split(' ').any(|known| known == word);
        let (mut class, mut is_id) = (String::new(), false);
        for word in words(end.name.split(':').next()?) {
            // `userid`, but not `grid`.
            let bare = word.strip_suffix("id").filter(|bare| bare.len() > 2).unwrap_or(&word);
            if is_among(ROLE_WORDS, bare) {
                return None;
            }
            is_id |= is_among(ID_WORDS, &word) || bare != word;
            if !is_among(ID_WORDS, &word) && bare.chars().count() > 1 {
                let mut letters = bare.chars();
                class.extend(letters.next()?.to_uppercase().chain(letters));
            }
        }
        (!class.is_empty()).then_some(Kind { class, is_id })
    }

    /// `usera` and `userb`, `employer` and `employee`, or `post` and `quoted_post`.
    fn is_like(&self, other: &Kind) -> bool {
        let [one, two] = [self, other].map(|kind| kind.class.to_lowercase());
        let shared = one.chars().zip(two.chars()).take_while(|(a, b)| a == b).count();
        let longest = one.chars().count().max(two.chars().count());
        let [last, other_last] = [self, other].map(|kind| words(&kind.class).pop());
        last == other_last || (shared >= 3 && shared + 3 >= longest)
    }
}

/// The words of `userId` or `USER_ID2`, in lower case and without digits.
fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut last = ' ';
    for letter in name.chars() {
        if letter.is_alphabetic() {
            let goes_on = last.is_alphabetic() && !(last.is_lowercase() && letter.is_uppercase());
            match words.last_mut() {
                Some(word) if goes_on => word.extend(letter.to_lowercase()),
                _ => words.push(letter.to_lowercase().collect()),
            }
        }
        last = letter;
    }
    words
}
