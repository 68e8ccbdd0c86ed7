//! [`DigitalObject`]: what an aggregator needs to know of a record besides its values.

use super::resource_type::ResourceType;

#[derive(Debug, Default)]
pub struct DigitalObject {
    /// The record's page, if it is public and the catalog has a web address.
    pub page_url: Option<String>,
    pub thumbnail_url: Option<String>,
    pub manifest_url: Option<String>,
    /// The public terms of use of the record or, if it has none, of its first scan.
    pub rights: Vec<String>,
    /// The standard statement or licence in the record's rights, or else in its first scan's.
    pub rights_uri: Option<String>,
    pub resource_type: Option<ResourceType>,
    /// The institution that provides the record.
    pub provider: Option<String>,
    /// The titles of the collections that it is in, from the top down.
    pub collections: Vec<String>,
}
