//! Adds and removes a link between two records.

use super::report::Report;
use super::write::apply::links;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::record::{Link, RecordKey};
use crate::model::relation::RelationType;
use crate::model::text::quoted;
use crate::store::{Batch, Catalog};

pub fn link(options: &WriteOptions, from: &str, relation: &str, to: &str) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let (key, link) = resolve(batch, from, relation, to)?;
        if links::connect(batch, key, link)? {
            report.updated = 1;
        } else {
            report.unchanged = 1;
        }
        Ok(())
    })
}

pub fn unlink(options: &WriteOptions, from: &str, relation: &str, to: &str) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let (key, link) = resolve(batch, from, relation, to)?;
        if !links::disconnect(batch, key, link)? {
            let message = format!(
                "there is no link {} {} {}",
                quoted(from),
                link.relation,
                quoted(to)
            );
            let hint = Hint::new("see the record's links", Remedy::Show { id: None }).about(from);
            let problem = Problem::new(ProblemKind::NoSuchLink, message).hint(hint);
            return Err(problem.into());
        }
        report.updated = 1;
        Ok(())
    })
}

/// Returns the key of the record `from`, and the link as seen from that record.
fn resolve(batch: &Batch, from: &str, relation: &str, to: &str) -> Result<(RecordKey, Link)> {
    let relation =
        RelationType::parse(relation).ok_or_else(|| RelationType::unknown_problem(relation))?;
    let key = batch.require_record(from)?;
    let target = batch.require_record(to)?;
    Ok((key, Link { relation, target }))
}
