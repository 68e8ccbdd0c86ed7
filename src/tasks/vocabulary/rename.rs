//! Renames a heading in every record and vocabulary that has it, and removes vocabularies.

use super::exhibit_moves::ThemesBefore;
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::record::Record;
use crate::model::selector::Selector;
use crate::model::term::{Term, TermKey, label_key, main_heading};
use crate::model::text::{normalize, one_line, quoted};
use crate::model::value::{Part, Value};
use crate::store::{Batch, Catalog};
use crate::tasks::report::Report;
use crate::tasks::write::transaction::{ListChanges, WriteOptions};
use foldhash::HashSet;

pub struct HeadingRename<'a> {
    pub old: &'a str,
    pub new: &'a str,
    /// If set, only this field is changed, and the vocabularies are left alone.
    pub field: Option<Selector>,
    /// Whether the old term becomes a variant of the new one, where both are terms.
    pub merge_terms: bool,
}

pub fn rename_heading(options: &WriteOptions, rename: &HeadingRename) -> Result<Report> {
    let old = normalize(rename.old);
    let new = one_line(&normalize(rename.new));
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        if new.is_empty() {
            return Err(empty_heading_problem().into());
        }
        let replacer = HeadingReplacer {
            old_keys: [label_key(&old)].into_iter().collect(),
            new: &new,
            fields: rename.field.as_slice(),
            only_spellings: None,
            keeps_identifiers: false,
        };
        let themes = ThemesBefore::read(batch)?;
        let is_in_use = replacer.replace_in_records(batch, report)?;
        let is_term =
            rename.field.is_none() && rename_terms(batch, &old, &new, rename.merge_terms)?;
        if !is_in_use && !is_term {
            return Err(unknown_heading_problem(&old).into());
        }
        themes.move_exhibits(batch, |field, text| replacer.new_heading(field, text))
    })
}

pub fn empty_heading_problem() -> Problem {
    Problem::new(ProblemKind::Usage, "a heading cannot be empty").hint(Hint::new(
        "to clear a field, edit the records",
        Remedy::command("edit", &["--where", "QUERY", "FIELD="]),
    ))
}

pub fn unknown_heading_problem(heading: &str) -> Problem {
    let heading = quoted(heading);
    let message = format!("no record and no vocabulary has the heading {heading}");
    Problem::new(ProblemKind::UnknownHeading, message).hint(Hint::new(
        "list the headings in use",
        Remedy::command("search", &["--facet", "subject"]),
    ))
}

pub struct HeadingReplacer<'a> {
    /// The [`label_key`] of each old heading.
    pub old_keys: HashSet<String>,
    pub new: &'a str,
    /// If set, other spellings with those keys are left alone.
    pub only_spellings: Option<&'a [String]>,
    /// Empty for every field.
    pub fields: &'a [Selector],
    /// Whether the new heading means the same, so that a value's own id or URI still holds.
    pub keeps_identifiers: bool,
}

impl HeadingReplacer<'_> {
    /// Returns whether any record has one of the old headings, in whichever field.
    pub fn replace_in_records(&self, batch: &mut Batch, report: &mut Report) -> Result<bool> {
        let keys = batch.records_with_headings(&self.old_keys)?;
        for &key in &keys {
            let mut record = Record::clone(&*batch.record(key)?);
            if self.replace_in_values(&mut record.values) {
                batch.update(key, |stored| *stored = record)?;
                report.updated += 1;
            }
        }
        Ok(!keys.is_empty())
    }

    fn is_old(&self, text: &str) -> bool {
        match self.only_spellings {
            Some(spellings) => spellings.contains(&one_line(text)),
            None => self.old_keys.contains(&label_key(text)),
        }
    }

    /// Returns the new text if `text` is the old heading, with or without subdivisions.
    pub fn new_heading(&self, field: &str, text: &str) -> Option<String> {
        if !self.fields.is_empty() && !self.fields.iter().any(|selector| selector.covers(field)) {
            return None;
        }
        if self.is_old(text) {
            return Some(self.new.to_owned());
        }
        let main = main_heading(text)?;
        if self.is_old(main) {
            return Some(text.replacen(main, self.new, 1));
        }
        None
    }

    /// Returns whether any value changed. A record that had both headings is left with one.
    fn replace_in_values(&self, values: &mut Vec<Value>) -> bool {
        let old_values = values.clone();
        for (value, old_value) in values.iter_mut().zip(&old_values) {
            for (field, old) in old_value.headings() {
                let Some(new) = self.new_heading(field, old) else {
                    continue;
                };
                match field {
                    "creator.role" => value.set_part(Part::Role, &new),
                    "creator.corporate" => value.set_part(Part::Corporate, &new),
                    _ => value.text.clone_from(&new),
                }
                if !self.keeps_identifiers && label_key(old) != label_key(&new) {
                    value.clear_authority();
                }
            }
        }
        if *values == old_values {
            return false;
        }
        for value in std::mem::take(values) {
            if !values.contains(&value) {
                values.push(value);
            }
        }
        true
    }
}

/// Renames or merges the terms whose preferred label is `old`. Returns whether there were any.
fn rename_terms(batch: &mut Batch, old: &str, new: &str, may_merge: bool) -> Result<bool> {
    let old_terms = terms_with_preferred_label(batch, old)?;
    let new_terms = terms_with_preferred_label(batch, new)?;
    let is_term = !old_terms.is_empty();
    for (key, mut term) in old_terms {
        let replacement = new_terms
            .iter()
            .find(|(other_key, other)| *other_key != key && other.vocabulary == term.vocabulary);
        if let Some(&(target_key, _)) = replacement {
            if may_merge {
                merge_term(batch, key, term, target_key)?;
            }
        } else if term.uri.is_none() {
            // Only a local term is relabelled. A term with a URI keeps its publisher's label.
            term.set_preferred_label(new);
            batch.save_term(Some(key), &term)?;
        }
    }
    Ok(is_term)
}

fn terms_with_preferred_label(batch: &Batch, label: &str) -> Result<Vec<(TermKey, Term)>> {
    let terms = batch.terms_with_label(label)?;
    let preferred = terms.iter().filter(|(_, term)| term.is_preferred(label));
    Ok(preferred.cloned().collect())
}

/// Gives the target the labels and narrower terms of `term`, and deletes `term`.
pub fn merge_term(batch: &mut Batch, key: TermKey, term: Term, target_key: TermKey) -> Result<()> {
    let mut target = batch.term(target_key)?;
    for narrower_key in batch.narrower_terms(key)? {
        if narrower_key == target_key {
            continue;
        }
        let mut narrower = batch.term(narrower_key)?;
        narrower.merge_from(&Term {
            broader: vec![label_key(&target.label)],
            ..Term::default()
        });
        batch.save_term(Some(narrower_key), &narrower)?;
    }
    target.merge_from(&Term {
        broader: Vec::new(),
        ..term
    });
    batch.delete_term(key)?;
    batch.save_term(Some(target_key), &target)?;
    Ok(())
}

/// Removes a vocabulary. Records keep their text.
pub fn remove(options: &WriteOptions, name: &str) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::OnlyInDryRun, |batch, report| {
        let keys = batch.require_vocabulary(name)?;
        report.deleted = keys.len() as u64;
        for key in keys {
            let term = batch.term(key)?;
            if term.authority.is_some() {
                let message = format!(
                    "the authority record of {} is removed with it",
                    quoted(&term.label)
                );
                report.warn(
                    Problem::new(ProblemKind::BadAuthority, message).hint("to keep it, undo this"),
                );
            }
            batch.delete_term(key)?;
        }
        Ok(())
    })
}
