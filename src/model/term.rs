//! Terms of controlled vocabularies, and how values are matched to them.
//!
//! A value is linked by its text whenever it is read. So it makes no difference whether the record
//! or the vocabulary came first, and loading a vocabulary changes no record.

use serde::{Deserialize, Serialize};

use super::authority::Authority;
use super::id::key_from_digest;
use super::text::fold_for_search;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermKey(pub i64);

/// A term of a controlled vocabulary. The history stores it as JSON, so the field names must not
/// change.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Term {
    pub vocabulary: String,
    pub uri: Option<String>,
    /// The preferred form.
    pub label: String,
    pub variants: Vec<String>,
    /// Each is a URI, or the [`label_key`] of a term in the same vocabulary. It need not be loaded.
    pub broader: Vec<String>,
    pub note: Option<String>,
    /// The elements and fields that the term applies to. If empty, it applies to every field that
    /// holds terms.
    pub fields: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub authority: Option<Box<Authority>>,
}

/// The vocabulary of the terms that staff make one by one.
pub const LOCAL_VOCABULARY: &str = "local";

/// Two spellings that staff have said are different headings. The history stores it as JSON.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DistinctHeadings {
    pub field: String,
    pub first: String,
    pub second: String,
}

impl DistinctHeadings {
    pub fn new(field: &str, one: &str, other: &str) -> Self {
        Self {
            field: field.to_owned(),
            first: one.min(other).to_owned(),
            second: one.max(other).to_owned(),
        }
    }

    pub fn key(&self) -> i64 {
        key_from_digest(&format!("{}\0{}\0{}", self.field, self.first, self.second))
    }
}

/// Returns a key that is equal for headings that differ only in case, accents or punctuation.
pub fn label_key(text: &str) -> String {
    let key = fold_for_search(text);
    if key.is_empty() { text.to_owned() } else { key }
}

/// Returns the heading before any subdivision: `Ducks` for `Ducks--Migration--Maps`.
pub fn main_heading(text: &str) -> Option<&str> {
    text.split_once("--")
        .or_else(|| text.split_once('—'))
        .map(|(main, _)| main.trim())
}

impl Term {
    pub fn labels(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.label).chain(&self.variants)
    }

    pub fn is_preferred(&self, text: &str) -> bool {
        self.label == text || label_key(&self.label) == label_key(text)
    }

    /// Whether the term can be linked to values of `field`, which names a field or a creator part.
    /// A role is not a creator, so it is linked only to terms that list `creator.role` explicitly.
    pub fn applies_to_field(&self, field: &str) -> bool {
        let is_listed = |name: &str| self.fields.iter().any(|listed| listed == name);
        if field == "creator.role" {
            return is_listed(field);
        }
        let element = field.split_once('.').map_or(field, |(element, _)| element);
        self.fields.is_empty() || is_listed(field) || is_listed(element)
    }

    pub fn add_variant(&mut self, text: &str) {
        if !self.labels().any(|label| label == text) {
            self.variants.push(text.to_owned());
        }
    }

    /// Changes the preferred label. The former one becomes a variant, so that the values that use
    /// it stay linked.
    pub fn set_preferred_label(&mut self, label: &str) {
        let former = std::mem::replace(&mut self.label, label.to_owned());
        self.variants.retain(|variant| variant != label);
        if !former.is_empty() && !self.is_preferred(&former) {
            self.add_variant(&former);
        }
    }

    /// Adds another term's broader terms, fields and authority record, and its labels as variants.
    pub fn merge_from(&mut self, other: &Self) {
        for label in other.labels() {
            if !label.is_empty() {
                self.add_variant(label);
            }
        }
        merge_sorted(&mut self.broader, &other.broader);
        merge_sorted(&mut self.fields, &other.fields);
        if let Some(other) = &other.authority {
            self.authority
                .get_or_insert_with(|| other.clone())
                .fill_from(other);
        }
    }
}

fn merge_sorted(list: &mut Vec<String>, additions: &[String]) {
    list.extend_from_slice(additions);
    list.sort();
    list.dedup();
}

/// Chooses the term that a text means, among `candidates` that all have the text as a label.
///
/// The best is a term whose preferred label is exactly the text, then one whose preferred label has
/// the same key. Failing those, it is a term that is the only candidate from its vocabulary.
pub fn best_matching_term<'a>(text: &str, candidates: &[&'a Term]) -> Option<&'a Term> {
    if let Some(term) = candidates.iter().find(|term| term.label == text) {
        return Some(term);
    }
    if let Some(term) = candidates.iter().find(|term| term.is_preferred(text)) {
        return Some(term);
    }
    candidates.iter().copied().find(|term| {
        let same_vocabulary = candidates
            .iter()
            .filter(|other| other.vocabulary == term.vocabulary);
        same_vocabulary.count() == 1
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn term(label: &str, variant: &str) -> Term {
        Term {
            label: label.into(),
            variants: vec![variant.into()],
            ..Term::default()
        }
    }

    #[test]
    fn a_variant_of_two_terms_means_neither() {
        let birds = term("Cranes (Birds)", "Cranes");
        let machines = term("Hoists", "Cranes");
        assert_eq!(best_matching_term("cranes", &[&birds]), Some(&birds));
        assert_eq!(best_matching_term("cranes", &[&birds, &machines]), None);
        let preferring = term("Cranes", "Gruidae");
        assert_eq!(
            best_matching_term("cranes.", &[&machines, &preferring]),
            Some(&preferring)
        );
    }
}
