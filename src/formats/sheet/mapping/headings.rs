//! Suggests a target for a column from the words of its heading.
//!
//! The heading is split into words, and noise such as a program's prefix is dropped. A known
//! phrase decides first. Otherwise the noun at the end of the heading decides, or failing that the
//! noun at its start.

use super::heading_tables::{
    LEADING_TARGETS, NOISE_WORDS, NOUNS, PHRASES, QUALIFIERS, ROLES, SUFFIX_NOUNS,
};
use super::rule::{ColumnRule, MappingTarget};
use crate::formats::sheet::place::parse_container_type;
use crate::model::text::{capitalise, fold_for_search};

const MAX_HEADING_CHARS: usize = 200;

pub struct HeadingWords {
    /// The words in lower case, with camel case split and numbers removed.
    pub words: Vec<String>,
    /// The number in a heading such as `Agent2Role`.
    pub number: Option<u32>,
    /// Whether the heading is an attribute in a flattened XML path.
    is_xml_attribute: bool,
}

impl HeadingWords {
    pub fn new(heading: &str) -> Self {
        let spaced = insert_word_breaks(heading)
            .replace("#text", "")
            .replace('#', " number ");
        let folded = fold_for_search(&spaced).replace("ref id", "refid");
        let mut words = Vec::new();
        let mut first_number = None;
        for word in folded.split(' ') {
            if let Ok(number) = word.parse::<u32>() {
                first_number.get_or_insert(number);
            } else if matches!(word, "no" | "num" | "nr") {
                words.push("number".to_owned());
            } else {
                words.push(word.to_owned());
            }
        }
        Self {
            words,
            number: first_number,
            is_xml_attribute: heading.contains('@'),
        }
    }

    pub fn has_word(&self, wanted: &str) -> bool {
        self.words.iter().any(|word| word == wanted)
    }

    pub fn has_any_word(&self, wanted: &[&str]) -> bool {
        wanted.iter().any(|word| self.has_word(word))
    }

    /// Returns the words before any "of" or "about". Noise words are dropped, unless there are no
    /// others.
    pub fn significant_words(&self) -> Vec<&str> {
        let mut words: Vec<&str> = self
            .words
            .iter()
            .map(String::as_str)
            .take_while(|word| !matches!(*word, "of" | "about" | "ex" | "eg"))
            .collect();
        if words.iter().any(|word| !NOISE_WORDS.contains(word)) {
            words.retain(|word| !NOISE_WORDS.contains(word));
        }
        words
    }

    /// Returns the rule that the heading suggests, without regard to the column's cells.
    pub fn suggested_rule(&self) -> Option<ColumnRule> {
        let target = MappingTarget::parse(&self.target_name()?).ok()?;
        let is_creator = target
            .field()
            .is_some_and(|field| field.name() == "creator");
        let mut rule = ColumnRule::to(target);
        if is_creator && let Some(role) = ROLES.iter().find(|role| self.has_word(role)) {
            rule.role = Some(capitalise(role));
        }
        Some(rule)
    }

    /// Returns the name of the target that the words suggest.
    fn target_name(&self) -> Option<String> {
        let mut words = self.significant_words();
        words.retain(|word| !matches!(*word, "cm" | "mm" | "in" | "inches" | "hx" | "w" | "hxw"));
        let last_word = *words.last()?;
        let is_authority_column =
            words.len() > 1 && self.has_any_word(&["uri", "uris", "vocab", "refid", "authority"]);
        if self.is_xml_attribute || is_authority_column {
            return None;
        }
        if let Some(target) = self.phrase_target(last_word) {
            return Some(target.to_owned());
        }

        let containers: Vec<&str> = self
            .words
            .iter()
            .filter_map(|word| parse_container_type(word))
            .collect();
        if let Some(target) = container_target(&containers, last_word) {
            return Some(target);
        }
        // "Box type" and "Relation type" are not the type of the record.
        if last_word == "type"
            && (!containers.is_empty() || self.has_any_word(&["instance", "container", "relation"]))
        {
            return None;
        }
        target_of_nouns(&words).map(String::from)
    }

    /// Returns the target of the first phrase that the heading matches.
    fn phrase_target(&self, last_word: &str) -> Option<&'static str> {
        let is_match = |phrase: &&str| phrase.split(' ').all(|word| self.has_word(word));
        let (target, _) = PHRASES
            .iter()
            .find(|(_, phrases)| phrases.iter().any(is_match))?;
        // "Alternative title type" qualifies the column for alternative titles.
        let is_qualifier =
            matches!(last_word, "type" | "source" | "notes" | "status") && self.words.len() > 2;
        if is_qualifier && !matches!(*target, "type" | "rights") {
            return None;
        }
        Some(target)
    }
}

/// Inserts a space at each camel-case boundary, and between digits and other characters.
fn insert_word_breaks(heading: &str) -> String {
    let chars: Vec<char> = heading.chars().take(MAX_HEADING_CHARS).collect();
    let mut spaced = String::new();
    for (index, &current) in chars.iter().enumerate() {
        let previous = chars[index.saturating_sub(1)];
        let next = chars.get(index + 1).copied().unwrap_or(' ');
        // "XMLFile" is two words, but "URIs" is one.
        let follows_acronym = previous.is_uppercase() && next.is_lowercase() && next != 's';
        let starts_word = current.is_uppercase() && (previous.is_lowercase() || follows_acronym);
        if starts_word || current.is_ascii_digit() != previous.is_ascii_digit() {
            spaced.push(' ');
        }
        spaced.push(current);
    }
    spaced
}

/// Returns the target of a heading that names container types: "Box/Folder", "Folder number".
fn container_target(containers: &[&str], last_word: &str) -> Option<String> {
    let is_label = parse_container_type(last_word).is_some()
        || matches!(last_word, "number" | "name" | "id" | "label");
    match containers {
        [first, second, ..] if first != second => Some("place".to_owned()),
        [kind, ..] if is_label => Some(format!("container.{kind}")),
        _ => None,
    }
}

/// Returns the target that the nouns among a heading's significant words suggest.
fn target_of_nouns(words: &[&str]) -> Option<&'static str> {
    match words {
        ["number"] => return Some("id_number"),
        ["name"] => return Some("creator"),
        _ => {}
    }
    let (&last_word, earlier_words) = words.split_last()?;
    let last_target = noun_target(last_word);
    let earlier_target = earlier_words.iter().rev().find_map(|&word| match word {
        "name" => Some("creator"),
        _ => noun_target(word),
    });
    let is_qualifier = earlier_target.is_some()
        && earlier_target != last_target
        && QUALIFIERS.contains(&last_word);
    match (earlier_target, last_word) {
        (Some("creator"), "role" | "attribution") => return last_target,
        (Some("creator"), "name" | "names") => return Some("creator"),
        (Some("creator"), "title") => return None,
        (Some("file" | "location"), "dates" | "date" | "id") => return last_target,
        _ => {}
    }
    if is_qualifier {
        return None;
    }
    let first_target = noun_target(words[0]).filter(|target| LEADING_TARGETS.contains(target));
    last_target.or(first_target)
}

/// Returns the target that one word means.
fn noun_target(word: &str) -> Option<&'static str> {
    let target_of = |noun: &str| {
        let (target, _) = NOUNS.iter().find(|(_, nouns)| nouns.contains(&noun))?;
        Some(*target)
    };
    target_of(word).or_else(|| target_of(SUFFIX_NOUNS.iter().find(|noun| word.ends_with(*noun))?))
}

/// Whether the text is a heading that the rules recognise. "Box 4" is not, nor is a sentence.
pub fn is_known_heading(text: &str) -> bool {
    let heading = HeadingWords::new(text);
    let is_label = heading.number.is_some()
        && heading
            .words
            .iter()
            .any(|word| parse_container_type(word).is_some() || word == "series");
    heading.words.len() <= 6
        && !is_label
        && !text.contains("://")
        && heading.target_name().is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_are_read_by_their_words() {
        let cases = [
            ("dc.title", "title"),
            ("Folder Title", "title"),
            ("mods.titleInfotitle", "title"),
            ("altTitle", "title.alternative"),
            ("Date of photograph", "date"),
            ("Date Scanned", "date.digitized"),
            ("SUBJECT_TOPIC_2", "subject"),
            ("Box #", "box"),
            ("Folder No.", "folder"),
            ("Box/Folder", "place"),
            ("Agent2Role", "creator.role"),
            ("Photographer", "creator, with the role Photographer"),
            ("Size (cm)", "measurements.dimensions"),
            ("Image File Name", "file"),
            ("Accession No", "id_number.current_accession"),
            ("Título", "title"),
        ];
        for (heading, target) in cases {
            let rule = HeadingWords::new(heading).suggested_rule();
            assert_eq!(rule.expect(heading).to_string(), target, "{heading}");
        }
    }

    #[test]
    fn a_heading_that_only_qualifies_another_is_not_taken_for_it() {
        for heading in [
            "Subject URI",
            "Title Type",
            "Creator dates",
            "name@authority",
            "Date modified",
            "Staff initials",
        ] {
            assert_eq!(
                HeadingWords::new(heading).suggested_rule(),
                None,
                "{heading}"
            );
        }
    }

    #[test]
    fn every_rule_names_a_real_target() {
        for (target, _) in PHRASES
            .iter()
            .chain(NOUNS)
            .filter(|(target, _)| *target != "local")
        {
            assert!(MappingTarget::parse(target).is_ok(), "{target}");
        }
    }
}
