//! The settings that are stored in a catalog.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub const PROFILE: &str = "profile";
pub const REVIEW: &str = "review";

/// A saved map is stored under this prefix and its name, as the text of a map file.
pub const SAVED_MAP_PREFIX: &str = "map.";

/// The name and description of every setting. Templates can refer to any of them.
pub const SETTINGS: [(&str, &str); 13] = [
    (PROFILE, "A built-in profile, or a TOML file"),
    (
        REVIEW,
        "on, if new records must be approved before they are public",
    ),
    ("repository", "The institution's name"),
    ("repository.unit", "The archive or department within it"),
    ("repository.parent", "The university or other body above it"),
    ("repository.place", "Its town, as a citation gives it"),
    (
        "repository.address",
        "Its postal address, with | between lines",
    ),
    ("repository.url", "Its web site"),
    ("repository.email", "Where the public may write"),
    ("repository.ordering", "The web page about ordering copies"),
    ("repository.code", "Its MARC organization code, such as MnU"),
    ("repository.country", "Its country's two-letter code"),
    (
        "base_url",
        "The web address at which the catalog is published",
    ),
];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Settings(pub BTreeMap<String, String>);

impl Settings {
    /// The key under which the history records changes to the settings.
    pub const HISTORY_KEY: i64 = 0;

    pub fn is_review_on(&self) -> bool {
        self.get(REVIEW) == Some("on")
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }
}
