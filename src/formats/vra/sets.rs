//! Maps Core 4's sets and their `type` attributes to catalog fields.

use std::sync::LazyLock;

use foldhash::HashMap;

use crate::model::field::Field;
use crate::model::record::Kind;

pub struct VraSet {
    /// The element for one value, such as `agent`. The set's element is this followed by `Set`.
    pub name: &'static str,
    /// The fields, or groups of fields, that the set holds. Values are read into the first, unless
    /// `fields_by_type` names another.
    pub fields: &'static [&'static str],
    /// The `type` values that represent a field, as (type, field).
    pub fields_by_type: &'static [(&'static str, &'static str)],
    /// The other `type` values that the strict schema allows.
    pub other_types: &'static [&'static str],
    /// The children that hold the index element's text. Empty if it holds its text directly.
    pub text_elements: &'static [&'static str],
}

const fn set(name: &'static str, fields: &'static [&'static str]) -> VraSet {
    VraSet {
        name,
        fields,
        fields_by_type: &[],
        other_types: &[],
        text_elements: &[],
    }
}

/// In the schema's order.
pub const VRA_SETS: [VraSet; 18] = [
    VraSet {
        text_elements: &["name"],
        other_types: &["personal", "corporate", "family", "other"],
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
        other_types: &[
            "broadcast",
            "commission",
            "destruction",
            "discovery",
            "exhibition",
            "performance",
            "view",
            "other",
        ],
        ..set("date", &["date"])
    },
    set("description", &["description", "extent"]),
    VraSet {
        text_elements: &["text"],
        other_types: &[
            "signature",
            "mark",
            "caption",
            "date",
            "text",
            "translation",
            "other",
        ],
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
        other_types: &[
            "exhibition",
            "formerOwner",
            "installation",
            "intended",
            "owner",
            "performance",
            "publication",
            "other",
        ],
        text_elements: &["name"],
        ..set("location", &["location", "id_number"])
    },
    VraSet {
        fields_by_type: &[
            ("medium", "material.medium"),
            ("support", "material.support"),
        ],
        other_types: &["other"],
        ..set("material", &["material"])
    },
    set("measurements", &["measurements"]),
    set("relation", &["related"]),
    VraSet {
        text_elements: &["text"],
        other_types: &["copyrighted", "publicDomain", "undetermined", "other"],
        ..set("rights", &["rights"])
    },
    VraSet {
        text_elements: &["name"],
        other_types: &["book", "donor", "electronic", "serial", "vendor", "other"],
        ..set("source", &["source"])
    },
    VraSet {
        text_elements: &["name"],
        other_types: &["edition", "impression", "state", "other"],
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
        other_types: &[
            "conceptTopic",
            "descriptiveTopic",
            "iconographicTopic",
            "builtworkPlace",
            "otherPlace",
            "scientificName",
            "otherName",
        ],
        text_elements: &["term"],
        ..set("subject", &["subject", "coverage", "occupation"])
    },
    set("technique", &["technique"]),
    VraSet {
        text_elements: &["name"],
        other_types: &["book", "catalog", "corpus", "electronic", "serial", "other"],
        ..set("textref", &["source.reference"])
    },
    VraSet {
        fields_by_type: &[
            ("translated", "title.translation"),
            ("former", "title.former"),
            ("other", "title.variant"),
        ],
        other_types: &[
            "brandName",
            "cited",
            "creator",
            "descriptive",
            "generalView",
            "inscribed",
            "owner",
            "partialView",
            "popular",
            "repository",
        ],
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

    /// Returns the set that holds a field. An exact match wins over a match on the field's group.
    pub fn for_field(field: &Field) -> Option<&'static Self> {
        static BY_FIELD: LazyLock<HashMap<&str, &VraSet>> = LazyLock::new(|| {
            VRA_SETS
                .iter()
                .flat_map(|set| set.fields.iter().map(move |field| (*field, set)))
                .collect()
        });
        let set_with = |name: &str| BY_FIELD.get(name).copied();
        set_with(field.name()).or_else(|| set_with(field.element()))
    }

    /// Whether `type` goes on the child that holds the text, rather than on the index element.
    pub fn has_type_on_text_element(&self) -> bool {
        matches!(
            self.name,
            "agent" | "inscription" | "source" | "subject" | "textref"
        )
    }
}

/// Core 4 has no element for an Intermediate Set, so that is written as a `work`.
pub fn record_element_name(kind: Kind) -> &'static str {
    if kind == Kind::Intermediate {
        Kind::Work.name()
    } else {
        kind.name()
    }
}
