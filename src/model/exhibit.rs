//! Exhibits: the introduction, sections and record order that staff add to a theme.
//!
//! Exhibits are stored in the settings, so that changes to them have a history and can be undone.

use foldhash::HashSet;
use uuid::Uuid;

use super::id::short_digest;
use super::settings::Settings;
use super::term::label_key;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Exhibit {
    pub introduction: String,
    /// Sub-themes in display order, each with its introduction. Unlisted sub-themes follow.
    pub sections: Vec<(String, String)>,
    /// Records in display order. Unlisted records follow, by date.
    pub order: Vec<Uuid>,
}

impl Exhibit {
    /// Whether the exhibit or any of its sections has an introduction.
    pub fn has_introduction(&self) -> bool {
        !self.introduction.is_empty() || self.sections.iter().any(|(_, text)| !text.is_empty())
    }

    /// Appends another exhibit's introduction, sections and record order.
    pub fn merge(&mut self, other: Self) {
        append_introduction(&mut self.introduction, &other.introduction);
        for (name, introduction) in other.sections {
            self.add_section(name, introduction);
        }
        let listed: HashSet<Uuid> = self.order.iter().copied().collect();
        for uuid in other.order {
            if !listed.contains(&uuid) {
                self.order.push(uuid);
            }
        }
    }

    /// Renames sections, and merges any that end up with the same name. `new_name` returns `None`
    /// for a section that keeps its name.
    pub fn rename_sections(&mut self, new_name: impl Fn(&str) -> Option<String>) {
        for (name, introduction) in std::mem::take(&mut self.sections) {
            self.add_section(new_name(&name).unwrap_or(name), introduction);
        }
    }

    fn add_section(&mut self, name: String, introduction: String) {
        for (existing_name, existing_introduction) in &mut self.sections {
            if slug(existing_name) == slug(&name) {
                append_introduction(existing_introduction, &introduction);
                return;
            }
        }
        self.sections.push((name, introduction));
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

/// Returns the name of the setting that stores one part of an exhibit.
fn exhibit_key(theme_slug: &str, part: &str) -> String {
    format!("exhibit.{theme_slug}.{part}")
}

impl Settings {
    pub fn has_exhibits(&self) -> bool {
        self.0.keys().any(|name| name.starts_with("exhibit."))
    }

    pub fn exhibit(&self, theme: &str) -> Exhibit {
        self.exhibit_by_slug(&slug(theme))
    }

    pub fn exhibit_by_slug(&self, theme_slug: &str) -> Exhibit {
        let get = |part: &str| self.get(&exhibit_key(theme_slug, part)).unwrap_or_default();
        let mut sections = Vec::new();
        for name in get("sections").lines() {
            let introduction = get(&format!("section.{}", slug(name)));
            sections.push((name.to_owned(), introduction.to_owned()));
        }
        Exhibit {
            introduction: get("introduction").to_owned(),
            sections,
            order: get("order")
                .lines()
                .filter_map(|uuid| uuid.parse().ok())
                .collect(),
        }
    }

    pub fn set_exhibit(&mut self, theme: &str, exhibit: Exhibit) {
        self.set_exhibit_by_slug(&slug(theme), exhibit);
    }

    pub fn set_exhibit_by_slug(&mut self, theme_slug: &str, exhibit: Exhibit) {
        let prefix = exhibit_key(theme_slug, "");
        self.0.retain(|name, _| !name.starts_with(&prefix));

        let section_names: Vec<&str> = exhibit
            .sections
            .iter()
            .map(|(name, _)| name.as_str())
            .collect();
        let uuids: Vec<String> = exhibit.order.iter().map(Uuid::to_string).collect();
        self.set_exhibit_part(theme_slug, "introduction", exhibit.introduction);
        self.set_exhibit_part(theme_slug, "sections", section_names.join("\n"));
        self.set_exhibit_part(theme_slug, "order", uuids.join("\n"));
        for (name, introduction) in exhibit.sections {
            self.set_exhibit_part(
                theme_slug,
                &format!("section.{}", slug(&name)),
                introduction,
            );
        }
    }

    fn set_exhibit_part(&mut self, theme_slug: &str, part: &str, text: String) {
        if !text.is_empty() {
            self.0.insert(exhibit_key(theme_slug, part), text);
        }
    }
}
