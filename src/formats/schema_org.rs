//! A record as schema.org data, for search engines.

use serde_json::{Value as Json, json};

use super::iiif::rights_uri;
use crate::model::entry::Entry;
use crate::model::record::Kind;
use crate::model::value::Value;

/// Whole addresses.
pub struct SchemaOrgUrls {
    pub page: String,
    pub image: Option<String>,
    pub part_of: Option<String>,
}

/// As the text of a script element, which nothing in it can close.
pub fn to_json_ld(
    entry: &Entry,
    title: &str,
    repository: Option<&str>,
    links: &SchemaOrgUrls,
) -> String {
    let values = || {
        entry
            .shown_values
            .iter()
            .map(|shown| &*shown.value)
            .filter(|value| value.is_public())
    };
    let of = |element: &'static str| values().filter(move |value| value.field.element() == element);
    let texts = |element| of(element).map(Value::label).collect::<Json>();
    let agent = |value: &Value| json!({ "@type": if value.is_corporate() { "Organization" } else { "Person" }, "name": value.label() });
    let day = values()
        .find(|value| value.field.is_content_date())
        .filter(|date| date.earliest == date.latest);
    let kind = match entry.record.kind {
        Kind::Collection => "Collection",
        _ if entry.record.is_digital() => "ImageObject",
        _ => "CreativeWork",
    };
    let mut data = json!({
        "@context": "https://schema.org",
        "@type": kind,
        "additionalType": "https://schema.org/ArchiveComponent",
        "url": links.page,
        "name": title,
        "identifier": (!entry.record.id.is_generated()).then_some(&entry.record.id),
        "description": of("description").next().map(Value::label),
        "creator": of("creator").filter(|value| !value.label().is_empty()).map(agent).collect::<Json>(),
        "dateCreated": day.and_then(|date| date.earliest).map(|bound| bound.to_string()),
        "genre": texts("type"),
        "keywords": texts("subject"),
        "material": texts("material"),
        "copyrightNotice": entry.rights().next(),
        "license": entry.rights().find_map(rights_uri),
        "image": links.image,
        "isPartOf": links.part_of,
        "holdingArchive": repository.map(|name| json!({ "@type": "ArchiveOrganization", "name": name })),
    });
    if let Json::Object(data) = &mut data {
        data.retain(|_, value| !value.is_null() && *value != json!([]));
    }
    data.to_string().replace('<', "\\u003c")
}
