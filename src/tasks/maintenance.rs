//! Maintains the catalog file itself: verifies it, and rebuilds its derived data.

use serde::Serialize;

use super::fixity::{self, VerificationResult};
use super::previews::{self, PreviewCache, PreviewCounts};
use super::progress::Progress;
use super::saved_maps;
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::finding::{Finding, Severity};
use crate::model::id::Id;
use crate::model::record::Audience;
use crate::model::text::{format_count, quoted};
use crate::store::FeatureIndex;
use crate::store::{Catalog, KeyMismatch, KeySource, Reader, RecordedFile};

/// Checks the integrity of the database, and that its derived data is up to date.
pub fn audit(catalog: &Catalog, progress: &dyn Progress) -> Result<Vec<Finding>> {
    progress.start_stage("Checking the catalog", 0);
    let reader = catalog.read(Audience::Staff)?;
    let mut findings = Vec::new();
    if let Err(error) = catalog.check_is_complete() {
        let problem = error.into_problem();
        findings.push(catalog_finding(
            problem.kind,
            problem.message,
            problem.hint.unwrap_or_default(),
        ));
    }
    let result = reader.verify()?;
    for message in result.integrity_problems {
        let hint = Hint::new(
            "keep a copy of it as it is, and try a rebuild",
            Remedy::command("rebuild", &[]),
        )
        .or_advice("if this stays, go back to your latest backup");
        findings.push(catalog_finding(ProblemKind::DamagedCatalog, message, hint));
    }
    if let Some(&first) = result.stale_record_keys.first() {
        let records = format_count(result.stale_record_keys.len() as u64, "record");
        let message = format!("searches or access are out of date for {records}");
        let mut finding = catalog_finding(ProblemKind::StaleIndex, message, rebuild_hint());
        if let Some(record) = reader.existing_record(first)? {
            finding.id = record.id.clone();
        }
        findings.push(finding);
    }
    if result.stale_text_count > 0 {
        let message = format!(
            "the search index is out of date for the text of {}",
            format_count(result.stale_text_count as u64, "page")
        );
        findings.push(catalog_finding(
            ProblemKind::StaleIndex,
            message,
            rebuild_hint(),
        ));
    }
    if result.stale_key_count > 0 {
        let names = format_count(result.stale_key_count as u64, "name");
        let message =
            format!("the index of ids, labels and other names is out of date for {names}");
        let finding = catalog_finding(ProblemKind::StaleIndex, message, rebuild_hint());
        findings.push(finding);
    }
    let settings = reader.settings()?;
    for name in saved_maps::names(&settings) {
        if let Err(error) = saved_maps::load(&settings, &name) {
            let problem = error.into_problem();
            findings.push(catalog_finding(
                problem.kind,
                problem.to_string(),
                Hint::from("save the map again"),
            ));
        }
    }
    for duplicate in &result.duplicate_keys {
        findings.push(duplicate_finding(&reader, duplicate)?);
    }
    if result.stale_fingerprint_count > 0 {
        let scans = format_count(result.stale_fingerprint_count.into(), "scan");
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

/// Returns an error finding about the catalog rather than about one record.
fn catalog_finding(kind: ProblemKind, message: String, hint: Hint) -> Finding {
    Finding {
        other: None,
        kind,
        severity: Severity::Error,
        id: Id::from_stored("catalog".to_owned()),
        field: "catalog".to_owned(),
        message,
        hint,
        file: None,
    }
}

fn rebuild_hint() -> Hint {
    Hint::new(
        "a rebuild fixes this, and changes no record",
        Remedy::command("rebuild", &[]),
    )
}

/// Describes a name that an earlier release treated as distinct from another, and this release
/// treats as the same.
fn duplicate_finding(reader: &Reader, duplicate: &KeyMismatch) -> Result<Finding> {
    let (field, noun) = match duplicate.source {
        KeySource::Id => ("id", "id"),
        KeySource::CollectionCode => ("code", "code"),
        KeySource::ContainerLabel => ("container", "container label"),
        KeySource::AccountName => ("account", "account name"),
        KeySource::FileName | KeySource::TermLabel => ("catalog", "name"),
    };
    let name = quoted(&duplicate.text);
    let message = format!("the {noun} {name} now counts as the same as another; both are kept");
    let hint = duplicate_hint(duplicate);
    let mut finding = catalog_finding(ProblemKind::DuplicateName, message, hint);
    finding.field = field.to_owned();
    if let Some(key) = duplicate.record {
        let record = reader.record(key)?;
        finding.id = record.id.clone();
        finding.message += &format!(" (UUID {})", record.uuid);
    }
    Ok(finding)
}

fn duplicate_hint(duplicate: &KeyMismatch) -> Hint {
    match duplicate.source {
        KeySource::Id => Hint::new(
            "give the record another id, or merge the two",
            Remedy::command("edit", &["UUID", "id=NEW"]),
        ),
        KeySource::CollectionCode => Hint::new(
            "give the collection another code",
            Remedy::command("edit", &["UUID", "code=NEW"]),
        ),
        KeySource::ContainerLabel => Hint::new("list both", Remedy::command("list", &["UUID"])).or(
            "then move this one's records to the other, or to a new one",
            Remedy::command("move", &["ID", "--to-box", "LABEL"]),
        ),
        KeySource::AccountName => Hint::new(
            "remove the account, and add it under another name",
            Remedy::command("user remove", &["NAME"]),
        ),
        KeySource::FileName | KeySource::TermLabel => rebuild_hint(),
    }
}

/// Checks the catalog and then its files, unless the catalog is too damaged to list them.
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

#[derive(Serialize)]
pub struct RebuildReport {
    pub records: u64,
    /// The number of scans whose previews were generated.
    pub previews: u64,
    pub warnings: Vec<Problem>,
    pub dry_run: bool,
}

/// Rebuilds the derived data, and generates the missing previews, or all with `every_preview`.
pub fn rebuild(
    catalog: &mut Catalog,
    every_preview: bool,
    dry_run: bool,
    progress: &dyn Progress,
) -> Result<RebuildReport> {
    progress.start_stage("Indexing", 0);
    let records = catalog.rebuild(!dry_run)?;

    let cache = PreviewCache::new(catalog);
    let index = FeatureIndex::open(&catalog.preview_folder())?;
    let reader = catalog.read(Audience::Staff)?;
    let mut files = Vec::new();
    for file in reader.files_not_verified_since(None)? {
        if every_preview || needs_previews(&reader, &cache, index.as_ref(), &file)? {
            files.push(file);
        }
    }
    let mut warnings = Vec::new();
    for duplicate in reader.duplicate_keys()? {
        let finding = duplicate_finding(&reader, &duplicate)?;
        warnings.push(Problem::new(finding.kind, finding.message).hint(finding.hint));
    }
    drop(reader);

    let counts = if dry_run {
        PreviewCounts {
            generated: files.len() as u64,
            ..PreviewCounts::default()
        }
    } else {
        previews::generate(catalog, &files, progress)?
    };
    warnings.extend(preview_warnings(&counts));
    Ok(RebuildReport {
        records,
        previews: counts.generated,
        warnings,
        dry_run,
    })
}

/// Whether a file lacks its fingerprint, features or previews, and is not known to be undecodable.
fn needs_previews(
    reader: &Reader,
    cache: &PreviewCache,
    index: Option<&FeatureIndex>,
    file: &RecordedFile,
) -> Result<bool> {
    match reader.page_fingerprint(&file.sha256, 0)? {
        None => Ok(true),
        Some(Ok(_)) => match index {
            Some(index) => Ok(!cache.contains(&file.sha256) || !index.has_file(&file.sha256)?),
            None => Ok(true),
        },
        Some(Err(_)) => Ok(false),
    }
}

fn preview_warnings(counts: &PreviewCounts) -> Vec<Problem> {
    let mut warnings = Vec::new();
    if counts.unavailable > 0 {
        let scans = format_count(counts.unavailable, "scan");
        let message =
            format!("{scans} had gone, had changed or could not be read, and got no preview");
        let hint = Hint::new("to see which, check the files", Remedy::Verify);
        warnings.push(Problem::new(ProblemKind::NoPreview, message).hint(hint));
    }
    if counts.undecodable > 0 {
        let scans = format_count(counts.undecodable, "scan");
        let message = format!("{scans} could not be decoded, and got no preview");
        let hint = Hint::new(
            "to see which, check the scans",
            Remedy::command("check", &["--scans"]),
        );
        warnings.push(Problem::new(ProblemKind::NoPreview, message).hint(hint));
    }
    warnings
}
