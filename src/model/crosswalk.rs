//! How a profile hands records on: as Dublin Core, as MARC, as a sheet of its own, and as EAD.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::record::{Kind, Record};
use super::template::{Name, Template};

/// A file that a record's page offers.
#[derive(Clone, Copy, PartialEq)]
pub enum Download {
    Vra,
    Dc,
    Ead,
}

impl Download {
    /// An Image is in its Work's. A finding aid is of a top collection or a series.
    pub fn of(record: &Record) -> &'static [Self] {
        match record.kind {
            Kind::Image => &[],
            Kind::Collection
                if record.parent.is_none() || record.level.as_deref() == Some("series") =>
            {
                &[Self::Ead, Self::Vra, Self::Dc]
            }
            _ => &[Self::Vra, Self::Dc],
        }
    }

    pub fn file_name(self) -> &'static str {
        ["vra.xml", "dc.xml", "ead.xml"][self as usize]
    }

    pub fn label(self) -> &'static str {
        ["VRA Core 4", "Dublin Core", "EAD finding aid"][self as usize]
    }
}

/// One row of a crosswalk. A value goes to the first row that takes it, and to no later one.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Row {
    /// An element, a tag and subfield such as `245$a`, or a heading.
    pub to: String,
    pub from: Vec<Name>,
    /// It takes only the first value that it finds.
    #[serde(default)]
    pub first: bool,
    pub only: Option<Only>,
    /// It leaves its values for later rows to take as well.
    #[serde(default)]
    pub shared: bool,
    /// In Dublin Core, the encoding scheme, which is named where a value keeps to it.
    pub scheme: Option<Scheme>,
    /// In MARC, the two indicators.
    pub indicators: Option<String>,
    /// In MARC, it goes into the field of its tag that an earlier row began.
    #[serde(default)]
    pub continues: bool,
    /// In a sheet, each value ends with a full stop, unless with a bracket or a hyphen.
    #[serde(default)]
    pub stop: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Only {
    Corporate,
    /// From a named vocabulary.
    Controlled,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Scheme {
    Lcsh,
    #[serde(rename = "DCMIType")]
    DcmiType,
    Imt,
    Uri,
    Rfc3066,
    W3cdtf,
}

/// One value, as a row has taken it.
#[derive(Clone, Debug)]
pub struct Taken<'a> {
    pub row: &'a Row,
    pub text: String,
    pub role: Option<String>,
    pub vocabulary: Option<String>,
    pub uri: Option<String>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct EadShape {
    /// The `publicid` of the `eadid`.
    pub publicid: Option<Template>,
    pub index_note: Option<Template>,
    /// Whether headings get a `source`, `rules`, a `role` and their MARC tag.
    pub marc_headings: bool,
    /// Whether a component with no title of its own repeats its parent's.
    pub repeats_titles: bool,
    pub repository_address: bool,
    /// Whether components get the attributes too, and not only the whole.
    pub at_every_level: bool,
    /// The notes that are gathered under one heading.
    pub descgrp: Vec<String>,
    /// The notes that come first, in their order.
    pub order: Vec<String>,
    /// By field, what the whole has if it says nothing itself.
    pub defaults: BTreeMap<String, Template>,
    /// By element.
    pub heads: BTreeMap<String, String>,
    pub attributes: BTreeMap<String, BTreeMap<String, String>>,
}
