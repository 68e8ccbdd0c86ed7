//! Reads a file once for everything that ingest needs: facts, checksum, previews, fingerprint and text.

use super::destination::IngestOptions;
use super::pending_file::PendingFile;
use crate::error::{Hint, Remedy};
use crate::model::file::master_rank;
use crate::scan::AcceptedFiles;
use crate::tasks::page_text::supplied::SuppliedText;
use std::fs::Metadata;
use std::path::Path;
use std::time::{Duration, SystemTime};

use crate::error::{Error, Problem, ProblemKind, Result};
use crate::model::file::{FileContent, FileStatus};
use crate::scan::{self, Scan};
use crate::store::Observation;
use crate::store::paths::modified_nanos;
use crate::tasks::previews::{DecodedPages, PreviewCache};

/// A file counts as completely written once it has been unchanged for this long.
const MIN_FILE_AGE: Duration = Duration::from_secs(1);

pub enum MeasureOutcome {
    /// The file is already recorded, with the same content.
    Unchanged,
    /// The file is already recorded with different content, and replacing that was not requested.
    Rescanned,
    New(Box<FileContent>),
}

pub struct MeasuredFile {
    pub outcome: MeasureOutcome,
    pub observations: Vec<Observation>,
    pub text: SuppliedText,
}

/// Measures a file, and fails if it changes meanwhile. Previews are saved to `cache`, if given.
pub fn measure(
    file: &PendingFile,
    options: &IngestOptions,
    cache: Option<&PreviewCache>,
) -> Result<MeasuredFile> {
    crate::interrupt::check()?;
    let before = read_metadata(&file.path)?;
    let measured = read_file(file, options, cache, modified_nanos(&before));
    // A modification time in the future tells nothing, and must not cause a wait for every file.
    if let Ok(modified) = before.modified()
        && let Ok(age) = SystemTime::now().duration_since(modified)
    {
        std::thread::sleep(MIN_FILE_AGE.saturating_sub(age));
    }
    let after = read_metadata(&file.path)?;
    if after.len() != before.len() || modified_nanos(&after) != modified_nanos(&before) {
        let problem = Problem::new(ProblemKind::StillGrowing, "the file is still being written")
            .in_file(&file.path)
            .hint("ingest it again when the scanner or the copy has finished");
        return Err(problem.into());
    }
    measured
}

fn read_metadata(path: &Path) -> Result<Metadata> {
    path.metadata()
        .map_err(|cause| Error::reading(path, &cause))
}

fn read_file(
    file: &PendingFile,
    options: &IngestOptions,
    cache: Option<&PreviewCache>,
    modified: Option<i64>,
) -> Result<MeasuredFile> {
    let observation = |sha256: &str, condition| Observation::File {
        path: file.stored_path.clone(),
        sha256: sha256.to_owned(),
        condition,
        modified,
    };
    if let Some((_, recorded)) = &file.existing_record {
        let recorded_sha256 = &recorded.sha256;
        if scan::sha256(&file.path)? == *recorded_sha256 {
            return Ok(MeasuredFile {
                outcome: MeasureOutcome::Unchanged,
                observations: vec![observation(recorded_sha256, FileStatus::Present)],
                text: SuppliedText::read(recorded, Vec::new(), &file.sidecars),
            });
        }
        if !options.replace {
            return Ok(MeasuredFile {
                outcome: MeasureOutcome::Rescanned,
                observations: vec![observation(recorded_sha256, FileStatus::Changed)],
                text: SuppliedText::default(),
            });
        }
    }

    let accepted = if file.existing_record.is_some() || file.awaited_by.is_some() {
        AcceptedFiles::All
    } else {
        options.accepted
    };
    let mut scan = Scan::open_with_checksum(&file.path, accepted).map_err(offer_all_files)?;
    let pdf_text = std::mem::take(&mut scan.pdf_text);
    let pages = DecodedPages::decode(&scan);
    let content = scan.into_content()?;
    let mut observations = pages.save(&content.sha256, cache)?;
    observations.push(observation(&content.sha256, FileStatus::Present));
    // If the replacement is undone, the catalog then knows that the old checksum no longer matches.
    if let Some((_, recorded)) = &file.existing_record {
        observations.push(observation(&recorded.sha256, FileStatus::Changed));
    }
    Ok(MeasuredFile {
        text: SuppliedText::read(&content, pdf_text, &file.sidecars),
        outcome: MeasureOutcome::New(Box::new(content)),
        observations,
    })
}

fn offer_all_files(error: Error) -> Error {
    match error {
        Error::Refused(problem)
            if problem.kind == ProblemKind::NotAnImage
                && problem.file.as_deref().and_then(master_rank).is_none() =>
        {
            let hint = Hint::new(
                "to record audio, video and documents as well, accept every kind of file",
                Remedy::IngestAllFiles,
            );
            problem.hint(hint).into()
        }
        other => other,
    }
}
