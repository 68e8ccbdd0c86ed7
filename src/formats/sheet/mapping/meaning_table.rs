//! The table of what headings mean, from `import/words/fields.toml`.

use std::sync::LazyLock;

use serde::Deserialize;

/// One target, with the headings that mean it. The file explains the three lists.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Meaning {
    pub to: String,
    pub headings: Vec<String>,
    pub always: Vec<String>,
    pub or_title: Vec<String>,
    /// Whether the heading's first term is the role of the creators in the column.
    pub gives_role: bool,
    /// Why a column with this meaning is kept as a local field.
    pub reason: Option<String>,
}

impl Meaning {
    pub fn all_headings(&self) -> impl Iterator<Item = &String> {
        self.headings
            .iter()
            .chain(&self.always)
            .chain(&self.or_title)
    }
}

#[derive(Default, Deserialize)]
struct MeaningsFile {
    meaning: Vec<Meaning>,
}

pub static MEANINGS: LazyLock<Vec<Meaning>> = LazyLock::new(|| {
    let text = include_str!("../../../../import/words/fields.toml");
    toml::from_str::<MeaningsFile>(text)
        .unwrap_or_default()
        .meaning
});
