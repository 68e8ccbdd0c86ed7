//! A profile's export settings: crosswalks to Dublin Core, MARC and a custom sheet, and EAD
//! options.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::template::{Placeholder, Template};

/// One row of a crosswalk. Each value is exported by the first row that matches it.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CrosswalkRow {
    /// The target: an element, a MARC tag and subfield such as `245$a`, or a column heading.
    pub to: String,
    pub from: Vec<Placeholder>,
    /// What to export if `from` gives nothing.
    #[serde(default)]
    pub or: Vec<Placeholder>,
    /// Whether the row exports only the first matching value.
    #[serde(default)]
    pub first: bool,
    pub only: Option<CrosswalkFilter>,
    /// Whether later rows may export the same values again.
    #[serde(default)]
    pub shared: bool,
    /// In Dublin Core, the encoding scheme. It is written only for values that conform to it.
    pub scheme: Option<EncodingScheme>,
    /// In MARC, the two indicators.
    pub indicators: Option<String>,
    /// In MARC, whether the subfield joins the field with the same tag that an earlier row began.
    #[serde(default)]
    pub continues: bool,
    /// In a sheet, whether a full stop is added to each value that lacks closing punctuation.
    #[serde(default)]
    pub stop: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum CrosswalkFilter {
    Corporate,
    /// Only values from a named vocabulary.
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

/// A value, with the crosswalk row that exports it.
#[derive(Clone, Debug)]
pub struct CrosswalkValue<'a> {
    pub row: &'a CrosswalkRow,
    pub text: String,
    pub role: Option<String>,
    pub is_family: bool,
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
    /// Whether `attributes` apply to components as well as to the top-level description.
    pub at_every_level: bool,
    /// The notes that are grouped under one heading.
    pub descgrp: Vec<String>,
    /// The notes that come first, in order.
    pub order: Vec<String>,
    /// The default text of each field, for a top-level description that has no value in it.
    pub defaults: BTreeMap<String, Template>,
    /// The heading for each element.
    pub heads: BTreeMap<String, String>,
    pub attributes: BTreeMap<String, BTreeMap<String, String>>,
}
