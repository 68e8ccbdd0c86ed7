//! Keeps each exhibit's introduction and order with its records when a theme or sub-theme is renamed.
//!
//! An exhibit is stored under its theme's name, or under the preferred label if the theme is a
//! vocabulary term. A rename can change either, so the names are compared before and after.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::Result;
use crate::model::exhibit::{Exhibit, slug};
use crate::model::field::Field;
use crate::model::query::{Query, Test};
use crate::model::selector::Selector;
use crate::store::{Batch, Reader, Selection};

/// Each theme as records spell it, with the slug of the exhibit that it belonged to before the rename.
pub struct ThemesBefore(BTreeMap<String, String>);

impl ThemesBefore {
    /// Call this before the batch changes any record or term.
    pub fn read(reader: &Reader) -> Result<Self> {
        let mut themes = BTreeMap::new();
        if !reader.settings()?.has_exhibits() {
            return Ok(Self(themes));
        }
        let with_theme = Selection {
            query: Query::Is(Test::Has(Selector::Element(Field::named("theme")))),
            ..Selection::default()
        };
        for key in reader.in_order(&with_theme)? {
            for value in &reader.record(key)?.values {
                if value.field.element() == "theme" && !themes.contains_key(&value.text) {
                    themes.insert(value.text.clone(), exhibit_slug(reader, &value.text)?);
                }
            }
        }
        Ok(Self(themes))
    }

    /// `reword` takes a field and a heading, and gives the new heading if the rename changed it.
    pub fn move_exhibits(
        self,
        batch: &mut Batch,
        reword: impl Fn(&str, &str) -> Option<String>,
    ) -> Result<()> {
        // For each exhibit that now has records, the exhibits that they came from.
        let mut origins: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for (theme, before) in &self.0 {
            let renamed = reword("theme", theme);
            let after = exhibit_slug(batch, renamed.as_deref().unwrap_or(theme))?;
            origins.entry(after).or_default().insert(before.clone());
        }

        let old_settings = batch.settings()?;
        let mut settings = old_settings.clone();
        for before in self.0.values() {
            if !origins.contains_key(before) {
                settings.set_exhibit_by_slug(before, Exhibit::default());
            }
        }
        for (after, sources) in &origins {
            let mut exhibit = old_settings.exhibit_by_slug(after);
            let is_blank = exhibit == Exhibit::default();
            for source in sources.iter().filter(|source| *source != after) {
                // An exhibit that still has records keeps its text, which is copied only where there is none.
                let has_ended = !origins.contains_key(source);
                if has_ended || is_blank {
                    exhibit.merge(old_settings.exhibit_by_slug(source));
                }
            }
            exhibit.rename_sections(|name| reword("sub_theme", name));
            settings.set_exhibit_by_slug(after, exhibit);
        }
        if settings != old_settings {
            batch.set_settings(&settings)?;
        }
        Ok(())
    }
}

/// The slug of the exhibit that a theme belongs to.
fn exhibit_slug(reader: &Reader, theme: &str) -> Result<String> {
    match reader.term_for("theme", theme, |_| true)? {
        Some(term) => Ok(slug(&term.label)),
        None => Ok(slug(theme)),
    }
}
