//! Finds what is wrong with scans.

use std::collections::BTreeSet;

use crate::error::ProblemKind;
use crate::error::Result;
use crate::model::finding::{Finding, Severity};
use crate::model::profile::Profile;
use crate::model::quality::{QualityVerdict, ScanQualityCheck, find_sequence_gap};
use crate::model::record::{Kind, Record, RecordKey};
use crate::store::Reader;
use crate::views::originals::MAX_ORIGINAL_SIZE_CM;

/// The findings about those of the records that are scans, then about their Works' pages.
pub fn check_scans(reader: &Reader, keys: &[RecordKey], profile: &Profile) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    let mut works = BTreeSet::new();
    for &key in keys {
        let record = reader.record(key)?;
        let Some(content) = record.file_content() else {
            continue;
        };
        let original = original_size(reader, &record)?;
        findings.extend(
            ScanQualityCheck {
                record: &record,
                facts: &content.facts,
                is_master: reader.is_master(key)?,
                original_size_cm: &original,
                profile,
            }
            .findings(),
        );
        if let Some(Err(reason)) = reader
            .first_page_fingerprint(&content.sha256)?
            .filter(|_| QualityVerdict::from_record(&record).is_none())
        {
            let hint =
                "it is recorded all the same; for a picture, ingest a TIFF or JPEG copy beside it";
            findings.push(Finding::new(
                ProblemKind::NoPreview,
                Severity::Warning,
                &record,
                "file",
                format!("it has no preview: {reason}"),
                hint,
            ));
        }
        works.extend(record.of);
    }
    for work in works {
        let mut scans = Vec::new();
        for member in reader.members(work)? {
            scans.extend(
                reader
                    .is_master(member)?
                    .then(|| reader.record(member))
                    .transpose()?,
            );
        }
        findings.extend(find_sequence_gap(
            &*reader.record(work)?,
            &scans.iter().map(|scan| &***scan).collect::<Vec<_>>(),
        ));
    }
    findings.retain(|finding| {
        !profile
            .ignore
            .iter()
            .any(|code| code == finding.kind.code())
    });
    Ok(findings)
}

/// The size recorded for what was scanned: the scan's source; else, on the scan, that of an
/// original with no record; else its Work, unless the Work has physical Images that were scanned instead.
fn original_size(reader: &Reader, scan: &Record) -> Result<Vec<f64>> {
    let size = |record: &Record| record.size_cm().unwrap_or_default().to_vec();
    let size = match (scan.made_from, scan.of) {
        (Some(source), _) => size(&*reader.record(source)?),
        (None, Some(of)) if size(scan).is_empty() => {
            let work = reader.record(of)?;
            let stated = size(&work);
            let is_scanned_itself = || {
                Ok::<_, crate::error::Error>(
                    !work.containers.is_empty() || reader.members_in_containers(of)?.is_empty(),
                )
            };
            if !stated.is_empty() && work.kind != Kind::Collection && is_scanned_itself()? {
                stated
            } else {
                Vec::new()
            }
        }
        _ => size(scan),
    };
    Ok(if size.iter().all(|cm| *cm <= MAX_ORIGINAL_SIZE_CM) {
        size
    } else {
        Vec::new()
    })
}
