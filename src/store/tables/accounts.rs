//! The accounts of the web interface.

use rusqlite::{Row, params};

use crate::error::Result;
use crate::model::account::Account;
use crate::model::text::fold_case;
use crate::store::catalog::Catalog;
use crate::store::read::reader::Reader;

fn read(row: &Row) -> rusqlite::Result<Account> {
    Ok(Account {
        name: row.get(0)?,
        role: row.get(1)?,
        password_hash: row.get(2)?,
    })
}

impl Reader<'_> {
    pub fn accounts(&self) -> Result<Vec<Account>> {
        self.db.query_rows(
            "SELECT name, role, hash FROM account ORDER BY name_key",
            [],
            read,
        )
    }

    /// The exact spelling wins, which tells apart two names that have come to share a key.
    pub fn account(&self, name: &str) -> Result<Option<Account>> {
        self.db.query_row(
            "SELECT name, role, hash FROM account WHERE name = ?1 OR name_key = ?2 ORDER BY name = ?1 DESC",
            [name, &fold_case(name)],
            read,
        )
    }
}

impl Catalog {
    pub fn save_account(
        &mut self,
        Account {
            name,
            role,
            password_hash: hash,
        }: &Account,
    ) -> Result<()> {
        self.upgrade()?;
        let sql = "INSERT OR REPLACE INTO account
                   VALUES (coalesce((SELECT name_key FROM account WHERE name = ?1), ?2), ?1, ?3, ?4)";
        self.db
            .execute(sql, params![name, fold_case(name), role, hash])?;
        Ok(())
    }

    pub fn remove_account(&mut self, name: &str) -> Result<()> {
        self.upgrade()?;
        let sql = "DELETE FROM account
                   WHERE name_key = coalesce((SELECT name_key FROM account WHERE name = ?1), ?2)";
        self.db.execute(sql, [name, &fold_case(name)])?;
        Ok(())
    }
}
