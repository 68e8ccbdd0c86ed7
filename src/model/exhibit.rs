//! Exhibits: the introduction, sections and record order that staff add to a theme.

use super::id::key_from_digest;
use super::order_merge::merge_orders;
use foldhash::HashSet;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::id::short_digest;
use super::term::label_key;

/// The history stores it as JSON, so the field names must not change.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Exhibit {
    /// The [`slug`] of its theme.
    pub slug: String,
    pub introduction: String,
    /// In display order. Unlisted sub-themes follow.
    pub sections: Vec<SubTheme>,
}

/// One section of an exhibit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SubTheme {
    /// Empty for the records that have no sub-theme.
    pub name: String,
    pub introduction: String,
    /// Records in display order. Unlisted records follow, by date.
    pub order: Vec<Uuid>,
}

impl Exhibit {
    pub fn empty(slug: &str) -> Self {
        Self {
            slug: slug.to_owned(),
            ..Self::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        self.introduction.is_empty() && self.sections.is_empty()
    }

    /// The key under which the exhibit and its history are stored. It is a digest of the slug, so
    /// an exhibit that is cleared and written again keeps one history.
    pub fn key(&self) -> i64 {
        key_from_digest(&self.slug)
    }

    /// Whether the exhibit or any of its sections has an introduction.
    pub fn has_introduction(&self) -> bool {
        !self.introduction.is_empty()
            || self
                .sections
                .iter()
                .any(|section| !section.introduction.is_empty())
    }

    /// Returns the index of the section for a sub-theme, if staff have saved one.
    pub fn section_index(&self, name: &str) -> Option<usize> {
        self.sections
            .iter()
            .position(|section| slug(&section.name) == slug(name))
    }

    /// Returns `theirs`, with the changes that turned `base` into this exhibit.
    pub fn merged_with(&self, base: &Self, theirs: &Self) -> Self {
        let text = |base: &String, mine: &String, theirs: &String| {
            if mine == base {
                theirs.clone()
            } else {
                mine.clone()
            }
        };
        let slugs = |exhibit: &Self| -> Vec<String> {
            exhibit
                .sections
                .iter()
                .map(|section| slug(&section.name))
                .collect()
        };
        let mut merged = theirs.clone();
        merged.introduction = text(&base.introduction, &self.introduction, &theirs.introduction);
        for section in &mut merged.sections {
            if let (Some(base_index), Some(own_index)) = (
                base.section_index(&section.name),
                self.section_index(&section.name),
            ) {
                let (old, own) = (&base.sections[base_index], &self.sections[own_index]);
                section.introduction =
                    text(&old.introduction, &own.introduction, &section.introduction);
                section.order = merge_orders(&old.order, &own.order, &section.order);
            }
        }
        let order = merge_orders(&slugs(base), &slugs(self), &slugs(theirs));
        merged.sections.sort_by_cached_key(|section| {
            order.iter().position(|other| *other == slug(&section.name))
        });
        merged
    }

    /// Appends another exhibit's introduction and sections.
    pub fn merge(&mut self, other: Self) {
        append_introduction(&mut self.introduction, &other.introduction);
        for section in other.sections {
            self.add_section(section);
        }
    }

    /// Renames sections, and merges any that end up with the same name. `new_name` returns `None`
    /// for a section that keeps its name.
    pub fn rename_sections(&mut self, new_name: impl Fn(&str) -> Option<String>) {
        for mut section in std::mem::take(&mut self.sections) {
            if let Some(name) = new_name(&section.name) {
                section.name = name;
            }
            self.add_section(section);
        }
    }

    fn add_section(&mut self, section: SubTheme) {
        let Some(index) = self.section_index(&section.name) else {
            self.sections.push(section);
            return;
        };
        let existing = &mut self.sections[index];
        append_introduction(&mut existing.introduction, &section.introduction);
        let listed: HashSet<Uuid> = existing.order.iter().copied().collect();
        existing
            .order
            .extend(section.order.iter().filter(|uuid| !listed.contains(uuid)));
    }
}

/// Appends the text as a new paragraph, unless it is empty or equals the introduction.
fn append_introduction(introduction: &mut String, text: &str) {
    if text.is_empty() || introduction == text {
        return;
    }
    if !introduction.is_empty() {
        introduction.push_str("\n\n");
    }
    introduction.push_str(text);
}

/// Converts a heading to a URL path segment, which is the same for every spelling of the heading
/// and is a valid file name on every platform.
pub fn slug(heading: &str) -> String {
    let key = label_key(heading);
    let words: Vec<&str> = key.split_whitespace().collect();
    let is_plain = words
        .iter()
        .all(|word| word.bytes().all(|b| b.is_ascii_alphanumeric()));
    // Windows reserves some short names, such as "con" and "com1", for devices.
    if is_plain && (5..=80).contains(&words.join("-").len()) {
        words.join("-")
    } else {
        // The prefix is a digit because GitHub Pages omits folders that begin with an underscore.
        format!("0-{}", short_digest([key.as_str()]))
    }
}
