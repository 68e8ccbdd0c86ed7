//! Logs which records' values a piece of work reads.

use std::cell::RefCell;

use foldhash::HashSet;

use crate::model::record::RecordKey;

#[derive(Default)]
struct Reads {
    records: HashSet<RecordKey>,
    has_open_query: bool,
}

/// Logs nothing until it is started.
#[derive(Default)]
pub(in crate::store) struct ReadLog(RefCell<Option<Reads>>);

impl ReadLog {
    pub fn start(&self) {
        self.0.replace(Some(Reads::default()));
    }

    pub fn is_started(&self) -> bool {
        self.0.borrow().is_some()
    }

    pub fn add_record(&self, key: RecordKey) {
        if let Some(reads) = self.0.borrow_mut().as_mut() {
            reads.records.insert(key);
        }
    }

    /// Logs a query whose result could change with history, or with the values of records that were
    /// not loaded. Every such query that the public may run must call this.
    pub fn add_open_query(&self) {
        if let Some(reads) = self.0.borrow_mut().as_mut() {
            reads.has_open_query = true;
        }
    }

    /// Moves the log out, so that it can be sent to another thread.
    pub fn take(&self) -> Self {
        Self(RefCell::new(self.0.take()))
    }

    pub fn merge(&self, other: Self) {
        if let (Some(reads), Some(other)) = (self.0.borrow_mut().as_mut(), other.0.take()) {
            reads.records.extend(other.records);
            reads.has_open_query |= other.has_open_query;
        }
    }

    /// Returns the records in order, or `None` if there was an open query or the log was not started.
    pub fn finish(&self) -> Option<Vec<RecordKey>> {
        let reads = self.0.take().filter(|reads| !reads.has_open_query)?;
        let mut keys = Vec::from_iter(reads.records);
        keys.sort_unstable();
        Some(keys)
    }
}
