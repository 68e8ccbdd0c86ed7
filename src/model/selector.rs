//! A way to name some of a record's values, in a query, a facet, a profile or a template.

use std::fmt;

use super::field::{Field, ValueType};
use super::text::fold_to_alphanumeric;
use super::value::{Part, Value};

#[derive(Clone, Debug, PartialEq)]
pub enum Selector {
    /// An element with all its qualifiers, by its unqualified field.
    Element(Field),
    Field(Field),
    /// What stands beside a creator's name.
    Part(Part),
}

impl Selector {
    pub fn parse(name: &str) -> Option<Self> {
        let part = || {
            Part::ALL
                .into_iter()
                .find(|part| fold_to_alphanumeric(name) == format!("creator{}", part.name()))
        };
        match Field::from_heading(name) {
            Some(field) if field.name() == field.element() => Some(Self::Element(field)),
            Some(field) => Some(Self::Field(field)),
            None => part().map(Self::Part),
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

    /// Whether it takes in the field or the creator's part of this name.
    pub fn covers(&self, name: &str) -> bool {
        match self {
            Self::Element(field) if field.name() == "creator" => {
                name == "creator" || name == "creator.corporate"
            }
            Self::Element(field) => name
                .strip_prefix(field.name())
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('.')),
            Self::Field(Field::Local(own)) => {
                name.starts_with("local.")
                    && fold_to_alphanumeric(own) == fold_to_alphanumeric(name)
            }
            Self::Field(field) => field.name() == name,
            Self::Part(part) => name.strip_prefix("creator.") == Some(part.name()),
        }
    }

    /// The text that it picks from a value, if any.
    pub fn select_text<'a>(&self, value: &'a Value) -> Option<&'a str> {
        match self {
            Self::Part(part) => value
                .part(*part)
                .filter(|_| value.field.name() == "creator"),
            _ => Some(value.label())
                .filter(|text| !text.is_empty() && self.covers(value.field.name())),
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
