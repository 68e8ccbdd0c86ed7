//! [`Selector`]: names some of a record's values in a query, a facet, a profile or a template.

use std::fmt;

use super::field::{Field, ValueType};
use super::text::fold_to_alphanumeric;
use super::value::{Part, Value};

#[derive(Clone, Debug, PartialEq)]
pub enum Selector {
    /// An element and all its qualifiers, represented by the unqualified field.
    Element(Field),
    Field(Field),
    /// A part of a creator, such as the role.
    Part(Part),
}

impl Selector {
    pub fn parse(name: &str) -> Option<Self> {
        match Field::from_heading(name) {
            Some(field) if field.name() == field.element() => Some(Self::Element(field)),
            Some(field) => Some(Self::Field(field)),
            None => {
                let folded = fold_to_alphanumeric(name);
                let part_name = folded.strip_prefix("creator")?;
                let part = Part::ALL
                    .into_iter()
                    .find(|part| part.name() == part_name)?;
                Some(Self::Part(part))
            }
        }
    }

    pub fn field(&self) -> Field {
        match self {
            Self::Element(field) | Self::Field(field) => field.clone(),
            Self::Part(_) => Field::from_name("creator"),
        }
    }

    pub fn value_type(&self) -> ValueType {
        self.field().value_type()
    }

    /// Whether the selector includes the field or creator part with this name.
    pub fn covers(&self, name: &str) -> bool {
        match self {
            Self::Element(field) if field.name() == "creator" => {
                name == "creator" || name == "creator.corporate"
            }
            Self::Element(field) => name
                .strip_prefix(field.name())
                .is_some_and(|suffix| suffix.is_empty() || suffix.starts_with('.')),
            Self::Field(Field::Local(local_name)) => {
                name.starts_with("local.")
                    && fold_to_alphanumeric(local_name) == fold_to_alphanumeric(name)
            }
            Self::Field(field) => field.name() == name,
            Self::Part(part) => name.strip_prefix("creator.") == Some(part.name()),
        }
    }

    /// Returns the selected text of a value, or `None` if the selector does not apply to it.
    pub fn select_text<'a>(&self, value: &'a Value) -> Option<&'a str> {
        let field = value.field.name();
        if let Self::Part(part) = self {
            return if field == "creator" {
                value.part(*part)
            } else {
                None
            };
        }
        let text = value.label();
        if !text.is_empty() && self.covers(field) {
            Some(text)
        } else {
            None
        }
    }
}

impl fmt::Display for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Element(field) | Self::Field(field) => f.write_str(field.name()),
            Self::Part(part) => write!(f, "creator.{}", part.name()),
        }
    }
}
