//! Finds the same picture held twice, such as a negative and its print.

use foldhash::HashSet;

use super::picture_search::{PictureMatch, PictureSearch};
use super::progress::Progress;
use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::{Hint, ProblemKind, Remedy, Result};
use crate::model::display::ScanDisplay;
use crate::model::field::Field;
use crate::model::finding::{Finding, Severity};
use crate::model::record::{Record, RecordKey};
use crate::model::text::{fold_case, quoted};
use crate::model::value::Value;
use crate::store::{Catalog, Reader};
use crate::views::worklist::master_scans_of_all;

/// The staff-only field in which a scan names another that staff have found not to be its duplicate.
const DISMISSED_HEADING: &str = "Not a duplicate of";

/// Returns the other items' master scans that show the scan's first page. Pairs that staff have
/// linked or dismissed are left out.
pub fn same_pictures(
    search: &PictureSearch,
    reader: &Reader,
    key: RecordKey,
) -> Result<Vec<(RecordKey, PictureMatch)>> {
    let scan = reader.record(key)?;
    let previews = scan
        .file_to_open()
        .and_then(|file| search.cache.for_file(file, ScanDisplay::default()));
    // A scan that cannot be read is for `verify` to report.
    let Some(Ok(picture)) = previews.map(|previews| previews.decode_for_comparison(0)) else {
        return Ok(Vec::new());
    };
    let related = related_records(reader, key)?;
    let mut others = Vec::new();
    for (other_key, found) in search.find(reader, &picture)? {
        let other = reader.record(other_key)?;
        let is_known = other.of == scan.of
            || [Some(other_key), other.of]
                .iter()
                .flatten()
                .any(|key| related.contains(key))
            || is_dismissed(&scan, &other)
            || is_dismissed(&other, &scan);
        if !is_known && reader.is_master(other_key)? {
            others.push((other_key, found));
        }
    }
    Ok(others)
}

/// Returns the records that the scan, or the record that it shows, is linked to.
fn related_records(reader: &Reader, key: RecordKey) -> Result<HashSet<RecordKey>> {
    let mut related = HashSet::default();
    for key in [Some(key), reader.record(key)?.of].into_iter().flatten() {
        related.extend(reader.links(key)?.iter().map(|link| link.target));
    }
    Ok(related)
}

fn is_dismissed(scan: &Record, other: &Record) -> bool {
    let field = Field::local(DISMISSED_HEADING);
    scan.texts(field.name())
        .any(|text| fold_case(text) == other.id.folded())
}

/// Records that two scans are not to be reported as one picture.
pub fn dismiss(options: &WriteOptions, id: &str, other_id: &str) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let key = batch.require_record(id)?;
        let other = batch.record(batch.require_record(other_id)?)?;
        report.updated = 1;
        batch.update(key, |scan| {
            if !is_dismissed(scan, &other) {
                scan.values.push(Value::new(
                    Field::local(DISMISSED_HEADING),
                    other.id.to_string(),
                ));
                scan.values.sort_by(|a, b| a.field.cmp(&b.field));
            }
        })
    })
}

/// Compares the scans of the records with the whole catalog, and reports each pair once.
pub fn check(
    search: &PictureSearch,
    reader: &Reader,
    keys: &[RecordKey],
    progress: &dyn Progress,
) -> Result<Vec<Finding>> {
    let scans = master_scans_of_all(reader, keys)?;
    progress.start_stage("Comparing pictures", scans.len() as u64);
    let mut pairs = HashSet::default();
    let mut findings = Vec::new();
    for key in scans {
        for (other, _) in same_pictures(search, reader, key)? {
            if pairs.insert((key.min(other), key.max(other))) {
                findings.push(same_picture_finding(
                    &*reader.record(key)?,
                    &*reader.record(other)?,
                ));
            }
        }
        progress.advance(1);
    }
    Ok(findings)
}

fn same_picture_finding(scan: &Record, other: &Record) -> Finding {
    let message = format!(
        "it shows the same picture as {}",
        quoted(other.display_name())
    );
    let edit = |assignment: String| Remedy::Edit {
        id: Some(scan.id.to_string()),
        arguments: vec![assignment],
    };
    let hint = Hint::new(
        "link the two",
        edit(format!("relation.relatedTo+={}", other.id)),
    )
    .or(
        "or dismiss the pair",
        edit(format!("local.{DISMISSED_HEADING}+={}", other.id)),
    );
    Finding {
        other: Some(other.id.clone()),
        ..Finding::new(
            ProblemKind::SamePicture,
            Severity::Warning,
            scan,
            "file",
            message,
            hint,
        )
    }
}
