//! Reads and writes the user accounts of the web interface.

use rusqlite::{Row, params};

use crate::error::Result;
use crate::model::account::Account;
use crate::model::text::fold_case;
use crate::store::catalog::Catalog;
use crate::store::read::reader::Reader;

fn account_from_row(row: &Row) -> rusqlite::Result<Account> {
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
            account_from_row,
        )
    }

    /// Finds an account by name, ignoring case. An exact match is preferred, which distinguishes
    /// two names that now fold to the same key.
    pub fn account(&self, name: &str) -> Result<Option<Account>> {
        self.db.query_row(
            "SELECT name, role, hash FROM account
             WHERE name = ?1 OR name_key = ?2
             ORDER BY name = ?1 DESC",
            [name, &fold_case(name)],
            account_from_row,
        )
    }
}

impl Catalog {
    pub fn save_account(&mut self, account: &Account) -> Result<()> {
        self.upgrade()?;
        let sql = "
            INSERT OR REPLACE INTO account
            VALUES (coalesce((SELECT name_key FROM account WHERE name = ?1), ?2), ?1, ?3, ?4)";
        let name_key = fold_case(&account.name);
        let values = params![account.name, name_key, account.role, account.password_hash];
        self.db.execute(sql, values)?;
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
