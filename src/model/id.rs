//! The ids that staff use for records, and those that the program makes for them.

use std::fmt;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::text::{fold_case, quoted};
use crate::error::ProblemKind;
use crate::error::{Problem, Result};

pub const MAX_ID_LENGTH: usize = 500;

/// An id as written. Two ids name the same record when their [`Id::folded`] forms are equal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Id(String);

impl Id {
    pub fn parse(text: &str) -> Result<Self> {
        let fault = if text.is_empty() {
            "it is empty".to_owned()
        } else if text.contains(char::is_control) {
            "it has a line break or another control character in it".to_owned()
        } else if text.chars().nth(MAX_ID_LENGTH).is_some() {
            format!("it is longer than {MAX_ID_LENGTH} characters")
        } else {
            return Ok(Self(text.to_owned()));
        };
        Err(Problem::new(
            ProblemKind::BadId,
            format!("{} cannot be an id: {fault}", quoted(text)),
        )
        .hint("use a short text on one line, such as photo-12")
        .into())
    }

    pub fn unknown_problem(text: &str) -> Problem {
        Problem::new(
            ProblemKind::UnknownId,
            format!("no record has the id {}", quoted(text)),
        )
    }

    /// An id that was checked before it was stored.
    pub fn from_stored(text: String) -> Self {
        Self(text)
    }

    /// An id such as `_w-7k2m9x4q1za`, always the same for the same parts. Sheets imported again
    /// find their records through it, so the recipe must never change.
    pub fn generate<'a>(letter: char, parts: impl IntoIterator<Item = &'a str>) -> Self {
        Self(format!("_{letter}-{}", short_digest(parts)))
    }

    pub fn is_generated(&self) -> bool {
        matches!(self.0.as_bytes(), [b'_', _, b'-', digest @ ..] if digest.len() == DIGEST_LENGTH)
    }

    pub fn folded(&self) -> String {
        fold_case(&self.0)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl AsRef<str> for Id {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// 55 bits: among a million made ids, the odds of any clash are about one in 70,000.
const DIGEST_LENGTH: usize = 11;

/// A digest in Crockford's base 32, which has no letters that look like digits.
pub fn short_digest<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    const ALPHABET: &[u8; 32] = b"0123456789abcdefghjkmnpqrstvwxyz";
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.len() as u64).to_le_bytes());
        hasher.update(part);
    }
    hasher
        .finalize()
        .iter()
        .take(DIGEST_LENGTH)
        .map(|byte| char::from(ALPHABET[usize::from(byte % 32)]))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_recipe_for_made_ids_never_changes() {
        assert_eq!(
            Id::generate('i', ["scans/0001.tif"]).as_str(),
            "_i-v3ax9rgv12r"
        );
        assert_ne!(
            Id::generate('w', ["ab", "c"]),
            Id::generate('w', ["a", "bc"])
        );
    }

    #[test]
    fn ids_match_across_case_and_unicode_form_but_not_leading_zeros() {
        let folded = |text| Id::parse(text).unwrap().folded();
        assert_eq!(folded("CAFÉ-1"), folded("cafe\u{301}-1"));
        assert_ne!(folded("007"), folded("7"));
    }
}
