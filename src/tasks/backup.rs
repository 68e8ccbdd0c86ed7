//! Copies the catalog, without ever replacing anything but an older copy of it.

use super::publish;
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::record::Audience;
use crate::store::Catalog;
use crate::store::paths::BaseFolder;
use std::path::Path;

/// Copies the catalog to `destination`. Only an older backup of the same catalog is ever replaced,
/// and only with `may_replace`.
pub fn back_up(
    catalog: &Catalog,
    destination: &Path,
    may_replace: bool,
    dry_run: bool,
) -> Result<()> {
    check_backup_location(catalog, destination)?;
    if destination.exists() {
        if !may_replace {
            let hint = Hint::from("give another name").or(
                "or, to overwrite an older backup",
                Remedy::Flag("--replace"),
            );
            let message = "there is a file here already";
            return Err(backup_error(destination, message, hint));
        }
        if !is_backup_of(catalog, destination)? {
            return Err(backup_error(
                destination,
                "this is not a backup of this catalog, so it was left untouched",
                "give the copy another name",
            ));
        }
    }
    if dry_run {
        return Ok(());
    }
    catalog.back_up(destination)
}

/// Refuses a destination that is one of the catalog's own files, in a published site, or a folder.
fn check_backup_location(catalog: &Catalog, destination: &Path) -> Result<()> {
    let resolved = destination.canonicalize().unwrap_or_else(|_| {
        let name = destination.file_name().unwrap_or_default();
        BaseFolder::from_parent_of(destination).folder().join(name)
    });
    let is_bak_file = resolved.extension().is_some_and(|ending| ending == "bak");
    let is_among_backups = is_bak_file || resolved.starts_with(catalog.backup_folder());
    if catalog.owns_path(&resolved) && !is_among_backups {
        return Err(backup_error(
            destination,
            "this name is that of the catalog itself, or of a file that it needs",
            "give the copy another name",
        ));
    }
    if publish::is_in_site_folder(&resolved) {
        return Err(backup_error(
            destination,
            "this is in a published site, and a backup holds what is not public",
            "keep it somewhere else",
        ));
    }
    if destination.is_dir() {
        return Err(backup_error(
            destination,
            "this is a folder",
            "name a file in it, such as catalog-2026-01-31.db",
        ));
    }
    Ok(())
}

/// Whether the file is a catalog whose history began when this one's did. An empty or damaged
/// catalog counts too.
pub fn is_backup_of(catalog: &Catalog, path: &Path) -> Result<bool> {
    let history_start = |catalog: &Catalog| catalog.read(Audience::Staff)?.earliest_datestamp();
    match Catalog::open(path).and_then(|backup| history_start(&backup)) {
        Ok(start) => Ok(start.is_none() || start == history_start(catalog)?),
        Err(error) => Ok(error.into_problem().kind == ProblemKind::DamagedCatalog),
    }
}

fn backup_error(destination: &Path, message: &str, hint: impl Into<Hint>) -> Error {
    Problem::new(ProblemKind::Exists, message)
        .in_file(destination)
        .hint(hint)
        .into()
}
