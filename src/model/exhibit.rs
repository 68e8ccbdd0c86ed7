//! What staff add to a theme to make an exhibit of it. It is kept among the settings, so it has a history and can be undone.

use uuid::Uuid;

use super::id::short_digest;
use super::settings::Settings;
use super::term::label_key;

#[derive(Clone, Debug, Default)]
pub struct Exhibit {
    pub introduction: String,
    /// Sub-themes in their order, each with its introduction. Any others follow.
    pub sections: Vec<(String, String)>,
    /// Records in their order. Any others follow, by date.
    pub order: Vec<Uuid>,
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
    pub fn exhibit(&self, theme: &str) -> Exhibit {
        let text = |part: &str| {
            self.get(&format!("exhibit.{}.{part}", slug(theme)))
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

    pub fn set_exhibit(
        &mut self,
        theme: &str,
        Exhibit {
            introduction,
            sections,
            order,
        }: Exhibit,
    ) {
        let start = format!("exhibit.{}.", slug(theme));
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
