//! Reads and writes each user's pull list. Like accounts, these stand outside the history.

use rusqlite::{Transaction, TransactionBehavior, params};
use uuid::Uuid;

use crate::error::Result;
use crate::store::catalog::Catalog;
use crate::store::database::connection::Db;
use crate::store::read::reader::Reader;

fn load(db: &Db, owner: &str) -> Result<Vec<Uuid>> {
    let sql =
        "SELECT uuid FROM pull_list JOIN record USING (uuid) WHERE owner = ? ORDER BY position";
    db.query_rows(sql, [owner], |row| row.get(0).map(Uuid::from_bytes))
}

impl Reader<'_> {
    /// Leaves out the records that have been deleted.
    pub fn pull_list(&self, owner: &str) -> Result<Vec<Uuid>> {
        if self.db.is_schema_1()? {
            return Ok(Vec::new());
        }
        load(self.db, owner)
    }
}

impl Catalog {
    /// Changes a pull list. A record that is then listed twice keeps its first place.
    pub fn update_pull_list(
        &mut self,
        owner: &str,
        change: impl FnOnce(&mut Vec<Uuid>),
    ) -> Result<()> {
        self.upgrade()?;
        let transaction = Transaction::new_unchecked(&self.db.0, TransactionBehavior::Immediate)?;
        let mut list = load(&self.db, owner)?;
        change(&mut list);
        let mut seen = foldhash::HashSet::default();
        list.retain(|uuid| seen.insert(*uuid));
        self.db
            .execute("DELETE FROM pull_list WHERE owner = ?", [owner])?;
        for (uuid, position) in list.iter().zip(0_i64..) {
            self.db.execute(
                "INSERT INTO pull_list VALUES (?, ?, ?)",
                params![owner, position, uuid.as_bytes()],
            )?;
        }
        Ok(transaction.commit()?)
    }
}
