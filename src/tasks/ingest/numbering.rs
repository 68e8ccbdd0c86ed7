//! Numbers the scans that are sent to one record.
//!
//! Scans keep the numbers in their file names as long as all the names belong to one run, such as
//! `page-1`, `page-2`. A page that is scanned later then falls into its place. Otherwise a new scan
//! goes last.

use std::collections::hash_map::Entry;

use foldhash::{HashMap, HashSet};

use crate::error::Result;
use crate::model::page_name::{BACK_COVER_PAGE, split_page_number, strip_insert_letter};
use crate::model::record::RecordKey;
use crate::store::Reader;

#[derive(Default)]
pub struct PageNumbering {
    by_record: HashMap<RecordKey, UsedPageNumbers>,
}

impl PageNumbering {
    /// Returns the sequence number for the file at `path` among the Images of the record `of`.
    pub fn next_sequence(&mut self, reader: &Reader, of: RecordKey, path: &str) -> Result<u32> {
        let pages = match self.by_record.entry(of) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(UsedPageNumbers::load(reader, of)?),
        };
        let sequence = pages.number_for(path);
        pages.add(path, Some(sequence));
        Ok(sequence)
    }
}

#[derive(Default)]
struct UsedPageNumbers {
    /// The file names without their page numbers. `None` represents a name that has no number.
    name_runs: HashSet<Option<String>>,
    used: HashSet<u32>,
    highest: u32,
}

impl UsedPageNumbers {
    fn load(reader: &Reader, of: RecordKey) -> Result<Self> {
        let mut pages = Self::default();
        for key in reader.members(of)? {
            let member = reader.record(key)?;
            if let Some(file) = &member.file {
                pages.add(&file.path, member.sequence);
            }
        }
        Ok(pages)
    }

    fn add(&mut self, path: &str, sequence: Option<u32>) {
        let run = split_page_number(path).map(|(run, _)| run);
        self.name_runs.insert(run);
        if let Some(sequence) = sequence {
            self.used.insert(sequence);
            if sequence != BACK_COVER_PAGE {
                self.highest = self.highest.max(sequence);
            }
        }
    }

    fn number_for(&self, path: &str) -> u32 {
        if let Some((run, number)) = split_page_number(path) {
            let is_only_run = self
                .name_runs
                .iter()
                .all(|name| name.as_ref() == Some(&run));
            // An inserted page, such as 12a, shares the number of the page before it.
            let is_insert = strip_insert_letter(path).is_some();
            if is_only_run && (is_insert || !self.used.contains(&number)) {
                return number;
            }
        }
        self.highest.saturating_add(1)
    }
}
