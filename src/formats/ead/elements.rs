//! Tables that map EAD elements to catalog fields.

/// Notes as (element, field, default heading), in the order in which they are written.
pub const NOTE_ELEMENTS: [(&str, &str, &str); 19] = [
    (
        "accessrestrict",
        "rights.access",
        "Conditions Governing Access",
    ),
    ("userestrict", "rights.use", "Conditions Governing Use"),
    ("prefercite", "description.citation", "Preferred Citation"),
    (
        "acqinfo",
        "description.acquisition",
        "Acquisition Information",
    ),
    (
        "processinfo",
        "description.processing",
        "Processing Information",
    ),
    ("custodhist", "description.custody", "Custodial History"),
    ("appraisal", "description.appraisal", "Appraisal"),
    ("accruals", "description.accruals", "Accruals"),
    (
        "altformavail",
        "description.copies",
        "Other Forms Available",
    ),
    ("arrangement", "description.arrangement", "Arrangement"),
    (
        "bioghist",
        "description.biography",
        "Biographical or Historical Note",
    ),
    ("bibliography", "description.bibliography", "Bibliography"),
    ("scopecontent", "description.scope", "Scope and Content"),
    (
        "phystech",
        "description.technical",
        "Physical Characteristics and Technical Requirements",
    ),
    (
        "originalsloc",
        "description.originals",
        "Location of Originals",
    ),
    (
        "otherfindaid",
        "description.finding_aids",
        "Other Finding Aids",
    ),
    (
        "relatedmaterial",
        "description.related_material",
        "Related Material",
    ),
    (
        "separatedmaterial",
        "description.separated_material",
        "Separated Material",
    ),
    ("odd", "description.note", "Note"),
];

/// Notes that are read but never written, as (element, field).
const READ_ONLY_NOTE_ELEMENTS: [(&str, &str); 4] = [
    ("legalstatus", "rights.access"),
    ("fileplan", "description.arrangement"),
    ("index", "description.note"),
    ("materialspec", "description.technical"),
];

/// Fields that are written with another field's note element, as (field, element).
const FALLBACK_NOTE_ELEMENTS: [(&str, &str); 8] = [
    ("description", "scopecontent"),
    ("description.chronology", "bioghist"),
    ("description.condition", "phystech"),
    ("rights", "userestrict"),
    ("rights.holder", "userestrict"),
    ("source.donor", "acqinfo"),
    ("source.reference", "bibliography"),
    ("related", "relatedmaterial"),
];

/// Controlled headings as (element, field, MARC tag when used as a subject).
pub const HEADING_ELEMENTS: [(&str, &str, &str); 9] = [
    ("persname", "subject.name", "600"),
    ("corpname", "subject.corporate", "610"),
    ("famname", "subject.family", "600 3"),
    ("genreform", "type", "655"),
    ("geogname", "subject.place", "651"),
    ("subject", "subject", "650"),
    ("title", "subject.title", "630"),
    ("occupation", "occupation", "656"),
    ("function", "subject.function", "657"),
];

/// Names as (element, VRA name type, MARC tag without its first digit).
pub const AGENT_ELEMENTS: [(&str, &str, &str); 3] = [
    ("persname", "personal", "00"),
    ("corpname", "corporate", "10"),
    ("famname", "family", "00 3"),
];

/// The `altrender` of a component in which box numbers start again. EAD has no attribute for that.
pub const NUMBERS_BOXES: &str = "numbers-boxes";

/// Returns the field that a note element is read into.
pub fn field_of_note(element: &str) -> Option<&'static str> {
    NOTE_ELEMENTS
        .iter()
        .map(|&(name, field, _)| (name, field))
        .chain(READ_ONLY_NOTE_ELEMENTS)
        .find(|(name, _)| *name == element)
        .map(|(_, field)| field)
}

/// Returns the note element that a field is written as.
pub fn note_of_field(field: &str) -> Option<&'static str> {
    NOTE_ELEMENTS
        .iter()
        .map(|&(element, note_field, _)| (note_field, element))
        .chain(FALLBACK_NOTE_ELEMENTS)
        .find(|(note_field, _)| *note_field == field)
        .map(|(_, element)| element)
}

/// Returns the EAD 2002 name of a catalog level, if EAD has one.
pub fn to_ead_level(level: &str) -> Option<&str> {
    match level {
        "class" | "collection" | "file" | "fonds" | "item" | "series" | "subfonds"
        | "subseries" => Some(level),
        "group" => Some("recordgrp"),
        "sub_group" => Some("subgrp"),
        _ => None,
    }
}
