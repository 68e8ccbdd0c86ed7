//! What the pages for reviewing scans show about one scan.

use super::cards::load_card;
use super::check::check_scans;
use super::record::{operator_text, scan_pages};
use super::types::{Card, ScanPage};
use super::worklist::waiting_rescans;
use crate::error::{ProblemKind, Result};
use crate::model::display::ScanDisplay;
use crate::model::file::ScanFile;
use crate::model::id::Id;
use crate::model::profile::Profile;
use crate::model::quality::QualityVerdict;
use crate::model::record::RecordKey;
use crate::store::Reader;

pub struct ScanReview {
    pub card: Card,
    pub id: Id,
    pub file_name: String,
    /// The record that the scan shows.
    pub item: Card,
    pub pages: Vec<ScanPage>,
    pub display: ScanDisplay,
    pub verdict: Option<QualityVerdict>,
    pub note: Option<String>,
    pub findings: Vec<String>,
    pub operator: Option<String>,
    pub rescans: Vec<ScanReview>,
}

pub fn scan_review(reader: &Reader, profile: &Profile, key: RecordKey) -> Result<ScanReview> {
    let entry = reader.entry(key)?;
    let record = &entry.record;
    let mut findings = Vec::new();
    if entry.file_status() != "present" {
        findings.push(format!("its file is {}", entry.file_status()));
    }
    for finding in check_scans(reader, &[key], profile)? {
        // The verdict is shown by itself.
        if finding.kind != ProblemKind::RescanWanted {
            findings.push(finding.message);
        }
    }
    let mut rescans = Vec::new();
    for rescan in waiting_rescans(reader, key)? {
        rescans.push(scan_review(reader, profile, rescan)?);
    }
    Ok(ScanReview {
        card: load_card(reader, key)?,
        id: record.id.clone(),
        file_name: record.file.as_ref().map_or("", ScanFile::name).to_owned(),
        item: load_card(reader, record.of.unwrap_or(key))?,
        pages: scan_pages(reader, key)?,
        display: record.display,
        verdict: QualityVerdict::from_record(record),
        note: record.review.note.clone(),
        findings,
        operator: operator_text(reader, key)?,
        rescans,
    })
}
