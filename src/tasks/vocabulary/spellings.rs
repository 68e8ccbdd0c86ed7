//! Merges the spellings of a heading into one, or records that they are different headings.

use super::exhibit_moves::ThemesBefore;
use super::rename::{HeadingReplacer, empty_heading_problem, merge_term, unknown_heading_problem};
use crate::error::{Error, Result};
use crate::model::selector::Selector;
use crate::model::term::{DistinctHeadings, LOCAL_VOCABULARY, Term, TermKey, label_key};
use crate::model::text::{normalize, one_line};
use crate::store::{Batch, Catalog};
use crate::tasks::report::Report;
use crate::tasks::write::transaction::{ListChanges, WriteOptions};

const MAX_SPELLINGS: usize = 200;

fn check_count(count: usize) -> Result<()> {
    if (2..=MAX_SPELLINGS).contains(&count) {
        return Ok(());
    }
    Err(Error::usage(
        format!("this needs from 2 to {MAX_SPELLINGS} different spellings, and has {count}"),
        "choose the spellings again",
    ))
}

/// Gives every record the preferred form, and makes the other spellings variants of its term.
pub fn unify_spellings(
    options: &WriteOptions,
    field: &Selector,
    preferred: &str,
    others: &[String],
) -> Result<Report> {
    let preferred = one_line(&normalize(preferred));
    let mut spellings: Vec<String> = others
        .iter()
        .map(|text| one_line(&normalize(text)))
        .collect();
    spellings.retain(|text| *text != preferred && !text.is_empty());
    spellings.insert(0, preferred.clone());
    check_count(spellings.len())?;
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        if preferred.is_empty() {
            return Err(empty_heading_problem().into());
        }
        let replacer = HeadingReplacer {
            old_keys: spellings.iter().map(|text| label_key(text)).collect(),
            new: &preferred,
            fields: std::slice::from_ref(field),
            only_spellings: Some(&spellings),
            keeps_identifiers: true,
        };
        let themes = ThemesBefore::read(batch)?;
        if !replacer.replace_in_records(batch, report)? {
            return Err(unknown_heading_problem(&spellings[1]).into());
        }
        save_variants(batch, &field.to_string(), &spellings)?;
        themes.move_exhibits(batch, |field, text| replacer.new_heading(field, text))
    })
}

/// Leaves one term with all the spellings, of which the first is preferred. A published term keeps
/// its own label, and is never merged into another.
fn save_variants(batch: &mut Batch, field: &str, spellings: &[String]) -> Result<()> {
    let mut existing: Vec<(TermKey, Term)> = Vec::new();
    for spelling in spellings {
        for (key, term) in batch.terms_for_heading(field, spelling)? {
            if !existing.iter().any(|(other, _)| *other == key) {
                existing.push((key, term));
            }
        }
    }
    existing.sort_by_key(|(_, term)| (term.authority.is_none(), term.uri.is_none()));
    let target_key = existing.first().map(|(key, _)| *key);
    let mut target = Term {
        vocabulary: LOCAL_VOCABULARY.to_owned(),
        fields: vec![field.to_owned()],
        ..Term::default()
    };
    if let Some(target_key) = target_key {
        for (key, term) in existing
            .into_iter()
            .skip(1)
            .filter(|(_, term)| term.uri.is_none())
        {
            merge_term(batch, key, term, target_key)?;
        }
        target = batch.term(target_key)?;
    }
    if target.uri.is_none() {
        target.set_preferred_label(&spellings[0]);
    }
    for spelling in spellings {
        target.add_variant(spelling);
    }
    batch.save_term(target_key, &target)?;
    Ok(())
}

/// Records that no two of the spellings are one heading, so that they are not proposed again.
pub fn dismiss_spellings(
    options: &WriteOptions,
    field: &Selector,
    spellings: &[String],
) -> Result<Report> {
    check_count(spellings.len())?;
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        for (index, first) in spellings.iter().enumerate() {
            for second in &spellings[index + 1..] {
                let pair = DistinctHeadings::new(
                    &field.to_string(),
                    &normalize(first),
                    &normalize(second),
                );
                report.created += u64::from(batch.add_distinct_headings(&pair)?);
            }
        }
        Ok(())
    })
}
