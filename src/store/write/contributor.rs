//! Refuses a batch that goes beyond what a contributor may do.
//!
//! A contributor may add records, edit drafts and check material out and in, but may not approve, change access or delete
//! what others have made. The check looks at what the batch changed, so it holds for every form,
//! import, upload and undo.

use super::access::{OpenRequest, OpenRequests};
use super::journal;
use crate::error::{Error, Problem, ProblemKind, Result};
use crate::model::container::ContainerKey;
use crate::model::location::Container;
use crate::model::page_text::PageText;
use crate::model::record::{Record, RecordKey};
use crate::model::review::ReviewStatus;
use crate::model::text::quoted;
use crate::store::read::reader::Reader;

pub fn check(reader: &Reader, batch: i64, name: &str, requests: &OpenRequests) -> Result<()> {
    for key in journal::changed_keys::<Record>(reader.db, batch)? {
        let before = journal::state_before::<Record>(reader.db, batch, key)?;
        let key = RecordKey(key);
        match (before, reader.get_record(key)?) {
            (None, None) => {}
            (None, Some(created)) => {
                // Only an undo can bring back an approved collection that was removed when empty.
                let is_restored = requests.is_undo && created.is_auto_created();
                if created.review.is_approved() && !is_restored {
                    return Err(refusal("approve", &created));
                }
            }
            (Some(deleted), None) => check_deletion(reader, key, &deleted, name)?,
            (Some(before), Some(after)) => {
                if requests
                    .by_record
                    .contains(&(key, OpenRequest::ValuesUnmarked))
                {
                    return Err(refusal("change the access of", &before));
                }
                check_update(reader, &before, &after)?;
            }
        }
    }
    for key in journal::changed_keys::<PageText>(reader.db, batch)? {
        let Some(text) = journal::last_known_state::<PageText>(reader, key)? else {
            continue;
        };
        for scan in reader.find_by_checksum(&text.sha256)? {
            let scan = reader.stored_record(scan)?;
            if scan.review.is_approved() {
                return Err(refusal("change the text of the approved scan", &scan));
            }
        }
    }
    for key in journal::changed_keys::<Container>(reader.db, batch)? {
        let before = journal::state_before::<Container>(reader.db, batch, key)?;
        if let (Some(mut permitted), Some(after)) =
            (before, reader.get_container(ContainerKey(key))?)
        {
            permitted.custody = after.custody.clone();
            if permitted == *after {
                continue;
            }
            for record in reader.records_anywhere_in(ContainerKey(key))? {
                let record = reader.stored_record(record)?;
                if record.review.is_approved() {
                    return Err(refusal("change a box or folder that holds", &record));
                }
            }
        }
    }
    Ok(())
}

fn check_update(reader: &Reader, before: &Record, after: &Record) -> Result<()> {
    if after.review.is_approved() && !before.review.is_approved() {
        return Err(refusal("approve", before));
    }
    if (before.access, &before.access_until) != (after.access, &after.access_until) {
        return Err(refusal("change the access of", before));
    }
    if before.review.status == ReviewStatus::Draft || before.provisional {
        return Ok(());
    }

    let mut permitted = before.clone();
    permitted.custody = after.custody.clone();
    // A submission may be taken back.
    if before.review.status == ReviewStatus::Submitted {
        permitted.review = after.review.clone();
    }
    // A link from a draft may be stored at its other end.
    if only_links_to_drafts_differ(reader, before, after)? {
        permitted.links.clone_from(&after.links);
    }
    // An awaited file may arrive. It then waits for approval, like any scan that is added later.
    if before.file_content().is_none()
        && after.file_content().is_some()
        && !after.review.is_approved()
    {
        permitted.file.clone_from(&after.file);
        permitted.review.status = after.review.status;
    }
    if permitted != *after {
        let message = format!(
            "a contributor may edit only drafts, and {} has been {}",
            quoted(before.own_title_or_name()),
            before.review.status.name()
        );
        let hint = "ask a cataloguer to make the change, or to send the record back";
        return Err(Problem::new(ProblemKind::Forbidden, message)
            .hint(hint)
            .into());
    }
    Ok(())
}

fn only_links_to_drafts_differ(reader: &Reader, before: &Record, after: &Record) -> Result<bool> {
    for link in before.links.iter().chain(&after.links) {
        let is_unchanged = before.links.contains(link) && after.links.contains(link);
        if !is_unchanged
            && reader
                .get_record(link.target)?
                .is_some_and(|target| target.review.is_approved())
        {
            return Ok(false);
        }
    }
    Ok(true)
}

fn check_deletion(reader: &Reader, key: RecordKey, deleted: &Record, name: &str) -> Result<()> {
    // Such a record is removed when the last record leaves it.
    if deleted.is_auto_created() && deleted.file.is_none() && !deleted.has_staff_notes() {
        return Ok(());
    }
    let sql = "SELECT who FROM change JOIN batch ON batch.key = change.batch
               WHERE entity = 'record' AND entity_key = ? ORDER BY change.batch";
    let creator: Option<String> = reader.db.query_value(sql, [key])?;
    if deleted.review.status != ReviewStatus::Draft || creator.as_deref() != Some(name) {
        let message = format!(
            "a contributor may delete only their own drafts, and {} is not one",
            quoted(deleted.own_title_or_name())
        );
        return Err(Problem::new(ProblemKind::Forbidden, message)
            .hint("ask a cataloguer")
            .into());
    }
    Ok(())
}

fn refusal(action: &str, record: &Record) -> Error {
    let message = format!(
        "a contributor may not {action} {}",
        quoted(record.own_title_or_name())
    );
    Problem::new(ProblemKind::Forbidden, message)
        .hint("ask a cataloguer")
        .into()
}
