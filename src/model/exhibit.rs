//! What staff add to a theme to make an exhibit of it. It is kept among the settings, so it has a history and can be undone.

use foldhash::HashSet;
use uuid::Uuid;

use super::id::short_digest;
use super::settings::Settings;
use super::term::label_key;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Exhibit {
    pub introduction: String,
    /// Sub-themes in their order, each with its introduction. Any others follow.
    pub sections: Vec<(String, String)>,
    /// Records in their order. Any others follow, by date.
    pub order: Vec<Uuid>,
}

impl Exhibit {
    /// Whether it or any of its sections has an introduction.
    pub fn has_introduction(&self) -> bool {
        !self.introduction.is_empty() || self.sections.iter().any(|(_, text)| !text.is_empty())
    }

    /// Adds another exhibit's introduction, sections and order after this one's.
    pub fn merge(&mut self, other: Self) {
        append_introduction(&mut self.introduction, &other.introduction);
        for (name, introduction) in other.sections {
            self.add_section(name, introduction);
        }
        let listed: HashSet<Uuid> = self.order.iter().copied().collect();
        self.order.extend(
            other
                .order
                .into_iter()
                .filter(|uuid| !listed.contains(uuid)),
        );
    }

    /// `new_name` gives `None` for a section that keeps its name. Sections that end with one name are joined.
    pub fn rename_sections(&mut self, new_name: impl Fn(&str) -> Option<String>) {
        for (name, introduction) in std::mem::take(&mut self.sections) {
            self.add_section(new_name(&name).unwrap_or(name), introduction);
        }
    }

    fn add_section(&mut self, name: String, introduction: String) {
        match self
            .sections
            .iter_mut()
            .find(|(own, _)| slug(own) == slug(&name))
        {
            Some((_, existing)) => append_introduction(existing, &introduction),
            None => self.sections.push((name, introduction)),
        }
    }
}

/// Adds the text as a further paragraph, unless it is empty or the same.
fn append_introduction(introduction: &mut String, text: &str) {
    if text.is_empty() || introduction == text {
        return;
    }
    if !introduction.is_empty() {
        introduction.push_str("\n\n");
    }
    introduction.push_str(text);
}

/// A heading as one step of an address, which is the same for every spelling of it and is a legal file name anywhere.
pub fn slug(heading: &str) -> String {
    let key = label_key(heading);
    let words: Vec<&str> = key.split_whitespace().collect();
    let is_plain = words
        .iter()
        .all(|word| word.bytes().all(|b| b.is_ascii_alphanumeric()));
    // Windows keeps some short names, such as "con" and "com1", for devices.
    if is_plain && (5..=80).contains(&words.join("-").len()) {
        words.join("-")
    } else {
        // GitHub Pages leaves out a folder whose name begins with an underscore, so a digit marks these.
        format!("0-{}", short_digest([key.as_str()]))
    }
}

impl Settings {
    pub fn has_exhibits(&self) -> bool {
        self.0.keys().any(|name| name.starts_with("exhibit."))
    }

    pub fn exhibit(&self, theme: &str) -> Exhibit {
        self.exhibit_by_slug(&slug(theme))
    }

    pub fn exhibit_by_slug(&self, theme_slug: &str) -> Exhibit {
        let text = |part: &str| {
            self.get(&format!("exhibit.{theme_slug}.{part}"))
                .unwrap_or_default()
        };
        let section = |name: &str| {
            (
                name.to_owned(),
                text(&format!("section.{}", slug(name))).to_owned(),
            )
        };
        Exhibit {
            introduction: text("introduction").to_owned(),
            sections: text("sections").lines().map(section).collect(),
            order: text("order")
                .lines()
                .filter_map(|uuid| uuid.parse().ok())
                .collect(),
        }
    }

    pub fn set_exhibit(&mut self, theme: &str, exhibit: Exhibit) {
        self.set_exhibit_by_slug(&slug(theme), exhibit);
    }

    pub fn set_exhibit_by_slug(
        &mut self,
        theme_slug: &str,
        Exhibit {
            introduction,
            sections,
            order,
        }: Exhibit,
    ) {
        let start = format!("exhibit.{theme_slug}.");
        self.0.retain(|name, _| !name.starts_with(&start));
        let whole = [
            ("introduction".to_owned(), introduction),
            (
                "sections".to_owned(),
                sections
                    .iter()
                    .map(|(name, _)| name.as_str())
                    .collect::<Vec<_>>()
                    .join("\n"),
            ),
            (
                "order".to_owned(),
                order
                    .iter()
                    .map(Uuid::to_string)
                    .collect::<Vec<_>>()
                    .join("\n"),
            ),
        ];
        let parts = sections
            .into_iter()
            .map(|(name, introduction)| (format!("section.{}", slug(&name)), introduction));
        let filled = whole
            .into_iter()
            .chain(parts)
            .filter(|(_, text)| !text.is_empty());
        self.0
            .extend(filled.map(|(name, text)| (format!("{start}{name}"), text)));
    }
}
