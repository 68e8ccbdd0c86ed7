//! Which of EAD's elements holds which field.

/// Each note with its field and its usual heading, in the order in which they are written.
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

/// Fields that have no element of their own, and the note that they are written as.
pub const FALLBACK_NOTE_ELEMENTS: [(&str, &str); 8] = [
    ("description", "scopecontent"),
    ("description.chronology", "bioghist"),
    ("description.condition", "phystech"),
    ("rights", "userestrict"),
    ("rights.holder", "userestrict"),
    ("source.donor", "acqinfo"),
    ("source.reference", "bibliography"),
    ("related", "relatedmaterial"),
];

/// Each heading with its field, and its MARC tag as a subject.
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

/// Each kind of name, with what VRA calls it and the last digits of its MARC tag.
pub const AGENT_ELEMENTS: [(&str, &str, &str); 3] = [
    ("persname", "personal", "00"),
    ("corpname", "corporate", "10"),
    ("famname", "family", "00 3"),
];

/// The levels that EAD 2002 has a word for, by the catalog's.
pub fn to_ead_level(level: &str) -> Option<&'static str> {
    let own = "class collection file fonds item series subfonds subseries"
        .split(' ')
        .find(|word| *word == level);
    own.or([("group", "recordgrp"), ("sub_group", "subgrp")]
        .into_iter()
        .find(|(own, _)| *own == level)
        .map(|(_, word)| word))
}
