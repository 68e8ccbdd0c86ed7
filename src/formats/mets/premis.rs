//! Builds the PREMIS 3 object for a file, and its events.

use uuid::Uuid;

use super::file::MetsFile;
use crate::formats::PROGRAM;
use crate::formats::xml::XmlElement;
use crate::model::file_event::{FileEvent, FileEventKind};

const NAMESPACE: &str = "http://www.loc.gov/premis/v3";
const SCHEMA: &str = "http://www.loc.gov/standards/premis/v3/premis.xsd";

fn root(name: &str) -> XmlElement {
    XmlElement::new(name)
        .with_attribute("xmlns", NAMESPACE)
        .with_attribute("version", "3.0")
        .with_schema(NAMESPACE, SCHEMA)
}

/// Builds an element such as `objectIdentifier`, whose children are named after it.
fn identifier(name: &str, kind: &str, value: &str) -> XmlElement {
    XmlElement::from_pairs(
        name,
        [
            (&format!("{name}Type"), kind),
            (&format!("{name}Value"), value),
        ],
    )
}

pub fn object(file: &MetsFile) -> XmlElement {
    let facts = &file.content.facts;
    let characteristics = XmlElement::new("objectCharacteristics").with_children([
        XmlElement::with_text("compositionLevel", "0"),
        XmlElement::from_pairs(
            "fixity",
            [
                ("messageDigestAlgorithm", "SHA-256"),
                ("messageDigest", &file.content.sha256),
            ],
        ),
        XmlElement::with_text("size", &facts.bytes.to_string()),
        XmlElement::new("format").with_children([XmlElement::from_pairs(
            "formatDesignation",
            [("formatName", &facts.mime)],
        )]),
    ]);
    root("object")
        .with_attribute("xsi:type", "file")
        .with_children([
            identifier("objectIdentifier", "UUID", &file.uuid.to_string()),
            characteristics,
        ])
        .with_children(XmlElement::with_text("originalName", file.original_name).non_empty())
}

pub fn event(id: &str, object: Uuid, event: &FileEvent) -> XmlElement {
    let (event_type, detail) = match &event.kind {
        FileEventKind::Ingestion => (
            "ingestion",
            "The file was recorded in the catalog.".to_owned(),
        ),
        FileEventKind::Replacement { previous_sha256 } => (
            "replacement",
            format!("It replaced a file whose SHA-256 was {previous_sha256}."),
        ),
        FileEventKind::FixityCheck => (
            "fixity check",
            "The file was read, and matched its SHA-256.".to_owned(),
        ),
    };
    let agents = [Some(PROGRAM), event.who.as_deref()].into_iter().flatten();
    root("event")
        .with_children([
            identifier("eventIdentifier", "local", id),
            XmlElement::with_text("eventType", event_type),
            XmlElement::with_text("eventDateTime", &event.at),
            XmlElement::from_pairs("eventDetailInformation", [("eventDetail", &detail)]),
            XmlElement::from_pairs("eventOutcomeInformation", [("eventOutcome", "success")]),
        ])
        .with_children(agents.map(|name| identifier("linkingAgentIdentifier", "local", name)))
        .with_children([identifier(
            "linkingObjectIdentifier",
            "UUID",
            &object.to_string(),
        )])
}
