//! The columns of the native sheet. `add`, `edit` and `--set` take the same names.

use super::cell::Separators;
use crate::error::{Hint, Problem, ProblemKind, Remedy};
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
    /// Links to other records. If the column has a type, its cells hold only ids.
    Relation(Option<RelationType>),
    /// The code of the group (0), sub-group (1) or series (2).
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
    /// A property of the review or the display, whose name has a dot.
    Dotted(Property),
    NotPublicBecause,
    InheritedTitle,
    InheritedDate,
    Uuid,
    Revision,
    Attributes,
    LinkedTerms,
}

/// The name and description of each column that has a fixed name, unlike those for fields, creator
/// parts, containers and typed relations.
pub const FIXED_COLUMNS: [(&str, Column, &str); 31] = [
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
        "inherited_title",
        Column::InheritedTitle,
        "Written by a download, and ignored by import: the title that an Image takes from its Work",
    ),
    (
        "inherited_date",
        Column::InheritedDate,
        "Written by a download, and ignored by import: the date that an Image takes from its Work",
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
        "review.status",
        Column::Dotted(Property::ReviewStatus),
        "draft, submitted or approved; only an approved record is public",
    ),
    (
        "review.assignee",
        Column::Dotted(Property::Assignee),
        "Who is to work on it",
    ),
    (
        "review.note",
        Column::Dotted(Property::ReviewNote),
        "Why it was sent back, or why a rescan is wanted",
    ),
    (
        "display.rotation",
        Column::Dotted(Property::Rotation),
        "Shows a scan turned clockwise by 0, 90, 180 or 270 degrees",
    ),
    (
        "display.mirror",
        Column::Dotted(Property::Mirror),
        "yes, to show a scan mirrored",
    ),
    (
        "display.negative",
        Column::Dotted(Property::Negative),
        "yes, to show a scanned negative as a positive",
    ),
    (
        "not_public_because",
        Column::NotPublicBecause,
        "Written by export, and ignored by import: why a record is not public although its own \
         access is",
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
        "Written by export, and ignored by import: each term's vocabulary and URI",
    ),
];

/// Alternative headings, mostly from the ALA paper, each with the name of its column. They are
/// written as [`fold_to_alphanumeric`] returns them.
const ALIASES: [(&str, &str); 8] = [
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
    /// Returns the column that a heading names, ignoring case and punctuation.
    pub fn from_heading(heading: &str) -> Option<Self> {
        let folded = fold_to_alphanumeric(heading);
        if let Some((_, name)) = ALIASES.iter().find(|(alias, _)| *alias == folded) {
            return Self::from_heading(name);
        }
        for (name, column, _) in &FIXED_COLUMNS {
            // A dot must be written, since another program's "Review Status" means something else.
            if name.replace('_', "") == folded || name.eq_ignore_ascii_case(heading.trim()) {
                return Some(column.clone());
            }
        }
        if let Some(field) = Field::from_heading(heading) {
            return Some(Self::Value(field));
        }
        if let Some(kind) = container_type_in_heading(heading) {
            return Some(Self::Container(kind));
        }
        if folded == BOX || folded == FOLDER {
            return Some(Self::Container(folded));
        }
        if let Some(name) = folded.strip_prefix("creator") {
            let part = Part::ALL.into_iter().find(|part| part.name() == name)?;
            return Some(Self::CreatorPart(part));
        }
        let relation = RelationType::parse(folded.strip_prefix("relation")?)?;
        Some(Self::Relation(Some(relation)))
    }

    /// Like [`Self::from_heading`], but allows a number after the heading of a repeatable column:
    /// `subject 2`, `creator.role_2`.
    pub fn from_numbered_heading(heading: &str) -> Option<Self> {
        if let Some(column) = Self::from_heading(heading) {
            return Some(column);
        }
        let unnumbered = heading.trim_end_matches(|c: char| {
            c.is_ascii_digit() || matches!(c, ' ' | '(' | ')' | '[' | ']')
        });
        Self::from_heading(unnumbered).filter(Self::is_repeatable)
    }

    /// Parses a column name that the user typed. The error suggests a similar name.
    pub fn parse(name: &str) -> Result<Self, Problem> {
        Self::from_heading(name).ok_or_else(|| unknown_column_problem(name))
    }

    pub fn from_field_name(name: &str) -> Self {
        Self::Value(Field::from_name(name))
    }

    pub fn name(&self) -> String {
        match self {
            Self::Value(field) => field.name().to_owned(),
            Self::CreatorPart(part) => format!("creator.{}", part.name()),
            Self::Relation(Some(relation)) => format!("relation.{relation}"),
            Self::CollectionCode(level) => CODED_LEVELS[*level].to_owned(),
            Self::Container(kind) if kind == BOX || kind == FOLDER => kind.clone(),
            Self::Container(kind) => format!("container.{kind}"),
            fixed => FIXED_COLUMNS
                .iter()
                .find(|(_, column, _)| column == fixed)
                .map_or("", |(name, ..)| name)
                .to_owned(),
        }
    }

    /// Whether a sheet can have this column more than once. The values of all are combined.
    pub fn is_repeatable(&self) -> bool {
        matches!(
            self,
            Self::Value(_) | Self::CreatorPart(_) | Self::Relation(_) | Self::File
        )
    }

    /// Returns the record property that the column holds, if any.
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
            Self::Dotted(property) => *property,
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

/// Returns the type in a heading of the form `container.TYPE`.
fn container_type_in_heading(heading: &str) -> Option<String> {
    let (prefix, kind) = heading.trim().split_once('.')?;
    if !prefix.eq_ignore_ascii_case("container") {
        return None;
    }
    let kind = one_line(kind).to_lowercase();
    if kind.is_empty() { None } else { Some(kind) }
}

fn unknown_column_problem(name: &str) -> Problem {
    let known_names = FIXED_COLUMNS
        .iter()
        .map(|(_, column, _)| column.clone())
        .chain(Field::all_standard().map(Column::Value))
        .chain(Part::ALL.map(Column::CreatorPart))
        .map(|column| column.name())
        .chain([BOX, FOLDER].map(String::from));
    let hint = match closest_match(name, known_names) {
        Some(similar) => Hint::from(format!("did you mean \"{similar}\"?")),
        None => Hint::from(format!("for a field of your own, write local.{name}")).or(
            "to see the others, list them",
            Remedy::command("fields", &[]),
        ),
    };
    let message = format!("there is no field {}", quoted(name));
    Problem::new(ProblemKind::UnknownField, message).hint(hint)
}
