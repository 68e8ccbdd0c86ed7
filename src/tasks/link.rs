//! Adds and removes a link between two records.

use super::report::Report;
use super::write::apply::links;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::model::record::{Link, RecordKey};
use crate::model::relation::RelationType;
use crate::model::text::quoted;
use crate::store::{Batch, Catalog};

pub fn link(writing: &WriteOptions, from: &str, relation: &str, to: &str) -> Result<Report> {
    let mut catalog = Catalog::open(&writing.catalog_path)?;
    writing.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let (key, link) = resolve(batch, from, relation, to)?;
        if links::connect(batch, key, link)? {
            report.updated = 1;
        } else {
            report.unchanged = 1;
        }
        Ok(())
    })
}

pub fn unlink(writing: &WriteOptions, from: &str, relation: &str, to: &str) -> Result<Report> {
    let mut catalog = Catalog::open(&writing.catalog_path)?;
    writing.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let (key, link) = resolve(batch, from, relation, to)?;
        if !links::disconnect(batch, key, link)? {
            let message = format!(
                "there is no link {} {} {}",
                quoted(from),
                link.relation,
                quoted(to)
            );
            return Err(Problem::new(ProblemKind::NoSuchLink, message)
                .hint(Hint::new("see the record's links", Remedy::Show { id: None }).about(from))
                .into());
        }
        report.updated = 1;
        Ok(())
    })
}

fn resolve(batch: &Batch, from: &str, relation: &str, to: &str) -> Result<(RecordKey, Link)> {
    let relation =
        RelationType::parse(relation).ok_or_else(|| RelationType::unknown_problem(relation))?;
    let key = batch.require_record(from)?;
    Ok((
        key,
        Link {
            relation,
            target: batch.require_record(to)?,
        },
    ))
}
