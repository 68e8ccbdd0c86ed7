//! Builds the sections of a METS document. Their XML ids are made from the records' UUIDs.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use uuid::Uuid;

use super::file::MetsFile;
use super::{mix, premis};
use crate::formats::PROGRAM;
use crate::formats::xml::{XLINK_NAMESPACE, XmlElement};
use crate::model::entry::Entry;
use crate::model::file_event::FileEvent;
use crate::model::record::Kind;

const NAMESPACE: &str = "http://www.loc.gov/METS/";
const SCHEMA: &str = "http://www.loc.gov/standards/mets/mets.xsd";

const ESCAPED_IN_PATH: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b'~');

pub fn root_element() -> XmlElement {
    XmlElement::new("mets")
        .with_attribute("xmlns", NAMESPACE)
        .with_attribute("xmlns:xlink", XLINK_NAMESPACE)
        .with_schema(NAMESPACE, SCHEMA)
}

pub fn header(created_at: &str, repository: Option<&str>) -> XmlElement {
    let agent = |role, kind, name| {
        XmlElement::new("agent")
            .with_attribute("ROLE", role)
            .with_attribute("TYPE", kind)
            .with_children([XmlElement::with_text("name", name)])
    };
    let program = agent("CREATOR", "OTHER", PROGRAM).with_attribute("OTHERTYPE", "SOFTWARE");
    XmlElement::new("metsHdr")
        .with_attribute("CREATEDATE", created_at)
        .with_children([program])
        .with_children(repository.map(|name| agent("CUSTODIAN", "ORGANIZATION", name)))
}

fn wrapped(section: &str, id: &str, metadata_type: &str, metadata: XmlElement) -> XmlElement {
    let data = XmlElement::new("xmlData").with_children([metadata]);
    let wrap = XmlElement::new("mdWrap")
        .with_attribute("MDTYPE", metadata_type)
        .with_children([data]);
    XmlElement::new(section)
        .with_attribute("ID", id)
        .with_children([wrap])
}

pub fn descriptive_sections(uuid: Uuid, vra: XmlElement, mods: XmlElement) -> [XmlElement; 2] {
    [
        wrapped("dmdSec", &format!("vra-{uuid}"), "VRA", vra),
        wrapped("dmdSec", &format!("mods-{uuid}"), "MODS", mods),
    ]
}

pub fn administrative_section(file: &MetsFile, events: &[FileEvent]) -> XmlElement {
    let uuid = file.uuid;
    let mut sections = vec![wrapped(
        "techMD",
        &format!("premis-{uuid}"),
        "PREMIS:OBJECT",
        premis::object(file),
    )];
    if let Some(mix) = mix::to_xml(&file.content.facts) {
        sections.push(wrapped("techMD", &format!("mix-{uuid}"), "NISOIMG", mix));
    }
    for (event, number) in events.iter().zip(1..) {
        let id = format!("event-{uuid}-{number}");
        sections.push(wrapped(
            "digiprovMD",
            &id,
            "PREMIS:EVENT",
            premis::event(&id, uuid, event),
        ));
    }
    XmlElement::new("amdSec")
        .with_attribute("ID", format!("amd-{uuid}").as_str())
        .with_children(sections)
}

pub fn file_element(file: &MetsFile) -> XmlElement {
    let uuid = file.uuid;
    let (location_type, location) = match &file.path {
        Some(path) => ("URL", path_to_url(path)),
        None => ("URN", uuid.urn().to_string()),
    };
    let location = XmlElement::new("FLocat")
        .with_attribute("LOCTYPE", location_type)
        .with_attribute("xlink:href", location.as_str());
    XmlElement::new("file")
        .with_attribute("ID", format!("file-{uuid}").as_str())
        .with_attribute("ADMID", format!("amd-{uuid}").as_str())
        .with_attribute("MIMETYPE", file.content.facts.mime.as_str())
        .with_attribute("SIZE", file.content.facts.bytes.to_string().as_str())
        .with_attribute("CHECKSUM", file.content.sha256.as_str())
        .with_attribute("CHECKSUMTYPE", "SHA-256")
        .with_children([location])
}

fn path_to_url(path: &str) -> String {
    let escape = |text| utf8_percent_encode(text, ESCAPED_IN_PATH).to_string();
    match path.split_once(":/") {
        Some((drive, rest)) if drive.len() == 1 => format!("file:///{drive}:/{}", escape(rest)),
        _ if path.starts_with('/') => format!("file://{}", escape(path)),
        _ => escape(path),
    }
}

/// Builds a record's division of the structural map, without the divisions within it. `order` is its
/// place among its siblings, from 1.
pub fn division(entry: &Entry, order: usize) -> XmlElement {
    let record = &entry.record;
    let uuid = record.uuid;
    let division_type = match (record.kind, &record.level) {
        (Kind::Collection, Some(level)) => level,
        _ if record.file.is_some() => "scan",
        (kind, _) => kind.name(),
    };
    let title = entry
        .shown_values
        .iter()
        .find(|shown| shown.value.field.name() == "title" && shown.value.is_public());
    let label = title
        .map(|shown| shown.value.text.as_str())
        .or(record.code.as_deref());
    let pointer = record
        .file_content()
        .map(|_| XmlElement::new("fptr").with_attribute("FILEID", format!("file-{uuid}").as_str()));
    XmlElement::new("div")
        .with_attribute("TYPE", division_type)
        .with_attribute("ORDER", order.to_string().as_str())
        .with_attribute("LABEL", label.unwrap_or(record.id.as_str()))
        .with_attribute("DMDID", format!("vra-{uuid} mods-{uuid}").as_str())
        .with_children(pointer)
}
