//! How a profile hands records on: as Dublin Core, as MARC, as a sheet of its own, and as EAD.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::template::{Placeholder, Template};

/// One row of a crosswalk. A value goes to the first row that takes it, and to no later one.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CrosswalkRow {
    /// An element, a tag and subfield such as `245$a`, or a heading.
    pub to: String,
    pub from: Vec<Placeholder>,
    /// It takes only the first value that it finds.
    #[serde(default)]
    pub first: bool,
    pub only: Option<CrosswalkFilter>,
    /// It leaves its values for later rows to take as well.
    #[serde(default)]
    pub shared: bool,
    /// In Dublin Core, the encoding scheme, which is named where a value keeps to it.
    pub scheme: Option<EncodingScheme>,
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
pub enum CrosswalkFilter {
    Corporate,
    /// From a named vocabulary.
    Controlled,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum EncodingScheme {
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
pub struct CrosswalkValue<'a> {
    pub row: &'a CrosswalkRow,
    pub text: String,
    pub role: Option<String>,
    pub vocabulary: Option<String>,
    pub uri: Option<String>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct EadOptions {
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
