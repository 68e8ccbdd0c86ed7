//! Keeps the catalog itself safe: checks it, copies it, and makes afresh what can be worked out.

use std::path::Path;

use serde::Serialize;

use super::fixity::{self, VerificationResult};
use super::previews::{self, PreviewCache, PreviewCounts};
use super::progress::Progress;
use super::publish;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::model::finding::{Finding, Severity};
use crate::model::id::Id;
use crate::model::record::Audience;
use crate::model::text::{format_count, quoted};
use crate::store::paths::BaseFolder;
use crate::store::{Catalog, KeyMismatch, KeySource, Reader};

/// What is wrong with the database, or with what has been derived in it.
pub fn audit(catalog: &Catalog, progress: &dyn Progress) -> Result<Vec<Finding>> {
    progress.start_stage("Checking the catalog", 0);
    let reader = catalog.read(Audience::Staff)?;
    let audit = reader.verify()?;
    let mut findings = Vec::new();
    for fault in audit.integrity_problems {
        let hint = Hint::new(
            "keep a copy of it as it is, and try a rebuild",
            Remedy::command("rebuild", &[]),
        )
        .or_advice("if this stays, go back to your latest backup");
        findings.push(catalog_finding(ProblemKind::DamagedCatalog, fault, hint));
    }
    if let Some(&first) = audit.stale_record_keys.first() {
        let records = format_count(audit.stale_record_keys.len() as u64, "record");
        let message = format!("searches or access are out of date for {records}");
        let mut finding = catalog_finding(ProblemKind::StaleIndex, message, rebuild_hint());
        if let Some(record) = reader.existing_record(first)? {
            finding.id = record.id.clone();
        }
        findings.push(finding);
    }
    if audit.stale_key_count > 0 {
        let names = format_count(audit.stale_key_count as u64, "name");
        let message =
            format!("the index of ids, labels and other names is out of date for {names}");
        findings.push(catalog_finding(
            ProblemKind::StaleIndex,
            message,
            rebuild_hint(),
        ));
    }
    for duplicate in &audit.duplicate_keys {
        findings.push(duplicate_finding(&reader, duplicate)?);
    }
    if audit.stale_fingerprint_count > 0 {
        let scans = format_count(audit.stale_fingerprint_count.into(), "scan");
        let message = format!(
            "fingerprints are missing or out of date, so {scans} cannot be traced by picture"
        );
        findings.push(Finding {
            severity: Severity::Warning,
            ..catalog_finding(ProblemKind::StaleFingerprints, message, rebuild_hint())
        });
    }
    Ok(findings)
}

fn catalog_finding(kind: ProblemKind, message: String, hint: Hint) -> Finding {
    Finding {
        kind,
        severity: Severity::Error,
        id: Id::from_stored("catalog".to_owned()),
        field: "catalog".to_owned(),
        message,
        hint,
        file: None,
    }
}

/// Describes a name that an earlier release told apart from another, and this one does not.
fn duplicate_finding(reader: &Reader, duplicate: &KeyMismatch) -> Result<Finding> {
    let (field, noun, cure) = match duplicate.source {
        KeySource::Id => (
            "id",
            "id",
            Hint::new(
                "give the record another id, or merge the two",
                Remedy::command("edit", &["UUID", "id=NEW"]),
            ),
        ),
        KeySource::CollectionCode => (
            "code",
            "code",
            Hint::new(
                "give the collection another code",
                Remedy::command("edit", &["UUID", "code=NEW"]),
            ),
        ),
        KeySource::ContainerLabel => (
            "container",
            "container label",
            Hint::new("list both", Remedy::command("list", &["UUID"])).or(
                "then move this one's records to the other, or to a new one",
                Remedy::command("move", &["ID", "--to-box", "LABEL"]),
            ),
        ),
        KeySource::AccountName => (
            "account",
            "account name",
            Hint::new(
                "remove the account, and add it under another name",
                Remedy::command("user remove", &["NAME"]),
            ),
        ),
        KeySource::FileName | KeySource::TermLabel => ("catalog", "name", rebuild_hint()),
    };
    let message = format!(
        "the {noun} {} now counts as the same as another; both are kept",
        quoted(&duplicate.text)
    );
    let mut finding = catalog_finding(ProblemKind::DuplicateName, message, cure);
    finding.field = field.to_owned();
    if let Some(key) = duplicate.record {
        let record = reader.record(key)?;
        finding.id = record.id.clone();
        finding.message += &format!(" (UUID {})", record.uuid);
    }
    Ok(finding)
}

/// The catalog and then its files, unless the catalog is too damaged to say which they are.
pub fn verify(
    catalog: &mut Catalog,
    since: Option<jiff::Timestamp>,
    dry_run: bool,
    progress: &dyn Progress,
) -> Result<VerificationResult> {
    let mut findings = audit(catalog, progress)?;
    let is_damaged = findings
        .iter()
        .any(|finding| finding.kind == ProblemKind::DamagedCatalog);
    let files = if is_damaged {
        VerificationResult::default()
    } else {
        fixity::verify_files(catalog, since, dry_run, progress)?
    };
    findings.extend(files.findings);
    Ok(VerificationResult { findings, ..files })
}

/// Only an older copy of the same catalog is ever replaced, and only if that is asked for.
pub fn back_up(catalog: &Catalog, copy: &Path, may_replace: bool, dry_run: bool) -> Result<()> {
    let folder = BaseFolder::from_parent_of(copy);
    let real = copy
        .canonicalize()
        .unwrap_or_else(|_| folder.folder().join(copy.file_name().unwrap_or_default()));
    let is_older_copy = || {
        let began = |own: &Catalog| own.read(Audience::Staff)?.earliest_datestamp();
        match Catalog::open(copy).and_then(|older| began(&older)) {
            Ok(then) => Ok::<_, Error>(then.is_none() || then == began(catalog)?),
            Err(error) => Ok(error.into_problem().kind == ProblemKind::DamagedCatalog),
        }
    };
    let (message, hint) =
        if catalog.owns_path(&real) && real.extension().is_none_or(|ending| ending != "bak") {
            (
                "this name is that of the catalog itself, or of a file that it needs",
                "give the copy another name".into(),
            )
        } else if real.ancestors().any(publish::is_site_folder) {
            (
                "this is in a published site, and a backup holds what is not public",
                "keep it somewhere else".into(),
            )
        } else if copy.is_dir() {
            (
                "this is a folder",
                "name a file in it, such as catalog-2026-01-31.db".into(),
            )
        } else if copy.exists() && !may_replace {
            (
                "there is a file here already",
                Hint::from("give another name").or(
                    "or, to overwrite an older backup",
                    Remedy::Flag("--replace"),
                ),
            )
        } else if copy.exists() && !is_older_copy()? {
            (
                "this is not a backup of this catalog, so it was left untouched",
                "give the copy another name".into(),
            )
        } else {
            return if dry_run {
                Ok(())
            } else {
                catalog.back_up(copy)
            };
        };
    Err(Problem::new(ProblemKind::Exists, message)
        .in_file(copy)
        .hint(hint)
        .into())
}

#[derive(Serialize)]
pub struct RebuildReport {
    pub records: u64,
    /// The scans whose previews were made.
    pub previews: u64,
    pub warnings: Vec<Problem>,
    pub dry_run: bool,
}

pub fn rebuild(
    catalog: &mut Catalog,
    every_preview: bool,
    dry_run: bool,
    progress: &dyn Progress,
) -> Result<RebuildReport> {
    progress.start_stage("Indexing", 0);
    let (records, cache) = (catalog.rebuild(!dry_run)?, PreviewCache::new(catalog));
    let (reader, mut files) = (catalog.read(Audience::Staff)?, Vec::new());
    for file in reader.files_not_verified_since(None)? {
        let is_settled = reader
            .first_page_fingerprint(&file.sha256)?
            .is_some_and(|seen| seen.is_err() || cache.contains(&file.sha256));
        files.extend((every_preview || !is_settled).then_some(file));
    }
    let mut warnings = Vec::new();
    for duplicate in reader.duplicate_keys()? {
        let finding = duplicate_finding(&reader, &duplicate)?;
        warnings.push(Problem::new(finding.kind, finding.message).hint(finding.hint));
    }
    drop(reader);
    let PreviewCounts {
        generated: made,
        undecodable,
        unavailable: gone,
    } = match dry_run {
        true => PreviewCounts {
            generated: files.len() as u64,
            ..PreviewCounts::default()
        },
        false => previews::generate(catalog, &files, progress)?,
    };
    let unmade = [
        (
            gone,
            "had gone, had changed or could not be read",
            Hint::new("to see which, check the files", Remedy::Verify),
        ),
        (
            undecodable,
            "could not be decoded",
            Hint::new(
                "to see which, check the scans",
                Remedy::command("check", &["--scans"]),
            ),
        ),
    ];
    for (count, reason, hint) in unmade {
        if count > 0 {
            let message = format!(
                "{} {reason}, and got no preview",
                format_count(count, "scan")
            );
            warnings.push(Problem::new(ProblemKind::NoPreview, message).hint(hint));
        }
    }
    Ok(RebuildReport {
        records,
        previews: made,
        warnings,
        dry_run,
    })
}

fn rebuild_hint() -> Hint {
    Hint::new(
        "a rebuild fixes this, and changes no record",
        Remedy::command("rebuild", &[]),
    )
}
