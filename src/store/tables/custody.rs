//! Reads and writes rows of the `custody` table.

use jiff::civil::Date;
use rusqlite::types::Type;
use rusqlite::{Row, params};

use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::model::custody::{Custody, Loan, Loss, LossStatus};
use crate::model::record::{Material, RecordKey};
use crate::store::database::connection::Db;

pub const COLUMNS: &str = "out_to, out_since, due, loss, loss_since, loss_reason";
pub const SCHEMA_1_COLUMNS: &str = "NULL, NULL, NULL, NULL, NULL, NULL";

/// Reads [`COLUMNS`], of which the first has the index `first`.
pub fn from_row(row: &Row, first: usize) -> rusqlite::Result<Custody> {
    let mut custody = Custody::default();
    if let Some(to) = row.get(first)?
        && let Some(since) = day_from_row(row, first + 1)?
    {
        let due = day_from_row(row, first + 2)?;
        custody.out = Some(Box::new(Loan { to, since, due }));
    }
    if let Some(status) = row
        .get_ref(first + 3)?
        .as_str_or_null()?
        .and_then(LossStatus::parse)
        && let Some(since) = day_from_row(row, first + 4)?
    {
        let reason = row.get(first + 5)?;
        custody.loss = Some(Box::new(Loss {
            status,
            since,
            reason,
        }));
    }
    Ok(custody)
}

fn day_from_row(row: &Row, index: usize) -> rusqlite::Result<Option<Date>> {
    let day = row
        .get_ref(index)?
        .as_str_or_null()?
        .map(str::parse::<Date>);
    day.transpose()
        .map_err(|cause| rusqlite::Error::FromSqlConversionFailure(index, Type::Text, cause.into()))
}

/// Stores nothing for material that is in its place.
pub fn insert(db: &Db, material: Material, custody: &Custody) -> Result<()> {
    if custody.is_in_place() {
        return Ok(());
    }
    let (record, container) = match material {
        Material::Item(key) => (Some(key), None),
        Material::Container(key) => (None, Some(key)),
    };
    let (loan, loss) = (custody.out.as_ref(), custody.loss.as_ref());
    db.execute(
        "INSERT INTO custody VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        params![
            record,
            container,
            loan.map(|loan| &loan.to),
            loan.map(|loan| loan.since.to_string()),
            loan.and_then(|loan| loan.due).map(|due| due.to_string()),
            loss.map(|loss| loss.status.name()),
            loss.map(|loss| loss.since.to_string()),
            loss.and_then(|loss| loss.reason.as_ref()),
        ],
    )?;
    Ok(())
}

/// Returns all material that is not in its place, in the order in which it was last changed.
pub fn load_all(db: &Db) -> Result<Vec<(Material, Custody)>> {
    if db.is_schema_1()? {
        return Ok(Vec::new());
    }
    db.query_rows(
        &format!("SELECT record, container, {COLUMNS} FROM custody ORDER BY rowid"),
        [],
        |row| {
            let material = match row.get::<_, Option<RecordKey>>(0)? {
                Some(record) => Material::Item(record),
                None => Material::Container(row.get::<_, ContainerKey>(1)?),
            };
            Ok((material, from_row(row, 2)?))
        },
    )
}
