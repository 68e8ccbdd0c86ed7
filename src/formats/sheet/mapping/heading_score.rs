//! Scores each meaning that a heading may have, and picks the best.

use super::headings::{HeadingWords, UNKNOWN, is_neutral, is_qualifier};
use super::meaning_table::{MEANINGS, Meaning};
use super::rule::{ColumnRule, MappingTarget};
use crate::formats::sheet::place::parse_container_type;
use crate::model::text::capitalise;

/// The score of a meaning that explains every term of a heading.
pub const CERTAIN: u32 = 100;
/// A lower score is shown as doubtful.
pub const CONFIDENT: u32 = 75;
/// With a lower score, the column stays local and the meaning is only suggested.
pub const PLAUSIBLE: u32 = 50;
const MAIN_TERM_BONUS: u32 = 10;
/// Added for each term, so that of two meanings that fit, the more specific wins.
const LENGTH_BONUS: u32 = 2;

#[derive(Clone, Copy)]
pub struct HeadingMatch {
    pub meaning: &'static Meaning,
    /// The entry of the meaning that matched.
    pub heading: &'static str,
    pub score: u32,
}

impl HeadingMatch {
    pub fn best(words: &HeadingWords) -> Option<Self> {
        if words.is_xml_attribute {
            return None;
        }
        let mut best: Option<Self> = None;
        for meaning in MEANINGS.iter() {
            let fitting: Vec<&String> = meaning
                .all_headings()
                .filter(|heading| heading.split(' ').all(|term| words.has_term(term)))
                .collect();
            // "Identifier: call number" says one thing twice.
            let synonyms: Vec<&str> = fitting
                .iter()
                .flat_map(|heading| heading.split(' '))
                .collect();
            for heading in fitting {
                if meaning.always.contains(heading) {
                    return Some(Self {
                        meaning,
                        heading,
                        score: CERTAIN,
                    });
                }
                let score = score(heading, &synonyms, words);
                if score > best.map_or(0, |best| best.score) {
                    best = Some(Self {
                        meaning,
                        heading,
                        score,
                    });
                }
            }
        }
        best
    }

    /// Returns the heading's rank among those that may stand in for a title, best first.
    pub fn title_rank(&self) -> Option<usize> {
        const ORDER: [&str; 5] = ["label", "folder name", "folder label", "item name", "name"];
        let own_rank = self
            .meaning
            .or_title
            .iter()
            .position(|heading| heading == self.heading)?;
        match (
            ORDER.iter().position(|heading| *heading == self.heading),
            self.meaning.to.as_str(),
        ) {
            (Some(rank), _) => Some(rank),
            (None, "description") => Some(ORDER.len() + own_rank),
            (None, _) => Some(usize::MAX),
        }
    }

    pub fn rule(&self, column_heading: &str) -> ColumnRule {
        let first_term = self.heading.split(' ').next().unwrap_or_default();
        let name = match (self.meaning.to.as_str(), parse_container_type(first_term)) {
            ("container", Some(kind)) => format!("container.{kind}"),
            (name, _) => name.to_owned(),
        };
        let target =
            MappingTarget::parse(&name).unwrap_or_else(|_| MappingTarget::local(column_heading));
        let mut rule = ColumnRule::to(target);
        if self.meaning.gives_role {
            rule.role = Some(capitalise(first_term));
        }
        rule
    }
}

/// Scores a meaning's heading, all of whose terms the column's heading has. Terms among `synonyms` do
/// not count against it.
fn score(heading: &str, synonyms: &[&str], words: &HeadingWords) -> u32 {
    let matched: Vec<&str> = heading.split(' ').collect();
    let unexplained = words.terms_except(synonyms);
    if matched.iter().all(|term| is_neutral(term)) && !words.terms_except(&matched).is_empty() {
        return 0;
    }
    // A word that means something else counts twice as much as one that is not known.
    let unknown_count = unexplained.iter().filter(|term| **term == UNKNOWN).count() as u32;
    let other_count = unexplained.len() as u32 - unknown_count;
    let weight = 2 * matched.len() as u32;
    let share = CERTAIN * weight / (weight + 2 * other_count + unknown_count);
    let score = share + LENGTH_BONUS * matched.len() as u32;
    match words.main_term {
        Some(term) if other_count > 0 && is_qualifier(term) => score / 2,
        Some(term) if !matched.contains(&term) => score.saturating_sub(MAIN_TERM_BONUS),
        _ => score + MAIN_TERM_BONUS,
    }
}

/// Whether the text is a heading that the rules recognise. "Box 4" is not, nor is a sentence.
pub fn is_known_heading(text: &str) -> bool {
    let words = HeadingWords::new(text);
    let is_label = words.number.is_some()
        && words
            .words
            .iter()
            .any(|word| parse_container_type(word).is_some() || word == "series");
    words.words.len() <= 6
        && !is_label
        && !text.contains("://")
        && HeadingMatch::best(&words).is_some_and(|best| best.score >= CONFIDENT)
        && words.terms.iter().filter(|term| **term == UNKNOWN).count() <= 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_listed_heading_is_made_of_terms_and_has_a_target() {
        assert!(MEANINGS.len() > 50);
        for meaning in MEANINGS.iter() {
            let is_special = ["local", "container"].contains(&meaning.to.as_str());
            assert!(
                is_special || MappingTarget::parse(&meaning.to).is_ok(),
                "{}",
                meaning.to
            );
            for heading in meaning.all_headings() {
                assert_eq!(HeadingWords::new(heading).terms.join(" "), *heading);
            }
        }
    }

    #[test]
    fn a_heading_that_only_qualifies_another_is_not_taken_for_it() {
        for heading in [
            "Title Type",
            "Creator dates",
            "name@authority",
            "Subject source",
        ] {
            let best = HeadingMatch::best(&HeadingWords::new(heading));
            assert!(
                best.is_none_or(|best| best.score < PLAUSIBLE || best.meaning.to == "local"),
                "{heading}"
            );
        }
    }

    #[test]
    fn headings_are_understood_in_seven_languages_and_as_programs_write_them() {
        for (target, headings) in [
            (
                "title",
                "Titel, Titre, Título, Titolo, FOLDERTITLE, TitMainTitle, dc.title",
            ),
            (
                "creator",
                "Photog., Fotograaf, Autore, Urheber, field_linked_agent, Artist Name",
            ),
            (
                "date",
                "Date taken, Aufnahmedatum, Date de prise de vue, Fecha, Datering",
            ),
            (
                "id_number",
                "Inv.-Nr., Inventarisnummer, N° inventaire, Signatura, OBJECTID, Identifier Call Number",
            ),
            (
                "subject",
                "Schlagwörter, Mots-clés, Palabras clave, Trefwoorden, STERMS",
            ),
            (
                "description.note",
                "Remarks, Bemerkungen, Observações, Title note",
            ),
            ("extent", "Physical Description Extent"),
            ("date.earliest", "EARLYDATE, Date from, DATEBEGIN"),
            ("source.donor", "Donor name, RECFROM, Received from"),
            ("shelf", "HOMELOC, Storage location, Lagerort"),
            (
                "local",
                "CATDATE, Artist birth year, Insurance value, Subject URI, Value",
            ),
        ] {
            for heading in headings.split(", ") {
                let best = HeadingMatch::best(&HeadingWords::new(heading));
                assert_eq!(
                    best.map(|best| best.meaning.to.as_str()),
                    Some(target),
                    "{heading}"
                );
            }
        }
    }
}
