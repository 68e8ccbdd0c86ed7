//! Builds the MODS element for a record. MODS cannot mark a value as private, so it has only public ones.

use crate::formats::xml::{XLINK_NAMESPACE, XmlElement, to_uri};
use crate::model::digital_object::DigitalObject;
use crate::model::entry::{Entry, ShownValue};
use crate::model::field::COMPONENT_ID;
use crate::model::language::marc_code;
use crate::model::record::Kind;
use crate::model::value::Part;

pub const NAMESPACE: &str = "http://www.loc.gov/mods/v3";
pub const SCHEMA: &str = "http://www.loc.gov/standards/mods/v3/mods-3-8.xsd";

/// The top-level elements, in the order in which they are written.
const ORDER: [&str; 16] = [
    "titleInfo",
    "name",
    "typeOfResource",
    "genre",
    "originInfo",
    "language",
    "physicalDescription",
    "abstract",
    "note",
    "subject",
    "classification",
    "relatedItem",
    "identifier",
    "location",
    "accessCondition",
    "recordInfo",
];

/// Of each of these a record has only one, which holds the children of all.
const MERGED: [&str; 2] = ["originInfo", "physicalDescription"];

pub fn collection_element() -> XmlElement {
    XmlElement::new("modsCollection")
        .with_attribute("xmlns", NAMESPACE)
        .with_schema(NAMESPACE, SCHEMA)
}

/// The element declares its namespaces, so it is valid as a document by itself.
pub fn to_xml(entry: &Entry, object: &DigitalObject) -> XmlElement {
    let mut elements: Vec<XmlElement> = Vec::new();
    let public_values = entry
        .shown_values
        .iter()
        .filter(|shown| shown.value.is_public());
    let value_elements = public_values.filter_map(value_element);
    for element in record_elements(entry)
        .into_iter()
        .chain(value_elements)
        .chain(object_elements(object))
    {
        if MERGED.contains(&element.name.as_str())
            && let Some(first) = elements.iter_mut().find(|other| other.name == element.name)
        {
            for content in element.content {
                if !first.content.contains(&content) {
                    first.content.push(content);
                }
            }
        } else {
            elements.push(element);
        }
    }
    elements.sort_by_key(|element| ORDER.iter().position(|name| *name == element.name));
    let source = object
        .provider
        .as_deref()
        .map(|name| XmlElement::with_text("recordContentSource", name));
    let identifier = XmlElement::with_text("recordIdentifier", entry.record.id.as_str());
    XmlElement::new("mods")
        .with_attribute("xmlns", NAMESPACE)
        .with_attribute("xmlns:xlink", XLINK_NAMESPACE)
        .with_attribute("version", "3.8")
        .with_schema(NAMESPACE, SCHEMA)
        .with_children(elements)
        .with_children([XmlElement::new("recordInfo")
            .with_children(source)
            .with_children([identifier])])
}

fn wrap(name: &str, child: XmlElement) -> XmlElement {
    XmlElement::new(name).with_children([child])
}

fn typed(name: &str, kind: &str, text: &str) -> XmlElement {
    XmlElement::with_text(name, text).with_attribute("type", kind)
}

fn title_info(text: &str) -> XmlElement {
    wrap("titleInfo", XmlElement::with_text("title", text))
}

fn related_item(kind: &str, title: &str) -> XmlElement {
    wrap("relatedItem", title_info(title)).with_attribute("type", kind)
}

/// Returns the elements for the record's identity, links, containers and access.
fn record_elements(entry: &Entry) -> Vec<XmlElement> {
    let record = &entry.record;
    let mut elements = Vec::new();
    if !record.id.is_generated() {
        elements.push(typed("identifier", "local", record.id.as_str()));
    }
    elements.push(typed("identifier", "uri", &record.uuid.urn().to_string()));
    if let Some(code) = &record.code {
        elements.push(XmlElement::with_text("classification", code));
    }
    if record.kind == Kind::Collection {
        elements.push(XmlElement::new("typeOfResource").with_attribute("collection", "yes"));
    }
    for (kind, link) in [("host", &entry.of), ("original", &entry.made_from)] {
        if let Some(other) = link {
            elements.push(
                wrap(
                    "relatedItem",
                    typed("identifier", "local", other.id.as_str()),
                )
                .with_attribute("type", kind),
            );
        }
    }
    for place in &entry.location.places {
        let public_containers = place
            .containers
            .iter()
            .filter(|container| container.name.is_public());
        let labels: Vec<String> = public_containers
            .map(|container| container.name.describe())
            .collect();
        elements.extend(
            XmlElement::with_text("shelfLocator", &labels.join(", "))
                .non_empty()
                .map(|locator| wrap("location", locator)),
        );
    }
    if !entry.public {
        elements.push(typed(
            "accessCondition",
            "restriction on access",
            "Restricted: staff only",
        ));
    }
    elements
}

/// Returns the elements in which DPLA's hubs look for an object's type, provider, addresses and rights.
fn object_elements(object: &DigitalObject) -> Vec<XmlElement> {
    let mut elements = Vec::new();
    if let Some(resource_type) = object.resource_type {
        elements.push(XmlElement::with_text(
            "typeOfResource",
            resource_type.mods_term(),
        ));
    }
    if let Some(provider) = &object.provider {
        elements.push(typed("note", "ownership", provider));
    }
    for title in &object.collections {
        elements.push(related_item("host", title).with_attribute("displayLabel", "Collection"));
    }
    let url = |address: &Option<String>| {
        Some(XmlElement::with_text("url", &to_uri(address.as_deref()?)?))
    };
    let urls = [
        url(&object.page_url).map(|url| {
            url.with_attribute("usage", "primary display")
                .with_attribute("access", "object in context")
        }),
        url(&object.thumbnail_url).map(|url| url.with_attribute("access", "preview")),
        url(&object.manifest_url).map(|url| url.with_attribute("note", "iiif-manifest")),
    ];
    elements.extend(
        XmlElement::new("location")
            .with_children(urls.into_iter().flatten())
            .non_empty(),
    );
    if let Some(uri) = &object.rights_uri {
        elements.push(
            typed("accessCondition", "use and reproduction", uri)
                .with_attribute("xlink:href", uri.as_str()),
        );
    }
    for text in &object.rights {
        if Some(text) != object.rights_uri.as_ref() {
            elements.push(typed("accessCondition", "local rights statement", text));
        }
    }
    elements
}

/// Returns `None` for a value that is written elsewhere, or that means nothing outside a finding aid.
fn value_element(shown: &ShownValue) -> Option<XmlElement> {
    let field = &shown.value.field;
    let text = shown.value.label();
    if text.is_empty() || field.is_terms_of_use() || field.name() == COMPONENT_ID {
        return None;
    }
    let plain = |name| XmlElement::with_text(name, text);
    let subject = |child| with_authority(wrap("subject", child), shown);
    let subject_name = |kind| subject(wrap("name", plain("namePart")).with_attribute("type", kind));
    let labelled_note = || plain("note").with_attribute("displayLabel", field.label().as_str());
    let qualifier = field
        .name()
        .split_once('.')
        .map_or("", |(_, qualifier)| qualifier);
    Some(match (field.element(), qualifier) {
        ("title", "") => title_info(text),
        ("title", "translation") => title_info(text).with_attribute("type", "translated"),
        ("title", "series") => related_item("series", text),
        ("title", "larger_entity") | ("related", "collection" | "digital_collection") => {
            related_item("host", text)
        }
        ("title", _) => title_info(text).with_attribute("type", "alternative"),
        ("related", _) => related_item("", text),
        ("creator" | "contributor", _) => name_element(shown),
        ("type", _) => with_authority(plain("genre"), shown),
        ("date", _) => XmlElement::new("originInfo").with_children(date_elements(shown, qualifier)),
        ("publisher", _) => wrap("originInfo", plain("publisher")),
        ("location", "creation_site") => wrap(
            "originInfo",
            wrap("place", typed("placeTerm", "text", text)),
        ),
        ("location", "current_repository") => wrap("location", plain("physicalLocation")),
        ("language", _) => {
            let code = marc_code(text).map(|code| {
                typed("languageTerm", "code", code).with_attribute("authority", "iso639-2b")
            });
            wrap("language", typed("languageTerm", "text", text)).with_children(code)
        }
        ("material" | "technique", _) => wrap(
            "physicalDescription",
            with_authority(typed("form", field.element(), text), shown),
        ),
        ("extent" | "measurements", _) => wrap("physicalDescription", plain("extent")),
        ("description", "" | "abstract") => plain("abstract"),
        ("subject", "name") => subject_name("personal"),
        ("subject", kind @ ("corporate" | "family")) => subject_name(kind),
        ("subject", "title") => subject(title_info(text)),
        ("subject", "place") | ("coverage", "spatial") | ("location", "current_site") => {
            subject(plain("geographic"))
        }
        ("coverage", "temporal") => subject(plain("temporal")),
        ("occupation", _) => subject(plain("occupation")),
        ("subject", _) => subject(plain("topic")),
        ("id_number", "call_number") => plain("classification"),
        ("id_number", "former_id") => plain("identifier").with_attribute("invalid", "yes"),
        ("id_number", _) => {
            plain("identifier").with_attribute("displayLabel", field.label().as_str())
        }
        ("rights", "access") => typed("accessCondition", "restriction on access", text),
        ("link", _) if let Some(uri) = to_uri(text) => {
            wrap("location", XmlElement::with_text("url", &uri))
        }
        _ => labelled_note(),
    })
}

fn with_authority(element: XmlElement, shown: &ShownValue) -> XmlElement {
    element
        .with_attribute("authority", shown.heading_vocabulary())
        .with_attribute("valueURI", shown.uri().and_then(to_uri).as_deref())
}

fn name_element(shown: &ShownValue) -> XmlElement {
    let value = &shown.value;
    let name_type = shown
        .name_type()
        .filter(|kind| ["personal", "corporate", "family"].contains(kind));
    let affiliation = value
        .part(Part::Corporate)
        .filter(|body| *body != value.label());
    let role = value.part(Part::Role).unwrap_or(value.field.element());
    with_authority(
        wrap("name", XmlElement::with_text("namePart", value.label())),
        shown,
    )
    .with_attribute("type", name_type)
    .with_children(affiliation.map(|body| XmlElement::with_text("affiliation", body)))
    .with_children([wrap("role", typed("roleTerm", "text", role))])
}

/// Returns the date as it was written, followed by its bounds if they say more.
fn date_elements(shown: &ShownValue, qualifier: &str) -> Vec<XmlElement> {
    let value = &shown.value;
    let date = |text: &str| {
        let element = match qualifier {
            "" | "creation" | "inclusive" => XmlElement::with_text("dateCreated", text),
            "publication" => XmlElement::with_text("dateIssued", text),
            "digitized" => XmlElement::with_text("dateCaptured", text),
            other => typed("dateOther", other, text),
        };
        element.with_attribute(
            "qualifier",
            value.details.approximate.then_some("approximate"),
        )
    };
    let [start, end] = [value.earliest, value.latest].map(|bound| {
        // W3CDTF has no years before the common era.
        bound
            .filter(|bound| bound.year() > 0)
            .map(|bound| bound.to_string())
    });
    let encoded = |text: &str| date(text).with_attribute("encoding", "w3cdtf");
    if start.as_ref() == Some(&value.text) && start == end {
        return vec![encoded(&value.text)];
    }
    let mut elements = vec![date(&value.text)];
    for (point, bound) in [("start", start), ("end", end)] {
        elements.extend(bound.map(|text| encoded(&text).with_attribute("point", point)));
    }
    elements
}
