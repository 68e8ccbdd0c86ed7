//! Reads and writes an exhibit with its sections.

use rusqlite::params;

use crate::error::Result;
use crate::model::exhibit::{Exhibit, SubTheme};
use crate::store::database::connection::{Db, Json};

pub fn load(db: &Db, key: i64) -> Result<Option<Exhibit>> {
    let sql = "SELECT slug, introduction FROM exhibit WHERE key = ?";
    let Some((slug, introduction)) = db.query_row(sql, [key], |row| row.try_into())? else {
        return Ok(None);
    };
    let sql = "SELECT name, introduction, record_order FROM exhibit_section
               WHERE exhibit = ? ORDER BY position";
    let sections = db.query_rows(sql, [key], |row| {
        let Json(order) = row.get(2)?;
        Ok(SubTheme {
            name: row.get(0)?,
            introduction: row.get(1)?,
            order,
        })
    })?;
    Ok(Some(Exhibit {
        slug,
        introduction,
        sections,
    }))
}

pub fn insert(db: &Db, exhibit: &Exhibit) -> Result<()> {
    let key = exhibit.key();
    db.execute(
        "INSERT INTO exhibit VALUES (?, ?, ?)",
        params![key, exhibit.slug, exhibit.introduction],
    )?;
    for (section, position) in exhibit.sections.iter().zip(0_u32..) {
        let SubTheme {
            name,
            introduction,
            order,
        } = section;
        db.execute(
            "INSERT INTO exhibit_section VALUES (?, ?, ?, ?, ?)",
            params![key, position, name, introduction, Json(order)],
        )?;
    }
    Ok(())
}

pub fn delete(db: &Db, key: i64) -> Result<()> {
    db.execute("DELETE FROM exhibit WHERE key = ?", [key])?;
    Ok(())
}
