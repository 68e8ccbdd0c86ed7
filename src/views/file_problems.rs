//! Lists the scans whose files were missing or changed when they were last checked.

use crate::error::Result;
use crate::model::file::FileStatus;
use crate::model::record::RecordKey;
use crate::store::Reader;
use crate::views::originals::scans_of;
use crate::views::types::FileProblem;

pub fn file_problems(reader: &Reader, scans: &[RecordKey]) -> Result<Vec<FileProblem>> {
    let mut problems = Vec::new();
    for &key in scans {
        let scan = reader.record(key)?;
        if let Some(file) = &scan.file
            && let Some(fixity) = reader.fixity(file)?
            && fixity.status != FileStatus::Present
        {
            let work_title = reader
                .record(scan.of.unwrap_or(key))?
                .own_title_or_name()
                .to_owned();
            problems.push(FileProblem {
                scan: scan.uuid,
                path: file.path.clone(),
                status: fixity.status,
                work_title,
            });
        }
    }
    Ok(problems)
}

/// Returns the problems of the record's own file and of its scans.
pub fn file_problems_of(reader: &Reader, key: RecordKey) -> Result<Vec<FileProblem>> {
    if reader.scans_with_file_problems(1)?.is_empty() {
        return Ok(Vec::new());
    }
    let mut scans = vec![key];
    scans.extend(scans_of(reader, key)?);
    file_problems(reader, &scans)
}
