//! Reads one file for all that is wanted of it: facts, checksum, previews and fingerprint.

use std::time::{Duration, SystemTime};

use super::plan::Pending;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::model::file::{Condition, Content};
use crate::scan::{self, Scan};
use crate::store::Observation;
use crate::store::paths::modified;
use crate::tasks::previews::{Pages, Previews};

/// A file counts as finished once it has stayed the same for this long.
const SETTLING: Duration = Duration::from_secs(1);

pub enum Found {
    /// It is recorded, and is what it was.
    Same,
    /// It is recorded, but has other content now, which is not to replace the old.
    Rescanned,
    New(Box<Content>),
}

pub struct Measured {
    pub found: Found,
    pub observations: Vec<Observation>,
}

/// With no `previews`, none is kept.
pub fn measure(file: &Pending, replace: bool, previews: Option<&Previews>) -> Result<Measured> {
    crate::interrupt::check()?;
    let state = || {
        file.path
            .metadata()
            .map_err(|cause| Error::reading(&file.path, &cause))
    };
    let before = state()?;
    let measured = read(file, replace, previews, modified(&before));
    let age = before
        .modified()
        .ok()
        .and_then(|moment| SystemTime::now().duration_since(moment).ok());
    // A time in the future says nothing, and must not cost a wait for every file.
    std::thread::sleep(SETTLING.saturating_sub(age.unwrap_or(SETTLING)));
    let after = state()?;
    if (after.len(), modified(&after)) != (before.len(), modified(&before)) {
        let problem = Problem::new(ProblemKind::StillGrowing, "the file is still being written")
            .in_file(&file.path);
        return Err(problem
            .hint("ingest it again when the scanner or the copy has finished")
            .into());
    }
    measured
}

fn read(
    file: &Pending,
    replace: bool,
    previews: Option<&Previews>,
    modified: Option<i64>,
) -> Result<Measured> {
    let seen = |sha256: &str, condition| Observation::File {
        path: file.stored.clone(),
        sha256: sha256.to_owned(),
        condition,
        modified,
    };
    if let Some((_, recorded)) = &file.known {
        if scan::sha256(&file.path)? == *recorded {
            return Ok(Measured {
                found: Found::Same,
                observations: vec![seen(recorded, Condition::Present)],
            });
        } else if !replace {
            return Ok(Measured {
                found: Found::Rescanned,
                observations: vec![seen(recorded, Condition::Changed)],
            });
        }
    }
    let scan = Scan::open_to_record(&file.path)?;
    let pages = Pages::of(&scan);
    let content = scan.content()?;
    let mut observations = pages.keep(&content.sha256, previews)?;
    observations.push(seen(&content.sha256, Condition::Present));
    // Should the replacement be undone, the old checksum is known not to hold.
    observations.extend(
        file.known
            .iter()
            .map(|(_, old)| seen(old, Condition::Changed)),
    );
    Ok(Measured {
        found: Found::New(Box::new(content)),
        observations,
    })
}
