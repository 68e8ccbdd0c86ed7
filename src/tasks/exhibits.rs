//! Saves the introduction and order that staff give an exhibit.

use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::exhibit::Exhibit;
use crate::model::id::short_digest;
use crate::store::Catalog;

pub fn revision(exhibit: &Exhibit) -> String {
    short_digest([format!("{exhibit:?}").as_str()])
}

/// `from` is the [`revision`] that the change began from.
pub fn save(writing: &WriteOptions, theme: &str, from: &str, exhibit: Exhibit) -> Result<Report> {
    writing.run_batch(
        &mut Catalog::open(&writing.catalog_path)?,
        ListChanges::OnlyInDryRun,
        |batch, _| {
            let mut settings = batch.settings()?;
            if revision(&settings.exhibit(theme)) != from {
                let problem = Problem::new(
                    ProblemKind::Conflict,
                    "someone has changed this exhibit since you opened it",
                );
                return Err(problem
                    .hint(
                        "look at it in another tab; saving again replaces their version with yours",
                    )
                    .into());
            }
            settings.set_exhibit(theme, exhibit);
            batch.set_settings(&settings)
        },
    )
}
