//! Saves the introduction and order that staff give an exhibit.

use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::{Problem, ProblemKind, Result};
use crate::model::exhibit::Exhibit;
use crate::model::id::short_digest;
use crate::store::Catalog;

/// Returns a digest of the exhibit, which a form carries to detect concurrent edits.
pub fn revision(exhibit: &Exhibit) -> String {
    short_digest([format!("{exhibit:?}").as_str()])
}

/// Saves the exhibit, unless it has changed since `base_revision`, which came from [`revision`].
pub fn save(options: &WriteOptions, base_revision: &str, exhibit: &Exhibit) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::OnlyInDryRun, |batch, _| {
        if revision(&batch.exhibit(&exhibit.slug)?) != base_revision {
            let message = "someone has changed this exhibit since you opened it";
            let problem = Problem::new(ProblemKind::Conflict, message).hint(
                "the form now has their changes and yours; where you both changed the same text, \
                 it has yours. Check it, and save again",
            );
            return Err(problem.into());
        }
        batch.save_exhibit(exhibit)
    })
}
