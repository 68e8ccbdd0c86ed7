//! Keeps the catalog itself safe: checks it, copies it, and makes afresh what can be worked out.

use std::path::Path;

use serde::Serialize;

use super::fixity::{self, Verified};
use super::previews::{self, Observed, Previews};
use super::progress::Progress;
use super::publish;
use crate::error::{Error, Problem, Result};
use crate::model::finding::{Finding, Severity};
use crate::model::id::Id;
use crate::model::record::Audience;
use crate::model::text::counted;
use crate::store::paths::Base;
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
    let mut findings: Vec<Finding> = damage
        .into_iter()
        .map(|fault| finding("damaged-catalog", None, fault, hint))
        .collect();
    if let Some(first) = stale.first() {
        let id = reader
            .record_if_any(*first)?
            .map(|record| record.id.clone());
        let message = format!(
            "searches or access are out of date for {}",
            counted(stale.len() as u64, "record")
        );
        findings.push(finding(
            "stale-index",
            id,
            message,
            "`vracat rebuild` mends this, and changes no record",
        ));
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
    let is_damaged = findings
        .iter()
        .any(|finding| finding.code == "damaged-catalog");
    let files = if is_damaged {
        Verified::default()
    } else {
        fixity::verify(catalog, since, dry_run, progress)?
    };
    findings.extend(files.findings);
    Ok(Verified { findings, ..files })
}

/// Only an older copy of the same catalog is ever replaced, and only if that is asked for.
pub fn back_up(catalog: &Catalog, copy: &Path, may_replace: bool, dry_run: bool) -> Result<()> {
    let folder = Base::beside(copy);
    let real = copy
        .canonicalize()
        .unwrap_or_else(|_| folder.folder().join(copy.file_name().unwrap_or_default()));
    let is_older_copy = || {
        let began = |own: &Catalog| own.read(Audience::Staff)?.first_moment();
        match Catalog::open(copy).and_then(|older| began(&older)) {
            Ok(then) => Ok::<_, Error>(then.is_none() || then == began(catalog)?),
            Err(error) => Ok(error.into_problem().code == "damaged-catalog"),
        }
    };
    let (message, hint) =
        if catalog.owns(&real) && real.extension().is_none_or(|ending| ending != "bak") {
            (
                "this name is that of the catalog itself, or of a file that it needs",
                "give the copy another name",
            )
        } else if real.ancestors().any(publish::is_site) {
            (
                "this is in a published site, and a backup holds what is not public",
                "keep it somewhere else",
            )
        } else if copy.is_dir() {
            (
                "this is a folder",
                "name a file in it, such as catalog-2026-01-31.db",
            )
        } else if copy.exists() && !may_replace {
            (
                "there is a file here already",
                "give another name; or, for an older backup, pass --replace",
            )
        } else if copy.exists() && !is_older_copy()? {
            (
                "this is not a backup of this catalog, so it was left untouched",
                "give the copy another name",
            )
        } else {
            return if dry_run {
                Ok(())
            } else {
                catalog.back_up(copy)
            };
        };
    Err(Problem::new("exists", message)
        .in_file(copy)
        .hint(hint)
        .into())
}

#[derive(Serialize)]
pub struct Rebuilt {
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
) -> Result<Rebuilt> {
    progress.stage("Indexing", 0);
    let (records, cache) = (catalog.rebuild(!dry_run)?, Previews::of(catalog));
    let (reader, mut files) = (catalog.read(Audience::Staff)?, Vec::new());
    for file in reader.files_unseen_since(None)? {
        let is_settled = reader
            .first_page(&file.sha256)?
            .is_some_and(|seen| seen.is_err() || cache.has(&file.sha256));
        files.extend((every_preview || !is_settled).then_some(file));
    }
    drop(reader);
    let Observed {
        made,
        undecodable,
        gone,
    } = match dry_run {
        true => Observed {
            made: files.len() as u64,
            ..Observed::default()
        },
        false => previews::observe(catalog, &files, progress)?,
    };
    let unmade = [
        (gone, "had gone or changed", "`vracat verify` names them"),
        (
            undecodable,
            "could not be decoded",
            "`vracat check --scans` names them",
        ),
    ];
    let warnings =
        unmade
            .into_iter()
            .filter(|(count, ..)| *count > 0)
            .map(|(count, reason, hint)| {
                Problem::new(
                    "no-preview",
                    format!("{} {reason}, and got no preview", counted(count, "scan")),
                )
                .hint(hint)
            });
    Ok(Rebuilt {
        records,
        previews: made,
        warnings: warnings.collect(),
        dry_run,
    })
}
