//! A catalog's own settings.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub const PROFILE: &str = "profile";

/// Every setting there is.
pub const NAMES: [&str; 1] = [PROFILE];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Settings(pub BTreeMap<String, String>);

impl Settings {
    /// What history files them under.
    pub const KEY: i64 = 0;
}
