//! Digests of the catalog's content. With a log of what some work has read, they show whether it would
//! give the same result again.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::quality::FixedState;
use rusqlite::Row;
use rusqlite::types::ValueRef;

use super::reader::Reader;
use crate::error::Result;
use crate::model::record::{RecordKey, is_digital_type};

/// Every other table is part of [`ContentDigests::structure`], so a new table needs no change here.
const TABLES_OUTSIDE_STRUCTURE: [&str; 12] = [
    // These have digests or queries of their own.
    "value",
    "fixity",
    // These follow from other tables.
    "derived",
    "derived_headings",
    "withdrawn",
    "sqlite_sequence",
    // No record shows these.
    "batch",
    "change",
    "account",
    "pull_list",
    "fingerprint",
    "fixity_check",
];

/// A digest that is quick to compute. It may differ between builds of the program.
pub fn quick_digest(content: impl Hash) -> i64 {
    FixedState::default().hash_one(content).cast_signed()
}

pub struct ContentDigests {
    /// Covers all but the records' values: links, containers, files, access, terms, settings and so on.
    pub structure: i64,
    /// The digest of each record's values, by key.
    values: Vec<i64>,
}

impl ContentDigests {
    pub fn of_values(&self, keys: &[RecordKey]) -> i64 {
        let digests = keys.iter().map(|key| self.values.get(key.0 as usize));
        digests.fold(0, |total, digest| quick_digest((total, digest)))
    }
}

fn row_digest(row: &Row) -> rusqlite::Result<i64> {
    let mut hasher = FixedState::default().build_hasher();
    for column in 0..row.as_ref().column_count() {
        match row.get_ref(column)? {
            ValueRef::Null => 0.hash(&mut hasher),
            ValueRef::Integer(number) => (1, number).hash(&mut hasher),
            ValueRef::Real(number) => (2, number.to_bits()).hash(&mut hasher),
            ValueRef::Text(bytes) | ValueRef::Blob(bytes) => (3, bytes).hash(&mut hasher),
        }
    }
    Ok(hasher.finish().cast_signed())
}

impl Reader<'_> {
    /// Reads the tables themselves and not history, so it also notices that a backup was restored.
    pub fn content_digests(&self) -> Result<ContentDigests> {
        let mut structure = 0;
        let mut values = Vec::new();
        let sql = "SELECT record, field, text, earliest, latest, staff_only, details FROM value
                   ORDER BY record, position";
        self.db.for_each_row(sql, [], |row| {
            let key = row.get::<_, u32>(0)? as usize;
            values.resize(key + 1, 0);
            values[key] = quick_digest((values[key], row_digest(row)?));
            // Being digital decides where an Image is listed, and readers cache such lists.
            if row.get_ref(1)?.as_str()? == "type" && is_digital_type(row.get_ref(2)?.as_str()?) {
                structure = quick_digest((structure, key));
            }
            Ok(())
        })?;
        for sql in self.structure_queries()? {
            structure = quick_digest((structure, &sql));
            self.db.for_each_row(&sql, [], |row| {
                structure = quick_digest((structure, row_digest(row)?));
                Ok(())
            })?;
        }
        Ok(ContentDigests { structure, values })
    }

    fn structure_queries(&self) -> Result<Vec<String>> {
        // This leaves out the search indexes, columns that are computed from others, and one that any edit sets.
        let sql = r#"SELECT t.name, group_concat(format('"%w"', c.name))
                     FROM pragma_table_list t JOIN pragma_table_info(t.name) c
                     WHERE t.schema = 'main' AND t.type = 'table' AND c.name <> 'may_link_forward'
                     GROUP BY t.name"#;
        let tables: Vec<(String, String)> = self.db.query_rows(sql, [], |row| row.try_into())?;
        let mut queries =
            vec!["SELECT path, condition FROM fixity WHERE condition <> 'present'".to_owned()];
        for (table, columns) in tables {
            if !TABLES_OUTSIDE_STRUCTURE.contains(&table.as_str()) {
                let table = table.replace('"', "\"\"");
                queries.push(format!("SELECT {columns} FROM \"{table}\""));
            }
        }
        Ok(queries)
    }
}
