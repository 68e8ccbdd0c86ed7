//! Counts the work that was done in a period, from the history. Work that was undone is not counted.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use jiff::civil::Date;
use serde::Serialize;

use crate::error::{Error, Result};
use crate::model::custody::Custody;
use crate::model::date::today;
use crate::model::location::unit_path;
use crate::model::parse;
use crate::model::record::{Record, RecordKey};
use crate::store::Reader;
use crate::store::Transition;

/// Both days are included.
#[derive(Clone, Copy)]
pub struct Period {
    pub since: Date,
    pub until: Date,
}

impl Period {
    /// An empty `until` is today, and an empty `since` is the first day of the year of `until`.
    pub fn parse(since: &str, until: &str) -> Result<Self> {
        let until = parse::optional_day(until)?.unwrap_or_else(today);
        let since = parse::optional_day(since)?.unwrap_or(until.first_of_year());
        if since > until {
            return Err(Error::usage(
                format!("the period would end on {until}, before it starts on {since}"),
                "exchange the two days",
            ));
        }
        Ok(Self { since, until })
    }

    /// Returns the local day of a timestamp, if that is in the period.
    fn day_of(self, timestamp: &str) -> Option<Date> {
        let instant: jiff::Timestamp = timestamp.parse().ok()?;
        let day = jiff::tz::TimeZone::system().to_datetime(instant).date();
        (self.since..=self.until).contains(&day).then_some(day)
    }
}

/// What one person did in one series on one day. Fixity checks have neither operator nor series.
#[derive(Clone, Debug, Default, Serialize)]
pub struct ActivityRow {
    pub day: String,
    pub operator: String,
    pub series: String,
    pub scans: u64,
    pub bytes: u64,
    pub described: u64,
    pub approved: u64,
    pub checked_out: u64,
    pub checked_in: u64,
    pub files_verified: u64,
    pub files_failed: u64,
}

impl ActivityRow {
    pub fn add(&mut self, other: &Self) {
        self.scans += other.scans;
        self.bytes += other.bytes;
        self.described += other.described;
        self.approved += other.approved;
        self.checked_out += other.checked_out;
        self.checked_in += other.checked_in;
        self.files_verified += other.files_verified;
        self.files_failed += other.files_failed;
    }

    fn is_empty(&self) -> bool {
        [
            self.scans,
            self.described,
            self.approved,
            self.checked_out,
            self.checked_in,
            self.files_verified,
        ] == [0; 6]
    }

    fn count_loans(&mut self, before: Option<&Custody>, after: Option<&Custody>) {
        // A loan that an import brings was not made here.
        let (Some(before), Some(after)) = (before, after) else {
            return;
        };
        let is_same_loan = before
            .out
            .as_ref()
            .zip(after.out.as_ref())
            .is_some_and(|(old, new)| old.is_same(new));
        if !is_same_loan {
            self.checked_in += u64::from(before.out.is_some());
            self.checked_out += u64::from(after.out.is_some());
        }
    }
}

/// Returns the rows in order of day, operator and series.
pub fn activity(reader: &Reader, period: Period) -> Result<Vec<ActivityRow>> {
    let mut rows = BTreeMap::new();
    let mut add = |day: Date, operator: &str, series: String, counts: &ActivityRow| {
        let row = ActivityRow {
            day: day.to_string(),
            operator: operator.to_owned(),
            series: series.clone(),
            ..ActivityRow::default()
        };
        rows.entry((day, operator.to_owned(), series))
            .or_insert(row)
            .add(counts);
    };
    for batch in reader.batches()? {
        if let Some(day) = period.day_of(&batch.at)
            && batch.undoes.is_none()
            && batch.undone_by.is_none()
        {
            for (collection, counts) in counts_by_collection(reader, batch.batch)? {
                add(day, &batch.who, series_of(reader, collection)?, &counts);
            }
        }
    }
    for check in reader.fixity_checks()? {
        if let Some(day) = period.day_of(&check.at) {
            let counts = ActivityRow {
                files_verified: check.files.into(),
                files_failed: check.failed.into(),
                ..ActivityRow::default()
            };
            add(day, "", String::new(), &counts);
        }
    }
    Ok(rows.into_values().filter(|row| !row.is_empty()).collect())
}

/// Counts what a batch did, by the collection that each record is in now.
fn counts_by_collection(
    reader: &Reader,
    batch: i64,
) -> Result<HashMap<Option<RecordKey>, ActivityRow>> {
    let mut counts: HashMap<Option<RecordKey>, ActivityRow> = HashMap::default();
    // A file that only passes from one record to another, as in a merge, is not a new scan.
    let mut earlier_files = HashSet::default();
    let mut files = HashMap::default();
    reader.for_each_record_transition(batch, |key, Transition { before, after }| {
        let before = before.as_ref();
        earlier_files.extend(
            before
                .and_then(Record::file_content)
                .map(|content| content.sha256.clone()),
        );
        let Some(after) = after else {
            return Ok(());
        };
        let collection = match reader.existing_record(key)? {
            Some(_) => reader.collection_of(key)?,
            None => None,
        };
        if let Some(content) = after.file_content() {
            files.insert(content.sha256.clone(), (collection, content.facts.bytes));
        }
        let row = counts.entry(collection).or_default();
        let is_description = !after.is_digital() && !after.is_auto_created();
        row.described += u64::from(is_description && before.is_none_or(Record::is_auto_created));
        row.approved += u64::from(
            after.review.is_approved() && before.is_some_and(|before| !before.review.is_approved()),
        );
        row.count_loans(before.map(|record| &record.custody), Some(&after.custody));
        Ok(())
    })?;
    for (sha256, (collection, bytes)) in files {
        if !earlier_files.contains(&sha256) {
            let row = counts.entry(collection).or_default();
            row.scans += 1;
            row.bytes += bytes;
        }
    }
    reader.for_each_container_transition(batch, |Transition { before, after }| {
        if let Some(after) = after {
            let collection = reader.existing_record(after.scope)?.map(|_| after.scope);
            counts.entry(collection).or_default().count_loans(
                before.as_ref().map(|container| &container.custody),
                Some(&after.custody),
            );
        }
        Ok(())
    })?;
    Ok(counts)
}

/// Returns the path of a collection down to its series, or else its top collection.
fn series_of(reader: &Reader, collection: Option<RecordKey>) -> Result<String> {
    let mut units = reader.unit_path(collection)?;
    let series = units
        .iter()
        .rposition(|unit| unit.is_coded_level() || unit.level.as_deref() == Some("series"));
    units.truncate(series.unwrap_or(0) + 1);
    Ok(unit_path(&units))
}
