//! Makes the catalog agree with what a check of a shelf found.

use super::loans::{CustodyChange, apply_change};
use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::Error;
use crate::error::{ProblemKind, Result};
use crate::model::custody::LossStatus;
use crate::model::record::Material;
use crate::store::Catalog;
use crate::views::inventory::{ShelfFinding, check_shelf};

/// Checks the shelf again, and makes the correction of each finding that `is_chosen`.
pub fn correct_shelf(
    options: &WriteOptions,
    shelf: &str,
    scanned_codes: &[String],
    is_chosen: impl Fn(&ShelfFinding) -> bool,
) -> Result<Report> {
    if scanned_codes.is_empty() {
        return Err(Error::usage(
            "no barcode was scanned, so every box would be marked as missing",
            "scan the shelf again",
        ));
    }
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let check = check_shelf(batch, shelf, scanned_codes)?;
        for finding in check.findings.iter().filter(|finding| is_chosen(finding)) {
            let Some(key) = finding.container else {
                continue;
            };
            let change = match finding.kind {
                ProblemKind::BoxMisplaced => {
                    batch.update_container(key, |container| {
                        container.shelf = Some(check.shelf.clone())
                    })?;
                    report.updated += 1;
                    continue;
                }
                ProblemKind::BoxMissing => CustodyChange::mark(
                    LossStatus::Missing,
                    None,
                    &format!("not found in a check of shelf {}", check.shelf),
                )?,
                ProblemKind::BoxNotCheckedIn => CustodyChange::CheckIn,
                ProblemKind::BoxFound => CustodyChange::Unmark,
                _ => continue,
            };
            apply_change(batch, report, Material::Container(key), &change)?;
        }
        Ok(())
    })
}
