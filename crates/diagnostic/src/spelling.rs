//! Finding the word that was meant.

/// The candidate that `word` is most likely a slip for, if one is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = word.to_lowercase();
    // Any letter is one step from any other, so a single one may differ only in case.
    let length = word.chars().count();
    let most = (length / 3).max(usize::from(length > 1));
    let near_in_length =
        candidates.into_iter().filter(|other| other.len().abs_diff(word.len()) <= 4 * most);
    let distances =
        near_in_length.map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other));
    distances
        .filter(|&(distance, other)| distance <= most && other != word)
        .min()
        .map(|(_, other)| other)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn one_letter_is_no_slip_for_another() {
        assert_eq!(nearest("z", ["d"]), None);
        assert_eq!(nearest("z", ["d", "Z"]), Some("Z"));
        assert_eq!(nearest("ix", ["id"]), Some("id"));
    }
}
