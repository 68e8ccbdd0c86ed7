//! Builds simple and qualified Dublin Core records.

use super::xml::{XmlElement, to_uri};
use crate::model::crosswalk::{CrosswalkRow, CrosswalkValue, EncodingScheme};
use crate::model::digital_object::DigitalObject;
use crate::model::language;
use crate::model::text::fold_to_alphanumeric;

pub const OAI_NAMESPACE: &str = "http://www.openarchives.org/OAI/2.0/oai_dc/";

/// CONTENTdm's names for qualified Dublin Core in OAI-PMH, which aggregators have adopted.
pub const QUALIFIED_NAMESPACE: &str = "http://worldcat.org/xmlschemas/qdc-1.0/";
pub const QUALIFIED_SCHEMA: &str = "http://worldcat.org/xmlschemas/qdc/1.0/qdc-1.0.xsd";
const ELEMENTS_NAMESPACE: &str = "http://purl.org/dc/elements/1.1/";

const SIMPLE_ELEMENTS: [&str; 15] = [
    "title",
    "creator",
    "subject",
    "description",
    "publisher",
    "contributor",
    "date",
    "type",
    "format",
    "identifier",
    "source",
    "language",
    "relation",
    "coverage",
    "rights",
];

/// Simple elements with the terms that refine them.
const REFINEMENTS: [(&str, &[&str]); 8] = [
    ("title", &["alternative"]),
    (
        "description",
        &["abstract", "tableOfContents", "audience", "provenance"],
    ),
    (
        "date",
        &["created", "valid", "available", "issued", "modified"],
    ),
    ("format", &["extent", "medium"]),
    (
        "relation",
        &[
            "isVersionOf",
            "hasVersion",
            "isReplacedBy",
            "replaces",
            "isRequiredBy",
            "requires",
            "isPartOf",
            "hasPart",
            "isReferencedBy",
            "references",
            "isFormatOf",
            "hasFormat",
            "conformsTo",
        ],
    ),
    ("coverage", &["spatial", "temporal"]),
    ("rights", &["accessRights", "license", "rightsHolder"]),
    ("identifier", &["bibliographicCitation"]),
];

const DCMI_TYPES: [&str; 12] = [
    "Collection",
    "Dataset",
    "Event",
    "Image",
    "MovingImage",
    "StillImage",
    "InteractiveResource",
    "Service",
    "Software",
    "Sound",
    "Text",
    "PhysicalObject",
];

/// Returns the simple element that a term refines.
fn base_element(term: &str) -> Option<&'static str> {
    REFINEMENTS
        .iter()
        .find(|(_, terms)| terms.contains(&term))
        .map(|(element, _)| *element)
}

/// Whether the name is a simple element or a refinement of one.
pub fn is_element(name: &str) -> bool {
    SIMPLE_ELEMENTS.contains(&name) || base_element(name).is_some()
}

/// Whether a crosswalk uses any refinement or encoding scheme.
pub fn is_qualified(crosswalk: &[CrosswalkRow]) -> bool {
    crosswalk
        .iter()
        .any(|row| !SIMPLE_ELEMENTS.contains(&row.to.as_str()) || row.scheme.is_some())
}

/// Builds one record. It declares its own namespaces, so it is valid as a separate document.
/// In a simple record, each refinement is replaced by the element that it refines.
pub fn to_xml(values: &[CrosswalkValue], is_qualified: bool) -> XmlElement {
    let root = if is_qualified {
        with_qualified_namespaces(XmlElement::new("qualifieddc"))
    } else {
        XmlElement::new("oai_dc:dc").with_attribute("xmlns:oai_dc", OAI_NAMESPACE)
    };
    root.with_attribute("xmlns:dc", ELEMENTS_NAMESPACE)
        .with_children(value_elements(values, is_qualified))
}

/// Builds a record as DPLA's hubs read it: qualified Dublin Core with no subjects' URIs, which they
/// would show as headings, and with the elements of the Europeana Data Model for its addresses.
pub fn to_aggregator_xml(values: &[CrosswalkValue], object: &DigitalObject) -> XmlElement {
    let mut elements = value_elements(values, true);
    elements.retain(|element| {
        element.attribute("xsi:type") != Some("dcterms:URI") && element.name != "dc:rights"
    });
    for text in object
        .rights
        .iter()
        .filter(|text| Some(*text) != object.rights_uri.as_ref())
    {
        elements.push(XmlElement::with_text("dc:rights", text));
    }
    for title in &object.collections {
        elements.push(XmlElement::with_text("dcterms:isPartOf", title));
    }
    for (name, text) in [
        ("dcterms:isReferencedBy", &object.manifest_url),
        ("dc:identifier", &object.page_url),
        ("edm:isShownAt", &object.page_url),
        ("edm:preview", &object.thumbnail_url),
        ("edm:rights", &object.rights_uri),
        ("edm:dataProvider", &object.provider),
    ] {
        elements.extend(
            text.as_deref()
                .map(|text| XmlElement::with_text(name, text)),
        );
    }
    with_qualified_namespaces(XmlElement::new("oai_qdc:qualifieddc"))
        .with_attribute("xmlns:oai_qdc", QUALIFIED_NAMESPACE)
        .with_attribute("xmlns:dc", ELEMENTS_NAMESPACE)
        .with_attribute("xmlns:edm", "http://www.europeana.eu/schemas/edm/")
        .with_children(elements)
}

fn with_qualified_namespaces(root: XmlElement) -> XmlElement {
    root.with_attribute("xmlns:dcterms", "http://purl.org/dc/terms/")
        .with_attribute("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
}

fn value_elements(values: &[CrosswalkValue], is_qualified: bool) -> Vec<XmlElement> {
    let mut elements = Vec::new();
    for value in values {
        let target = value.row.to.as_str();
        let name = match base_element(target) {
            Some(_) if is_qualified => format!("dcterms:{target}"),
            Some(base) => format!("dc:{base}"),
            None => format!("dc:{target}"),
        };
        let mut add = |text: &str, scheme: Option<&str>| {
            let mut element = XmlElement::with_text(&name, text);
            if is_qualified && let Some(scheme) = scheme {
                element = element.with_attribute("xsi:type", format!("dcterms:{scheme}").as_str());
            }
            if !elements.contains(&element) {
                elements.push(element);
            }
        };
        match encode(value) {
            Some((text, scheme)) => add(&text, Some(scheme)),
            None => add(&value.text, None),
        }
        // Dublin Core has no attribute for a term's URI, so the URI is a separate element.
        if let Some(uri) = value.uri.as_deref().and_then(to_uri) {
            add(&uri, Some("URI"));
        }
    }
    elements
}

/// Returns the value in its row's encoding scheme, and the scheme's name. Returns `None` if the
/// row has no scheme or the value does not conform to it.
fn encode(value: &CrosswalkValue) -> Option<(String, &'static str)> {
    let text = value.text.as_str();
    match value.row.scheme? {
        EncodingScheme::Lcsh if is_from_lc(value) => Some((text.to_owned(), "LCSH")),
        EncodingScheme::Imt if text.contains('/') => Some((text.to_owned(), "IMT")),
        EncodingScheme::W3cdtf if is_iso_date(text) => Some((text.to_owned(), "W3CDTF")),
        EncodingScheme::Lcsh | EncodingScheme::Imt | EncodingScheme::W3cdtf => None,
        EncodingScheme::DcmiType => {
            let folded = fold_to_alphanumeric(text);
            let name = DCMI_TYPES
                .into_iter()
                .find(|name| fold_to_alphanumeric(name) == folded)?;
            Some((name.to_owned(), "DCMIType"))
        }
        EncodingScheme::Uri => Some((to_uri(text)?, "URI")),
        EncodingScheme::Rfc3066 => Some((language::language_tag(text)?.to_owned(), "RFC3066")),
    }
}

/// Whether the value is a Library of Congress subject heading or name.
fn is_from_lc(value: &CrosswalkValue) -> bool {
    let vocabulary = value.vocabulary.as_deref().unwrap_or_default();
    vocabulary.eq_ignore_ascii_case("lcsh") || vocabulary.eq_ignore_ascii_case("lcnaf")
}

fn is_iso_date(text: &str) -> bool {
    text.parse::<jiff::civil::Date>()
        .is_ok_and(|date| date.to_string() == text)
}
