//! Dublin Core, simple or qualified.

use super::xml::{XmlElement, to_uri};
use crate::model::crosswalk::{CrosswalkRow, CrosswalkValue, EncodingScheme};
use crate::model::language;
use crate::model::text::fold_to_alphanumeric;

const ELEMENTS: &str = "title creator subject description publisher contributor date type format identifier source language relation coverage rights";
/// Each element, with the terms that refine it.
const REFINEMENTS: [(&str, &str); 9] = [
    ("title", "alternative"),
    (
        "description",
        "abstract tableOfContents audience provenance",
    ),
    ("date", "created valid available issued modified"),
    ("format", "extent medium"),
    (
        "relation",
        "isVersionOf hasVersion isReplacedBy replaces isRequiredBy requires isPartOf hasPart",
    ),
    (
        "relation",
        "isReferencedBy references isFormatOf hasFormat conformsTo",
    ),
    ("coverage", "spatial temporal"),
    ("rights", "accessRights license rightsHolder"),
    ("identifier", "bibliographicCitation"),
];
pub const OAI_NAMESPACE: &str = "http://www.openarchives.org/OAI/2.0/oai_dc/";
const TYPES: &str = "Collection Dataset Event Image MovingImage StillImage InteractiveResource Service Software Sound Text PhysicalObject";

fn is_simple(name: &str) -> bool {
    ELEMENTS.split(' ').any(|element| element == name)
}

fn refined(name: &str) -> Option<&'static str> {
    REFINEMENTS
        .iter()
        .find(|(_, terms)| terms.split(' ').any(|term| term == name))
        .map(|(element, _)| *element)
}

pub fn is_element(name: &str) -> bool {
    is_simple(name) || refined(name).is_some()
}

pub fn is_qualified(crosswalk: &[CrosswalkRow]) -> bool {
    crosswalk
        .iter()
        .any(|row| !is_simple(&row.to) || row.scheme.is_some())
}

/// One record, with its own namespaces so that it can stand alone. In a simple one, a term gives way to what it refines.
pub fn to_xml(values: &[CrosswalkValue], is_qualified: bool) -> XmlElement {
    let root = match is_qualified {
        true => XmlElement::new("qualifieddc")
            .with_attribute("xmlns:dcterms", "http://purl.org/dc/terms/")
            .with_attribute("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance"),
        false => XmlElement::new("oai_dc:dc").with_attribute("xmlns:oai_dc", OAI_NAMESPACE),
    };
    let mut elements: Vec<XmlElement> = Vec::new();
    for value in values {
        let (text, scheme) = encoded(value).map_or((value.text.clone(), None), |(text, scheme)| {
            (text, Some(format!("dcterms:{scheme}")))
        });
        let name = match refined(&value.row.to) {
            Some(_) if is_qualified => format!("dcterms:{}", value.row.to),
            element => format!("dc:{}", element.unwrap_or(&value.row.to)),
        };
        let element = XmlElement::with_text(&name, &text)
            .with_attribute("xsi:type", scheme.as_deref().filter(|_| is_qualified));
        // Dublin Core has no attribute for a term's address, so that is a value of its own.
        let address = value.uri.as_deref().and_then(to_uri).map(|address| {
            XmlElement::with_text(&name, &address)
                .with_attribute("xsi:type", is_qualified.then_some("dcterms:URI"))
        });
        for element in [element].into_iter().chain(address) {
            elements.extend((!elements.contains(&element)).then_some(element));
        }
    }
    root.with_attribute("xmlns:dc", "http://purl.org/dc/elements/1.1/")
        .with_children(elements)
}

/// The value as its row's scheme wants it, if it keeps to that scheme.
fn encoded(value: &CrosswalkValue) -> Option<(String, &'static str)> {
    let text = value.text.as_str();
    let is_from_lc = value.vocabulary.as_deref().is_some_and(|name| {
        ["lcsh", "lcnaf"]
            .iter()
            .any(|own| own.eq_ignore_ascii_case(name))
    });
    let (text, scheme) = match value.row.scheme? {
        EncodingScheme::Lcsh => (is_from_lc.then_some(text)?, "LCSH"),
        EncodingScheme::DcmiType => (
            TYPES
                .split(' ')
                .find(|own| fold_to_alphanumeric(own) == fold_to_alphanumeric(text))?,
            "DCMIType",
        ),
        EncodingScheme::Imt => (text.contains('/').then_some(text)?, "IMT"),
        EncodingScheme::Uri => return Some((to_uri(text)?, "URI")),
        EncodingScheme::Rfc3066 => (language::language_tag(text)?, "RFC3066"),
        EncodingScheme::W3cdtf => (
            text.parse::<jiff::civil::Date>()
                .is_ok_and(|day| day.to_string() == text)
                .then_some(text)?,
            "W3CDTF",
        ),
    };
    Some((text.to_owned(), scheme))
}
