//! Quoting. All names and values of a program reach the SQL through this file.

/// `text` as a string literal. Spark replaces `${name}` even within quotes, so `$` is escaped too.
pub(crate) fn string(text: &str) -> String {
    let mut literal = String::from("'");
    for character in text.chars() {
        match character {
            '\'' | '\\' => literal.extend(['\\', character]),
            _ if character == '$' || character.is_control() => {
                literal += &format!("\\u{:04x}", u32::from(character))
            }
            _ => literal.push(character),
        }
    }
    literal + "'"
}

/// `name` as the name of a column, in which there are no escapes but for the quote.
pub(crate) fn identifier(name: &str) -> String {
    format!("`{}`", name.replace('`', "``").replace("${", "$ {").replace(char::is_control, " "))
}

pub(crate) fn list(items: impl IntoIterator<Item = impl AsRef<str>>, separator: &str) -> String {
    items.into_iter().map(|item| item.as_ref().to_owned()).collect::<Vec<_>>().join(separator)
}

/// The conjunction of `conditions`, of which there may be none.
pub(crate) fn all(conditions: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    Some(list(conditions, " AND "))
        .filter(|all| !all.is_empty())
        .unwrap_or_else(|| "true".to_owned())
}

pub(crate) fn indented(text: &str) -> String {
    list(text.lines().map(|line| format!("  {line}")), "\n")
}
