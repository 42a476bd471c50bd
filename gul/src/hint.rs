//! A hint names an option, and each face of Gul spells that option in its own way.
//!
//! Hints are written as the command prints them, as in `say --null NA`. [`spell`] rewrites the
//! options of [`SETTINGS`] for the other faces, with their values. It reads only a diagnostic's
//! help, and there passes over what is in quotes, which is where users' text stands.

use gul_formats::Format;

/// A way in which Gul is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Face {
    /// An option is a flag. The studio, which the command starts, says the same.
    Command,
    /// An option is a keyword.
    Python,
    /// An option is a method.
    Rust,
}

/// What follows a flag. Its shape tells a value from the next word of the sentence.
#[derive(Clone, Copy, PartialEq)]
enum Takes {
    Nothing,
    Number,
    Char,
    FormatName,
    /// Any word, so it counts only after "say", or at the start of a hint.
    Text,
    /// `a,b`
    Names,
    /// `column=type`
    Type,
    /// `name=JSON`
    Parameter,
}

/// Each flag, what it takes, and its spellings in Python and Rust, with `{}` for the value.
const SETTINGS: &[(&str, Takes, &str, &str)] = &[
    ("--columns", Takes::Names, "columns={}", "Loader::columns({})"),
    ("--conform", Takes::Nothing, "conform=True", "Options::conform(true)"),
    ("--decimal", Takes::Char, "decimal={}", "Loader::decimal({})"),
    ("--edges", Takes::Nothing, "edges=", "Input::edges"),
    ("--encoding", Takes::Text, "encoding={}", "Loader::encoding({})"),
    ("--from", Takes::FormatName, "format={}", "Input::format({})"),
    ("--header-line", Takes::Number, "header_line={}", "Loader::header_line({})"),
    ("--keep-blanks", Takes::Nothing, "keep_blanks=True", "Loader::keep_blanks(true)"),
    ("--keep-order", Takes::Nothing, "keep_order=True", "Loader::keep_order(true)"),
    ("--keep-order", Takes::Names, "keep_order={}", "Loader::keep_order_of({})"),
    ("--max-memory", Takes::Nothing, "max_memory=", "Options::max_memory"),
    ("--max-rounds", Takes::Nothing, "max_rounds=", "Options::max_rounds"),
    ("--no-header", Takes::Nothing, "no_header=True", "Loader::no_header(true)"),
    ("--no-quotes", Takes::Nothing, "no_quotes=True", "Loader::no_quotes(true)"),
    ("--nodes", Takes::Nothing, "nodes=", "Input::nodes"),
    ("--null", Takes::Text, "null={}", "Loader::null({})"),
    ("--param", Takes::Parameter, "params={}", "Options::param({})"),
    ("--port", Takes::Nothing, "--port", "Studio::bind"),
    ("--raw-cells", Takes::Nothing, "raw_cells=True", "Options::raw_cells(true)"),
    ("--schema", Takes::Nothing, "schema=", "Options::schema"),
    ("--separator", Takes::Char, "separator={}", "Loader::separator({})"),
    ("--skip-dangling", Takes::Nothing, "skip_dangling=True", "Loader::skip_dangling(true)"),
    ("--threads", Takes::Nothing, "threads=", "Options::threads"),
    ("--timeout", Takes::Nothing, "timeout=", "Options::timeout"),
    ("--to", Takes::FormatName, "format={}", "Graph::save_with(path, Some({}), options)"),
    ("--type", Takes::Type, "type={}", "Loader::column_type({})"),
];

/// `help` with its options as `face` spells them.
pub(crate) fn spell(help: &str, face: Face) -> String {
    if face == Face::Command {
        return help.to_owned();
    }
    let (mut spelt, mut rest) = (String::new(), help);
    while let Some(first) = rest.chars().next() {
        let before = &help[..help.len() - rest.len()];
        let starts_word = before.is_empty() || before.ends_with([' ', '(']);
        let found = match first {
            '`' => quoted_option(before, rest, face),
            '-' if starts_word => option(before, rest, face),
            _ => None,
        };
        if let Some((option, after)) = found {
            spelt.extend(["`", &option, "`"]);
            rest = after;
            continue;
        }
        let length = match first {
            '`' => rest[1..].find('`').map_or(1, |at| at + 2),
            '\'' if starts_word => {
                shell_word(rest).map_or(1, |(_, after)| rest.len() - after.len())
            }
            _ => first.len_utf8(),
        };
        spelt.push_str(&rest[..length]);
        rest = &rest[length..];
    }
    spelt
}

/// As [`option`], for one in back quotes. Users' names stand in those too, and may look like flags,
/// so only the phrases in which hints quote an option count.
fn quoted_option<'a>(before: &str, text: &'a str, face: Face) -> Option<(String, &'a str)> {
    let (spelt, after) = option(before, &text[1..], face)?;
    let after = after.strip_prefix('`')?;
    let leads = ["with ", "without ", "as in ", "give "];
    let is_option = leads.iter().any(|lead| before.ends_with(lead)) || after.starts_with(" sets ");
    is_option.then_some((spelt, after))
}

/// The spelling of the option that starts `text`, and what follows the option and its value.
fn option<'a>(before: &str, text: &'a str, face: Face) -> Option<(String, &'a str)> {
    let end = text.find(|letter: char| !letter.is_alphanumeric() && letter != '-');
    let (flag, after) = text.split_at(end.unwrap_or(text.len()));
    let is_attached = after.starts_with('=');
    let &(_, takes, python, rust) = SETTINGS
        .iter()
        .find(|&&(name, takes, ..)| name == flag && !(is_attached && takes == Takes::Nothing))?;
    let template = if face == Face::Python { python } else { rust };
    let is_asked = before.is_empty() || before.ends_with("say ");
    let value = after.strip_prefix(['=', ' ']).and_then(shell_word).and_then(|(word, after)| {
        let may_be_prose = match takes {
            Takes::Text => !is_asked,
            Takes::Names => !word.contains(','),
            _ => false,
        };
        Some((literal(takes, &word, face).filter(|_| is_attached || !may_be_prose)?, after))
    });
    Some(match (value, template.split_once('(')) {
        // Outside the command, the path is no option.
        (Some((value, after)), _) => {
            (template.replace("{}", &value), after.strip_prefix(" -o FOLDER").unwrap_or(after))
        }
        (None, Some((method, _))) if takes != Takes::Nothing => (method.to_owned(), after),
        (None, _) => (template.replace("{}", ""), after),
    })
}

/// `word` as an argument in the language of `face`, if it has the shape that the option `takes`.
fn literal(takes: Takes, word: &str, face: Face) -> Option<String> {
    let is_python = face == Face::Python;
    let text = |text: &str| match is_python {
        true => serde_json::Value::from(text).to_string(),
        false => format!("{text:?}"),
    };
    let pair = |name: &str, value: &str| match is_python {
        true => format!("{{{}: {value}}}", text(name)),
        false => format!("{}, {value}", text(name)),
    };
    Some(match takes {
        Takes::Nothing => return None,
        Takes::Number => word.parse::<usize>().ok()?.to_string(),
        Takes::Char => {
            let mark: char = word.parse().ok()?;
            if is_python { text(word) } else { format!("{mark:?}") }
        }
        Takes::FormatName => {
            let format = Format::from_name(word)?;
            if is_python { text(word) } else { format!("Format::{format:?}") }
        }
        Takes::Text => text(word),
        Takes::Names => format!("[{}]", word.split(',').map(text).collect::<Vec<_>>().join(", ")),
        Takes::Type => word.rsplit_once('=').map(|(column, sort)| pair(column, &text(sort)))?,
        Takes::Parameter => word.rsplit_once('=').map(|(name, value)| pair(name, value))?,
    })
}

/// The word that starts `text` as a shell reads it, and what follows it.
fn shell_word(text: &str) -> Option<(String, &str)> {
    if text.starts_with('\'') {
        let (mut word, mut rest) = (String::new(), text);
        loop {
            let (part, after) = rest.strip_prefix('\'')?.split_once('\'')?;
            word.push_str(part);
            let Some(more) = after.strip_prefix(r"\'") else { return Some((word, after)) };
            word.push('\'');
            rest = more;
        }
    }
    let word = text.split([' ', ';', ')', '`']).next().filter(|word| !word.is_empty())?;
    // A comma after a word belongs to the sentence.
    let word = word.strip_suffix(',').filter(|word| !word.is_empty()).unwrap_or(word);
    Some((word.to_owned(), &text[word.len()..]))
}

#[cfg(test)]
mod tests {
    use super::{Face, spell};

    #[test]
    fn an_option_is_spelt_with_its_value() {
        for [command, python, rust] in [
            [
                "say --no-header or name the columns with --columns; if not",
                "say `no_header=True` or name the columns with `columns=`; if not",
                "say `Loader::no_header(true)` or name the columns with `Loader::columns`; if not",
            ],
            [
                "say --from csv, with --separator ' ' for spaces",
                r#"say `format="csv"`, with `separator=" "` for spaces"#,
                "say `Input::format(Format::Csv)`, with `Loader::separator(' ')` for spaces",
            ],
            [
                r"say --null=-9; --type 'it'\''s=string' keeps it",
                r#"say `null="-9"`; `type={"it's": "string"}` keeps it"#,
                r#"say `Loader::null("-9")`; `Loader::column_type("it's", "string")` keeps it"#,
            ],
            [
                "with --null on loading, say --keep-order=--nodes",
                r#"with `null=` on loading, say `keep_order=["--nodes"]`"#,
                r#"with `Loader::null` on loading, say `Loader::keep_order_of(["--nodes"])`"#,
            ],
            [
                "give it one, as in `--param year=42`",
                r#"give it one, as in `params={"year": 42}`"#,
                r#"give it one, as in `Options::param("year", 42)`"#,
            ],
        ] {
            let spelt = [Face::Command, Face::Python, Face::Rust].map(|face| spell(command, face));
            assert_eq!(spelt, [command, python, rust]);
        }
    }

    #[test]
    fn other_text_stays() {
        for help in [
            "did you mean `--timeout`?",
            "it stays text in `--null`, `é --nodes`",
            "give as inputs: data/--nodes 'my --edges' --nodes-2",
            "`gul run --conform` does that",
            "a lone ` or ' is no quote",
        ] {
            assert_eq!([Face::Python, Face::Rust].map(|face| spell(help, face)), [help; 2]);
        }
    }
}
