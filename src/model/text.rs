//! The ways in which texts are tidied, compared, ordered and quoted.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// Removes what a save or a paste adds unseen: outer spaces, non-breaking spaces, carriage
/// returns and decomposed accents. Every text passes through here on its way in.
pub fn normalize(text: &str) -> Cow<'_, str> {
    let text =
        text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
    if text.is_ascii() && !text.contains('\r') {
        return Cow::Borrowed(text);
    }
    let plain = |c: char| match c {
        '\r' => '\n',
        '\u{a0}' | '\u{202f}' => ' ',
        other => other,
    };
    Cow::Owned(
        text.replace("\r\n", "\n")
            .chars()
            .map(plain)
            .nfc()
            .collect(),
    )
}

/// The text on one line, with single spaces.
pub fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub fn capitalise(text: &str) -> String {
    let mut letters = text.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .collect()
}

/// Equal for texts that differ only in letter case or Unicode form.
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

/// Only the letters and digits, for names that match however they are punctuated.
pub fn fold_to_alphanumeric(text: &str) -> String {
    fold_for_search(text).replace(' ', "")
}

/// Lower-case words without accents, parted by single spaces. Chinese, Japanese and Thai are
/// written without spaces, so each of their characters stands as a word.
///
/// The index and the query are both folded here because SQLite's own folding misses Ł, Ø and ß.
pub fn fold_for_search(text: &str) -> String {
    let mut words = String::with_capacity(text.len());
    push_folded_words(&mut words, text);
    words.truncate(words.trim_end().len());
    words
}

/// Appends [`searchable`] words, with a space after the last.
pub fn push_folded_words(words: &mut String, text: &str) {
    fn end_word(words: &mut String) {
        if !words.is_empty() && !words.ends_with(' ') {
            words.push(' ');
        }
    }
    if text.is_ascii() {
        let start = words.len();
        for word in text
            .split(|c: char| !c.is_ascii_alphanumeric())
            .filter(|word| !word.is_empty())
        {
            words.push_str(word);
            words.push(' ');
        }
        return words[start..].make_ascii_lowercase();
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

/// Letters that Unicode does not take apart into a plain letter and an accent.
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
    matches!(u32::from(c), 0x0e01..=0x0e4e | 0x3041..=0x30fa | 0x30fc..=0x30ff | 0x3400..=0x9fff | 0x2_0000..=0x3_ffff)
}

/// `10a` for `１０ａ`, which is how a keyboard that is set for Chinese or Japanese types it.
pub fn to_half_width(text: &str) -> Cow<'_, str> {
    let plain = |c: char| {
        ('！'..='～')
            .contains(&c)
            .then(|| char::from((c as u32 - '！' as u32) as u8 + b'!'))
    };
    if text.is_ascii() {
        text.into()
    } else {
        text.chars().map(|c| plain(c).unwrap_or(c)).collect()
    }
}

/// A key under which plain comparison gives shelf order (2, 10, 10a), and `04` equals `4`.
pub fn natural_sort_key(text: &str) -> String {
    let folded = fold_case(&to_half_width(text));
    let mut key = String::with_capacity(folded.len() + 4);
    let mut rest = folded.as_str();
    while let Some(start) = rest.find(|c: char| c.is_ascii_digit()) {
        let (before, from_digits) = rest.split_at(start);
        let (digits, after) =
            from_digits.split_at(from_digits.bytes().take_while(u8::is_ascii_digit).count());
        let number = digits.trim_start_matches('0');
        key.push_str(before);
        // The count of digits goes first, so that a longer number sorts later.
        key.extend(['0', char::from(b'0' + number.len().min(70) as u8)]);
        key.push_str(number);
        rest = after;
    }
    key + rest
}

/// The text in quotes and on one line, cut short if it is long, for a message.
pub fn quoted(text: &str) -> String {
    const MOST: usize = 70;
    let start: String = text
        .chars()
        .take(MOST)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    let cut = if text.chars().nth(MOST).is_some() {
        "…"
    } else {
        ""
    };
    format!("\"{start}{cut}\"")
}

/// `17081` as `17,081`.
pub fn format_number(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", format_number(thousands), number % 1000),
    }
}

/// `1 row`, `2 rows`, `3 boxes`.
pub fn format_count(count: u64, noun: &str) -> String {
    let ending = match count {
        1 => "",
        _ if noun.ends_with('x') || noun.ends_with("ch") => "es",
        _ => "s",
    };
    format!("{} {noun}{ending}", format_number(count))
}

/// `a, b and 7 more`, naming at most `most`.
pub fn format_list(items: &[String], most: usize) -> String {
    match items {
        _ if items.len() > most => {
            format!(
                "{} and {} more",
                items[..most].join(", "),
                format_number((items.len() - most) as u64)
            )
        }
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}

/// The candidate that `typed` is most likely a slip for, if any is close.
pub fn closest_match<T: AsRef<str>>(
    typed: &str,
    candidates: impl IntoIterator<Item = T>,
) -> Option<T> {
    let typed = fold_case(typed);
    let length = typed.chars().count();
    let allowed = if length > 4 {
        2
    } else {
        usize::from(length > 1)
    };
    candidates
        .into_iter()
        .filter(|candidate| candidate.as_ref().chars().count().abs_diff(length) <= allowed)
        .map(|candidate| {
            (
                strsim::osa_distance(&typed, &fold_case(candidate.as_ref())),
                candidate,
            )
        })
        .filter(|(distance, _)| *distance <= allowed)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_sort_as_they_stand_on_a_shelf() {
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
    fn tidying_removes_only_what_cannot_be_seen() {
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
