//! The published vocabularies that are known by their addresses.

pub struct KnownVocabulary {
    /// Its MARC source code, which is also what EAD and VRA call it.
    pub name: &'static str,
    namespace: &'static str,
    /// The elements and fields that it serves, parted by spaces.
    fields: &'static str,
}

const fn published(
    name: &'static str,
    address: &'static str,
    fields: &'static str,
) -> KnownVocabulary {
    KnownVocabulary {
        name,
        namespace: address,
        fields,
    }
}

const NAMES: &str = "contributor coverage creator publisher subject";

const PUBLISHED: [KnownVocabulary; 10] = [
    published(
        "tgm",
        "id.loc.gov/vocabulary/graphicMaterials/",
        "subject type",
    ),
    published(
        "lcsh",
        "id.loc.gov/authorities/subjects/",
        "coverage occupation subject type",
    ),
    published("lcnaf", "id.loc.gov/authorities/names/", NAMES),
    published("lcgft", "id.loc.gov/authorities/genreForms/", "type"),
    published(
        "relators",
        "id.loc.gov/vocabulary/relators/",
        "creator.role",
    ),
    published("iso639-2", "id.loc.gov/vocabulary/iso639-2/", "language"),
    published("languages", "id.loc.gov/vocabulary/languages/", "language"),
    published(
        "aat",
        "vocab.getty.edu/aat/",
        "creator.role culture material occupation style_period subject technique type",
    ),
    published("ulan", "vocab.getty.edu/ulan/", NAMES),
    published("tgn", "vocab.getty.edu/tgn/", "coverage subject"),
];

/// A URI without its protocol and its last step.
pub fn namespace(uri: &str) -> &str {
    let address = uri.split_once("://").map_or(uri, |(_, address)| address);
    address
        .rfind(['/', '#', ':'])
        .map_or("", |at| &address[..=at])
}

impl KnownVocabulary {
    pub fn from_term_uri(uri: &str) -> Option<&'static Self> {
        PUBLISHED
            .iter()
            .find(|published| published.namespace == namespace(uri))
    }

    pub fn fields(&self) -> Vec<String> {
        self.fields.split(' ').map(String::from).collect()
    }
}
