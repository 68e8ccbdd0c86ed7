//! Checks scans for quality problems, missing previews and gaps in page sequences.

use std::collections::BTreeSet;

use super::ignored::remove_ignored;
use crate::error::{ProblemKind, Result};
use crate::model::finding::{Finding, Severity};
use crate::model::profile::Profile;
use crate::model::quality::{QualityVerdict, ScanQualityCheck, find_sequence_gap};
use crate::model::record::{Kind, Record, RecordKey};
use crate::store::Reader;
use crate::views::originals::MAX_ORIGINAL_SIZE_CM;

/// Checks each of the records that has a file, and then the page sequences of their Works.
pub fn check_scans(reader: &Reader, keys: &[RecordKey], profile: &Profile) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    let mut works = BTreeSet::new();
    for &key in keys {
        let record = reader.record(key)?;
        let Some(content) = record.file_content() else {
            continue;
        };
        let quality = ScanQualityCheck {
            record: &record,
            facts: &content.facts,
            original_size_cm: &original_size_cm(reader, &record)?,
            is_master: reader.is_master(key)?,
            profile,
        };
        findings.extend(quality.findings());
        if let Some(Err(reason)) = reader.page_fingerprint(&content.sha256, 0)?
            && content.facts.viewable_pages() > 0
            && QualityVerdict::from_record(&record).is_none()
        {
            findings.push(no_preview_finding(&record, &reason));
        }
        if let Some(work) = record.of {
            works.insert(work);
        }
    }
    for work in works {
        if let Some(gap) = check_page_sequence(reader, work)? {
            findings.push(gap);
        }
    }
    remove_ignored(&mut findings, profile);
    Ok(findings)
}

fn no_preview_finding(scan: &Record, reason: &str) -> Finding {
    Finding::new(
        ProblemKind::NoPreview,
        Severity::Warning,
        scan,
        "file",
        format!("it has no preview: {reason}"),
        "it is still recorded; for a picture, ingest a TIFF or JPEG copy beside it",
    )
}

fn check_page_sequence(reader: &Reader, work: RecordKey) -> Result<Option<Finding>> {
    let mut masters = Vec::new();
    for member in reader.members(work)? {
        let is_document = reader
            .record(member)?
            .file_content()
            .is_some_and(|content| content.facts.is_whole_document());
        if !is_document && reader.is_master(member)? {
            masters.push(reader.record(member)?);
        }
    }
    let masters: Vec<&Record> = masters.iter().map(|scan| &**scan).collect();
    let work = reader.record(work)?;
    Ok(find_sequence_gap(&work, &masters))
}

/// Returns the dimensions of the item that was scanned, or an empty list if they are unknown or
/// too large for an original.
fn original_size_cm(reader: &Reader, scan: &Record) -> Result<Vec<f64>> {
    let size = recorded_original_size(reader, scan)?;
    if size.iter().all(|cm| *cm <= MAX_ORIGINAL_SIZE_CM) {
        Ok(size)
    } else {
        Ok(Vec::new())
    }
}

fn recorded_original_size(reader: &Reader, scan: &Record) -> Result<Vec<f64>> {
    if let Some(source) = scan.made_from {
        let source = reader.record(source)?;
        return Ok(size_cm(&source));
    }

    // A size on the scan itself describes an original that has no record.
    let size_on_scan = size_cm(scan);
    if !size_on_scan.is_empty() {
        return Ok(size_on_scan);
    }

    let Some(work_key) = scan.of else {
        return Ok(Vec::new());
    };
    let work = reader.record(work_key)?;
    let work_size = size_cm(&work);
    if work_size.is_empty() || work.kind == Kind::Collection {
        return Ok(Vec::new());
    }
    // If the Work's physical Images are in containers and it is not, they were scanned instead.
    if work.containers.is_empty() && !reader.housed_images(work_key, true)?.keys.is_empty() {
        return Ok(Vec::new());
    }
    Ok(work_size)
}

fn size_cm(record: &Record) -> Vec<f64> {
    record.size_cm().unwrap_or_default().to_vec()
}
