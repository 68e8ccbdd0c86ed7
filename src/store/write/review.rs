//! Works out which records follow a record whose review status was stated.
//!
//! A record's Images go with it when it is submitted, approved or sent back. A group or series that
//! the program made only to hold records is approved with the first record in it.

use std::collections::BTreeMap;

use crate::error::Result;
use crate::model::record::{Kind, RecordKey};
use crate::model::review::ReviewStatus;
use crate::store::read::reader::Reader;

#[derive(Default)]
pub struct StatusChanges {
    /// The stated statuses, and those of the records that follow.
    pub statuses: BTreeMap<RecordKey, ReviewStatus>,
    /// The records that were approved, each with a record above it that has not been, or with itself
    /// if it is provisional.
    pub held_back: Vec<(RecordKey, RecordKey)>,
}

pub fn status_changes(
    reader: &Reader,
    stated: &BTreeMap<RecordKey, ReviewStatus>,
) -> Result<StatusChanges> {
    let mut changes = StatusChanges::default();
    let mut approved = Vec::new();
    for (&key, &status) in stated {
        // The batch may have deleted the record since.
        if reader.get_record(key)?.is_none() {
            continue;
        }
        changes.statuses.insert(key, status);
        if status == ReviewStatus::Approved {
            approved.push(key);
        }
        for image in images_beneath(reader, key)? {
            if !reader.stored_record(image)?.review.is_approved() && !stated.contains_key(&image) {
                let followed = changes.statuses.entry(image).or_insert(status);
                *followed = status.min(*followed);
            }
        }
    }
    for key in approved {
        changes.approve_empty_collections_above(reader, key)?;
    }
    Ok(changes)
}

/// Returns the Images of a record or, for an Image, those made from it.
fn images_beneath(reader: &Reader, key: RecordKey) -> Result<Vec<RecordKey>> {
    if reader.stored_record(key)?.kind == Kind::Image {
        return reader.derivatives(key);
    }
    reader.db.query_column(
        "SELECT key FROM record WHERE of_key = ? AND kind = 'image'",
        [key],
    )
}

impl StatusChanges {
    /// Also notes the first record above `key` that still needs approval of its own.
    fn approve_empty_collections_above(&mut self, reader: &Reader, key: RecordKey) -> Result<()> {
        let mut ancestors: Vec<RecordKey> = reader.stored_record(key)?.access_parents().collect();
        let mut unapproved = None;
        let mut index = 0;
        while let Some(&above) = ancestors.get(index) {
            let record = reader.stored_record(above)?;
            let status = self.statuses.get(&above).unwrap_or(&record.review.status);
            if *status != ReviewStatus::Approved {
                if record.kind == Kind::Collection && record.is_auto_created() {
                    self.statuses.insert(above, ReviewStatus::Approved);
                } else {
                    unapproved.get_or_insert(above);
                }
            }
            for parent in record.access_parents() {
                if !ancestors.contains(&parent) {
                    ancestors.push(parent);
                }
            }
            index += 1;
        }
        let is_undescribed = reader.stored_record(key)?.provisional;
        if let Some(above) = unapproved.or(is_undescribed.then_some(key)) {
            self.held_back.push((key, above));
        }
        Ok(())
    }
}
