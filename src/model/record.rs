//! A record's own content: what is stored, and what history keeps.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

pub use super::access::{Access, Audience};
use super::container::ContainerKey;
use super::file::{FileContent, ScanFile};
use super::id::Id;
use super::relation::RelationType;
use super::text::fold_to_alphanumeric;
use super::value::{CLOSES_SCANS, Value, is_default};

/// The most links in a chain of sources, or of collections within collections.
pub const MAX_CHAIN_LENGTH: usize = 100;

/// A record's row in the store. It is never shown and never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RecordKey(pub i64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Work,
    Intermediate,
    Image,
    Collection,
}

impl Kind {
    pub const ALL: [Self; 4] = [
        Self::Work,
        Self::Intermediate,
        Self::Image,
        Self::Collection,
    ];

    pub fn parse(text: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|kind| kind.name().eq_ignore_ascii_case(text))
            .or_else(|| {
                let typed = fold_to_alphanumeric(text);
                Self::ALL
                    .into_iter()
                    .find(|kind| fold_to_alphanumeric(kind.label()) == typed)
            })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Work => "work",
            Self::Intermediate => "intermediate",
            Self::Image => "image",
            Self::Collection => "collection",
        }
    }

    pub fn of_relation_type(self) -> RelationType {
        if self == Self::Image {
            RelationType::IMAGE_OF
        } else {
            RelationType::RELATED_TO
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Work => "Primary Work",
            Self::Intermediate => "Intermediate Set",
            Self::Image => "Image",
            Self::Collection => "collection",
        }
    }

    /// The label with its article.
    pub fn label_with_article(self) -> String {
        let article = if matches!(self, Self::Intermediate | Self::Image) {
            "an"
        } else {
            "a"
        };
        format!("{article} {}", self.label())
    }

    /// The letter in a made id.
    pub fn id_letter(self) -> char {
        match self {
            Self::Work | Self::Intermediate => 'w',
            Self::Image => 'i',
            Self::Collection => 'c',
        }
    }
}

/// A relation other than `of` and `made_from`, seen from one end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Link {
    #[serde(rename = "type")]
    pub relation: RelationType,
    pub target: RecordKey,
}

/// History stores this as JSON, so a later release must still read every name used here.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub uuid: Uuid,
    pub id: Id,
    pub kind: Kind,
    pub of: Option<RecordKey>,
    pub made_from: Option<RecordKey>,
    /// The collection that it is arranged in, unless it takes that from its `of`.
    pub parent: Option<RecordKey>,
    pub sequence: Option<u32>,
    pub level: Option<String>,
    pub code: Option<String>,
    /// Set on a collection whose box numbers run on through all the series beneath it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub numbers_boxes: bool,
    pub access: Access,
    /// The day, as `YYYY-MM-DD`, on which a staff-only record becomes public.
    pub access_until: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub provisional: bool,
    pub values: Vec<Value>,
    /// The links that are stored at this end, in order.
    pub links: Vec<Link>,
    /// The innermost container of each place that it is kept in.
    pub containers: Vec<ContainerKey>,
    pub file: Option<ScanFile>,
}

impl Record {
    pub fn new(id: Id, kind: Kind) -> Self {
        Self {
            uuid: Uuid::now_v7(),
            id,
            kind,
            of: None,
            made_from: None,
            parent: None,
            sequence: None,
            level: None,
            code: None,
            numbers_boxes: false,
            access: Access::Public,
            access_until: None,
            provisional: false,
            values: Vec::new(),
            links: Vec::new(),
            containers: Vec::new(),
            file: None,
        }
    }

    pub fn texts<'a>(&'a self, field: &'a str) -> impl Iterator<Item = &'a str> {
        self.values
            .iter()
            .filter(move |value| value.field.name() == field)
            .map(|value| value.text.as_str())
    }

    /// What a message calls it: its id, or its file name or title if the program made the id.
    pub fn display_name(&self) -> &str {
        if !self.id.is_generated() {
            return self.id.as_str();
        }
        match &self.file {
            Some(file) => file.name(),
            None => self.texts("title").next().unwrap_or(self.id.as_str()),
        }
    }

    /// The Work or Intermediate Set that it shows, if it is an Image.
    pub fn image_of(&self) -> Option<RecordKey> {
        self.of.filter(|_| self.kind == Kind::Image)
    }

    /// The checksum and facts of its file, if it has one that has arrived.
    pub fn file_content(&self) -> Option<&FileContent> {
        self.file.as_ref()?.content.as_deref()
    }

    /// The first size that it states, in centimetres.
    pub fn size_cm(&self) -> Option<&[f64]> {
        self.values
            .iter()
            .map(|value| value.details.cm.as_slice())
            .find(|cm| !cm.is_empty())
    }

    pub fn is_digital(&self) -> bool {
        self.kind == Kind::Image && (self.file.is_some() || self.texts("type").any(is_digital_type))
    }

    /// Whether the program made it only to hold other records: it is provisional, or a
    /// collection of which nothing is known but its code.
    pub fn is_auto_created(&self) -> bool {
        let is_bare =
            self.values.is_empty() && self.containers.is_empty() && self.access == Access::Public;
        self.provisional || (self.kind == Kind::Collection && self.id.is_generated() && is_bare)
    }

    /// Whether any of its values is for staff only, such as a working note.
    pub fn has_staff_notes(&self) -> bool {
        self.values.iter().any(|value| !value.is_public())
    }

    /// A folder is too small to number boxes, even with nothing above it.
    pub fn may_number_boxes(&self) -> bool {
        self.kind == Kind::Collection && !matches!(self.level.as_deref(), Some("file" | "item"))
    }

    /// The links that `of` and `made_from` stand for.
    pub fn structural_links(&self) -> impl Iterator<Item = Link> {
        let link =
            |relation, target: Option<RecordKey>| target.map(|target| Link { relation, target });
        link(self.kind.of_relation_type(), self.of)
            .into_iter()
            .chain(link(RelationType::DERIVED_FROM, self.made_from))
    }

    /// The records whose access it inherits: its collection, its `of` and its source.
    pub fn access_parents(&self) -> impl Iterator<Item = RecordKey> + use<> {
        [self.parent, self.of, self.made_from].into_iter().flatten()
    }

    /// Whether it has an access note that makes new scans beneath it staff-only.
    pub fn closes_new_scans(&self) -> bool {
        self.values
            .iter()
            .any(|value| value.attribute(CLOSES_SCANS).is_some())
    }

    /// The day from which its access setting allows it to be public: empty for always, `None` for never.
    pub fn access_from(&self) -> Option<&str> {
        match self.access {
            Access::Public => Some(""),
            Access::Staff => self.access_until.as_deref(),
        }
    }

    /// Like [`Record::access_from`], except that a provisional record is never public.
    pub fn own_public_from(&self) -> Option<&str> {
        if self.provisional {
            None
        } else {
            self.access_from()
        }
    }
}

pub fn is_digital_type(text: &str) -> bool {
    text.eq_ignore_ascii_case("digital")
}
