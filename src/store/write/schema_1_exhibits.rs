//! Reads the exhibits that schema 1 kept among the settings, and moves them, with their history,
//! to the tables of later schemas.

use std::collections::{BTreeMap, BTreeSet};

use uuid::Uuid;

use rusqlite::params;

use super::journal::{self, Journaled};
use crate::error::Result;
use crate::model::exhibit::{Exhibit, SubTheme, slug};
use crate::model::settings::Settings;
use crate::store::Reader;
use crate::store::tables::exhibits;

const PREFIX: &str = "exhibit.";

/// Returns the exhibits in the settings, by slug. Schema 1 had one order for an entire exhibit, so
/// each section gets that order.
pub fn from_settings(settings: &Settings) -> BTreeMap<String, Exhibit> {
    let mut exhibits = BTreeMap::new();
    for name in settings.0.keys() {
        if let Some((theme_slug, _)) = name
            .strip_prefix(PREFIX)
            .and_then(|name| name.split_once('.'))
        {
            exhibits
                .entry(theme_slug.to_owned())
                .or_insert_with(|| read_exhibit(settings, theme_slug));
        }
    }
    exhibits
}

fn read_exhibit(settings: &Settings, theme_slug: &str) -> Exhibit {
    let part = |name: &str| {
        settings
            .get(&format!("{PREFIX}{theme_slug}.{name}"))
            .unwrap_or_default()
    };
    let order: Vec<Uuid> = part("order")
        .lines()
        .filter_map(|uuid| uuid.parse().ok())
        .collect();
    let mut sections = Vec::new();
    for name in std::iter::once("").chain(part("sections").lines()) {
        sections.push(SubTheme {
            name: name.to_owned(),
            introduction: part(&format!("section.{}", slug(name))).to_owned(),
            order: order.clone(),
        });
    }
    Exhibit {
        slug: theme_slug.to_owned(),
        introduction: part("introduction").to_owned(),
        sections,
    }
}

fn remove_exhibits(settings: &mut Settings) {
    settings.0.retain(|name, _| !name.starts_with(PREFIX));
}

/// Expects a write transaction. Running it again changes nothing.
pub fn migrate(reader: &Reader) -> Result<()> {
    let db = reader.db;
    let batches = journal::batches_changing::<Settings>(db, Settings::HISTORY_KEY)?;
    for &batch in &batches {
        record_exhibit_changes(reader, batch)?;
    }
    for exhibit in from_settings(&reader.settings()?).values() {
        exhibits::insert(db, exhibit)?;
    }
    db.execute("DELETE FROM setting WHERE name GLOB ? || '*'", [PREFIX])?;
    journal::rewrite_states::<Settings>(db, remove_exhibits)?;
    for batch in batches {
        let before = journal::state_before::<Settings>(db, batch, Settings::HISTORY_KEY)?;
        let after = journal::state_after::<Settings>(reader, batch, Settings::HISTORY_KEY)?;
        if before.as_ref() == after.as_deref() {
            db.execute(
                "DELETE FROM change WHERE batch = ? AND entity = ?",
                params![batch, Settings::NAME],
            )?;
        }
        db.execute("UPDATE batch SET changes = (SELECT count(*) FROM change WHERE batch = ?1) WHERE key = ?1", [batch])?;
    }
    Ok(())
}

/// Adds a change row for each exhibit that the batch changed as part of the settings.
fn record_exhibit_changes(reader: &Reader, batch: i64) -> Result<()> {
    let before = journal::state_before::<Settings>(reader.db, batch, Settings::HISTORY_KEY)?;
    let after = journal::state_after::<Settings>(reader, batch, Settings::HISTORY_KEY)?;
    let before = from_settings(&before.unwrap_or_default());
    let after = from_settings(&after.unwrap_or_default());
    let slugs: BTreeSet<&String> = before.keys().chain(after.keys()).collect();
    for slug in slugs {
        if before.get(slug) != after.get(slug) {
            journal::record_change(
                reader.db,
                batch,
                Exhibit::empty(slug).key(),
                before.get(slug),
            )?;
        }
    }
    Ok(())
}
