//! Builds a whole search index on another core, in a database of its own, and then copies it in.
//!
//! A catalog's one writing connection is what an import waits for, and indexing is a quarter of its work.

use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::JoinHandle;

use rusqlite::params_from_iter;
use rusqlite::types::Value;

use super::search_index::{self, Row};
use crate::error::Result;
use crate::model::record::Key;
use crate::store::database::connection::Db;

const ROWS_AT_ONCE: usize = 256;

/// Rows on their way, with a line for each column.
#[derive(Default)]
struct Rows {
    keys: Vec<Key>,
    text: String,
}

pub struct Aside {
    rows: Rows,
    sender: SyncSender<Rows>,
    builder: JoinHandle<Result<Db>>,
}

impl Aside {
    pub fn begin(catalog: &Db) -> Result<Self> {
        let schema: String = catalog
            .value("SELECT sql FROM sqlite_schema WHERE name = 'search'", [])?
            .unwrap_or_default();
        let own = Db::scratch(&schema)?;
        let settings: Vec<(String, Value)> = catalog.rows(
            "SELECT k, v FROM search_config WHERE k <> 'version'",
            [],
            |row| row.try_into(),
        )?;
        for setting in settings {
            own.run("INSERT INTO search (search, rank) VALUES (?, ?)", setting)?;
        }
        // The index pauses to merge its parts, and a long queue lets the other core go on meanwhile.
        let (sender, receiver) = sync_channel::<Rows>(64);
        let builder = std::thread::spawn(move || {
            for Rows { keys, text } in receiver {
                let mut columns = text.split('\n');
                keys.into_iter()
                    .try_for_each(|key| search_index::insert(&own, key, &mut columns))?;
            }
            own.0.execute_batch("COMMIT")?;
            Ok(own)
        });
        Ok(Self {
            rows: Rows::default(),
            sender,
            builder,
        })
    }

    pub fn add(&mut self, key: Key, row: &Row) {
        self.rows.keys.push(key);
        self.rows
            .text
            .extend(row.columns().flat_map(|words| [words, "\n"]));
        if self.rows.keys.len() == ROWS_AT_ONCE {
            // The builder hangs up only with an error, which `finish` gives.
            let _ = self.sender.send(std::mem::take(&mut self.rows));
        }
    }

    /// Puts it in the place of the catalog's own index.
    pub fn finish(self, catalog: &Db) -> Result<()> {
        let _ = self.sender.send(self.rows);
        drop(self.sender);
        let own = self
            .builder
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        catalog.run("INSERT INTO search (search) VALUES ('delete-all')", [])?;
        for (table, places) in [
            ("search_data", "?, ?"),
            ("search_idx", "?, ?, ?"),
            ("search_docsize", "?, ?, ?"),
        ] {
            let mut insert = catalog
                .0
                .prepare(&format!("INSERT OR REPLACE INTO {table} VALUES ({places})"))?;
            own.each(&format!("SELECT * FROM {table}"), [], |row| {
                let cells = (0..insert.parameter_count()).map(|at| row.get::<_, Value>(at));
                insert
                    .execute(params_from_iter(cells.collect::<Result<Vec<_>, _>>()?))
                    .map(drop)
            })?;
        }
        // FTS5 remembers its tables as empty, and only a rollback makes it read them again.
        Ok(catalog
            .0
            .execute_batch("SAVEPOINT copied; ROLLBACK TO copied; RELEASE copied")?)
    }
}
