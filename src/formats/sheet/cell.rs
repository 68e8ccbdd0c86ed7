//! The syntax within one cell: separators between repeated values, and escaping for text that a
//! spreadsheet would run as a formula.

use std::borrow::Cow;

use crate::model::text::normalize;

/// The characters that separate the values in a cell.
#[derive(Clone, Copy, PartialEq)]
pub enum Separators {
    Pipe,
    /// A pipe, a semicolon or a line break, as in lists of terms and names.
    Any,
}

impl Separators {
    fn includes(self, byte: u8) -> bool {
        byte == b'|' || (self == Self::Any && matches!(byte, b';' | b'\n'))
    }
}

/// Whether a backslash escapes this byte. Only separators can be escaped, so the backslashes of a
/// Windows path need no doubling.
fn is_escapable(byte: u8) -> bool {
    Separators::Any.includes(byte)
}

/// Splits a cell into its values, including empty ones.
///
/// Before a separator, each pair of backslashes represents one backslash, and a single backslash
/// makes the separator plain text.
pub fn split_parts(cell: &str, separators: Separators) -> Vec<String> {
    let mut parts = Vec::with_capacity(1);
    let mut part = String::new();
    let mut remaining = cell;
    while let Some(index) = remaining.bytes().position(is_escapable) {
        let byte = remaining.as_bytes()[index];
        let text = remaining[..index].trim_end_matches('\\');
        let backslashes = index - text.len();
        part.push_str(text);
        part.extend(std::iter::repeat_n('\\', backslashes / 2));
        let ends_entity = byte == b';' && backslashes == 0 && ends_with_entity_name(text);
        if backslashes.is_multiple_of(2) && separators.includes(byte) && !ends_entity {
            parts.push(normalize(&part).into_owned());
            part.clear();
        } else {
            part.push(char::from(byte));
        }
        remaining = &remaining[index + 1..];
    }
    if part.is_empty() {
        parts.push(normalize(remaining).into_owned());
    } else {
        part.push_str(remaining);
        parts.push(normalize(&part).into_owned());
    }
    parts
}

/// Whether the text ends with an HTML entity that lacks only its semicolon, such as `&amp`.
fn ends_with_entity_name(text: &str) -> bool {
    let Some((_, name)) = text.rsplit_once('&') else {
        return false;
    };
    if let Some(number) = name.strip_prefix('#') {
        return !number.is_empty()
            && number
                .bytes()
                .all(|byte| byte.is_ascii_hexdigit() || byte == b'x');
    }
    let is_named = |entity: &str| {
        entity
            .strip_prefix('&')
            .and_then(|entity| entity.strip_suffix(';'))
            == Some(name)
    };
    name.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && entities::ENTITIES.iter().any(|html| is_named(html.entity))
}

/// Splits a cell into its non-empty values.
pub fn split_values(cell: &str, separators: Separators) -> Vec<String> {
    let mut values = split_parts(cell, separators);
    values.retain(|value| !value.is_empty());
    values
}

/// Joins texts into one cell, escaped so that [`split_parts`] reads the same texts back.
pub fn join<T: AsRef<str>>(texts: &[T], separators: Separators) -> String {
    let mut cell = String::new();
    for (index, text) in texts.iter().enumerate() {
        if index > 0 {
            double_trailing_backslashes(&mut cell);
            cell.push('|');
        }
        for c in text.as_ref().chars() {
            if let Ok(byte) = u8::try_from(c)
                && is_escapable(byte)
            {
                double_trailing_backslashes(&mut cell);
                if separators.includes(byte) {
                    cell.push('\\');
                }
            }
            cell.push(c);
        }
    }
    cell
}

fn double_trailing_backslashes(cell: &mut String) {
    let count = cell.len() - cell.trim_end_matches('\\').len();
    cell.extend(std::iter::repeat_n('\\', count));
}

fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'')
        .starts_with(['=', '+', '-', '@'])
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
///
/// A cell that is typed as text is never run. There, only text that already starts with an
/// apostrophe gets another, because [`unescape_formula`] will remove one.
pub fn escape_formula(text: &str, is_typed_as_text: bool) -> Cow<'_, str> {
    if looks_like_formula(text) && (!is_typed_as_text || text.starts_with('\'')) {
        Cow::Owned(format!("'{text}"))
    } else {
        Cow::Borrowed(text)
    }
}

/// Removes the apostrophe that [`escape_formula`] adds.
pub fn unescape_formula(text: &str) -> &str {
    match text.strip_prefix('\'') {
        Some(unescaped) if looks_like_formula(unescaped) => unescaped,
        _ => text,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn semicolons_and_line_breaks_separate_values_only_in_lists() {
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
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn joined_and_escaped_texts_are_read_back_unchanged(
            texts in proptest::collection::vec("[a'=\\\\|;\n-]{0,6}", 1..4),
            is_typed_as_text: bool,
        ) {
            let texts: Vec<&str> = texts.iter().map(|text| text.trim()).collect();
            for separators in [Separators::Pipe, Separators::Any] {
                let cell = join(&texts, separators);
                let escaped = escape_formula(&cell, is_typed_as_text);
                prop_assert_eq!(&split_parts(unescape_formula(&escaped), separators), &texts);
            }
        }
    }
}
