//! The access check that ends every batch: access never widens as a side effect.
//!
//! The check compares what the public could see before the batch with what it could see after.
//! Whatever would become public without an [`OpenRequest`] gets a [`Restriction`], which the batch
//! then applies. No command needs privacy rules of its own: it only says what it was asked to open.
//!
//! A record that is provisional or a draft is checked as if it were not, so that describing or
//! approving it later cannot open what an earlier change had moved out of a closed collection.
//!
//! The check must run before the refresh, while the `derived` table still holds the earlier state.

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use rusqlite::params;

use super::journal;
use crate::error::Result;
use crate::model::access::{Access, PublicFrom};
use crate::model::container::ContainerKey;
use crate::model::field::Field;
use crate::model::quality::QualityVerdict;
use crate::model::record::{Record, RecordKey};
use crate::store::read::reader::Reader;

/// What a user asked for that may make a record, or a part of it, public.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OpenRequest {
    /// Its access was stated. It may become public, with everything beneath it.
    AccessStated,
    /// It was provisional, or a scan of a provisional record, and has now been described.
    /// That lifts only the restriction which came from being provisional.
    Described,
    /// The staff-only mark was removed from some of its values.
    ValuesUnmarked,
}

/// The requests of one batch.
#[derive(Default)]
pub struct OpenRequests {
    /// An undo may open whatever was open before.
    pub is_undo: bool,
    pub by_record: HashSet<(RecordKey, OpenRequest)>,
}

/// Something that the batch would have made public unasked.
#[derive(Clone, Debug)]
pub enum Restriction {
    /// The record must be staff-only until this day.
    Record {
        key: RecordKey,
        until: PublicFrom,
        cause: RestrictionCause,
    },
    /// The values at these positions must be staff-only.
    Values {
        key: RecordKey,
        positions: Vec<usize>,
        fields: Vec<Field>,
    },
}

/// Why a record would have shown closed material.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RestrictionCause {
    /// It lost the link or the setting that kept it closed.
    NoLongerClosed,
    /// It received the file or a container of a closed record.
    ReceivedClosedMaterial,
    /// It is a newly described scan beneath a record that has an access restriction note.
    RestrictionNote,
}

impl Restriction {
    pub fn key(&self) -> RecordKey {
        match self {
            Self::Record { key, .. } | Self::Values { key, .. } => *key,
        }
    }

    pub fn apply_to(&self, record: &mut Record) {
        match self {
            Self::Record { until, .. } => {
                record.access = Access::Staff;
                record.access_until = until.day().map(str::to_owned);
            }
            Self::Values { positions, .. } => {
                for position in positions {
                    record.values[*position].staff_only = true;
                }
            }
        }
    }
}

pub struct AccessChanges {
    pub restrictions: Vec<Restriction>,
    /// How many records that existed before the batch are public now and were not.
    pub made_public: u64,
}

/// Selects the records that were closed before batch `?1` and that it changed or deleted, and all
/// the closed records beneath those. `?2` is today. No other record can have been opened.
const CLOSED_BEFORE: &str = "
    WITH RECURSIVE affected (key) AS (
        SELECT entity_key FROM change JOIN derived ON record = entity_key
        WHERE batch = ?1 AND entity = 'record' AND before IS NOT NULL
            AND (public_from IS NULL OR public_from > ?2)
        UNION SELECT r.key FROM record r JOIN affected ON r.of_key = affected.key
        UNION SELECT r.key FROM record r JOIN affected ON r.made_from = affected.key
        UNION SELECT r.key FROM record r JOIN affected ON r.parent = affected.key
    )
    SELECT key, public_from FROM affected JOIN derived ON record = key
    WHERE public_from IS NULL OR public_from > ?2";

/// Selects the records that batch `?1` changed: all of them if `?2`, or else those that had a
/// staff-only value.
const CHANGED: &str = "
    SELECT entity_key FROM change JOIN record ON key = entity_key
    WHERE batch = ?1 AND entity = 'record' AND before IS NOT NULL
        AND (?2 OR instr(before, '\"staff_only\":true'))";

pub fn check(reader: &Reader, batch: i64, requests: &OpenRequests) -> Result<AccessChanges> {
    let today = reader.today();
    let mut closed_before = BTreeMap::new();
    let rows: Vec<(RecordKey, Option<String>)> =
        reader
            .db
            .query_rows(CLOSED_BEFORE, params![batch, today], |row| row.try_into())?;
    for (key, day) in rows {
        closed_before.insert(key, PublicFrom::new(day.as_deref(), today));
    }

    let mut check = AccessCheck {
        reader,
        batch,
        requests,
        closed_before: &closed_before,
        deleted: DeletedMaterial::default(),
        public_from: HashMap::default(),
        readiness: HashMap::default(),
        restrictions: Vec::new(),
    };
    let mut remaining = Vec::new();
    for key in closed_before.keys() {
        if reader.get_record(*key)?.is_some() {
            remaining.push(*key);
        } else if let Some(deleted) = check.earlier_state(*key)? {
            let until = check.earlier_restriction(
                &deleted,
                deleted.access_parents().collect(),
                Readiness::default(),
            )?;
            check.deleted.add(&deleted, &until);
        }
    }

    let mut opened = 0;
    for key in remaining {
        if check.public_from(key)? == PublicFrom::Now && check.readiness(key)? == Readiness::READY {
            opened += 1;
        }
    }
    if !requests.is_undo {
        let include_all = !check.deleted.is_empty();
        for key in reader
            .db
            .query_column(CHANGED, params![batch, include_all])?
        {
            check.check_values(key)?;
        }
    }
    Ok(AccessChanges {
        restrictions: check.restrictions,
        made_public: opened,
    })
}

/// Counts the records that the batch created and that are public. It runs after the refresh.
pub fn count_created_public(reader: &Reader, batch: i64) -> Result<u64> {
    let sql = "SELECT count(*) FROM change JOIN derived ON record = entity_key
               WHERE batch = ? AND entity = 'record' AND before IS NULL AND public_from <= ?";
    let count: Option<i64> = reader.db.query_value(sql, params![batch, reader.today()])?;
    Ok(count.unwrap_or(0).unsigned_abs())
}

/// The content of the closed records that the batch deleted, which a merge may have given to
/// another record. Each item has the day until which it was closed.
#[derive(Default)]
struct DeletedMaterial {
    texts: HashMap<String, PublicFrom>,
    paths: HashMap<String, PublicFrom>,
    containers: HashMap<ContainerKey, PublicFrom>,
}

impl DeletedMaterial {
    fn add(&mut self, record: &Record, until: &PublicFrom) {
        // A provisional record has nothing but generated text.
        if *until == PublicFrom::Now || (record.provisional && record.access == Access::Public) {
            return;
        }
        // A rescan is staff-only only while it waits. That must not close the scan that takes its file.
        if record.values == [QualityVerdict::Replacement.to_value()] {
            return;
        }
        self.texts.insert(record.id.to_string(), until.clone());
        for value in &record.values {
            self.texts.insert(value.label().to_owned(), until.clone());
        }
        if let Some(file) = &record.file {
            self.paths.insert(file.path.clone(), until.clone());
        }
        for container in &record.containers {
            self.containers.insert(*container, until.clone());
        }
    }

    fn is_empty(&self) -> bool {
        self.texts.is_empty()
    }
}

/// Whether a record, and everything above it, has passed each step that comes before being public.
#[derive(Clone, Copy, Default, PartialEq)]
struct Readiness {
    is_described: bool,
    is_approved: bool,
}

impl Readiness {
    const READY: Self = Self {
        is_described: true,
        is_approved: true,
    };
}

struct AccessCheck<'a> {
    reader: &'a Reader<'a>,
    batch: i64,
    requests: &'a OpenRequests,
    closed_before: &'a BTreeMap<RecordKey, PublicFrom>,
    deleted: DeletedMaterial,
    /// The results of [`AccessCheck::public_from`] so far.
    public_from: HashMap<RecordKey, PublicFrom>,
    /// The results of [`AccessCheck::readiness`] so far.
    readiness: HashMap<RecordKey, Readiness>,
    restrictions: Vec<Restriction>,
}

impl AccessCheck<'_> {
    fn is_requested(&self, key: RecordKey, request: OpenRequest) -> bool {
        self.requests.is_undo || self.requests.by_record.contains(&(key, request))
    }

    /// The record as it was before the batch, if the batch changed or deleted it.
    fn earlier_state(&self, key: RecordKey) -> Result<Option<Record>> {
        journal::state_before(self.reader.db, self.batch, key.0)
    }

    /// The record as it was before the batch, whether or not the batch changed it.
    fn earlier_or_current(&self, key: RecordKey) -> Result<Rc<Record>> {
        match self.earlier_state(key)? {
            Some(earlier) => Ok(Rc::new(earlier)),
            None => self.reader.stored_record(key),
        }
    }

    /// The restriction that comes from the record's own access setting.
    fn own_restriction(&self, record: &Record) -> PublicFrom {
        PublicFrom::new(record.public_from_by_access(), self.reader.today())
    }

    fn readiness(&mut self, key: RecordKey) -> Result<Readiness> {
        if let Some(known) = self.readiness.get(&key) {
            return Ok(*known);
        }
        let record = self.reader.stored_record(key)?;
        let mut readiness = Readiness {
            is_described: !record.provisional,
            is_approved: record.review.is_approved(),
        };
        for above in record.access_parents() {
            let above = self.readiness(above)?;
            readiness.is_described &= above.is_described;
            readiness.is_approved &= above.is_approved;
        }
        self.readiness.insert(key, readiness);
        Ok(readiness)
    }

    /// When the access settings on the record and above it, with the restrictions, let it be public.
    fn public_from(&mut self, key: RecordKey) -> Result<PublicFrom> {
        if let Some(known) = self.public_from.get(&key) {
            return Ok(known.clone());
        }
        let record = self.reader.stored_record(key)?;
        let mut public_from = self.own_restriction(&record);
        for above in record.access_parents() {
            public_from = public_from.max(self.public_from(above)?);
        }
        if public_from != PublicFrom::Never && !self.is_requested(key, OpenRequest::AccessStated) {
            let readiness = self.readiness(key)?;
            let (until, cause) = self.required_restriction(key, &record, readiness)?;
            if until > public_from {
                public_from = until.clone();
                self.restrictions
                    .push(Restriction::Record { key, until, cause });
            }
        }
        self.public_from.insert(key, public_from.clone());
        Ok(public_from)
    }

    /// The earliest day on which the record may be public, given that its access was not stated.
    fn required_restriction(
        &self,
        key: RecordKey,
        record: &Record,
        readiness: Readiness,
    ) -> Result<(PublicFrom, RestrictionCause)> {
        let was_closed = self.closed_before.contains_key(&key);
        if was_closed
            && readiness.is_described
            && self.is_newly_described_under_note(key, record)?
        {
            return Ok((PublicFrom::Never, RestrictionCause::RestrictionNote));
        }
        let Some(before) = self.earlier_state(key)? else {
            return Ok((PublicFrom::Now, RestrictionCause::NoLongerClosed));
        };
        let lost = if was_closed {
            self.lost_restriction(key, &before, record, readiness)?
        } else {
            PublicFrom::Now
        };
        let received = self.received_restriction(&before, record)?;
        if received > lost {
            Ok((received, RestrictionCause::ReceivedClosedMaterial))
        } else {
            Ok((lost, RestrictionCause::NoLongerClosed))
        }
    }

    /// The restriction that the record had from its own settings, and through links that it no
    /// longer has. A record that it still links to is checked in its own right.
    fn lost_restriction(
        &self,
        key: RecordKey,
        before: &Record,
        after: &Record,
        readiness: Readiness,
    ) -> Result<PublicFrom> {
        let lost_parents = before
            .access_parents()
            .filter(|old| !after.access_parents().any(|new| new == *old))
            .collect();
        // Leaving a provisional record or a draft behind is no way to become public.
        let passed_unasked = Readiness {
            is_described: readiness.is_described && !self.is_requested(key, OpenRequest::Described),
            is_approved: readiness.is_approved && before.review.is_approved(),
        };
        self.earlier_restriction(before, lost_parents, passed_unasked)
    }

    /// The restriction that came from a record's earlier state, and from the records in `pending` and
    /// above them. For each step that is set in `required`, not having passed it is a restriction too.
    fn earlier_restriction(
        &self,
        before: &Record,
        mut pending: Vec<RecordKey>,
        required: Readiness,
    ) -> Result<PublicFrom> {
        let restriction_of = |record: &Record| {
            let is_unready = (required.is_described && record.provisional)
                || (required.is_approved && !record.review.is_approved());
            if is_unready {
                PublicFrom::Never
            } else {
                self.own_restriction(record)
            }
        };
        let mut until = restriction_of(before);
        let mut visited = HashSet::default();
        while let Some(above) = pending.pop() {
            if visited.insert(above) {
                let above = self.earlier_or_current(above)?;
                until = until.max(restriction_of(&above));
                pending.extend(above.access_parents());
            }
        }
        Ok(until)
    }

    /// The restriction on a file or container that came from a deleted record. Unlike a value,
    /// these cannot be marked staff-only, so the whole record must be.
    fn received_restriction(&self, before: &Record, after: &Record) -> Result<PublicFrom> {
        let mut until = PublicFrom::Now;
        if let Some(file) = &after.file
            && after.file != before.file
            && let Some(closed_until) = self.deleted.paths.get(&file.path)
        {
            until = closed_until.clone();
        }
        for container in &after.containers {
            if let Some(closed_until) = self.deleted.containers.get(container)
                && !before.containers.contains(container)
                && !self.held_public_record(*container)?
            {
                until = until.max(closed_until.clone());
            }
        }
        Ok(until)
    }

    /// Whether the public can already see the container's label, through a record that the batch
    /// did not change.
    fn held_public_record(&self, container: ContainerKey) -> Result<bool> {
        let sql = "SELECT 1 FROM housing JOIN derived USING (record)
                   WHERE container = ? AND public_from <= ? AND NOT EXISTS (
                       SELECT 1 FROM change
                       WHERE batch = ? AND entity = 'record' AND entity_key = record
                   )";
        let values = params![container, self.reader.today(), self.batch];
        Ok(self.reader.db.query_value::<bool>(sql, values)?.is_some())
    }

    /// Whether the record is a scan of what was a provisional record, and is now beneath an access
    /// restriction note. Had the description come first, the scan would have started as staff-only.
    fn is_newly_described_under_note(&self, key: RecordKey, record: &Record) -> Result<bool> {
        if self.reader.restriction_note_above(record)?.is_none() {
            return Ok(false);
        }
        match self.earlier_or_current(key)?.of {
            Some(of) => Ok(self.earlier_or_current(of)?.provisional),
            None => Ok(false),
        }
    }

    /// Restricts the record's newly public values whose text was staff-only in it, or came from a
    /// deleted record that was closed for longer than this one is.
    fn check_values(&mut self, key: RecordKey) -> Result<()> {
        let public_from = self.public_from(key)?;
        let Some(before) = self.earlier_state(key)? else {
            return Ok(());
        };
        let may_unmark = self.is_requested(key, OpenRequest::ValuesUnmarked);
        let mut public_before = HashSet::default();
        let mut staff_only_before = HashSet::default();
        for value in &before.values {
            if value.is_public() {
                public_before.insert((&value.field, value.text_with_parts()));
            } else if value.staff_only && !may_unmark {
                staff_only_before.insert(value.label());
            }
        }

        let mut positions = Vec::new();
        let mut fields = Vec::new();
        for (position, value) in self.reader.stored_record(key)?.values.iter().enumerate() {
            let text = value.label();
            if !value.is_public()
                || public_before.contains(&(&value.field, value.text_with_parts()))
            {
                continue;
            }
            let closed_until = self.deleted.texts.get(text);
            let came_from_closed_record = closed_until.is_some_and(|until| *until > public_from);
            if came_from_closed_record || staff_only_before.contains(text) {
                positions.push(position);
                fields.push(value.field.clone());
            }
        }
        if !positions.is_empty() {
            fields.dedup();
            self.restrictions.push(Restriction::Values {
                key,
                positions,
                fields,
            });
        }
        Ok(())
    }
}

impl Reader<'_> {
    /// For a digital Image, the nearest record above it whose access note closes new scans.
    pub fn restriction_note_above(&self, scan: &Record) -> Result<Option<Rc<Record>>> {
        if !scan.is_digital() {
            return Ok(None);
        }
        let above = self.stored_chain(scan.of, |record| record.parent.or(record.of))?;
        let mut records = above.into_iter().map(|(_, record)| record);
        Ok(records.find(|record| record.closes_new_scans()))
    }
}
