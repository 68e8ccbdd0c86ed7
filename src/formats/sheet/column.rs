//! The columns of the native sheet. `add`, `edit` and `--set` take the same names.

use super::cell::Separators;
use crate::error::Problem;
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::model::container::{BOX, FOLDER};
use crate::model::field::{Field, ValueType};
use crate::model::location::CODED_LEVELS;
use crate::model::property::Property;
use crate::model::relation::RelationType;
use crate::model::text::{closest_match, fold_to_alphanumeric, one_line, quoted};
use crate::model::value::Part;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Column {
    Id,
    Kind,
    Of,
    MadeFrom,
    Sequence,
    File,
    Value(Field),
    CreatorPart(Part),
    /// With a type, its cells hold only ids.
    Relation(Option<RelationType>),
    /// The group, sub-group or series, by its place among them.
    CollectionCode(usize),
    Parent,
    Level,
    Code,
    Container(String),
    Shelf,
    Barcode,
    BoxScope,
    Access,
    AccessUntil,
    NotPublicBecause,
    Uuid,
    Revision,
    Attributes,
    LinkedTerms,
}

/// The columns that are neither a field nor one of a family, with what each holds.
pub const FIXED_COLUMNS: [(&str, Column, &str); 23] = [
    (
        "id",
        Column::Id,
        "The text that staff know the record by; unique, whatever its case",
    ),
    (
        "kind",
        Column::Kind,
        "work, intermediate, image or collection",
    ),
    (
        "of",
        Column::Of,
        "The record that an Image shows, or an Intermediate Set's Primary Work",
    ),
    (
        "made_from",
        Column::MadeFrom,
        "The physical item or earlier file that an Image was made from",
    ),
    (
        "sequence",
        Column::Sequence,
        "A whole number that orders the Images of one record",
    ),
    (
        "file",
        Column::File,
        "A scan's file, relative to the sheet; on any other record, adds an Image for each",
    ),
    (
        "relation",
        Column::Relation(None),
        "Links, each a type and an id: partOf album-1",
    ),
    (
        "group",
        Column::CollectionCode(0),
        "The record group's code",
    ),
    (
        "sub_group",
        Column::CollectionCode(1),
        "The sub-group's code",
    ),
    ("series", Column::CollectionCode(2), "The series' code"),
    (
        "parent",
        Column::Parent,
        "The id of the collection that it is in, instead of those three",
    ),
    (
        "level",
        Column::Level,
        "A collection's level: group, sub_group, series, subseries, file or any other",
    ),
    ("code", Column::Code, "A collection's code"),
    ("shelf", Column::Shelf, "Where its box stands"),
    ("barcode", Column::Barcode, "Its box's barcode"),
    (
        "box_scope",
        Column::BoxScope,
        "The id of the collection that numbers its box, if not its series",
    ),
    ("access", Column::Access, "public or staff"),
    (
        "access_until",
        Column::AccessUntil,
        "The day on which a staff-only record becomes public",
    ),
    (
        "not_public_because",
        Column::NotPublicBecause,
        "Written by export, and ignored by import: why a record is not public although its own access is",
    ),
    (
        "uuid",
        Column::Uuid,
        "Written by export: the permanent identity, which matches before the id",
    ),
    (
        "revision",
        Column::Revision,
        "Written by export: catches an edit to a row that is out of date",
    ),
    (
        "attributes",
        Column::Attributes,
        "Written by export: what has no column, as JSON",
    ),
    (
        "linked_terms",
        Column::LinkedTerms,
        "Written by export, and passed over by import: each term's vocabulary and URI",
    ),
];

/// Other spellings, most of them the ALA paper's, in [`bare`] form.
const SPELLINGS: [(&str, &str); 8] = [
    ("ppi", "measurements.resolution"),
    ("recordtype", "kind"),
    ("recordgroup", "group"),
    ("boxboxnumber", BOX),
    ("folderfoldername", FOLDER),
    ("creatorpersonalname", "creator"),
    ("creatorcorporatename", "creator.corporate"),
    ("creatorpersonal", "creator"),
];

impl Column {
    /// The column that a heading names, whatever its case and punctuation.
    pub fn from_heading(heading: &str) -> Option<Self> {
        let plain = fold_to_alphanumeric(heading);
        if let Some((_, name)) = SPELLINGS.iter().find(|(spelling, _)| *spelling == plain) {
            return Self::from_heading(name);
        }
        let container = heading
            .trim()
            .split_once('.')
            .filter(|(start, _)| start.eq_ignore_ascii_case("container"));
        let container = container
            .map(|(_, kind)| one_line(kind).to_lowercase())
            .filter(|kind| !kind.is_empty());
        let part = |name| Part::ALL.into_iter().find(|part| part.name() == name);
        (FIXED_COLUMNS
            .iter()
            .find(|(name, ..)| name.replace('_', "") == plain)
            .map(|(_, column, _)| column.clone()))
        .or_else(|| Field::from_heading(heading).map(Self::Value))
        .or_else(|| {
            container
                .or(matches!(plain.as_str(), BOX | FOLDER).then(|| plain.clone()))
                .map(Self::Container)
        })
        .or_else(|| part(plain.strip_prefix("creator")?).map(Self::CreatorPart))
        .or_else(|| {
            Some(Self::Relation(Some(RelationType::parse(
                plain.strip_prefix("relation")?,
            )?)))
        })
    }

    /// The same, allowing for a number after a heading that repeats: `subject 2`, `creator.role_2`.
    pub fn from_numbered_heading(heading: &str) -> Option<Self> {
        let unnumbered = heading.trim_end_matches(|c: char| {
            c.is_ascii_digit() || matches!(c, ' ' | '(' | ')' | '[' | ']')
        });
        Self::from_heading(heading)
            .or_else(|| Self::from_heading(unnumbered).filter(Self::is_repeatable))
    }

    /// The column that a person has typed the name of, or an error that suggests one.
    pub fn parse(name: &str) -> Result<Self, Problem> {
        Self::from_heading(name).ok_or_else(|| {
            let parts = Part::ALL.map(Self::CreatorPart);
            let columns = FIXED_COLUMNS
                .iter()
                .map(|(_, column, _)| column.clone())
                .chain(Field::all_standard().map(Self::Value))
                .chain(parts);
            let hint = match closest_match(
                name,
                columns
                    .map(|column| column.name())
                    .chain([BOX, FOLDER].map(String::from)),
            ) {
                Some(near) => Hint::from(format!("did you mean \"{near}\"?")),
                None => Hint::from(format!("for a field of your own, write local.{name}")).or(
                    "to see the others, list them",
                    Remedy::command("fields", &[]),
                ),
            };
            Problem::new(
                ProblemKind::UnknownField,
                format!("there is no field {}", quoted(name)),
            )
            .hint(hint)
        })
    }

    pub fn from_field_name(name: &str) -> Self {
        Self::Value(Field::from_name(name))
    }

    pub fn name(&self) -> String {
        match self {
            Self::Value(field) => field.name().to_owned(),
            Self::CreatorPart(part) => format!("creator.{}", part.name()),
            Self::Relation(Some(relation)) => format!("relation.{relation}"),
            Self::CollectionCode(at) => CODED_LEVELS[*at].to_owned(),
            Self::Container(kind) if kind == BOX || kind == FOLDER => kind.clone(),
            Self::Container(kind) => format!("container.{kind}"),
            plain => FIXED_COLUMNS
                .iter()
                .find(|(_, column, _)| column == plain)
                .map_or("", |(name, ..)| name)
                .to_owned(),
        }
    }

    /// Whether a sheet can have it more than once, each adding to the others.
    pub fn is_repeatable(&self) -> bool {
        matches!(
            self,
            Self::Value(_) | Self::CreatorPart(_) | Self::Relation(_) | Self::File
        )
    }

    /// The property that it holds, if it holds one.
    pub fn property(&self) -> Option<Property> {
        let property = match self {
            Self::Id => Property::Id,
            Self::Of => Property::Of,
            Self::MadeFrom => Property::MadeFrom,
            Self::Sequence => Property::Sequence,
            Self::CollectionCode(level) => Property::CODED[*level],
            Self::Parent => Property::Parent,
            Self::Level => Property::Level,
            Self::Code => Property::Code,
            Self::Access => Property::Access,
            Self::AccessUntil => Property::AccessUntil,
            _ => return None,
        };
        Some(property)
    }

    pub fn separators(&self) -> Separators {
        match self {
            Self::Value(field) if field.value_type() == ValueType::Terms => Separators::Any,
            Self::CreatorPart(_) | Self::Relation(_) => Separators::Any,
            _ => Separators::Pipe,
        }
    }
}
