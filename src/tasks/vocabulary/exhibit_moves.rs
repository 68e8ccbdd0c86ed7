//! Keeps each exhibit's introduction and order with its records when a theme or sub-theme is renamed.
//!
//! An exhibit is stored under its theme's name, or under the preferred label if the theme is a
//! vocabulary term. A rename can change either, so the names are compared before and after.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::{Problem, ProblemKind, Result};
use crate::model::exhibit::{Exhibit, slug};
use crate::model::field::Field;
use crate::model::query::{Query, QueryCondition};
use crate::model::selector::Selector;
use crate::model::settings::Settings;
use crate::model::text::quoted;
use crate::store::{Batch, Reader, Selection};

/// The themes as they were before the rename.
#[derive(Default)]
pub struct ThemesBefore {
    /// Each theme as records spell it, with the slug of its exhibit.
    slugs: BTreeMap<String, String>,
    /// The slugs of the exhibits that the public could see.
    public: BTreeSet<String>,
}

impl ThemesBefore {
    /// Call this before the batch changes any record or term.
    pub fn read(reader: &Reader) -> Result<Self> {
        let mut themes = Self::default();
        if !reader.settings()?.has_exhibits() {
            return Ok(themes);
        }
        let with_theme = Selection {
            query: Query::Is(QueryCondition::Has(Selector::Element(Field::from_name(
                "theme",
            )))),
            ..Selection::default()
        };
        for key in reader.select_in_export_order(&with_theme)? {
            for value in &reader.record(key)?.values {
                if value.field.element() != "theme" {
                    continue;
                }
                if !themes.slugs.contains_key(&value.text) {
                    themes
                        .slugs
                        .insert(value.text.clone(), exhibit_slug(reader, &value.text)?);
                }
                if value.is_public() && reader.is_public(key)? {
                    themes.public.insert(themes.slugs[&value.text].clone());
                }
            }
        }
        Ok(themes)
    }

    /// Refuses to join exhibits if that would show an introduction that the public could not see.
    fn refuse_to_reveal(&self, joined: &BTreeSet<String>, settings: &Settings) -> Result<()> {
        if joined.is_disjoint(&self.public) {
            return Ok(());
        }
        for (theme, theme_slug) in &self.slugs {
            let is_closed = joined.contains(theme_slug) && !self.public.contains(theme_slug);
            if is_closed && settings.exhibit_by_slug(theme_slug).has_introduction() {
                let message = format!(
                    "the exhibit {} has no public record, and its introduction would become public",
                    quoted(theme)
                );
                let hint = "clear its introductions first, or make one of its records public";
                return Err(Problem::new(ProblemKind::CannotMerge, message)
                    .hint(hint)
                    .into());
            }
        }
        Ok(())
    }

    /// `reword` takes a field and a heading, and gives the new heading if the rename changed it.
    pub fn move_exhibits(
        self,
        batch: &mut Batch,
        reword: impl Fn(&str, &str) -> Option<String>,
    ) -> Result<()> {
        // For each exhibit that now has records, the exhibits that they came from.
        let mut origins: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for (theme, before) in &self.slugs {
            let renamed = reword("theme", theme);
            let after = exhibit_slug(batch, renamed.as_deref().unwrap_or(theme))?;
            origins.entry(after).or_default().insert(before.clone());
        }

        let old_settings = batch.settings()?;
        let mut settings = old_settings.clone();
        for before in self.slugs.values() {
            if !origins.contains_key(before) {
                settings.set_exhibit_by_slug(before, Exhibit::default());
            }
        }
        for (after, sources) in &origins {
            self.refuse_to_reveal(sources, &old_settings)?;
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
    match reader.term_for_heading("theme", theme, |_| true)? {
        Some(term) => Ok(slug(&term.label)),
        None => Ok(slug(theme)),
    }
}
