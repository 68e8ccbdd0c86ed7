//! Holds a rescan beside the scan that was marked to be made again, until it is accepted or declined.

use super::pending_file::PendingFile;
use crate::error::Result;
use crate::model::access::Access;
use crate::model::file::{FileContent, ScanFile, file_name_of};
use crate::model::path_match::is_generic_name;
use crate::model::quality::QualityVerdict;
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::text::fold_case;
use crate::scan::fingerprint::Fingerprint;
use crate::store::{Batch, Reader};
use crate::tasks::report::Report;
use crate::tasks::write::apply::scan_id;
use crate::views::placed_file::{PlacedFile, Placement};

/// Returns the one scan among the file's namesakes that it is a rescan of. `target` is the record that
/// the user sent the file to.
pub fn find_scan_to_replace(
    batch: &Batch,
    namesakes: Vec<(RecordKey, String)>,
    target: Option<RecordKey>,
    file: &PendingFile,
    content: &FileContent,
) -> Result<Option<RecordKey>> {
    let name = fold_case(file_name_of(&file.stored_path));
    let mut wanted = Vec::new();
    for (key, path) in namesakes {
        let scan = batch.record(key)?;
        let is_same_item = match target {
            Some(target) => scan.of == Some(target),
            None => !is_generic_name(&name) || looks_alike(batch, &scan, content)?,
        };
        if is_same_item
            && fold_case(file_name_of(&path)) == name
            && QualityVerdict::from_record(&scan) == Some(QualityVerdict::Rescan)
        {
            wanted.push(key);
        }
    }
    Ok(if wanted.len() == 1 {
        wanted.pop()
    } else {
        None
    })
}

fn looks_alike(reader: &Reader, scan: &Record, content: &FileContent) -> Result<bool> {
    let Some(old) = scan.file_content() else {
        return Ok(false);
    };
    match (
        reader.page_fingerprint(&old.sha256, 0)?,
        reader.page_fingerprint(&content.sha256, 0)?,
    ) {
        (Some(Ok(Some(old))), Some(Ok(Some(new)))) => {
            Ok(Fingerprint::are_roughly_similar(&old, &new))
        }
        _ => Ok(false),
    }
}

/// Records a rescan as a staff-only copy of the old scan, until it is accepted or declined.
pub fn add_replacement(
    batch: &mut Batch,
    report: &mut Report,
    file: &PendingFile,
    old_key: RecordKey,
    content: Box<FileContent>,
) -> Result<RecordKey> {
    let old = batch.record(old_key)?;
    let id = batch.unused_id(scan_id(&file.stored_path))?;
    let key = batch.create(Record {
        of: old.of,
        made_from: Some(old_key),
        sequence: old.sequence,
        display: old.display,
        access: Access::Staff,
        values: vec![QualityVerdict::Replacement.to_value()],
        file: Some(ScanFile {
            path: file.stored_path.clone(),
            content: Some(content),
            stated_folders: None,
        }),
        ..Record::new(id, Kind::Image)
    })?;
    report.created += 1;
    report
        .files
        .push(PlacedFile::new(batch, key, Placement::Rescan)?);
    Ok(key)
}
