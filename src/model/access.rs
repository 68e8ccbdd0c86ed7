//! Access settings, which decide who may see a record and from which day.

use serde::{Deserialize, Serialize};

/// Who is reading. The public sees neither staff-only records nor the private parts of others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    Staff,
    Public,
}

/// A record's own access setting. It is public only if every record above it is public too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Access {
    #[default]
    Public,
    Staff,
}

/// The words that other programs use for public access, in lower case.
const PUBLIC_WORDS: [&str; 7] = [
    "public",
    "open",
    "published",
    "publish",
    "visible",
    "unrestricted",
    "everyone",
];

/// The words that other programs use for staff-only access, in lower case.
const STAFF_WORDS: [&str; 16] = [
    "staff",
    "private",
    "restricted",
    "closed",
    "draft",
    "unpublished",
    "hidden",
    "internal",
    "suppressed",
    "staff only",
    "authenticated",
    "institution",
    "registered",
    "campus",
    "embargo",
    "embargoed",
];

impl Access {
    pub fn parse(text: &str) -> Option<Self> {
        [Self::Public, Self::Staff]
            .into_iter()
            .find(|access| access.name().eq_ignore_ascii_case(text))
    }

    /// Parses vracat's word for an access setting, or another program's. Expects lower case.
    pub fn from_word(word: &str) -> Option<Self> {
        if PUBLIC_WORDS.contains(&word) {
            Some(Self::Public)
        } else if STAFF_WORDS.contains(&word) {
            Some(Self::Staff)
        } else {
            None
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Public => "public",
            Self::Staff => "staff",
        }
    }
}

/// When a record becomes public. A greater value is more restrictive.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PublicFrom {
    Now,
    /// A day after today, as `YYYY-MM-DD`.
    Day(String),
    Never,
}

impl PublicFrom {
    /// Converts the stored form: empty for always, `None` for never, or else a day.
    pub fn new(stored: Option<&str>, today: &str) -> Self {
        match stored {
            None => Self::Never,
            Some(day) if day <= today => Self::Now,
            Some(day) => Self::Day(day.to_owned()),
        }
    }

    pub fn day(&self) -> Option<&str> {
        match self {
            Self::Day(day) => Some(day),
            Self::Now | Self::Never => None,
        }
    }
}
