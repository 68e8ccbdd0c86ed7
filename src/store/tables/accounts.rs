//! The accounts of the web interface.

use rusqlite::{Row, params};

use crate::error::Result;
use crate::model::account::Account;
use crate::model::text::caseless;
use crate::store::catalog::Catalog;
use crate::store::read::reader::Reader;

fn read(row: &Row) -> rusqlite::Result<Account> {
    Ok(Account {
        name: row.get(0)?,
        role: row.get(1)?,
        hash: row.get(2)?,
    })
}

impl Reader<'_> {
    pub fn accounts(&self) -> Result<Vec<Account>> {
        self.db.rows(
            "SELECT name, role, hash FROM account ORDER BY name_key",
            [],
            read,
        )
    }

    pub fn account(&self, name: &str) -> Result<Option<Account>> {
        self.db.row(
            "SELECT name, role, hash FROM account WHERE name_key = ?",
            [caseless(name)],
            read,
        )
    }
}

impl Catalog {
    pub fn put_account(&mut self, Account { name, role, hash }: &Account) -> Result<()> {
        self.db
            .run(
                "INSERT OR REPLACE INTO account VALUES (?, ?, ?, ?)",
                params![caseless(name), name, role, hash],
            )
            .map(drop)
    }

    pub fn remove_account(&mut self, name: &str) -> Result<()> {
        self.db
            .run("DELETE FROM account WHERE name_key = ?", [caseless(name)])
            .map(drop)
    }
}
