//! [`Record`]: a record's own content, as it is stored in the catalog and in the history.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

pub use super::access::{Access, Audience};
use super::container::ContainerKey;
use super::custody::Custody;
use super::display::ScanDisplay;
use super::file::{FileContent, ScanFile};
use super::id::Id;
use super::relation::RelationType;
use super::review::Review;
use super::text::fold_to_alphanumeric;
use super::value::{CLOSES_SCANS, Value, is_default};

/// The maximum number of links in a chain of sources or of nested collections.
pub const MAX_CHAIN_LENGTH: usize = 100;

/// A record's row id in the database. It is never displayed and never reused.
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

    /// Parses a kind's name, such as `work`, or its label, such as `Primary Work`.
    pub fn parse(text: &str) -> Option<Self> {
        for kind in Self::ALL {
            if kind.name().eq_ignore_ascii_case(text) {
                return Some(kind);
            }
        }
        let folded = fold_to_alphanumeric(text);
        Self::ALL
            .into_iter()
            .find(|kind| fold_to_alphanumeric(kind.label()) == folded)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Work => "work",
            Self::Intermediate => "intermediate",
            Self::Image => "image",
            Self::Collection => "collection",
        }
    }

    /// Returns the relation that `of` represents in a record of this kind.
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

    /// Returns the label preceded by "a" or "an".
    pub fn label_with_article(self) -> String {
        let article = if matches!(self, Self::Intermediate | Self::Image) {
            "an"
        } else {
            "a"
        };
        format!("{article} {}", self.label())
    }

    /// Returns the letter that marks this kind in a generated id.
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

/// A record's own content. The history stores it as JSON, so later releases must still read every
/// field name used here.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub uuid: Uuid,
    pub id: Id,
    pub kind: Kind,
    pub of: Option<RecordKey>,
    pub made_from: Option<RecordKey>,
    /// The collection that the record is arranged in, unless it inherits one through `of`.
    pub parent: Option<RecordKey>,
    pub sequence: Option<u32>,
    /// Orders the records of a container or a collection. `None` stands for the record's key.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub list_position: Option<i64>,
    pub level: Option<String>,
    pub code: Option<String>,
    /// Whether this collection's box numbers continue through all the series beneath it.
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
    /// The innermost container of each place in which the record is kept.
    pub containers: Vec<ContainerKey>,
    pub file: Option<ScanFile>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub display: ScanDisplay,
    #[serde(default, skip_serializing_if = "is_default")]
    pub review: Review,
    #[serde(default, skip_serializing_if = "is_default")]
    pub custody: Custody,
}

/// Something that can be checked out, or go missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Material {
    Container(ContainerKey),
    Item(RecordKey),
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
            list_position: None,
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
            display: ScanDisplay::default(),
            review: Review::default(),
            custody: Custody::default(),
        }
    }

    pub fn texts<'a>(&'a self, field: &'a str) -> impl Iterator<Item = &'a str> {
        self.values
            .iter()
            .filter(move |value| value.field.name() == field)
            .map(|value| value.text.as_str())
    }

    /// Returns the name to use in messages: the id or, if that is generated, the file name, title,
    /// code or date.
    pub fn display_name(&self) -> &str {
        if !self.id.is_generated() {
            return self.id.as_str();
        }
        if let Some(file) = &self.file
            && !file.path.is_empty()
        {
            return file.name();
        }
        self.texts("title")
            .next()
            .or(self.code.as_deref())
            .or(self.texts("date").next())
            .unwrap_or(self.id.as_str())
    }

    /// Returns the record's own title, or else its display name. An Image never takes its Work's
    /// title here, since a message would then seem to be about the Work.
    pub fn own_title_or_name(&self) -> &str {
        self.texts("title")
            .next()
            .unwrap_or_else(|| self.display_name())
    }

    /// Whether the record is listed by its `list_position`. The pages of a Work are listed by their
    /// sequence or file name, and a series by its code.
    pub fn has_list_order(&self) -> bool {
        let is_only_a_page = self.file.is_some() && self.parent.is_none();
        !self.containers.is_empty() || !(is_only_a_page || self.code.is_some())
    }

    /// Returns the Work or Intermediate Set that the record shows, if the record is an Image.
    pub fn image_of(&self) -> Option<RecordKey> {
        if self.kind == Kind::Image {
            self.of
        } else {
            None
        }
    }

    /// Returns the checksum and facts of the record's file, unless it is absent or awaited.
    pub fn file_content(&self) -> Option<&FileContent> {
        self.file.as_ref()?.content.as_deref()
    }

    /// Returns the first size among the record's values, in centimetres.
    pub fn size_cm(&self) -> Option<&[f64]> {
        self.values
            .iter()
            .map(|value| value.details.cm.as_slice())
            .find(|cm| !cm.is_empty())
    }

    pub fn is_digital(&self) -> bool {
        self.kind == Kind::Image && (self.file.is_some() || self.texts("type").any(is_digital_type))
    }

    /// Whether the program created the record only to hold other records: it is provisional, or it
    /// is a collection that has nothing but a code.
    pub fn is_auto_created(&self) -> bool {
        let is_bare =
            self.values.is_empty() && self.containers.is_empty() && self.access == Access::Public;
        self.provisional || (self.kind == Kind::Collection && self.id.is_generated() && is_bare)
    }

    /// Whether any of its values is for staff only, such as a working note.
    pub fn has_staff_notes(&self) -> bool {
        self.values.iter().any(|value| !value.is_public())
    }

    /// Whether boxes can be numbered within this record. A file or an item is too small for that,
    /// even if it has no parent.
    pub fn may_number_boxes(&self) -> bool {
        self.kind == Kind::Collection && !matches!(self.level.as_deref(), Some("file" | "item"))
    }

    /// Returns the links that `of` and `made_from` represent.
    pub fn structural_links(&self) -> impl Iterator<Item = Link> {
        let of = self.of.map(|target| Link {
            relation: self.kind.of_relation_type(),
            target,
        });
        let made_from = self.made_from.map(|target| Link {
            relation: RelationType::DERIVED_FROM,
            target,
        });
        of.into_iter().chain(made_from)
    }

    /// Returns the records that this one inherits access from: its collection, `of` and source.
    pub fn access_parents(&self) -> impl Iterator<Item = RecordKey> + use<> {
        [self.parent, self.of, self.made_from].into_iter().flatten()
    }

    /// Whether the record has an access note that makes new scans beneath it staff-only.
    pub fn closes_new_scans(&self) -> bool {
        self.values
            .iter()
            .any(|value| value.attribute(CLOSES_SCANS).is_some())
    }

    /// Returns the day from which the access setting allows the record to be public: empty for
    /// always, or `None` for never.
    pub fn public_from_by_access(&self) -> Option<&str> {
        match self.access {
            Access::Public => Some(""),
            Access::Staff => self.access_until.as_deref(),
        }
    }

    /// Like [`Record::public_from_by_access`], except that a record is never public while it is
    /// provisional or not approved.
    pub fn own_public_from(&self) -> Option<&str> {
        if self.provisional || !self.review.is_approved() {
            None
        } else {
            self.public_from_by_access()
        }
    }
}

pub fn is_digital_type(text: &str) -> bool {
    text.eq_ignore_ascii_case("digital")
}
