//! [`Value`]: one value of one field, with its text, date bounds, size and attributes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::address::{is_file_path, is_web_address};
use super::date::{self, DateBound, DateContext, DateWarning};
use super::field::{Field, ValueType};
use super::size;
use super::text::normalize;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Value {
    pub field: Field,
    /// Empty only for a creator that has just a role or a corporate body.
    pub text: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub earliest: Option<DateBound>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub latest: Option<DateBound>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub staff_only: bool,
    #[serde(flatten)]
    pub details: ValueDetails,
}

/// The parts of a value that are stored as one JSON object beside its text.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ValueDetails {
    #[serde(skip_serializing_if = "is_default")]
    pub approximate: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cm: Vec<f64>,
    /// A creator's [`Part`]s, and any other attributes from imported XML.
    #[serde(flatten)]
    pub attributes: BTreeMap<String, String>,
}

pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// The attribute that names a heading's vocabulary.
pub const VOCABULARY: &str = "vocab";
/// The attribute that holds a heading's id in its vocabulary.
pub const REFID: &str = "refid";
/// The attribute that holds a heading's URI.
pub const URI: &str = "uri";
/// The attributes that link a heading to an authority. `rules` names the rules by which the heading
/// was formed, and `normal` is its normalized form.
const AUTHORITY_ATTRIBUTES: [&str; 5] = [VOCABULARY, REFID, URI, "rules", "normal"];

/// The attribute that holds a value as VRA Core 4 displayed it.
pub const DISPLAY: &str = "display";

/// The attribute that marks an access note which makes new scans beneath its record staff-only.
pub const CLOSES_SCANS: &str = "closes_scans";

/// The other keys in a value's JSON. Attributes are flattened into the same object, so they cannot
/// use these names.
const RESERVED_KEYS: [&str; 10] = [
    "field",
    "text",
    "earliest",
    "latest",
    "approximate",
    "cm",
    "staff_only",
    "term",
    "inherited_from",
    "measured",
];

/// A detail that is recorded with a creator's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Part {
    Role,
    Corporate,
    Attribution,
    Email,
}

impl Part {
    pub const ALL: [Self; 4] = [Self::Role, Self::Corporate, Self::Attribution, Self::Email];

    pub fn name(self) -> &'static str {
        match self {
            Self::Role => "role",
            Self::Corporate => "corporate",
            Self::Attribution => "attribution",
            Self::Email => "email",
        }
    }
}

impl Value {
    /// Creates a value, with the date bounds or size that can be parsed from its text alone.
    pub fn new(field: Field, text: String) -> Self {
        Self::parse(field, text, DateContext::default()).0
    }

    /// Creates a value, parsing a date's bounds or a size's centimetres from the text. Also returns
    /// a warning if a date was ambiguous or not understood.
    pub fn parse(field: Field, text: String, context: DateContext) -> (Self, Option<DateWarning>) {
        let mut value = Self {
            field,
            text,
            earliest: None,
            latest: None,
            staff_only: false,
            details: ValueDetails::default(),
        };
        let mut warning = None;
        match value.field.value_type() {
            ValueType::Date => {
                let parsed = date::parse_in_context(&value.text, context);
                value.earliest = parsed.earliest;
                value.latest = parsed.latest;
                value.details.approximate = parsed.approximate;
                warning = parsed.warning;
            }
            ValueType::Size => value.details.cm = size::parse_centimetres(&value.text),
            ValueType::Prose | ValueType::Terms => {}
        }
        (value, warning)
    }

    pub fn part(&self, part: Part) -> Option<&str> {
        self.attribute(part.name())
    }

    /// Sets a creator part. An empty text removes it.
    pub fn set_part(&mut self, part: Part, text: &str) {
        if text.is_empty() {
            self.details.attributes.remove(part.name());
        } else {
            self.details
                .attributes
                .insert(part.name().to_owned(), text.to_owned());
        }
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.details.attributes.get(name).map(String::as_str)
    }

    /// Adds an attribute, unless the text is absent or empty. If the attribute is set already, a
    /// different text is appended after a semicolon.
    pub fn add_attribute<'a>(&mut self, name: &str, text: impl Into<Option<&'a str>>) {
        let text = normalize(text.into().unwrap_or_default());
        if text.is_empty() {
            return;
        }
        let name = if RESERVED_KEYS.contains(&name) {
            format!("its.{name}")
        } else {
            name.to_owned()
        };
        let Some(existing) = self.details.attributes.get_mut(&name) else {
            self.details.attributes.insert(name, text.into_owned());
            return;
        };
        if !existing.split("; ").any(|earlier| earlier == text) {
            existing.push_str("; ");
            existing.push_str(&text);
        }
    }

    pub fn is_corporate(&self) -> bool {
        self.text.is_empty()
            || self.attribute("type") == Some("corporate")
            || self.field.name() == "subject.corporate"
    }

    /// Whether the value names a vocabulary, or has an id or URI in one.
    pub fn has_authority(&self) -> bool {
        AUTHORITY_ATTRIBUTES
            .iter()
            .any(|name| self.details.attributes.contains_key(*name))
    }

    /// Whether both values have a vocabulary, an id or a URI, and they differ in it.
    pub fn names_other_authority_than(&self, other: &Self) -> bool {
        [VOCABULARY, REFID, URI].iter().any(|name| {
            match (self.attribute(name), other.attribute(name)) {
                (Some(own), Some(others)) => own != others,
                _ => false,
            }
        })
    }

    /// Removes the authority attributes, which no longer apply once a heading has been reworded.
    pub fn clear_authority(&mut self) {
        self.details
            .attributes
            .retain(|name, _| !AUTHORITY_ATTRIBUTES.contains(&name.as_str()));
    }

    pub fn is_blank(&self) -> bool {
        self.text.is_empty() && self.details.attributes.is_empty()
    }

    /// Whether the two have the same date bounds and the same size.
    pub fn has_same_bounds_and_size(&self, other: &Self) -> bool {
        self.earliest == other.earliest
            && self.latest == other.latest
            && self.details.approximate == other.details.approximate
            && self.details.cm == other.details.cm
    }

    /// Whether the public may see the value. A file path is never public, whatever its field, and a
    /// link is public only if it is a web address.
    pub fn is_public(&self) -> bool {
        if self.staff_only || !self.field.is_public() || is_file_path(&self.text) {
            return false;
        }
        self.field.element() != "link" || is_web_address(&self.text)
    }

    /// Returns the text, or the corporate name of a creator that has no personal name.
    pub fn label(&self) -> &str {
        if self.text.is_empty() {
            self.part(Part::Corporate).unwrap_or_default()
        } else {
            &self.text
        }
    }

    /// Returns the texts that can be linked to terms, each after the name of its field or part.
    /// These are the text of a term field, and a creator's name, role and corporate body.
    pub fn headings(&self) -> impl Iterator<Item = (&str, &str)> {
        let field = self.field.name();
        let mut headings = [None; 3];
        if self.field.value_type() == ValueType::Terms && !self.text.is_empty() {
            headings[0] = Some((field, self.text.as_str()));
        }
        if field == "creator" {
            headings[1] = self.part(Part::Role).map(|role| ("creator.role", role));
            headings[2] = self
                .part(Part::Corporate)
                .map(|body| ("creator.corporate", body));
        }
        headings.into_iter().flatten()
    }

    /// Formats the text with a creator's parts: `Doe, J. (Photographer; Doe Studio)`.
    pub fn text_with_parts(&self) -> String {
        let label = self.label();
        let parts: Vec<&str> = Part::ALL
            .iter()
            .filter_map(|part| self.part(*part))
            .filter(|part| *part != label)
            .collect();
        if parts.is_empty() {
            label.to_owned()
        } else {
            format!("{label} ({})", parts.join("; ")).trim().to_owned()
        }
    }
}
