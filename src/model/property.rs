//! A record's single-valued properties, such as its id and its access setting.

use serde::{Deserialize, Serialize};

use super::date::DayOrder;

use super::draft::{Draft, Patch};
use super::id::Id;
use super::location::{CODED_LEVELS, normalize_level};
use super::parse;

use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Property {
    Id,
    Of,
    MadeFrom,
    Sequence,
    Group,
    SubGroup,
    Series,
    Parent,
    Level,
    Code,
    Access,
    AccessUntil,
    ReviewStatus,
    Assignee,
    ReviewNote,
    Rotation,
    Mirror,
    Negative,
}

impl Property {
    pub const ALL: [Self; 18] = [
        Self::Id,
        Self::Of,
        Self::MadeFrom,
        Self::Sequence,
        Self::Group,
        Self::SubGroup,
        Self::Series,
        Self::Parent,
        Self::Level,
        Self::Code,
        Self::Access,
        Self::AccessUntil,
        Self::ReviewStatus,
        Self::Assignee,
        Self::ReviewNote,
        Self::Rotation,
        Self::Mirror,
        Self::Negative,
    ];

    /// The properties for [`CODED_LEVELS`], in the same order.
    pub const CODED: [Self; 3] = [Self::Group, Self::SubGroup, Self::Series];

    /// Returns the name of the property's sheet column and form input.
    pub fn name(self) -> &'static str {
        match self {
            Self::Id => "id",
            Self::Of => "of",
            Self::MadeFrom => "made_from",
            Self::Sequence => "sequence",
            Self::Group => CODED_LEVELS[0],
            Self::SubGroup => CODED_LEVELS[1],
            Self::Series => CODED_LEVELS[2],
            Self::Parent => "parent",
            Self::Level => "level",
            Self::Code => "code",
            Self::Access => "access",
            Self::AccessUntil => "access_until",
            Self::ReviewStatus => "review.status",
            Self::Assignee => "review.assignee",
            Self::ReviewNote => "review.note",
            Self::Rotation => "display.rotation",
            Self::Mirror => "display.mirror",
            Self::Negative => "display.negative",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|property| property.name() == name)
    }

    /// Parses the text into the draft. An empty text clears the property, except that it leaves
    /// the id, the access and the review status as they are.
    pub fn set(self, draft: &mut Draft, text: &str, order: Option<DayOrder>) -> Result<()> {
        let text = if text.is_empty() { None } else { Some(text) };
        let id = || text.map(Id::parse).transpose();
        let label = || Patch::from(text.map(parse::label));
        match self {
            Self::Id => draft.id = id()?,
            Self::Of => draft.of = id()?.into(),
            Self::MadeFrom => draft.made_from = id()?.into(),
            Self::Sequence => draft.sequence = text.map(parse::sequence).transpose()?.into(),
            Self::Group => draft.arrangement.codes[0] = label(),
            Self::SubGroup => draft.arrangement.codes[1] = label(),
            Self::Series => draft.arrangement.codes[2] = label(),
            Self::Parent => draft.arrangement.parent = id()?.into(),
            Self::Level => draft.arrangement.level = text.map(normalize_level).into(),
            Self::Code => draft.arrangement.code = label(),
            Self::Access => draft.access = text.map(parse::access).transpose()?,
            Self::ReviewStatus => {
                draft.review.status = text.map(parse::review_status).transpose()?
            }
            Self::Assignee => draft.review.assignee = label(),
            Self::ReviewNote => draft.review.note = text.map(str::to_owned).into(),
            Self::Rotation => {
                draft.display.rotation = text.map(parse::rotation).transpose()?.into()
            }
            Self::Mirror => {
                draft.display.mirror = text.map(parse::display_flag).transpose()?.into()
            }
            Self::Negative => {
                draft.display.negative = text.map(parse::display_flag).transpose()?.into()
            }
            Self::AccessUntil => {
                let day = text.map(|text| parse::day(text, order)).transpose()?;
                draft.access_until = day.into();
            }
        }
        Ok(())
    }
}
