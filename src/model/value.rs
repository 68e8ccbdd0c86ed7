//! One value of one field: its text as written, and what is known about it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::address::{is_file_path, is_web_address};
use super::date::{self, DateBound, DateWarning, DayOrder};
use super::field::{Field, ValueType};
use super::size;
use super::text::normalize;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Value {
    pub field: Field,
    /// Empty only for a creator known by no more than a role or a corporate body.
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

/// What the store keeps as one JSON object beside a value's text.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ValueDetails {
    #[serde(skip_serializing_if = "is_default")]
    pub approximate: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cm: Vec<f64>,
    /// A creator's [`Part`]s, and whatever else a standard said about the value.
    #[serde(flatten)]
    pub attributes: BTreeMap<String, String>,
}

pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// What a standard may have said of a heading: its vocabulary, and its number and address there.
pub const VOCABULARY: &str = "vocab";
pub const REFID: &str = "refid";
pub const URI: &str = "uri";
/// Those three, with the rules that a heading was formed by and its normal form.
const AUTHORITY: [&str; 5] = [VOCABULARY, REFID, URI, "rules", "normal"];

/// The attribute that holds a value as VRA Core 4 displayed it.
pub const DISPLAY: &str = "display";

/// What is said of an access note that closes the scans which are made beneath it.
pub const CLOSES_SCANS: &str = "closes_scans";

/// The other keys of a value's JSON, beside which what is said of it stands.
const TAKEN: &str =
    "field text earliest latest approximate cm staff_only term inherited_from measured";

/// What is recorded beside a creator's name.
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
    /// A value with whatever its text alone says.
    pub fn new(field: Field, text: String) -> Self {
        Self::parse(field, text, None).0
    }

    /// Reads a date's bounds or a size's centimetres from the text, and says what was in doubt.
    pub fn parse(
        field: Field,
        text: String,
        order: Option<DayOrder>,
    ) -> (Self, Option<DateWarning>) {
        let mut value = Self {
            field,
            text,
            earliest: None,
            latest: None,
            staff_only: false,
            details: ValueDetails::default(),
        };
        let mut doubt = None;
        match value.field.value_type() {
            ValueType::Date => {
                let reading = date::parse(&value.text, order);
                (value.earliest, value.latest) = (reading.earliest, reading.latest);
                value.details.approximate = reading.approximate;
                doubt = reading.warning;
            }
            ValueType::Size => value.details.cm = size::parse_centimetres(&value.text),
            ValueType::Prose | ValueType::Terms => {}
        }
        (value, doubt)
    }

    pub fn part(&self, part: Part) -> Option<&str> {
        self.attribute(part.name())
    }

    /// An empty text removes the part.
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

    /// Keeps something that a standard said of it. A second saying goes after the first.
    pub fn add_attribute<'a>(&mut self, name: &str, text: impl Into<Option<&'a str>>) {
        let Some(text) = text.into().map(normalize).filter(|text| !text.is_empty()) else {
            return;
        };
        let name = if TAKEN.split(' ').any(|taken| taken == name) {
            format!("its.{name}")
        } else {
            name.to_owned()
        };
        match self.details.attributes.get_mut(&name) {
            Some(said) if said.split("; ").any(|earlier| earlier == text) => {}
            Some(said) => said.extend(["; ", &text]),
            None => _ = self.details.attributes.insert(name, text.into_owned()),
        }
    }

    pub fn is_corporate(&self) -> bool {
        self.text.is_empty()
            || self.attribute("type") == Some("corporate")
            || self.field.name() == "subject.corporate"
    }

    /// Whether it names a vocabulary, or a number or URI in one.
    pub fn has_authority(&self) -> bool {
        AUTHORITY
            .iter()
            .any(|name| self.details.attributes.contains_key(*name))
    }

    /// For a heading that has been reworded, and so is no longer the term that it was said to be.
    pub fn clear_authority(&mut self) {
        self.details
            .attributes
            .retain(|name, _| !AUTHORITY.contains(&name.as_str()));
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

    /// A file path is never public, whatever its field. A link is public only if it is a web address.
    pub fn is_public(&self) -> bool {
        if self.staff_only || !self.field.is_public() || is_file_path(&self.text) {
            return false;
        }
        self.field.element() != "link" || is_web_address(&self.text)
    }

    /// The text, or for a corporate body with no personal name, that body.
    pub fn label(&self) -> &str {
        if self.text.is_empty() {
            self.part(Part::Corporate).unwrap_or_default()
        } else {
            &self.text
        }
    }

    /// Its headings, each with the name of its field or part: a term, or a creator's name, role and body.
    pub fn headings(&self) -> impl Iterator<Item = (&str, &str)> {
        let name = self.field.name();
        let own = (self.field.value_type() == ValueType::Terms && !self.text.is_empty())
            .then_some((name, self.text.as_str()));
        let parts = [
            ("creator.role", Part::Role),
            ("creator.corporate", Part::Corporate),
        ]
        .into_iter();
        let parts = parts
            .filter(move |_| name == "creator")
            .filter_map(|(name, part)| Some((name, self.part(part)?)));
        own.into_iter().chain(parts)
    }

    /// The text with a creator's parts, as people read it: `Doe, J. (Photographer; Doe Studio)`.
    pub fn text_with_parts(&self) -> String {
        let label = self.label();
        let parts: Vec<&str> = Part::ALL
            .iter()
            .filter_map(|part| self.part(*part))
            .filter(|p| *p != label)
            .collect();
        if parts.is_empty() {
            label.to_owned()
        } else {
            format!("{label} ({})", parts.join("; ")).trim().to_owned()
        }
    }
}
