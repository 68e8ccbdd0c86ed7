//! Changes a heading in every record that has it, and in the vocabularies, as one batch.

use super::exhibit_moves::ThemesBefore;
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::model::record::Record;
use crate::model::selector::Selector;
use crate::model::term::{Term, TermKey, label_key, main_heading};
use crate::model::text::{normalize, one_line, quoted};
use crate::model::value::{Part, Value};
use crate::store::{Batch, Catalog};
use crate::tasks::report::Report;
use crate::tasks::write::transaction::{ListChanges, WriteOptions};

pub struct HeadingRename<'a> {
    pub old: &'a str,
    pub new: &'a str,
    /// Only in this field. The vocabularies are then left alone.
    pub field: Option<Selector>,
    /// Whether the old term is to become a variant of the new, where both are terms.
    pub merge_terms: bool,
}

pub fn rename_heading(writing: &WriteOptions, mending: &HeadingRename) -> Result<Report> {
    let (old, new) = (normalize(mending.old), one_line(&normalize(mending.new)));
    writing.run_batch(
        &mut Catalog::open(&writing.catalog_path)?,
        ListChanges::Always,
        |batch, report| {
            if new.is_empty() {
                let problem = Problem::new(ProblemKind::Usage, "a heading cannot be empty");
                return Err(problem
                    .hint(Hint::new(
                        "to clear a field, edit the records",
                        Remedy::command("edit", &["--where", "QUERY", "FIELD="]),
                    ))
                    .into());
            }
            let key = label_key(&old);
            let reword = |field: &str, text: &str| match main_heading(text)
                .filter(|main| label_key(main) == key)
            {
                _ if mending
                    .field
                    .as_ref()
                    .is_some_and(|only| !only.covers(field)) =>
                {
                    None
                }
                _ if label_key(text) == key => Some(new.clone()),
                main => main.map(|main| text.replacen(main, &new, 1)),
            };
            let themes = ThemesBefore::read(batch)?;
            let records = batch.records_with_headings(&[key.clone()].into_iter().collect())?;
            for &key in &records {
                let mut record = Record::clone(&*batch.record(key)?);
                if mend_values(&mut record.values, reword) {
                    batch.update(key, |stored| *stored = record)?;
                    report.updated += 1;
                }
            }
            let is_term =
                mending.field.is_none() && mend_terms(batch, &old, &new, mending.merge_terms)?;
            if records.is_empty() && !is_term {
                let problem = Problem::new(
                    ProblemKind::UnknownHeading,
                    format!(
                        "no record and no vocabulary has the heading {}",
                        quoted(&old)
                    ),
                );
                return Err(problem
                    .hint(Hint::new(
                        "list the headings in use",
                        Remedy::command("search", &["--facet", "subject"]),
                    ))
                    .into());
            }
            themes.move_exhibits(batch, reword)
        },
    )
}

/// A record that had both headings is left with one.
fn mend_values(values: &mut Vec<Value>, reword: impl Fn(&str, &str) -> Option<String>) -> bool {
    let before = values.clone();
    for (value, was) in values.iter_mut().zip(&before) {
        for (field, old, new) in was
            .headings()
            .filter_map(|(field, text)| Some((field, text, reword(field, text)?)))
        {
            match field {
                "creator.role" => value.set_part(Part::Role, &new),
                "creator.corporate" => value.set_part(Part::Corporate, &new),
                _ => value.text.clone_from(&new),
            }
            if label_key(old) != label_key(&new) {
                value.clear_authority();
            }
        }
    }
    if *values == before {
        return false;
    }
    for value in std::mem::take(values) {
        values.extend((!values.contains(&value)).then_some(value));
    }
    true
}

/// Returns whether `old` was the preferred label of any term.
fn mend_terms(batch: &mut Batch, old: &str, new: &str, merges: bool) -> Result<bool> {
    let preferring = |batch: &Batch, text: &str| -> Result<Vec<(TermKey, Term)>> {
        Ok(batch
            .terms_with_label(text)?
            .iter()
            .filter(|(_, term)| term.is_preferred(text))
            .cloned()
            .collect())
    };
    let (olds, heirs) = (preferring(batch, old)?, preferring(batch, new)?);
    for (key, mut term) in olds.iter().cloned() {
        match heirs
            .iter()
            .find(|(other, heir)| *other != key && heir.vocabulary == term.vocabulary)
        {
            Some((heir_key, _)) if merges => {
                let mut heir = batch.term(*heir_key)?;
                for narrower in batch
                    .narrower_terms(key)?
                    .into_iter()
                    .filter(|narrower| narrower != heir_key)
                {
                    let mut child = batch.term(narrower)?;
                    child.merge_from(&Term {
                        broader: vec![label_key(&heir.label)],
                        ..Term::default()
                    });
                    batch.save_term(Some(narrower), &child)?;
                }
                heir.merge_from(&Term {
                    broader: Vec::new(),
                    ..term
                });
                batch.delete_term(key)?;
                batch.save_term(Some(*heir_key), &heir)?;
            }
            // A published term keeps its publisher's label, which its URI vouches for.
            None if term.uri.is_none() => {
                term.set_preferred_label(new);
                batch.save_term(Some(key), &term)?;
            }
            _ => {}
        }
    }
    Ok(!olds.is_empty())
}

/// Takes a vocabulary out. The records keep their texts.
pub fn remove(writing: &WriteOptions, name: &str) -> Result<Report> {
    writing.run_batch(
        &mut Catalog::open(&writing.catalog_path)?,
        ListChanges::OnlyInDryRun,
        |batch, report| {
            let keys = batch.require_vocabulary(name)?;
            report.deleted = keys.len() as u64;
            keys.into_iter().try_for_each(|key| batch.delete_term(key))
        },
    )
}
