//! The one table of descriptive fields. Import, export, search and the reference page all read it.

use std::fmt;
use std::sync::{Arc, LazyLock};

use foldhash::HashMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::text::{capitalise, fold_to_alphanumeric, one_line};

/// What an element holds, which decides how its cells are split and read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueType {
    /// Free text, in which a semicolon or a line break is only text.
    Prose,
    /// A list of terms or names.
    Terms,
    Date,
    Size,
}

pub struct Element {
    pub name: &'static str,
    pub value_type: ValueType,
    pub description: &'static str,
    /// Parted by spaces. Those of the ALA paper come first, then those of VRA Core 4 and EAD.
    qualifiers: &'static str,
}

impl Element {
    pub fn qualifiers(&self) -> impl Iterator<Item = &'static str> {
        self.qualifiers.split_whitespace()
    }
}

const fn element(
    name: &'static str,
    shape: ValueType,
    about: &'static str,
    qualifiers: &'static str,
) -> Element {
    Element {
        name,
        value_type: shape,
        description: about,
        qualifiers,
    }
}

/// In the order in which a record shows and exports them.
pub const ELEMENTS: &[Element] = &[
    element(
        "type",
        ValueType::Terms,
        "What it is: Building, Photograph, Digital",
        "",
    ),
    element(
        "title",
        ValueType::Prose,
        "Its name",
        "variant translation series larger_entity alternative former",
    ),
    element(
        "measurements",
        ValueType::Size,
        "Its size; a scan's is measured",
        "dimensions format resolution",
    ),
    element(
        "material",
        ValueType::Terms,
        "What it is made of",
        "medium support",
    ),
    element(
        "technique",
        ValueType::Terms,
        "How it was made",
        "scanner software",
    ),
    element("creator", ValueType::Terms, "Who made it", ""),
    element(
        "date",
        ValueType::Date,
        "When",
        "creation design beginning completion alteration restoration publication inclusive bulk digitized",
    ),
    element(
        "location",
        ValueType::Prose,
        "Where it stands, was made or is kept",
        "current_site former_site creation_site discovery_site current_repository former_repository note",
    ),
    element(
        "id_number",
        ValueType::Prose,
        "Other numbers that it is known by",
        "current_repository former_repository current_accession former_accession former_id call_number",
    ),
    element(
        "style_period",
        ValueType::Terms,
        "Its style or period",
        "style period group school dynasty movement",
    ),
    element(
        "culture",
        ValueType::Terms,
        "The culture that it comes from",
        "",
    ),
    element(
        "subject",
        ValueType::Terms,
        "What it is about",
        "topic name place corporate family title function",
    ),
    element(
        "description",
        ValueType::Prose,
        "Free text, and the archival notes",
        "abstract scope biography arrangement custody acquisition processing condition transcript note \
         chronology bibliography citation appraisal accruals copies originals finding_aids related_material \
         separated_material technical physical edition",
    ),
    element(
        "source",
        ValueType::Prose,
        "Where it, or the information, came from",
        "donor reference",
    ),
    element(
        "rights",
        ValueType::Prose,
        "Copyright and terms of use",
        "access use holder",
    ),
    element(
        "theme",
        ValueType::Terms,
        "The exhibit that it belongs to",
        "",
    ),
    element(
        "sub_theme",
        ValueType::Terms,
        "The section of that exhibit",
        "",
    ),
    element(
        "contributor",
        ValueType::Terms,
        "Who else had a part in it",
        "",
    ),
    element("publisher", ValueType::Terms, "Who published it", ""),
    element(
        "coverage",
        ValueType::Terms,
        "The place or time that it covers",
        "spatial temporal",
    ),
    element(
        "occupation",
        ValueType::Terms,
        "The occupations that it documents",
        "",
    ),
    element("extent", ValueType::Prose, "How much there is", ""),
    element(
        "language",
        ValueType::Terms,
        "The language that it is in",
        "",
    ),
    element("inscription", ValueType::Prose, "What is written on it", ""),
    element(
        "quality",
        ValueType::Prose,
        "The verdict on a scan: passed or rescan",
        "",
    ),
    element(
        "related",
        ValueType::Prose,
        "A relation to something outside the catalog",
        "collection digital_collection",
    ),
    element(
        "link",
        ValueType::Prose,
        "A web address, or a file that is not an image",
        "guide collection",
    ),
    element(
        "finding_aid",
        ValueType::Prose,
        "Of a collection's finding aid, rather than of the collection",
        "id title subtitle author sponsor publisher date encoder encoded language rules revision note",
    ),
];

/// Donor and processing notes. Local fields are never public either.
const NEVER_PUBLIC: [&str; 4] = [
    "quality",
    "source.donor",
    "description.acquisition",
    "description.processing",
];

/// Other spellings of an element, in [`bare`] form.
const SPELLINGS: [(&str, &str); 1] = [("measurement", "measurements")];

const LOCAL: &str = "local.";

#[derive(Default)]
struct FieldTable {
    fields: Vec<(String, &'static Element)>,
    /// By field: whether it is public, and whether it is inherited.
    flags: Vec<(bool, bool)>,
    by_name: HashMap<String, u16>,
    by_heading: HashMap<String, u16>,
}

static TABLE: LazyLock<FieldTable> = LazyLock::new(|| {
    let mut table = FieldTable::default();
    for element in ELEMENTS {
        let endings = element
            .qualifiers()
            .map(|qualifier| format!(".{qualifier}"));
        for ending in std::iter::once(String::new()).chain(endings) {
            let (index, name) = (
                table.fields.len() as u16,
                format!("{}{ending}", element.name),
            );
            for (spelling, _) in SPELLINGS.iter().filter(|(_, of)| *of == element.name) {
                table
                    .by_heading
                    .insert(fold_to_alphanumeric(&format!("{spelling}{ending}")), index);
            }
            table.by_heading.insert(fold_to_alphanumeric(&name), index);
            table.by_name.insert(name.clone(), index);
            let is_inherited =
                matches!(name.as_str(), "title" | "date" | "culture") || element.name == "subject";
            table
                .flags
                .push((!NEVER_PUBLIC.contains(&name.as_str()), is_inherited));
            table.fields.push((name, element));
        }
    }
    table
});

/// A field, such as `title` or `date.creation`. Fields order as the table does, local ones last.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Field {
    Standard(u16),
    Local(Arc<str>),
}

impl Field {
    /// The field with exactly this name, as code and the store spell it.
    pub fn from_name(name: &str) -> Self {
        TABLE
            .by_name
            .get(name)
            .map_or_else(|| Self::Local(name.into()), |index| Self::Standard(*index))
    }

    /// The field that a person means by this heading, whatever its case and punctuation.
    pub fn from_heading(heading: &str) -> Option<Self> {
        match heading.split_at_checked(LOCAL.len()) {
            Some((start, rest)) if start.eq_ignore_ascii_case(LOCAL) && !rest.trim().is_empty() => {
                Some(Self::local(rest))
            }
            _ => TABLE
                .by_heading
                .get(&fold_to_alphanumeric(heading))
                .map(|index| Self::Standard(*index)),
        }
    }

    pub fn local(heading: &str) -> Self {
        Self::Local(format!("{LOCAL}{}", one_line(heading)).into())
    }

    pub fn all_standard() -> impl Iterator<Item = Self> {
        (0..TABLE.fields.len() as u16).map(Self::Standard)
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Standard(index) => &TABLE.fields[usize::from(*index)].0,
            Self::Local(name) => name,
        }
    }

    /// The name as a heading: `Date (creation)`.
    pub fn label(&self) -> String {
        let words = |name: &str| {
            name.replace("style_period", "style or period")
                .replace("sub_", "sub-")
                .replace('_', " ")
        };
        match self.name().split_once('.') {
            Some((_, own)) if matches!(self, Self::Local(_)) => own.to_owned(),
            Some(("description" | "measurements", qualifier)) => capitalise(&words(qualifier)),
            Some((element, qualifier)) => {
                format!(
                    "{} ({})",
                    Self::from_name(element).label(),
                    words(qualifier)
                )
            }
            None => capitalise(&words(self.name())).replace("Id ", "ID "),
        }
    }

    /// The name without its qualifier.
    pub fn element(&self) -> &'static str {
        self.definition().map_or("local", |element| element.name)
    }

    pub fn value_type(&self) -> ValueType {
        self.definition()
            .map_or(ValueType::Prose, |element| element.value_type)
    }

    pub fn is_public(&self) -> bool {
        matches!(self, Self::Standard(index) if TABLE.flags[usize::from(*index)].0)
    }

    /// Whether it says what may be done with a copy.
    pub fn is_terms_of_use(&self) -> bool {
        matches!(self.name(), "rights" | "rights.use")
    }

    /// Whether it says when a thing is from. The day of scanning does not.
    pub fn is_content_date(&self) -> bool {
        self.element() == "date" && self.name() != "date.digitized"
    }

    /// Whether an Image without this field shows its Work's.
    pub fn is_inherited(&self) -> bool {
        matches!(self, Self::Standard(index) if TABLE.flags[usize::from(*index)].1)
    }

    fn definition(&self) -> Option<&'static Element> {
        match self {
            Self::Standard(index) => Some(TABLE.fields[usize::from(*index)].1),
            Self::Local(_) => None,
        }
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Serialize for Field {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Field {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self::from_name(&String::deserialize(deserializer)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_papers_spellings_name_fields() {
        let name = |heading| Field::from_heading(heading).map(|field| field.name().to_owned());
        assert_eq!(
            name("MEASUREMENT.Dimensions").unwrap(),
            "measurements.dimensions"
        );
        assert_eq!(name("• STYLE/PERIOD.Style").unwrap(), "style_period.style");
        assert_eq!(name("TITLE.Larger_Entity").unwrap(), "title.larger_entity");
        assert_eq!(
            name("Local.Staff  initials").unwrap(),
            "local.Staff initials"
        );
        assert_eq!(name("Staff initials"), None);
    }

    #[test]
    fn no_two_fields_answer_to_one_heading() {
        for field in Field::all_standard() {
            assert_eq!(Field::from_heading(field.name()), Some(field));
        }
    }
}
