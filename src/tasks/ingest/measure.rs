//! Reads one file for all that is wanted of it: facts, checksum, previews and fingerprint.

use std::time::{Duration, SystemTime};

use super::plan::PendingFile;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::model::file::{FileContent, FileStatus};
use crate::scan::{self, Scan};
use crate::store::Observation;
use crate::store::paths::modified_nanos;
use crate::tasks::previews::{DecodedPages, PreviewCache};

/// A file counts as finished once it has stayed the same for this long.
const SETTLING: Duration = Duration::from_secs(1);

pub enum MeasureOutcome {
    /// It is recorded, and is what it was.
    Unchanged,
    /// It is recorded, but has other content now, which is not to replace the old.
    Rescanned,
    New(Box<FileContent>),
}

pub struct MeasuredFile {
    pub outcome: MeasureOutcome,
    pub observations: Vec<Observation>,
}

/// With no `previews`, none is kept.
pub fn measure(
    file: &PendingFile,
    replace: bool,
    previews: Option<&PreviewCache>,
) -> Result<MeasuredFile> {
    crate::interrupt::check()?;
    let state = || {
        file.path
            .metadata()
            .map_err(|cause| Error::reading(&file.path, &cause))
    };
    let before = state()?;
    let measured = read(file, replace, previews, modified_nanos(&before));
    let age = before
        .modified()
        .ok()
        .and_then(|moment| SystemTime::now().duration_since(moment).ok());
    // A time in the future says nothing, and must not cost a wait for every file.
    std::thread::sleep(SETTLING.saturating_sub(age.unwrap_or(SETTLING)));
    let after = state()?;
    if (after.len(), modified_nanos(&after)) != (before.len(), modified_nanos(&before)) {
        let problem = Problem::new(ProblemKind::StillGrowing, "the file is still being written")
            .in_file(&file.path);
        return Err(problem
            .hint("ingest it again when the scanner or the copy has finished")
            .into());
    }
    measured
}

fn read(
    file: &PendingFile,
    replace: bool,
    previews: Option<&PreviewCache>,
    modified: Option<i64>,
) -> Result<MeasuredFile> {
    let seen = |sha256: &str, condition| Observation::File {
        path: file.stored_path.clone(),
        sha256: sha256.to_owned(),
        condition,
        modified,
    };
    if let Some((_, recorded)) = &file.existing_record {
        if scan::sha256(&file.path)? == *recorded {
            return Ok(MeasuredFile {
                outcome: MeasureOutcome::Unchanged,
                observations: vec![seen(recorded, FileStatus::Present)],
            });
        } else if !replace {
            return Ok(MeasuredFile {
                outcome: MeasureOutcome::Rescanned,
                observations: vec![seen(recorded, FileStatus::Changed)],
            });
        }
    }
    let scan = Scan::open_with_checksum(&file.path)?;
    let pages = DecodedPages::decode(&scan);
    let content = scan.into_content()?;
    let mut observations = pages.save(&content.sha256, previews)?;
    observations.push(seen(&content.sha256, FileStatus::Present));
    // Should the replacement be undone, the old checksum is known not to hold.
    observations.extend(
        file.existing_record
            .iter()
            .map(|(_, old)| seen(old, FileStatus::Changed)),
    );
    Ok(MeasuredFile {
        outcome: MeasureOutcome::New(Box::new(content)),
        observations,
    })
}
