//! Describes a record as schema.org JSON-LD, for search engines.

use serde_json::{Value as Json, json};

use crate::model::entry::Entry;
use crate::model::entry::ShownValue;
use crate::model::record::Kind;
use crate::model::rights::rights_uri;
use crate::model::value::Value;

/// The absolute URLs that the description links to.
pub struct SchemaOrgUrls {
    pub page: String,
    pub image: Option<String>,
    pub part_of: Option<String>,
}

/// Returns JSON for a `script` element. Every `<` is escaped, so no value can close the element.
pub fn to_json_ld(
    entry: &Entry,
    title: &str,
    repository: Option<&str>,
    urls: &SchemaOrgUrls,
) -> String {
    let values: Vec<&Value> = entry
        .shown_values
        .iter()
        .map(|shown| &*shown.value)
        .filter(|value| value.is_public())
        .collect();
    let values_of = |element: &'static str| {
        values
            .iter()
            .copied()
            .filter(move |value| value.field.element() == element)
    };
    let labels_of = |element| values_of(element).map(Value::label).collect::<Json>();
    let creators: Json = entry
        .shown_values
        .iter()
        .filter(|shown| {
            shown.value.field.element() == "creator"
                && shown.value.is_public()
                && !shown.value.label().is_empty()
        })
        .map(agent_json)
        .collect();
    let date_created = values
        .iter()
        .find(|value| value.field.is_content_date())
        .filter(|date| date.earliest == date.latest)
        .and_then(|date| date.earliest);
    let id = &entry.record.id;
    let identifier = if id.is_generated() { None } else { Some(id) };
    let archive = repository.map(|name| json!({ "@type": "ArchiveOrganization", "name": name }));
    let kind = if entry.record.kind == Kind::Collection {
        "Collection"
    } else if entry.record.is_digital() {
        "ImageObject"
    } else {
        "CreativeWork"
    };
    let mut data = json!({
        "@context": "https://schema.org",
        "@type": kind,
        "additionalType": "https://schema.org/ArchiveComponent",
        "url": urls.page,
        "name": title,
        "identifier": identifier,
        "description": values_of("description").next().map(Value::label),
        "creator": creators,
        "dateCreated": date_created.map(|bound| bound.to_string()),
        "genre": labels_of("type"),
        "keywords": labels_of("subject"),
        "material": labels_of("material"),
        "copyrightNotice": entry.rights().next(),
        "license": entry.rights().find_map(rights_uri),
        "image": urls.image,
        "isPartOf": urls.part_of,
        "holdingArchive": archive,
    });
    if let Json::Object(data) = &mut data {
        data.retain(|_, value| !value.is_null() && *value != json!([]));
    }
    data.to_string().replace('<', "\\u003c")
}

fn agent_json(shown: &ShownValue) -> Json {
    let kind = if shown.is_corporate() {
        "Organization"
    } else {
        "Person"
    };
    let mut agent = json!({ "@type": kind, "name": shown.value.label() });
    if let Some(authority) = shown.authority()
        && !authority.identifiers.is_empty()
    {
        agent["sameAs"] = json!(authority.identifiers);
    }
    agent
}
