//! Keeps an exhibit's introduction and order with its records when a theme or sub-theme is renamed.
//!
//! An exhibit is stored under its theme's name, or under the preferred label if the theme is a
//! vocabulary term. A rename can change either, so the names are compared before and after.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::{Problem, ProblemKind, Result};
use crate::model::exhibit::{Exhibit, slug};
use crate::model::field::Field;
use crate::model::query::{Query, QueryCondition};
use crate::model::selector::Selector;
use crate::model::text::quoted;
use crate::store::{Batch, Reader, Selection};

/// The themes as they were before the rename.
#[derive(Default)]
pub struct ThemesBefore {
    /// The slug of the exhibit for each theme, as records spell it.
    slug_by_theme: BTreeMap<String, String>,
    /// The slugs of the exhibits that the public could see.
    public_slugs: BTreeSet<String>,
}

impl ThemesBefore {
    /// Call this before the batch changes any record or term.
    pub fn read(reader: &Reader) -> Result<Self> {
        let mut themes = Self::default();
        if !reader.has_exhibits()? {
            return Ok(themes);
        }
        let selector = Selector::Element(Field::from_name("theme"));
        let with_theme = Selection {
            query: Query::Is(QueryCondition::Has(selector)),
            ..Selection::default()
        };
        for key in reader.select_in_export_order(&with_theme)? {
            for value in &reader.record(key)?.values {
                if value.field.element() != "theme" {
                    continue;
                }
                let theme = &value.text;
                if !themes.slug_by_theme.contains_key(theme) {
                    let slug = exhibit_slug(reader, theme)?;
                    themes.slug_by_theme.insert(theme.clone(), slug);
                }
                if value.is_public() && reader.is_public(key)? {
                    let slug = themes.slug_by_theme[theme].clone();
                    themes.public_slugs.insert(slug);
                }
            }
        }
        Ok(themes)
    }

    /// Refuses to merge exhibits if that would show an introduction that the public could not see.
    fn check_merge_reveals_nothing(
        &self,
        merged_slugs: &BTreeSet<String>,
        reader: &Reader,
    ) -> Result<()> {
        if merged_slugs.is_disjoint(&self.public_slugs) {
            return Ok(());
        }
        for (theme, slug) in &self.slug_by_theme {
            let is_closed = merged_slugs.contains(slug) && !self.public_slugs.contains(slug);
            if is_closed && reader.exhibit(slug)?.has_introduction() {
                let message = format!(
                    "the exhibit {} has no public record, and its introduction would become public",
                    quoted(theme)
                );
                let problem = Problem::new(ProblemKind::CannotMerge, message)
                    .hint("clear its introductions first, or make one of its records public");
                return Err(problem.into());
            }
        }
        Ok(())
    }

    /// Moves or merges the stored exhibits to follow their themes. `new_heading` takes a field name
    /// and a heading, and returns the new heading if the rename changed it.
    pub fn move_exhibits(
        self,
        batch: &mut Batch,
        new_heading: impl Fn(&str, &str) -> Option<String>,
    ) -> Result<()> {
        // For each exhibit that now has records, the exhibits that those records came from.
        let mut old_slugs_by_new: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for (theme, old_slug) in &self.slug_by_theme {
            let renamed = new_heading("theme", theme);
            let new_slug = exhibit_slug(batch, renamed.as_deref().unwrap_or(theme))?;
            let old_slugs = old_slugs_by_new.entry(new_slug).or_default();
            old_slugs.insert(old_slug.clone());
        }

        let mut new_exhibits = Vec::new();
        for old_slug in self.slug_by_theme.values() {
            if !old_slugs_by_new.contains_key(old_slug) {
                new_exhibits.push(Exhibit::empty(old_slug));
            }
        }
        for (new_slug, old_slugs) in &old_slugs_by_new {
            self.check_merge_reveals_nothing(old_slugs, batch)?;
            let mut exhibit = batch.exhibit(new_slug)?;
            let is_blank = exhibit.is_empty();
            for old_slug in old_slugs {
                // An old exhibit that still has records keeps its text, which is then copied only
                // to an exhibit that has none.
                let still_has_records = old_slugs_by_new.contains_key(old_slug);
                if old_slug != new_slug && (!still_has_records || is_blank) {
                    exhibit.merge(batch.exhibit(old_slug)?);
                }
            }
            exhibit.rename_sections(|name| new_heading("sub_theme", name));
            new_exhibits.push(exhibit);
        }
        for exhibit in &new_exhibits {
            batch.save_exhibit(exhibit)?;
        }
        Ok(())
    }
}

/// Returns the slug of the exhibit that a theme belongs to.
fn exhibit_slug(reader: &Reader, theme: &str) -> Result<String> {
    match reader.term_for_heading("theme", theme, |_| true)? {
        Some(term) => Ok(slug(&term.label)),
        None => Ok(slug(theme)),
    }
}
