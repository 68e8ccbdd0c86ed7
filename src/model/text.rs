//! Functions that normalize, compare, sort and format text.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// Removes the invisible differences that saving or pasting introduces: outer spaces, non-breaking
/// spaces, carriage returns and decomposed accents. All input text is normalized this way.
pub fn normalize(text: &str) -> Cow<'_, str> {
    let text =
        text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
    if text.is_ascii() && !text.contains('\r') {
        return Cow::Borrowed(text);
    }
    let text = text.replace("\r\n", "\n");
    let chars = text.chars().map(|c| match c {
        '\r' => '\n',
        '\u{a0}' | '\u{202f}' => ' ',
        other => other,
    });
    Cow::Owned(chars.nfc().collect())
}

/// Puts the text on one line, with single spaces between words.
pub fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Splits a list that has one entry on each line.
pub fn non_blank_lines(text: &str) -> Vec<String> {
    text.split(['\n', '\r'])
        .map(|line| normalize(line).into_owned())
        .filter(|line| !line.is_empty())
        .collect()
}

pub fn capitalise(text: &str) -> String {
    let mut chars = text.chars();
    match chars.next() {
        Some(first) => first.to_uppercase().chain(chars).collect(),
        None => String::new(),
    }
}

/// Returns a key that is equal for texts that differ only in letter case or Unicode form.
pub fn fold_case(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    text.nfd()
        .flat_map(char::to_uppercase)
        .flat_map(char::to_lowercase)
        .nfc()
        .collect()
}

/// Keeps only the folded letters and digits, so that names match however they are punctuated.
pub fn fold_to_alphanumeric(text: &str) -> String {
    fold_for_search(text).replace(' ', "")
}

/// Folds text to lower-case words without accents, separated by single spaces. Chinese, Japanese
/// and Thai are written without spaces, so each of their characters counts as a word.
///
/// The index and the query are both folded here because SQLite's own folding misses Ł, Ø and ß.
pub fn fold_for_search(text: &str) -> String {
    let mut words = String::with_capacity(text.len());
    push_folded_words(&mut words, text);
    words.truncate(words.trim_end().len());
    words
}

/// Appends the words that [`fold_for_search`] would return, with a space after the last.
pub fn push_folded_words(words: &mut String, text: &str) {
    fn end_word(words: &mut String) {
        if !words.is_empty() && !words.ends_with(' ') {
            words.push(' ');
        }
    }
    if text.is_ascii() {
        let start = words.len();
        for word in text.split(|c: char| !c.is_ascii_alphanumeric()) {
            if !word.is_empty() {
                words.push_str(word);
                words.push(' ');
            }
        }
        words[start..].make_ascii_lowercase();
        return;
    }
    let unaccented = text
        .nfkd()
        .filter(|c| !('\u{300}'..='\u{36f}').contains(c))
        .nfc();
    for c in unaccented.flat_map(char::to_lowercase) {
        if let Some(plain) = plain_letters(c) {
            words.push_str(plain);
        } else if is_unspaced_script(c) {
            end_word(words);
            words.extend([c, ' ']);
        } else if c.is_alphanumeric() || unicode_normalization::char::is_combining_mark(c) {
            words.push(c);
        } else {
            end_word(words);
        }
    }
    end_word(words);
}

/// Returns the plain spelling of a letter that Unicode does not decompose into a base and an
/// accent.
fn plain_letters(letter: char) -> Option<&'static str> {
    Some(match letter {
        'ł' => "l",
        'ø' => "o",
        'đ' | 'ð' => "d",
        'ħ' => "h",
        'ı' => "i",
        'ß' => "ss",
        'æ' => "ae",
        'œ' => "oe",
        'þ' => "th",
        'ς' => "σ",
        _ => return None,
    })
}

fn is_unspaced_script(c: char) -> bool {
    matches!(
        u32::from(c),
        0x0e01..=0x0e4e // Thai
            | 0x3041..=0x30fa | 0x30fc..=0x30ff // Hiragana and katakana
            | 0x3400..=0x9fff | 0x2_0000..=0x3_ffff // CJK ideographs
    )
}

/// Converts full-width characters, which Chinese and Japanese keyboards type: `１０ａ` to `10a`.
pub fn to_half_width(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return Cow::Borrowed(text);
    }
    let convert = |c: char| match c {
        '！'..='～' => char::from((c as u32 - '！' as u32) as u8 + b'!'),
        other => other,
    };
    text.chars().map(convert).collect()
}

/// Returns a key that sorts numbers by value (2, 10, 10a), and is the same for `04` and `4`.
pub fn natural_sort_key(text: &str) -> String {
    let folded = fold_case(&to_half_width(text));
    let mut key = String::with_capacity(folded.len() + 4);
    let mut remaining = folded.as_str();
    while let Some(start) = remaining.find(|c: char| c.is_ascii_digit()) {
        let (before, from_digits) = remaining.split_at(start);
        let digit_count = from_digits.bytes().take_while(u8::is_ascii_digit).count();
        let (digits, after) = from_digits.split_at(digit_count);
        let number = digits.trim_start_matches('0');
        key.push_str(before);
        // The number of digits goes first, so that a longer number sorts later.
        key.extend(['0', char::from(b'0' + number.len().min(70) as u8)]);
        key.push_str(number);
        remaining = after;
    }
    key + remaining
}

/// Removes an English article from the start of a title. Those of other languages are kept, since
/// they also start names and words: Los Angeles, El Paso, die casting.
pub fn without_article(title: &str) -> &str {
    match title.trim_start_matches(['[', '"', '“']).split_once(' ') {
        Some((first, rest))
            if ["the", "a", "an"]
                .iter()
                .any(|article| article.eq_ignore_ascii_case(first))
                && !rest.starts_with('&') =>
        {
            rest
        }
        _ => title,
    }
}

/// Quotes text for a message, on one line and truncated if it is long.
pub fn quoted(text: &str) -> String {
    const MAX_CHARS: usize = 70;
    let mut shown: String = text
        .chars()
        .take(MAX_CHARS)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    if text.chars().nth(MAX_CHARS).is_some() {
        shown.push('…');
    }
    format!("\"{shown}\"")
}

/// Formats a number with thousands separators: `17,081`.
pub fn format_number(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", format_number(thousands), number % 1000),
    }
}

/// Formats a count and its noun: `1 row`, `2 rows`, `3 boxes`.
pub fn format_count(count: u64, noun: &str) -> String {
    let suffix = if count == 1 {
        ""
    } else if noun.ends_with('x') || noun.ends_with("ch") {
        "es"
    } else {
        "s"
    };
    format!("{} {noun}{suffix}", format_number(count))
}

/// Formats a list as `a, b and c`, or as `a, b and 7 more` if it is longer than `max_items`.
pub fn format_list(items: &[String], max_items: usize) -> String {
    if items.len() > max_items {
        let omitted = format_number((items.len() - max_items) as u64);
        return format!("{} and {omitted} more", items[..max_items].join(", "));
    }
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    }
}

/// Returns the candidate of which `typed` is most likely a misspelling, if any is close enough.
pub fn closest_match<T: AsRef<str>>(
    typed: &str,
    candidates: impl IntoIterator<Item = T>,
) -> Option<T> {
    let typed = fold_case(typed);
    let length = typed.chars().count();
    let max_distance = match length {
        0..=1 => 0,
        2..=4 => 1,
        _ => 2,
    };
    let mut closest = None;
    let mut closest_distance = max_distance + 1;
    for candidate in candidates {
        if candidate.as_ref().chars().count().abs_diff(length) > max_distance {
            continue;
        }
        let distance = strsim::osa_distance(&typed, &fold_case(candidate.as_ref()));
        if distance < closest_distance {
            closest = Some(candidate);
            closest_distance = distance;
        }
    }
    closest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_sort_in_natural_order() {
        let mut labels = ["10a", "OS 10", "2", "10", "os 2", "2-4", "1"];
        labels.sort_by_key(|label| natural_sort_key(label));
        assert_eq!(labels, ["1", "2", "2-4", "10", "10a", "os 2", "OS 10"]);
        assert_eq!(natural_sort_key("04"), natural_sort_key("4"));
    }

    #[test]
    fn search_ignores_case_accents_and_punctuation() {
        assert_eq!(
            fold_for_search("Łódź, Ørsted & Straße; O'Brien"),
            "lodz orsted strasse o brien"
        );
        assert_eq!(fold_for_search("東京タワー 1958"), "東 京 タ ワ ー 1958");
    }

    #[test]
    fn normalizing_changes_only_invisible_characters() {
        assert_eq!(
            normalize("\u{a0} Cafe\u{301}\u{a0}noir\r\n a  b "),
            "Café noir\n a  b"
        );
    }

    #[test]
    fn only_a_close_candidate_is_suggested() {
        assert_eq!(closest_match("prat", ["plan", "pratt"]), Some("pratt"));
        assert_eq!(closest_match("letter", ["plan", "pratt"]), None);
    }
}
