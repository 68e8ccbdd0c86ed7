//! Looks up the codes of common languages by their English names.

use super::text::fold_for_search;

struct Language {
    name: &'static str,
    marc_code: &'static str,
    /// The two-letter RFC 3066 tag.
    tag: &'static str,
}

const fn language(name: &'static str, marc_code: &'static str, tag: &'static str) -> Language {
    Language {
        name,
        marc_code,
        tag,
    }
}

const LANGUAGES: &[Language] = &[
    language("english", "eng", "en"),
    language("french", "fre", "fr"),
    language("german", "ger", "de"),
    language("spanish", "spa", "es"),
    language("italian", "ita", "it"),
    language("portuguese", "por", "pt"),
    language("dutch", "dut", "nl"),
    language("latin", "lat", "la"),
    language("greek", "gre", "el"),
    language("russian", "rus", "ru"),
    language("ukrainian", "ukr", "uk"),
    language("polish", "pol", "pl"),
    language("czech", "cze", "cs"),
    language("slovak", "slo", "sk"),
    language("hungarian", "hun", "hu"),
    language("romanian", "rum", "ro"),
    language("croatian", "hrv", "hr"),
    language("serbian", "srp", "sr"),
    language("slovenian", "slv", "sl"),
    language("bulgarian", "bul", "bg"),
    language("lithuanian", "lit", "lt"),
    language("latvian", "lav", "lv"),
    language("estonian", "est", "et"),
    language("finnish", "fin", "fi"),
    language("swedish", "swe", "sv"),
    language("norwegian", "nor", "no"),
    language("danish", "dan", "da"),
    language("icelandic", "ice", "is"),
    language("irish", "gle", "ga"),
    language("welsh", "wel", "cy"),
    language("hebrew", "heb", "he"),
    language("yiddish", "yid", "yi"),
    language("arabic", "ara", "ar"),
    language("turkish", "tur", "tr"),
    language("persian", "per", "fa"),
    language("armenian", "arm", "hy"),
    language("hindi", "hin", "hi"),
    language("chinese", "chi", "zh"),
    language("japanese", "jpn", "ja"),
    language("korean", "kor", "ko"),
    language("vietnamese", "vie", "vi"),
    language("thai", "tha", "th"),
    language("indonesian", "ind", "id"),
    language("maori", "mao", "mi"),
    language("swahili", "swa", "sw"),
    language("somali", "som", "so"),
];

/// Returns the languages that the text names, or the language whose code is the entire text.
fn languages_in(text: &str) -> Vec<&'static Language> {
    let folded = fold_for_search(text);
    let is_code = |language: &Language| language.marc_code == folded || language.tag == folded;
    let mut languages = Vec::new();
    for word in folded.split(' ') {
        let matching = LANGUAGES
            .iter()
            .find(|language| language.name == word || is_code(language));
        if let Some(language) = matching {
            languages.push(language);
        }
    }
    languages
}

/// Returns the MARC code of the language that the text names. Several languages give `mul`, unless
/// the first predominates, as in "English, with some material in French".
pub fn marc_code(text: &str) -> Option<&'static str> {
    let languages = languages_in(text);
    let Some(first) = languages.first() else {
        return code_of_exact_name(text);
    };
    let lowercase = text.to_lowercase();
    let first_predominates = [" with ", "mostly", "primarily", "chiefly"]
        .iter()
        .any(|word| lowercase.contains(word));
    if languages.len() == 1 || first_predominates {
        Some(first.marc_code)
    } else {
        Some("mul")
    }
}

/// Looks among all the languages of ISO 639-2. Some of their names, such as "Even", are also ordinary
/// words, so the name must be the entire text.
fn code_of_exact_name(text: &str) -> Option<&'static str> {
    let name = text.trim_end_matches('.');
    let mut entries = include_str!("../../import/languages.txt")
        .lines()
        .skip(1)
        .filter_map(|line| line.split_once(' '));
    entries
        .find(|(_, known)| known.eq_ignore_ascii_case(name))
        .map(|(code, _)| code)
}

/// Returns the RFC 3066 tag, if the text is exactly one language's name or code.
pub fn language_tag(text: &str) -> Option<&'static str> {
    if fold_for_search(text).contains(' ') {
        return None;
    }
    Some(languages_in(text).first()?.tag)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_is_given_only_for_what_is_named() {
        let texts = [
            "French",
            "fre",
            "English and Polish",
            "English, with some material in French and Latin",
            "Undeciphered",
        ];
        assert_eq!(
            texts.map(marc_code),
            [Some("fre"), Some("fre"), Some("mul"), Some("eng"), None]
        );
        assert_eq!(
            texts.map(language_tag),
            [Some("fr"), Some("fr"), None, None, None]
        );
    }
}
