//! The codes of the commoner languages, by their English names.

use super::text::fold_for_search;

/// Each name with its MARC code and its two-letter one.
const LANGUAGES: &str = "english eng en,french fre fr,german ger de,spanish spa es,italian ita it,portuguese por pt,dutch dut nl,\
    latin lat la,greek gre el,russian rus ru,ukrainian ukr uk,polish pol pl,czech cze cs,slovak slo sk,hungarian hun hu,\
    romanian rum ro,croatian hrv hr,serbian srp sr,slovenian slv sl,bulgarian bul bg,lithuanian lit lt,latvian lav lv,\
    estonian est et,finnish fin fi,swedish swe sv,norwegian nor no,danish dan da,icelandic ice is,irish gle ga,welsh wel cy,\
    hebrew heb he,yiddish yid yi,arabic ara ar,turkish tur tr,persian per fa,armenian arm hy,hindi hin hi,chinese chi zh,\
    japanese jpn ja,korean kor ko,vietnamese vie vi,thai tha th,indonesian ind id,maori mao mi,swahili swa sw,somali som so";

/// The languages that a text names, or the one whose code it is.
fn named(text: &str) -> Vec<[&'static str; 3]> {
    let words = fold_for_search(text);
    let all = || {
        LANGUAGES.split(',').filter_map(|language| {
            <[&str; 3]>::try_from(language.split(' ').collect::<Vec<_>>()).ok()
        })
    };
    let is_code = |language: &[&str; 3]| language[1..].contains(&words.as_str());
    words
        .split(' ')
        .filter_map(|word| all().find(|language| language[0] == word || is_code(language)))
        .collect()
}

/// `mul` where no language predominates, as one does in "English, with some material in French".
pub fn marc_code(text: &str) -> Option<&'static str> {
    let predominates = [" with ", "mostly", "primarily", "chiefly"]
        .iter()
        .any(|word| text.to_lowercase().contains(word));
    match named(text)[..] {
        [] => None,
        [[_, code, _], ref others @ ..] if others.is_empty() || predominates => Some(code),
        _ => Some("mul"),
    }
}

/// The RFC 3066 tag, for a text that is one language's name or code and nothing more.
pub fn language_tag(text: &str) -> Option<&'static str> {
    named(text)
        .first()
        .filter(|_| !fold_for_search(text).contains(' '))
        .map(|[.., tag]| *tag)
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
            "Klingon",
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
