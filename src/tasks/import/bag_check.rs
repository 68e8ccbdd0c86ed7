//! Checks that a bag is complete and unchanged, before anything in it is imported.

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use rayon::prelude::*;
use walkdir::WalkDir;

use crate::error::{Problem, ProblemKind, Result};
use crate::formats::bagit::{self, ManifestEntry};
use crate::model::text::{format_count, format_list};
use crate::tasks::progress::Progress;
use crate::{file_system, interrupt, scan};

const MAX_FILES_NAMED: usize = 5;

pub fn check_bag(bag: &Path, progress: &dyn Progress) -> Result<()> {
    let entries = bagit::read_manifest(bag)?;
    progress.start_stage("Checking the bag", entries.len() as u64);
    let results: Vec<Option<String>> = entries
        .par_iter()
        .map(|entry| describe_fault(bag, entry))
        .inspect(|_| progress.advance(1))
        .collect::<Result<_>>()?;
    let mut faults: Vec<String> = results.into_iter().flatten().collect();
    let listed: HashSet<PathBuf> = entries.iter().map(|entry| bag.join(&entry.path)).collect();
    for file in WalkDir::new(bag.join(bagit::PAYLOAD_FOLDER))
        .sort_by_file_name()
        .into_iter()
        .flatten()
    {
        if file.file_type().is_file()
            && !listed.contains(file.path())
            && !file_system::is_made_by_file_manager(file.file_name())
        {
            let path = file.path().strip_prefix(bag).unwrap_or(file.path());
            faults.push(format!("{} is not in the manifest", path.display()));
        }
    }
    if faults.is_empty() {
        return Ok(());
    }
    let message = format!(
        "the bag has {}: {}",
        format_count(faults.len() as u64, "fault"),
        format_list(&faults, MAX_FILES_NAMED)
    );
    let hint = format!(
        "get another copy of the bag; or, to import it as it is, name its {}",
        bagit::METS
    );
    Err(Problem::new(ProblemKind::BadBag, message)
        .in_file(bag)
        .hint(hint)
        .into())
}

fn describe_fault(bag: &Path, entry: &ManifestEntry) -> Result<Option<String>> {
    interrupt::check()?;
    let path = bag.join(&entry.path);
    Ok(if !file_system::is_file(&path)? {
        Some(format!("{} is missing", entry.path))
    } else if scan::sha256(&path)? != entry.sha256 {
        Some(format!("{} does not match its checksum", entry.path))
    } else {
        None
    })
}
