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
    /// The ALA paper's qualifiers come first, then those of VRA Core 4 and EAD.
    qualifiers: &'static [&'static str],
}

impl Element {
    pub fn qualifiers(&self) -> impl Iterator<Item = &'static str> {
        self.qualifiers.iter().copied()
    }
}

const fn element(
    name: &'static str,
    value_type: ValueType,
    description: &'static str,
    qualifiers: &'static [&'static str],
) -> Element {
    Element {
        name,
        value_type,
        description,
        qualifiers,
    }
}

/// Every element, in the order in which records are displayed and exported.
pub const ELEMENTS: &[Element] = &[
    element(
        "type",
        ValueType::Terms,
        "What it is: Building, Photograph, Digital",
        &[],
    ),
    element(
        "title",
        ValueType::Prose,
        "Its name",
        &[
            "variant",
            "translation",
            "series",
            "larger_entity",
            "alternative",
            "former",
        ],
    ),
    element(
        "measurements",
        ValueType::Size,
        "Its size; a scan's is measured",
        &["dimensions", "format", "resolution"],
    ),
    element(
        "material",
        ValueType::Terms,
        "What it is made of",
        &["medium", "support"],
    ),
    element(
        "technique",
        ValueType::Terms,
        "How it was made",
        &["scanner", "software"],
    ),
    element("creator", ValueType::Terms, "Who made it", &[]),
    element(
        "date",
        ValueType::Date,
        "When",
        &[
            "creation",
            "design",
            "beginning",
            "completion",
            "alteration",
            "restoration",
            "publication",
            "inclusive",
            "bulk",
            "digitized",
        ],
    ),
    element(
        "location",
        ValueType::Prose,
        "Where it stands, was made or is kept",
        &[
            "current_site",
            "former_site",
            "creation_site",
            "discovery_site",
            "current_repository",
            "former_repository",
            "note",
        ],
    ),
    element(
        "id_number",
        ValueType::Prose,
        "Other numbers that it is known by",
        &[
            "current_repository",
            "former_repository",
            "current_accession",
            "former_accession",
            "former_id",
            "call_number",
        ],
    ),
    element(
        "style_period",
        ValueType::Terms,
        "Its style or period",
        &["style", "period", "group", "school", "dynasty", "movement"],
    ),
    element(
        "culture",
        ValueType::Terms,
        "The culture that it comes from",
        &[],
    ),
    element(
        "subject",
        ValueType::Terms,
        "What it is about",
        &[
            "topic",
            "name",
            "place",
            "corporate",
            "family",
            "title",
            "function",
        ],
    ),
    element(
        "description",
        ValueType::Prose,
        "Free text, and the archival notes",
        &[
            "abstract",
            "scope",
            "biography",
            "arrangement",
            "custody",
            "acquisition",
            "processing",
            "condition",
            "transcript",
            "note",
            "chronology",
            "bibliography",
            "citation",
            "appraisal",
            "accruals",
            "copies",
            "originals",
            "finding_aids",
            "related_material",
            "separated_material",
            "technical",
            "physical",
            "edition",
        ],
    ),
    element(
        "source",
        ValueType::Prose,
        "Where it, or the information, came from",
        &["donor", "reference"],
    ),
    element(
        "rights",
        ValueType::Prose,
        "Copyright and terms of use",
        &["access", "use", "holder"],
    ),
    element(
        "theme",
        ValueType::Terms,
        "The exhibit that it belongs to",
        &[],
    ),
    element(
        "sub_theme",
        ValueType::Terms,
        "The section of that exhibit",
        &[],
    ),
    element(
        "contributor",
        ValueType::Terms,
        "Who else had a part in it",
        &[],
    ),
    element("publisher", ValueType::Terms, "Who published it", &[]),
    element(
        "coverage",
        ValueType::Terms,
        "The place or time that it covers",
        &["spatial", "temporal"],
    ),
    element(
        "occupation",
        ValueType::Terms,
        "The occupations that it documents",
        &[],
    ),
    element("extent", ValueType::Prose, "How much there is", &[]),
    element(
        "language",
        ValueType::Terms,
        "The language that it is in",
        &[],
    ),
    element(
        "inscription",
        ValueType::Prose,
        "What is written on it",
        &[],
    ),
    element(
        "quality",
        ValueType::Prose,
        "The verdict on a scan: passed or rescan",
        &[],
    ),
    element(
        "related",
        ValueType::Prose,
        "A relation to something outside the catalog",
        &["collection", "digital_collection"],
    ),
    element(
        "link",
        ValueType::Prose,
        "A web address, or a file that is not an image",
        &["guide", "collection"],
    ),
    element(
        "finding_aid",
        ValueType::Prose,
        "Of a collection's finding aid, rather than of the collection",
        &[
            "id",
            "title",
            "subtitle",
            "author",
            "sponsor",
            "publisher",
            "date",
            "encoder",
            "encoded",
            "language",
            "rules",
            "revision",
            "note",
            "component_id",
        ],
    ),
];

/// Donor and processing notes. Local fields are never public either.
const NEVER_PUBLIC: [&str; 4] = [
    "quality",
    "source.donor",
    "description.acquisition",
    "description.processing",
];

/// Alternative spellings of element names, each with the standard name.
const ALTERNATIVE_SPELLINGS: [(&str, &str); 1] = [("measurement", "measurements")];

/// The field that keeps the `id` attribute of an imported EAD component.
pub const COMPONENT_ID: &str = "finding_aid.component_id";

const LOCAL_PREFIX: &str = "local.";

struct StandardField {
    name: String,
    element: &'static Element,
    is_public: bool,
    is_inherited: bool,
}

#[derive(Default)]
struct FieldTable {
    fields: Vec<StandardField>,
    by_name: HashMap<String, u16>,
    /// Keyed by headings folded with [`fold_to_alphanumeric`].
    by_heading: HashMap<String, u16>,
}

impl FieldTable {
    fn new() -> Self {
        let mut table = Self::default();
        for element in ELEMENTS {
            table.add(element, "");
            for qualifier in element.qualifiers() {
                table.add(element, &format!(".{qualifier}"));
            }
        }
        table
    }

    /// Adds the field whose name is the element's name followed by `suffix`.
    fn add(&mut self, element: &'static Element, suffix: &str) {
        let index = self.fields.len() as u16;
        let name = format!("{}{suffix}", element.name);
        for (spelling, element_name) in ALTERNATIVE_SPELLINGS {
            if element_name == element.name {
                let heading = fold_to_alphanumeric(&format!("{spelling}{suffix}"));
                self.by_heading.insert(heading, index);
            }
        }
        self.by_heading.insert(fold_to_alphanumeric(&name), index);
        self.by_name.insert(name.clone(), index);
        let is_public = !NEVER_PUBLIC.contains(&name.as_str());
        let is_inherited =
            matches!(name.as_str(), "title" | "date" | "culture") || element.name == "subject";
        self.fields.push(StandardField {
            name,
            element,
            is_public,
            is_inherited,
        });
    }

    fn field(&self, index: u16) -> &StandardField {
        &self.fields[usize::from(index)]
    }
}

static TABLE: LazyLock<FieldTable> = LazyLock::new(FieldTable::new);

/// A field, such as `title` or `date.creation`. Fields sort in table order, with local fields last.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Field {
    Standard(u16),
    Local(Arc<str>),
}

impl Field {
    /// Returns the field with exactly this name, as it is spelled in code and in the database.
    pub fn from_name(name: &str) -> Self {
        match TABLE.by_name.get(name) {
            Some(index) => Self::Standard(*index),
            None => Self::Local(name.into()),
        }
    }

    /// Returns the field that a column heading names, ignoring case and punctuation.
    pub fn from_heading(heading: &str) -> Option<Self> {
        if let Some((prefix, local_name)) = heading.split_at_checked(LOCAL_PREFIX.len())
            && prefix.eq_ignore_ascii_case(LOCAL_PREFIX)
            && !local_name.trim().is_empty()
        {
            return Some(Self::local(local_name));
        }
        let index = TABLE.by_heading.get(&fold_to_alphanumeric(heading))?;
        Some(Self::Standard(*index))
    }

    pub fn local(heading: &str) -> Self {
        Self::Local(format!("{LOCAL_PREFIX}{}", one_line(heading)).into())
    }

    pub fn all_standard() -> impl Iterator<Item = Self> {
        (0..TABLE.fields.len() as u16).map(Self::Standard)
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Standard(index) => &TABLE.field(*index).name,
            Self::Local(name) => name,
        }
    }

    /// Returns the name for display, such as `Date (creation)`.
    pub fn label(&self) -> String {
        let Some((element, qualifier)) = self.name().split_once('.') else {
            return capitalise(&name_in_words(self.name())).replace("Id ", "ID ");
        };
        if matches!(self, Self::Local(_)) {
            return qualifier.to_owned();
        }
        let qualifier = name_in_words(qualifier);
        match element {
            "description" | "measurements" => capitalise(&qualifier),
            _ => format!("{} ({qualifier})", Self::from_name(element).label()),
        }
    }

    /// Returns the field's name without its qualifier.
    pub fn element(&self) -> &'static str {
        self.definition().map_or("local", |element| element.name)
    }

    /// Whether one of `others` is this field, or the same element with another qualifier.
    pub fn shares_element(&self, others: &[&Self]) -> bool {
        others.iter().any(|other| match self {
            Self::Standard(_) => self.element() == other.element(),
            Self::Local(_) => self == *other,
        })
    }

    pub fn value_type(&self) -> ValueType {
        self.definition()
            .map_or(ValueType::Prose, |element| element.value_type)
    }

    pub fn is_public(&self) -> bool {
        matches!(self, Self::Standard(index) if TABLE.field(*index).is_public)
    }

    /// Whether the field states what may be done with a copy.
    pub fn is_terms_of_use(&self) -> bool {
        matches!(self.name(), "rights" | "rights.use")
    }

    /// Whether the field dates the item itself, which the date of scanning does not.
    pub fn is_content_date(&self) -> bool {
        self.element() == "date" && self.name() != "date.digitized"
    }

    /// Whether an Image that has no value in this field shows its Work's values.
    pub fn is_inherited(&self) -> bool {
        matches!(self, Self::Standard(index) if TABLE.field(*index).is_inherited)
    }

    fn definition(&self) -> Option<&'static Element> {
        match self {
            Self::Standard(index) => Some(TABLE.field(*index).element),
            Self::Local(_) => None,
        }
    }
}

fn name_in_words(name: &str) -> String {
    name.replace("style_period", "style or period")
        .replace("sub_", "sub-")
        .replace('_', " ")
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
    fn no_two_fields_share_a_heading() {
        for field in Field::all_standard() {
            assert_eq!(Field::from_heading(field.name()), Some(field));
        }
    }
}
