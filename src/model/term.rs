//! Terms of controlled vocabularies, and how a value finds its term.
//!
//! A value is linked by its text whenever it is read. So it makes no difference whether the record
//! or the vocabulary came first, and loading a vocabulary changes no record.

use serde::{Deserialize, Serialize};

use super::text::fold_for_search;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermKey(pub i64);

/// History stores this as JSON, under these names.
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
    /// The elements and fields whose values it may stand for. With none, it serves every list of terms.
    pub fields: Vec<String>,
}

/// Equal for headings that differ only in case, accents or punctuation.
pub fn label_key(text: &str) -> String {
    Some(fold_for_search(text))
        .filter(|key| !key.is_empty())
        .unwrap_or_else(|| text.to_owned())
}

/// `Ducks` of `Ducks--Migration--Maps`.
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

    /// `field` is a field's name, or that of a creator's part. A role is no creator, so only a
    /// term that is meant for roles serves one.
    pub fn applies_to_field(&self, field: &str) -> bool {
        let element = field.split('.').next().filter(|_| field != "creator.role");
        (self.fields.is_empty() && element.is_some())
            || self
                .fields
                .iter()
                .any(|served| served == field || Some(served.as_str()) == element)
    }

    pub fn add_variant(&mut self, text: &str) {
        if !self.labels().any(|label| label == text) {
            self.variants.push(text.to_owned());
        }
    }

    /// The form that was preferred stays as a variant, so that what uses it stays linked.
    pub fn set_preferred_label(&mut self, label: &str) {
        let former = std::mem::replace(&mut self.label, label.to_owned());
        self.variants.retain(|variant| variant != label);
        if !former.is_empty() && !self.is_preferred(&former) {
            self.add_variant(&former);
        }
    }

    /// Takes in another's labels as variants, and its broader terms and fields.
    pub fn merge_from(&mut self, other: &Self) {
        other
            .labels()
            .filter(|label| !label.is_empty())
            .for_each(|label| self.add_variant(label));
        for (own, theirs) in [
            (&mut self.broader, &other.broader),
            (&mut self.fields, &other.fields),
        ] {
            own.extend_from_slice(theirs);
            own.sort();
            own.dedup();
        }
    }
}

/// Which of the terms that have a text among their labels it means: one that prefers it, the very
/// spelling first; or else the only one in its vocabulary that has it as a variant.
pub fn best_matching_term<'a>(text: &str, candidates: &[&'a Term]) -> Option<&'a Term> {
    let is_alone = |term: &&&Term| {
        candidates
            .iter()
            .filter(|other| other.vocabulary == term.vocabulary)
            .count()
            == 1
    };
    let exact = candidates.iter().find(|term| term.label == text);
    exact
        .or_else(|| candidates.iter().find(|term| term.is_preferred(text)))
        .or_else(|| candidates.iter().find(is_alone))
        .copied()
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
        let (birds, machines) = (term("Cranes (Birds)", "Cranes"), term("Hoists", "Cranes"));
        assert_eq!(best_matching_term("cranes", &[&birds]), Some(&birds));
        assert_eq!(best_matching_term("cranes", &[&birds, &machines]), None);
        let preferring = term("Cranes", "Gruidae");
        assert_eq!(
            best_matching_term("cranes.", &[&machines, &preferring]),
            Some(&preferring)
        );
    }
}
