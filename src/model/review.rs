//! Where a record stands in review. Only an approved record can be public.

use serde::{Deserialize, Serialize};

/// A later status is a greater value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ReviewStatus {
    Draft,
    Submitted,
    #[default]
    Approved,
}

impl ReviewStatus {
    pub const ALL: [Self; 3] = [Self::Draft, Self::Submitted, Self::Approved];

    pub fn name(self) -> &'static str {
        match self {
            Self::Draft => "draft",
            Self::Submitted => "submitted",
            Self::Approved => "approved",
        }
    }

    pub fn parse(text: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|status| status.name().eq_ignore_ascii_case(text))
    }
}

/// The default is the state of every record in a catalog that has never used review.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Review {
    pub status: ReviewStatus,
    /// The name of whoever is to work on the record.
    pub assignee: Option<String>,
    /// Why the record was sent back, or why a scan is to be made again.
    pub note: Option<String>,
}

impl Review {
    pub fn is_approved(&self) -> bool {
        self.status == ReviewStatus::Approved
    }
}
