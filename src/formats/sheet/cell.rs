//! The syntax within one cell: repeated values, and text that a spreadsheet would take for a formula.

use std::borrow::Cow;

use crate::model::text::normalize;

/// What parts the values in a cell.
#[derive(Clone, Copy, PartialEq)]
pub enum Separators {
    Pipe,
    /// A bar, a semicolon or a line break, as in lists of terms and names.
    Any,
}

impl Separators {
    fn includes(self, byte: u8) -> bool {
        byte == b'|' || (self == Self::Any && matches!(byte, b';' | b'\n'))
    }
}

/// A backslash has a meaning only before one of these, so Windows paths need no doubling.
fn is_escapable(byte: u8) -> bool {
    Separators::Any.includes(byte)
}

/// The values in a cell, empty ones included. Before a separator, each pair of backslashes stands
/// for one, and a single one makes the separator plain text.
pub fn split_parts(cell: &str, separators: Separators) -> Vec<String> {
    let mut parts = Vec::with_capacity(1);
    let mut part = String::new();
    let mut rest = cell;
    while let Some(at) = rest.bytes().position(is_escapable) {
        let text = rest[..at].trim_end_matches('\\');
        let backslashes = at - text.len();
        part.push_str(text);
        part.extend(std::iter::repeat_n('\\', backslashes / 2));
        if backslashes.is_multiple_of(2) && separators.includes(rest.as_bytes()[at]) {
            parts.push(normalize(&part).into_owned());
            part.clear();
        } else {
            part.push_str(&rest[at..=at]);
        }
        rest = &rest[at + 1..];
    }
    parts.push(if part.is_empty() {
        normalize(rest).into_owned()
    } else {
        normalize(&(part + rest)).into_owned()
    });
    parts
}

/// The values in a cell that are not empty.
pub fn split_values(cell: &str, separators: Separators) -> Vec<String> {
    let mut values = split_parts(cell, separators);
    values.retain(|value| !value.is_empty());
    values
}

/// The cell that [`parts`] reads back as these texts.
pub fn join<T: AsRef<str>>(texts: &[T], separators: Separators) -> String {
    let mut cell = String::new();
    let double_backslashes = |cell: &mut String| {
        let count = cell.len() - cell.trim_end_matches('\\').len();
        cell.extend(std::iter::repeat_n('\\', count));
    };
    for (at, text) in texts.iter().enumerate() {
        if at > 0 {
            double_backslashes(&mut cell);
            cell.push('|');
        }
        for c in text.as_ref().chars() {
            if let Some(byte) = u8::try_from(c).ok().filter(|byte| is_escapable(*byte)) {
                double_backslashes(&mut cell);
                cell.extend(separators.includes(byte).then_some('\\'));
            }
            cell.push(c);
        }
    }
    cell
}

fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'')
        .starts_with(['=', '+', '-', '@'])
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula. Where cells have
/// types, only text that already starts with one needs it, for [`unguard`] to take off.
pub fn escape_formula(text: &str, is_typed: bool) -> Cow<'_, str> {
    let is_needed = looks_like_formula(text) && (!is_typed || text.starts_with('\''));
    if is_needed {
        Cow::Owned(format!("'{text}"))
    } else {
        Cow::Borrowed(text)
    }
}

pub fn unescape_formula(text: &str) -> &str {
    text.strip_prefix('\'')
        .filter(|rest| looks_like_formula(rest))
        .unwrap_or(text)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn semicolons_and_line_breaks_part_only_lists() {
        assert_eq!(
            split_values("a; b\nc | d;", Separators::Any),
            ["a", "b", "c", "d"]
        );
        assert_eq!(
            split_values("a; b\nc | d;", Separators::Pipe),
            ["a; b\nc", "d;"]
        );
    }

    #[test]
    fn a_backslash_escapes_a_separator_and_nothing_else() {
        assert_eq!(
            split_values(r"a\|b\;c|\\server\x", Separators::Any),
            ["a|b;c", r"\\server\x"]
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn what_is_written_is_read_back(texts in proptest::collection::vec("[a'=\\\\|;\n-]{0,6}", 1..4), typed: bool) {
            let texts: Vec<&str> = texts.iter().map(|text| text.trim()).collect();
            for separators in [Separators::Pipe, Separators::Any] {
                let cell = join(&texts, separators);
                prop_assert_eq!(&split_parts(unescape_formula(&escape_formula(&cell, typed)), separators), &texts);
            }
        }
    }
}
