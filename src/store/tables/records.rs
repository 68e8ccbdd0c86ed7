//! Reads and writes a record, with its values, links, housing and file.

use std::sync::LazyLock;

use rusqlite::{Row, params};
use uuid::Uuid;

use super::custody;
use crate::error::Result;
use crate::model::display::ScanDisplay;
use crate::model::file::{FileContent, ScanFile, stem_of};
use crate::model::record::Material;
use crate::model::record::{Link, Record, RecordKey};
use crate::model::review::Review;
use crate::model::text::{fold_case, natural_sort_key};
use crate::model::value::{Value, ValueDetails, is_default};
use crate::store::database::connection::{Db, Json};

fn load_sql(newer_columns: &str, newer_tables: &str) -> String {
    format!(
        "SELECT uuid, id, kind, of_key, made_from, parent, sequence, level, code, numbers_boxes,
             access, access_until, provisional, path, sha256, facts,
             EXISTS (SELECT 1 FROM link WHERE record = key),
             EXISTS (SELECT 1 FROM housing WHERE record = key),
             {newer_columns}
         FROM record LEFT JOIN file ON file.record = key {newer_tables} WHERE key = ?"
    )
}

static LOAD_SQL: LazyLock<String> = LazyLock::new(|| {
    load_sql(
        &format!("list_position, stated_folders, status, assignee, note, rotation, mirror, negative, {}", custody::COLUMNS),
        "LEFT JOIN review ON review.record = key LEFT JOIN scan_display ON scan_display.record = key
         LEFT JOIN custody ON custody.record = key",
    )
});
static LOAD_SCHEMA_1_SQL: LazyLock<String> =
    LazyLock::new(|| load_sql(&["NULL"; 14].join(", "), ""));

pub fn load(db: &Db, key: RecordKey) -> Result<Option<Record>> {
    let Some(mut record) = load_without_values(db, key)? else {
        return Ok(None);
    };
    record.values = load_values(db, key)?;
    Ok(Some(record))
}

pub fn load_without_values(db: &Db, key: RecordKey) -> Result<Option<Record>> {
    let sql = if db.is_schema_1()? {
        &LOAD_SCHEMA_1_SQL
    } else {
        &LOAD_SQL
    };
    let loaded = db.query_row(sql, [key], |row| {
        let record = Record {
            uuid: Uuid::from_bytes(row.get(0)?),
            id: row.get(1)?,
            kind: row.get(2)?,
            of: row.get(3)?,
            made_from: row.get(4)?,
            parent: row.get(5)?,
            sequence: row.get(6)?,
            list_position: row.get(18)?,
            level: row.get(7)?,
            code: row.get(8)?,
            numbers_boxes: row.get(9)?,
            access: row.get(10)?,
            access_until: row.get(11)?,
            provisional: row.get(12)?,
            values: Vec::new(),
            links: Vec::new(),
            containers: Vec::new(),
            file: file_from_row(row)?,
            review: review_from_row(row)?,
            display: display_from_row(row)?,
            custody: custody::from_row(row, 26)?,
        };
        Ok((record, row.get(16)?, row.get(17)?))
    })?;
    let Some((mut record, has_links, has_containers)) = loaded else {
        return Ok(None);
    };
    if has_links {
        let sql = "SELECT type, target FROM link WHERE record = ?";
        record.links = db.query_rows(sql, [key], |row| {
            Ok(Link {
                relation: row.get(0)?,
                target: row.get(1)?,
            })
        })?;
        record.links.sort();
    }
    if has_containers {
        record.containers = db.query_column(
            "SELECT container FROM housing WHERE record = ? ORDER BY position",
            [key],
        )?;
    }
    Ok(Some(record))
}

/// Reads the file columns of the query in [`load`].
fn file_from_row(row: &Row) -> rusqlite::Result<Option<ScanFile>> {
    let Some(path) = row.get(13)? else {
        return Ok(None);
    };
    let content = match (row.get(14)?, row.get(15)?) {
        (Some(sha256), Some(Json(facts))) => Some(Box::new(FileContent { sha256, facts })),
        _ => None,
    };
    Ok(Some(ScanFile {
        path,
        content,
        stated_folders: row.get(19)?,
    }))
}

fn review_from_row(row: &Row) -> rusqlite::Result<Review> {
    let Some(status) = row.get(20)? else {
        return Ok(Review::default());
    };
    Ok(Review {
        status,
        assignee: row.get(21)?,
        note: row.get(22)?,
    })
}

fn display_from_row(row: &Row) -> rusqlite::Result<ScanDisplay> {
    let Some(rotation) = row.get(23)? else {
        return Ok(ScanDisplay::default());
    };
    Ok(ScanDisplay {
        rotation,
        mirror: row.get(24)?,
        negative: row.get(25)?,
    })
}

fn load_values(db: &Db, key: RecordKey) -> Result<Vec<Value>> {
    let sql = "SELECT field, text, earliest, latest, staff_only, details
               FROM value WHERE record = ? ORDER BY position";
    let mut values = db.query_rows(sql, [key], |row| {
        Ok(Value {
            field: row.get(0)?,
            text: row.get(1)?,
            earliest: row.get(2)?,
            latest: row.get(3)?,
            staff_only: row.get(4)?,
            details: row
                .get::<_, Option<Json<ValueDetails>>>(5)?
                .map(|json| json.0)
                .unwrap_or_default(),
        })
    })?;
    // The field table's order may change between releases.
    values.sort_by(|a, b| a.field.cmp(&b.field));
    Ok(values)
}

/// Inserts under a new key, or under the one that the record had before it was deleted.
pub fn insert(db: &Db, key: Option<RecordKey>, record: &Record) -> Result<RecordKey> {
    let sql = "
        INSERT INTO record (
            key, uuid, id, id_folded, kind, of_key, of_kind, made_from, parent, sequence, level,
            code, code_key, numbers_boxes, access, access_until, provisional, list_position,
            may_link_forward
        ) VALUES (
            ?1, ?2, ?3, ?4, ?5, ?6, (SELECT kind FROM record WHERE key = ?6), ?7, ?8, ?9, ?10,
            ?11, ?12, ?13, ?14, ?15, ?16, ?17, ?1 IS NOT NULL
        )";
    write_row(db, sql, key, record)?;
    if let Some(key) = key {
        // Other rows may link to a restored one, so the update trigger must look for a cycle.
        db.execute("UPDATE record SET parent = parent WHERE key = ?", [key])?;
    }
    let key = RecordKey(db.0.last_insert_rowid());
    insert_child_rows(db, key, record)?;
    Ok(key)
}

pub fn update(db: &Db, key: RecordKey, record: &Record) -> Result<()> {
    for sql in [
        "DELETE FROM value WHERE record = ?",
        "DELETE FROM link WHERE record = ?",
        "DELETE FROM housing WHERE record = ?",
        "DELETE FROM file WHERE record = ?",
        "DELETE FROM review WHERE record = ?",
        "DELETE FROM scan_display WHERE record = ?",
        "DELETE FROM custody WHERE record = ?",
    ] {
        db.execute(sql, [key])?;
    }
    // A lookup key changes only when its text does, because a duplicate's key has a suffix (see
    // `derived::keys`).
    let sql = "
        UPDATE record
        SET uuid = ?2, id = ?3, id_folded = iif(id = ?3, id_folded, ?4), kind = ?5,
            of_key = ?6, of_kind = (SELECT kind FROM record WHERE key = ?6),
            made_from = ?7, parent = ?8, sequence = ?9, level = ?10, code = ?11,
            code_key = iif((code, parent, level) IS (?11, ?8, ?10), code_key, ?12),
            numbers_boxes = ?13, access = ?14, access_until = ?15, provisional = ?16,
            list_position = ?17,
            may_link_forward = 1
        WHERE key = ?1";
    write_row(db, sql, Some(key), record)?;
    insert_child_rows(db, key, record)
}

pub fn delete(db: &Db, key: RecordKey) -> Result<()> {
    db.execute("DELETE FROM record WHERE key = ?", [key])?;
    Ok(())
}

fn write_row(db: &Db, sql: &str, key: Option<RecordKey>, record: &Record) -> Result<usize> {
    // SQLite folds ASCII ids itself.
    let id_folded = if record.id.as_str().is_ascii() {
        None
    } else {
        Some(record.id.folded())
    };
    db.execute(
        sql,
        params![
            key,
            record.uuid.as_bytes(),
            record.id,
            id_folded,
            record.kind,
            record.of,
            record.made_from,
            record.parent,
            record.sequence,
            record.level,
            record.code,
            record.code.as_deref().map(natural_sort_key),
            record.numbers_boxes,
            record.access,
            record.access_until,
            record.provisional,
            record.list_position
        ],
    )
}

fn insert_child_rows(db: &Db, key: RecordKey, record: &Record) -> Result<()> {
    insert_values(db, key, &record.values)?;
    for link in &record.links {
        db.execute(
            "INSERT INTO link VALUES (?, ?, ?)",
            params![key, link.relation, link.target],
        )?;
    }
    for (container, position) in record.containers.iter().zip(0_u32..) {
        db.execute(
            "INSERT INTO housing VALUES (?, ?, ?)",
            params![key, position, container],
        )?;
    }
    let Record {
        review, display, ..
    } = record;
    if !is_default(review) {
        db.execute(
            "INSERT INTO review VALUES (?, ?, ?, ?)",
            params![key, review.status, review.assignee, review.note],
        )?;
    }
    if !is_default(display) {
        db.execute(
            "INSERT INTO scan_display VALUES (?, ?, ?, ?)",
            params![key, display.rotation, display.mirror, display.negative],
        )?;
    }
    custody::insert(db, Material::Item(key), &record.custody)?;
    if let Some(file) = &record.file {
        let content = file.content.as_deref();
        let sha256 = content.map(|content| &content.sha256);
        let facts = content.map(|content| Json(&content.facts));
        db.execute(
            "INSERT INTO file (record, path, stem_key, sha256, facts, stated_folders)
             VALUES (?, ?, ?, ?, ?, ?)",
            params![
                key,
                file.path,
                fold_case(stem_of(file.name())),
                sha256,
                facts,
                file.stated_folders
            ],
        )?;
    }
    Ok(())
}

/// One insert of many rows is much cheaper than many inserts of one row.
const MAX_VALUES_PER_INSERT: usize = 24;

/// The statement at index `n` inserts `n + 1` values.
static INSERT_VALUES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let rows = |count| vec!["(?1,?,?,?,?,?,?,?)"; count].join(",");
    (1..=MAX_VALUES_PER_INSERT)
        .map(|count| format!("INSERT OR FAIL INTO value VALUES {}", rows(count)))
        .collect()
});

fn insert_values(db: &Db, key: RecordKey, values: &[Value]) -> Result<()> {
    let mut positions = 0_u32..;
    for chunk in values.chunks(MAX_VALUES_PER_INSERT) {
        let mut statement = db.0.prepare_cached(&INSERT_VALUES[chunk.len() - 1])?;
        statement.raw_bind_parameter(1, key)?;
        for (value, offset) in chunk.iter().zip((2_usize..).step_by(7)) {
            statement.raw_bind_parameter(offset, positions.next())?;
            statement.raw_bind_parameter(offset + 1, &value.field)?;
            statement.raw_bind_parameter(offset + 2, &value.text)?;
            statement.raw_bind_parameter(offset + 5, value.staff_only)?;
            // A cached statement starts with every parameter set to NULL.
            if value.earliest.or(value.latest).is_some() {
                statement.raw_bind_parameter(offset + 3, value.earliest)?;
                statement.raw_bind_parameter(offset + 4, value.latest)?;
            }
            if !is_default(&value.details) {
                statement.raw_bind_parameter(offset + 6, Json(&value.details))?;
            }
        }
        statement.raw_execute()?;
    }
    Ok(())
}
