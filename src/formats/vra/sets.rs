//! Which of Core 4's sets holds which field, and under which `type`.

use crate::model::field::Field;
use crate::model::record::Kind;

pub struct VraSet {
    /// Its index element. The set's own name has `Set` after this.
    pub name: &'static str,
    /// The elements or fields that it holds. What it reads goes to the first, unless `types` says otherwise.
    pub fields: &'static [&'static str],
    /// The types that stand for a field.
    pub fields_by_type: &'static [(&'static str, &'static str)],
    /// The others that the strict schema allows, parted by spaces.
    pub other_types: &'static str,
    /// The children that hold its text, where it has any. Its type is on the element, or else on the first of these.
    pub text_elements: &'static [&'static str],
}

const fn set(name: &'static str, fields: &'static [&'static str]) -> VraSet {
    VraSet {
        name,
        fields,
        fields_by_type: &[],
        other_types: "",
        text_elements: &[],
    }
}

/// In the schema's order.
pub const VRA_SETS: [VraSet; 18] = [
    VraSet {
        text_elements: &["name"],
        other_types: "personal corporate family other",
        ..set("agent", &["creator", "contributor", "publisher"])
    },
    set("culturalContext", &["culture"]),
    VraSet {
        fields_by_type: &[
            ("creation", "date.creation"),
            ("design", "date.design"),
            ("alteration", "date.alteration"),
            ("restoration", "date.restoration"),
            ("publication", "date.publication"),
            ("inclusive", "date.inclusive"),
            ("bulk", "date.bulk"),
        ],
        other_types: "broadcast commission destruction discovery exhibition performance view other",
        ..set("date", &["date"])
    },
    set("description", &["description", "extent"]),
    VraSet {
        text_elements: &["text"],
        other_types: "signature mark caption date text translation other",
        ..set("inscription", &["inscription"])
    },
    VraSet {
        fields_by_type: &[
            ("site", "location.current_site"),
            ("formerSite", "location.former_site"),
            ("creation", "location.creation_site"),
            ("discovery", "location.discovery_site"),
            ("repository", "location.current_repository"),
            ("formerRepository", "location.former_repository"),
        ],
        other_types: "exhibition formerOwner installation intended owner performance publication other",
        text_elements: &["name"],
        ..set("location", &["location", "id_number"])
    },
    VraSet {
        fields_by_type: &[
            ("medium", "material.medium"),
            ("support", "material.support"),
        ],
        other_types: "other",
        ..set("material", &["material"])
    },
    set("measurements", &["measurements"]),
    set("relation", &["related"]),
    VraSet {
        text_elements: &["text"],
        other_types: "copyrighted publicDomain undetermined other",
        ..set("rights", &["rights"])
    },
    VraSet {
        text_elements: &["name"],
        other_types: "book donor electronic serial vendor other",
        ..set("source", &["source"])
    },
    VraSet {
        text_elements: &["name"],
        other_types: "edition impression state other",
        ..set("stateEdition", &["description.edition"])
    },
    set("stylePeriod", &["style_period"]),
    VraSet {
        fields_by_type: &[
            ("geographicPlace", "subject.place"),
            ("personalName", "subject.name"),
            ("corporateName", "subject.corporate"),
            ("familyName", "subject.family"),
            ("otherTopic", "subject.topic"),
        ],
        other_types: "conceptTopic descriptiveTopic iconographicTopic builtworkPlace otherPlace scientificName otherName",
        text_elements: &["term"],
        ..set("subject", &["subject", "coverage", "occupation"])
    },
    set("technique", &["technique"]),
    VraSet {
        text_elements: &["name"],
        other_types: "book catalog corpus electronic serial other",
        ..set("textref", &["source.reference"])
    },
    VraSet {
        fields_by_type: &[
            ("translated", "title.translation"),
            ("former", "title.former"),
            ("other", "title.variant"),
        ],
        other_types: "brandName cited creator descriptive generalView inscribed owner partialView popular repository",
        ..set("title", &["title"])
    },
    set("worktype", &["type"]),
];

impl VraSet {
    pub fn from_name(name: &str) -> Option<&'static Self> {
        VRA_SETS.iter().find(|set| {
            name.strip_suffix("Set")
                .unwrap_or(name)
                .eq_ignore_ascii_case(set.name)
        })
    }

    /// A set that names the very field wins over one that names its element.
    pub fn for_field(field: &Field) -> Option<&'static Self> {
        let holding = |name: &str| VRA_SETS.iter().find(|set| set.fields.contains(&name));
        holding(field.name()).or_else(|| holding(field.element()))
    }

    /// Whether its `type` is on the element that holds the text, rather than around it.
    pub fn has_type_on_text_element(&self) -> bool {
        matches!(
            self.name,
            "agent" | "inscription" | "source" | "subject" | "textref"
        )
    }
}

pub fn record_element_name(kind: Kind) -> &'static str {
    if kind == Kind::Intermediate {
        Kind::Work.name()
    } else {
        kind.name()
    }
}
