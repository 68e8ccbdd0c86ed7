//! Keeps the catalog itself safe: checks it, copies it, and makes afresh what can be worked out.

use std::path::Path;

use serde::Serialize;

use super::fixity::{self, Verified};
use super::previews::{self, Previews};
use super::progress::Progress;
use crate::error::{Problem, Result};
use crate::model::finding::{Finding, Severity};
use crate::model::id::Id;
use crate::model::record::Audience;
use crate::model::text::counted;
use crate::store::{Audit, Catalog};

/// What is wrong with the database, or with what has been derived in it.
pub fn audit(catalog: &Catalog, progress: &dyn Progress) -> Result<Vec<Finding>> {
    progress.stage("Checking the catalog", 0);
    let reader = catalog.read(Audience::Staff)?;
    let Audit { damage, stale } = reader.audit()?;
    let finding = |code, id: Option<Id>, message: String, hint: &str| Finding {
        code,
        severity: Severity::Error,
        id: id.unwrap_or_else(|| Id::stored("catalog".to_owned())),
        field: "catalog".to_owned(),
        message,
        hint: hint.to_owned(),
        file: None,
    };
    let hint = "keep a copy of it as it is, and try `vracat rebuild`; if this stays, go back to your latest backup";
    let mut findings: Vec<Finding> =
        damage.into_iter().map(|fault| finding("damaged-catalog", None, fault, hint)).collect();
    if let Some(first) = stale.first() {
        let id = reader.record_if_any(*first)?.map(|record| record.id.clone());
        let message = format!("searches or access are out of date for {}", counted(stale.len() as u64, "record"));
        findings.push(finding("stale-index", id, message, "`vracat rebuild` mends this, and changes no record"));
    }
    Ok(findings)
}

/// The catalog and then its files, unless the catalog is too damaged to say which they are.
pub fn verify(
    catalog: &mut Catalog,
    since: Option<jiff::Timestamp>,
    dry_run: bool,
    progress: &dyn Progress,
) -> Result<Verified> {
    let mut findings = audit(catalog, progress)?;
    let is_damaged = findings.iter().any(|finding| finding.code == "damaged-catalog");
    let files = if is_damaged { Verified::default() } else { fixity::verify(catalog, since, dry_run, progress)? };
    findings.extend(files.findings);
    Ok(Verified { findings, ..files })
}

/// Only another catalog is ever replaced, and only if that is asked for.
pub fn back_up(catalog: &Catalog, copy: &Path, may_replace: bool, dry_run: bool) -> Result<()> {
    if let Ok(real) = copy.canonicalize() {
        let refuse = |message, hint| Err(Problem::new("exists", message).in_file(copy).hint(hint).into());
        if catalog.owns(&real) && real.extension().is_none_or(|ending| ending != "bak") {
            return refuse("this is the catalog itself", "give the copy another name");
        }
        if copy.is_dir() {
            return refuse("this is a folder", "name a file in it, such as catalog-2026-01-31.db");
        }
        if !may_replace {
            return refuse(
                "there is a file here already",
                "give another name; or, for an older backup, pass --replace",
            );
        }
        Catalog::check_is_one(copy)?;
    }
    if dry_run { Ok(()) } else { catalog.back_up(copy) }
}

#[derive(Serialize)]
pub struct Rebuilt {
    pub records: u64,
    /// The scans whose previews were made.
    pub previews: u64,
    pub warnings: Vec<Problem>,
    pub dry_run: bool,
}

pub fn rebuild(catalog: &mut Catalog, every_preview: bool, dry_run: bool, progress: &dyn Progress) -> Result<Rebuilt> {
    progress.stage("Indexing", 0);
    let (records, cache) = (catalog.rebuild(!dry_run)?, Previews::of(catalog));
    let (reader, mut files) = (catalog.read(Audience::Staff)?, Vec::new());
    for file in reader.files_unseen_since(None)? {
        let is_settled = reader.first_page(&file.sha256)?.is_some_and(|seen| seen.is_err() || cache.has(&file.sha256));
        files.extend((every_preview || !is_settled).then_some(file));
    }
    drop(reader);
    let previews = if dry_run { files.len() as u64 } else { previews::observe(catalog, &files, progress)? };
    let unmade = Some(files.len() as u64 - previews).filter(|count| *count > 0).map(|count| {
        let message = format!("no preview was made of {}, which has gone or changed", counted(count, "scan"));
        Problem::new("no-preview", message).hint("`vracat verify` names them")
    });
    Ok(Rebuilt { records, previews, warnings: unmade.into_iter().collect(), dry_run })
}
