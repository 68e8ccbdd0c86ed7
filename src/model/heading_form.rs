//! Takes a heading apart for comparison with other spellings: its words, their order and any life dates.

use super::text::fold_for_search;

const ABBREVIATIONS: &str = include_str!("../../import/abbreviations.txt");
/// These follow a comma without being a forename.
const SUFFIXES: [&str; 12] = [
    "junior",
    "senior",
    "ii",
    "iii",
    "iv",
    "incorporated",
    "limited",
    "llc",
    "company",
    "esq",
    "md",
    "phd",
];
/// A shorter range is more likely the years of a report or a war than of a life.
const MIN_LIFE_YEARS: u16 = 12;
/// How letters are written where they are not available.
const TRANSLITERATIONS: [(char, &str); 5] = [
    ('ä', "ae"),
    ('ö', "oe"),
    ('ü', "ue"),
    ('ø', "oe"),
    ('å', "aa"),
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LifeDates {
    pub birth: Option<u16>,
    pub death: Option<u16>,
}

impl LifeDates {
    pub fn count(self) -> usize {
        usize::from(self.birth.is_some()) + usize::from(self.death.is_some())
    }

    pub fn conflicts_with(self, other: Self) -> bool {
        let differ = |a: Option<u16>, b: Option<u16>| a.zip(b).is_some_and(|(a, b)| a != b);
        let is_after = |birth: Option<u16>, death: Option<u16>| {
            birth.zip(death).is_some_and(|(birth, death)| birth > death)
        };
        differ(self.birth, other.birth)
            || differ(self.death, other.death)
            || is_after(self.birth, other.death)
            || is_after(other.birth, self.death)
    }
}

pub struct HeadingForm {
    /// Folded and unabbreviated, with any forenames before the surname.
    pub words: Vec<String>,
    /// The words as one text, in that order.
    pub key: String,
    /// The same in the order in which they are written, if a comma inverts the heading.
    pub inverted_key: Option<String>,
    /// The key with letters such as ü written as ue, if it has any.
    pub transliterated_key: Option<String>,
    pub dates: LifeDates,
}

pub struct HeadingParser {
    abbreviations: foldhash::HashMap<&'static str, &'static str>,
}

impl Default for HeadingParser {
    fn default() -> Self {
        let lines = ABBREVIATIONS.lines().filter(|line| !line.starts_with('#'));
        Self {
            abbreviations: lines.filter_map(|line| line.split_once(' ')).collect(),
        }
    }
}

impl HeadingParser {
    pub fn parse(&self, text: &str) -> HeadingForm {
        let (name, dates) = split_life_dates(text);
        let (words, is_inverted) = self.words_in_direct_order(name);
        let mut transliterated = name.to_lowercase();
        let has_such_letters = TRANSLITERATIONS
            .iter()
            .any(|(letter, _)| transliterated.contains(*letter));
        if has_such_letters {
            for (letter, spelling) in TRANSLITERATIONS {
                transliterated = transliterated.replace(letter, spelling);
            }
        }
        HeadingForm {
            key: join_words(&words),
            inverted_key: (is_inverted && !name.contains('?'))
                .then(|| join_words(&self.words(name))),
            transliterated_key: has_such_letters
                .then(|| join_words(&self.words_in_direct_order(&transliterated).0)),
            words,
            dates,
        }
    }

    fn words(&self, text: &str) -> Vec<String> {
        let folded = fold_for_search(&text.replace(['\'', '’'], ""));
        let words = folded
            .split(' ')
            .filter(|word| !matches!(*word, "" | "and" | "the"));
        words
            .map(|word| (*self.abbreviations.get(word).unwrap_or(&word)).to_owned())
            .collect()
    }

    /// Also returns whether the heading was inverted.
    fn words_in_direct_order(&self, name: &str) -> (Vec<String>, bool) {
        let mut parts: Vec<Vec<String>> = name.split(',').map(|part| self.words(part)).collect();
        parts.retain(|part| !part.is_empty());
        let is_suffix = |word: &String| SUFFIXES.contains(&word.as_str());
        let is_inverted =
            parts.len() > 1 && !parts[1].iter().all(is_suffix) && !name.contains("--");
        if is_inverted {
            // In "King, Martin Luther Jr." the suffix belongs after the surname.
            let suffix = parts[1].pop_if(|word| is_suffix(word));
            parts[0].extend(suffix);
            parts.swap(0, 1);
        }
        let mut words = parts.concat();
        // Merging a name that is in doubt with a certain one would lose the doubt.
        if name.contains('?') && !words.is_empty() {
            words.insert(0, "?".to_owned());
        }
        (words, is_inverted)
    }
}

/// Leaves out the spaces, so that "De Witt" is "DeWitt", except between two numbers.
fn join_words(words: &[String]) -> String {
    let mut key = String::new();
    for word in words {
        if key.ends_with(char::is_numeric) && word.starts_with(char::is_numeric) {
            key.push(' ');
        }
        key += word;
    }
    key
}

/// Splits off an ending such as `, 1895-1965`, `(1895-)`, `b. 1895` or `d. 1965`.
fn split_life_dates(text: &str) -> (&str, LifeDates) {
    let undated = (text, LifeDates::default());
    let Some(first_digit) = text.find(|c: char| c.is_ascii_digit()) else {
        return undated;
    };
    let (before, ending) = text.split_at(first_digit);
    let mut years = Vec::new();
    for word in ending.split(|c: char| !c.is_alphanumeric()) {
        match word.parse::<u16>() {
            Ok(year @ 1000..=2200) => years.push(year),
            _ if matches!(word, "" | "ca" | "c" | "approximately" | "d" | "died") => {}
            _ => return undated,
        }
    }
    let trimmed = before.trim_end_matches([' ', '.', '(', '[']);
    let (rest, qualifier) = trimmed
        .rsplit_once([' ', ',', '(', '['])
        .unwrap_or(("", trimmed));
    let has_dash = ending.contains(['-', '–', '—']);
    let (name, birth, death) = match (qualifier, &years[..]) {
        _ if trimmed.ends_with("--") => return undated,
        ("b" | "born", &[year]) => (rest, Some(year), None),
        ("d" | "died" | "-", &[year]) => (rest, None, Some(year)),
        ("b" | "born" | "c" | "ca" | "approximately", &[birth, death])
            if death >= birth + MIN_LIFE_YEARS =>
        {
            (rest, Some(birth), Some(death))
        }
        (_, &[birth, death]) if has_dash && death >= birth + MIN_LIFE_YEARS => {
            (trimmed, Some(birth), Some(death))
        }
        (_, &[year]) if has_dash => (trimmed, Some(year), None),
        _ => return undated,
    };
    if name.contains(char::is_alphabetic) {
        (name, LifeDates { birth, death })
    } else {
        undated
    }
}
