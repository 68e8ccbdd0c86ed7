//! A list of records that someone is working through.
//!
//! The list is fixed when work begins. A record therefore keeps its place after it has been
//! described, even if the search that found it no longer does.

use foldhash::HashSet;
use serde::{Deserialize, Serialize};

use super::cards::load_card;
use super::record::master_scans;
use super::types::Card;
use crate::error::Result;
use crate::model::id::short_digest;
use crate::model::quality::QualityVerdict;
use crate::model::record::RecordKey;
use crate::store::Reader;

/// A queue to describe or review takes only this many records from a longer list.
pub const MAX_QUEUE_LENGTH: usize = 5_000;

/// The number of records that a filmstrip shows before the current one, and after it.
const FILMSTRIP_REACH: (usize, usize) = (3, 8);

#[derive(Clone, Serialize, Deserialize)]
pub struct Worklist {
    pub title: String,
    /// The page on which the records were chosen.
    pub origin_url: String,
    pub keys: Vec<RecordKey>,
}

/// One record's place in a list.
pub struct QueuePosition {
    pub list_id: String,
    pub title: String,
    /// Counted from 0.
    pub index: usize,
    pub length: usize,
    /// The record and its neighbours, each with its index. Deleted records are left out.
    pub filmstrip: Vec<(usize, Card)>,
}

impl Worklist {
    /// The same list always has the same id, so opening it twice stores it once.
    pub fn id(&self) -> String {
        short_digest([serde_json::json!(self).to_string().as_str()])
    }

    pub fn url(&self) -> String {
        format!("/lists/{}", self.id())
    }

    /// Returns the nearest record that still exists, going through `indexes`.
    pub fn first_existing(
        &self,
        reader: &Reader,
        indexes: impl Iterator<Item = usize>,
    ) -> Result<Option<(usize, RecordKey)>> {
        for index in indexes {
            if let Some(&key) = self.keys.get(index)
                && reader.existing_record(key)?.is_some()
            {
                return Ok(Some((index, key)));
            }
        }
        Ok(None)
    }

    pub fn position(&self, reader: &Reader, index: usize) -> Result<QueuePosition> {
        let (before, after) = FILMSTRIP_REACH;
        let mut filmstrip = Vec::new();
        let first = index.saturating_sub(before);
        for (index, &key) in self
            .keys
            .iter()
            .enumerate()
            .skip(first)
            .take(before + 1 + after)
        {
            if reader.existing_record(key)?.is_some() {
                filmstrip.push((index, load_card(reader, key)?));
            }
        }
        Ok(QueuePosition {
            list_id: self.id(),
            title: self.title.clone(),
            index,
            length: self.keys.len(),
            filmstrip,
        })
    }

    /// Returns the list of items to describe. A scan is described by its Work, unless only the scan
    /// awaits approval.
    pub fn items(&self, reader: &Reader) -> Result<Self> {
        let mut items = Vec::new();
        for key in self.queued_keys(reader)? {
            let record = reader.record(key)?;
            let mut item = key;
            if let Some(work) = record.of
                && record.is_digital()
            {
                let waits_alone =
                    !record.review.is_approved() && reader.record(work)?.review.is_approved();
                if !waits_alone {
                    item = work;
                }
            }
            // A series that was made only to hold the items is not one of them.
            let record = reader.record(item)?;
            if record.provisional || !record.is_auto_created() {
                items.push(item);
            }
        }
        Ok(self.queue(without_duplicates(items)))
    }

    /// Returns the list of the records' scans.
    pub fn scans(&self, reader: &Reader) -> Result<Self> {
        Ok(self.queue(master_scans_of_all(reader, &self.queued_keys(reader)?)?))
    }

    fn queued_keys(&self, reader: &Reader) -> Result<Vec<RecordKey>> {
        reader.existing_keys(&self.keys[..self.keys.len().min(MAX_QUEUE_LENGTH)])
    }

    fn queue(&self, keys: Vec<RecordKey>) -> Self {
        let suffix = if self.keys.len() > MAX_QUEUE_LENGTH {
            " (the first part)"
        } else {
            ""
        };
        Self {
            title: format!("{}{suffix}", self.title),
            origin_url: self.origin_url.clone(),
            keys,
        }
    }
}

impl QueuePosition {
    pub fn previous(&self) -> Option<&(usize, Card)> {
        self.filmstrip
            .iter()
            .rfind(|(index, _)| *index < self.index)
    }

    pub fn next(&self) -> Option<&(usize, Card)> {
        self.filmstrip.iter().find(|(index, _)| *index > self.index)
    }
}

pub fn without_duplicates(mut keys: Vec<RecordKey>) -> Vec<RecordKey> {
    let mut seen = HashSet::default();
    keys.retain(|key| seen.insert(*key));
    keys
}

/// Returns each scan of the records that has arrived. An access copy, or a rescan that is waiting,
/// is represented by its master.
pub fn master_scans_of_all(reader: &Reader, keys: &[RecordKey]) -> Result<Vec<RecordKey>> {
    let mut scans = Vec::new();
    for &key in keys {
        for mut scan in master_scans(reader, key)? {
            while !reader.is_master(scan)?
                && let Some(source) = reader.record(scan)?.made_from
            {
                scan = source;
            }
            if reader.record(scan)?.file_content().is_some() {
                scans.push(scan);
            }
        }
    }
    Ok(without_duplicates(scans))
}

/// Returns the rescans of a scan that have been neither accepted nor declined.
pub fn waiting_rescans(reader: &Reader, scan: RecordKey) -> Result<Vec<RecordKey>> {
    let mut rescans = Vec::new();
    for key in reader.derivatives(scan)? {
        if QualityVerdict::from_record(&*reader.record(key)?) == Some(QualityVerdict::Replacement) {
            rescans.push(key);
        }
    }
    Ok(rescans)
}
