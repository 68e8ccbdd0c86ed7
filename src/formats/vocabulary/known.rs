//! Well-known published vocabularies, recognised by the namespace of their terms' URIs.

pub struct KnownVocabulary {
    /// The MARC source code, which EAD and VRA also use as the vocabulary's name.
    pub name: &'static str,
    namespace: &'static str,
    /// The fields in which the vocabulary's terms are used.
    fields: &'static [&'static str],
}

const NAME_FIELDS: &[&str] = &["contributor", "coverage", "creator", "publisher", "subject"];

const KNOWN_VOCABULARIES: [KnownVocabulary; 10] = [
    KnownVocabulary {
        name: "tgm",
        namespace: "id.loc.gov/vocabulary/graphicMaterials/",
        fields: &["subject", "type"],
    },
    KnownVocabulary {
        name: "lcsh",
        namespace: "id.loc.gov/authorities/subjects/",
        fields: &["coverage", "occupation", "subject", "type"],
    },
    KnownVocabulary {
        name: "lcnaf",
        namespace: "id.loc.gov/authorities/names/",
        fields: NAME_FIELDS,
    },
    KnownVocabulary {
        name: "lcgft",
        namespace: "id.loc.gov/authorities/genreForms/",
        fields: &["type"],
    },
    KnownVocabulary {
        name: "relators",
        namespace: "id.loc.gov/vocabulary/relators/",
        fields: &["creator.role"],
    },
    KnownVocabulary {
        name: "iso639-2",
        namespace: "id.loc.gov/vocabulary/iso639-2/",
        fields: &["language"],
    },
    KnownVocabulary {
        name: "languages",
        namespace: "id.loc.gov/vocabulary/languages/",
        fields: &["language"],
    },
    KnownVocabulary {
        name: "aat",
        namespace: "vocab.getty.edu/aat/",
        fields: &[
            "creator.role",
            "culture",
            "material",
            "occupation",
            "style_period",
            "subject",
            "technique",
            "type",
        ],
    },
    KnownVocabulary {
        name: "ulan",
        namespace: "vocab.getty.edu/ulan/",
        fields: NAME_FIELDS,
    },
    KnownVocabulary {
        name: "tgn",
        namespace: "vocab.getty.edu/tgn/",
        fields: &["coverage", "subject"],
    },
];

/// Returns a URI without its scheme and its last segment.
pub fn namespace(uri: &str) -> &str {
    let address = uri.split_once("://").map_or(uri, |(_, address)| address);
    match address.rfind(['/', '#', ':']) {
        Some(index) => &address[..=index],
        None => "",
    }
}

impl KnownVocabulary {
    pub fn from_term_uri(uri: &str) -> Option<&'static Self> {
        let namespace = namespace(uri);
        KNOWN_VOCABULARIES
            .iter()
            .find(|known| known.namespace == namespace)
    }

    pub fn fields(&self) -> Vec<String> {
        self.fields.iter().copied().map(String::from).collect()
    }
}
