//! The versions of the code that computes derived data, and those that a catalog was built with.
//!
//! Tests pin a digest of that code's output to each number, so a change to the output fails
//! until the number is raised.

use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::store::database::connection::Db;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DerivedVersions {
    /// The key columns, the `derived` tables and the search index.
    pub text: i64,
    /// Picture fingerprints.
    pub pictures: i64,
}

impl DerivedVersions {
    pub const CURRENT: Self = Self {
        text: 1,
        pictures: 1,
    };

    /// Schema 1 has no table of versions. Its migration stores these.
    const SCHEMA_1: Self = Self {
        text: 0,
        pictures: 1,
    };

    /// Fails if newer code derived the data, because this code's keys would match the wrong rows.
    pub fn load(db: &Db) -> Result<Self> {
        if db.is_schema_1()? {
            return Ok(Self::SCHEMA_1);
        }
        let sql = "SELECT version FROM derived_version WHERE name = ?";
        let stored = Self {
            text: db.query_value(sql, ["text"])?.unwrap_or(0),
            pictures: db.query_value(sql, ["pictures"])?.unwrap_or(0),
        };
        if stored.text > Self::CURRENT.text || stored.pictures > Self::CURRENT.pictures {
            let message =
                "this catalog was indexed by a newer version of vracat; it was left untouched";
            let problem =
                Problem::new(ProblemKind::NewerCatalog, message).hint("upgrade vracat to open it");
            return Err(problem.into());
        }
        Ok(stored)
    }

    /// Does nothing in a catalog of schema 1, which `rebuild` repairs before it is migrated.
    pub fn store_current(db: &Db) -> Result<()> {
        if !db.is_schema_1()? {
            db.execute(
                "INSERT OR REPLACE INTO derived_version VALUES ('text', ?), ('pictures', ?)",
                [Self::CURRENT.text, Self::CURRENT.pictures],
            )?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::id::short_digest;
    use crate::scan::Picture;
    use crate::scan::fingerprint::Fingerprint;
    use crate::store::derived::keys::KEY_COLUMNS;

    /// Returns every character of the Basic Multilingual Plane and a sample of the others, each
    /// within a word, and some complete labels. New Unicode tables therefore change the digest too.
    fn sample_texts() -> Vec<String> {
        let characters = ('\u{1}'..='\u{ffff}').chain(('\u{10000}'..='\u{3ffff}').step_by(97));
        let characters: Vec<char> = characters.collect();
        let mut texts = Vec::new();
        for chunk in characters.chunks(16) {
            texts.push(chunk.iter().map(|c| format!("A{c}1 ")).collect());
        }
        let labels = [
            "007",
            "10a",
            "OS 2",
            "2-4",
            "Box ０４",
            "Cafe\u{301}",
            "O'Brien & Sons, Ltd.",
            "Ducks--Migration",
            "?!",
            "scans/Day 1/IMG_0001.v2.TIF",
            "scans/.hidden",
        ];
        texts.extend(labels.map(String::from));
        texts
    }

    /// `tests/cli/old_catalogs.rs` does the same for the `derived` tables and the search index.
    #[test]
    fn a_change_to_any_key_raises_the_text_version() {
        let texts = sample_texts();
        let mut keys = Vec::new();
        for column in &KEY_COLUMNS {
            for text in &texts {
                keys.push((column.compute)(text));
            }
        }
        let digest = short_digest(keys.iter().map(String::as_str));
        assert_eq!(
            (DerivedVersions::CURRENT.text, digest.as_str()),
            (1, "zw14zqsandk"),
            "stored keys have changed: raise the text version, then pin the new pair here"
        );
    }

    #[test]
    fn a_change_to_fingerprints_raises_the_pictures_version() {
        let (width, height) = (200, 150);
        let mut samples = Vec::new();
        for y in 0..height {
            for x in 0..width {
                samples.extend([x * y / 40, x * 3 + y, (x / 25) * (y / 20) * 40].map(|n| n as u8));
            }
        }
        let picture = Picture {
            width,
            height,
            channels: 3,
            samples,
        };
        let fingerprint = Fingerprint::from_picture(&picture).unwrap();
        let bytes = format!("{:?} {:?}", fingerprint.coarse_grid, fingerprint.grid);
        let digest = short_digest([bytes.as_str()]);
        assert_eq!(
            (DerivedVersions::CURRENT.pictures, digest.as_str()),
            (1, "gp5r6hsrg7b"),
            "fingerprints have changed: raise the pictures version, then pin the new pair here"
        );
    }
}
