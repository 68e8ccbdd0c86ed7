//! Reads and writes rows of the `container` table.

use rusqlite::params;

use super::custody;
use crate::error::Result;
use crate::model::container::{ContainerKey, ContainerLabel};
use crate::model::location::Container;
use crate::model::record::Material;
use crate::model::text::natural_sort_key;
use crate::store::database::connection::Db;

pub fn load(db: &Db, key: ContainerKey) -> Result<Option<Container>> {
    let (custody_columns, join) = if db.is_schema_1()? {
        (custody::SCHEMA_1_COLUMNS, "")
    } else {
        (
            custody::COLUMNS,
            "LEFT JOIN custody ON custody.container = key",
        )
    };
    db.query_row(
        &format!("SELECT scope, parent, type, label, barcode, shelf, {custody_columns} FROM container {join} WHERE key = ?"),
        [key],
        |row| {
            let name = ContainerLabel {
                kind: row.get(2)?,
                label: row.get(3)?,
            };
            Ok(Container {
                scope: row.get(0)?,
                parent: row.get(1)?,
                name,
                barcode: row.get(4)?,
                shelf: row.get(5)?,
custody: custody::from_row(row, 6)?,
            })
        },
    )
}

/// Inserts a container under a new key, or writes the row that has or once had `key`.
///
/// A container that has not been moved or relabelled keeps its label key, because a duplicate's key
/// has a suffix (see `derived::keys`).
pub fn upsert(db: &Db, key: Option<ContainerKey>, container: &Container) -> Result<ContainerKey> {
    let Container {
        scope,
        parent,
        name,
        barcode,
        shelf,
        custody,
    } = container;
    if let Some(key) = key {
        db.execute("DELETE FROM custody WHERE container = ?", [key])?;
    }
    db.execute(
        "INSERT INTO container (key, scope, parent, type, label, label_key, barcode, shelf)
         VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)
         ON CONFLICT (key) DO UPDATE
         SET scope = ?2, parent = ?3, type = ?4, label = ?5, barcode = ?7, shelf = ?8,
             label_key = iif((scope, parent, type, label) IS (?2, ?3, ?4, ?5), label_key, ?6)",
        params![
            key,
            scope,
            parent,
            name.kind,
            name.label,
            natural_sort_key(&name.label),
            barcode,
            shelf
        ],
    )?;
    let key = key.unwrap_or_else(|| ContainerKey(db.0.last_insert_rowid()));
    custody::insert(db, Material::Container(key), custody)?;
    Ok(key)
}

pub fn delete(db: &Db, key: ContainerKey) -> Result<()> {
    db.execute("DELETE FROM container WHERE key = ?", [key])?;
    Ok(())
}

/// Whether the container holds a record or another container.
pub fn is_in_use(db: &Db, key: ContainerKey) -> Result<bool> {
    let sql = "SELECT 1 FROM housing WHERE container = ?1
               UNION ALL SELECT 1 FROM container WHERE parent = ?1";
    db.has_row(sql, [key])
}
