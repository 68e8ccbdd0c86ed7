//! Answers OAI-PMH requests with the catalog's public records.

use uuid::Uuid;

use super::export::{ExportContext, ExportPaths, OaiFormat, oai_formats};
use crate::error::Result;
use crate::formats::oai::{self, BAD_RESUMPTION_TOKEN, OaiError, OaiRequest, OaiVerb};
use crate::formats::xml::{self, XmlElement};
use crate::pages::site::Site;
use crate::store::{DIGITIZED_SET, HarvestFilter, HarvestItem, PublicReader, current_timestamp};
use crate::views::cards::load_card;
use crate::views::profile::ActiveProfile;

const PAGE_SIZE: usize = 100;

const NO_RECORD: OaiError =
    OaiError::new("idDoesNotExist", "No public record has that identifier.");
const NO_SETS: OaiError =
    OaiError::new("noSetHierarchy", "This catalog has no public collections.");

/// The outer error is a failure of the catalog. The inner error is reported to the harvester.
type OaiResult = Result<Result<Vec<XmlElement>, OaiError>>;

pub struct OaiRepository<'a> {
    pub reader: &'a PublicReader<'a>,
    pub active_profile: &'a ActiveProfile,
    pub site: &'a Site,
    pub paths: &'a ExportPaths,
}

impl OaiRepository<'_> {
    pub fn respond(&self, arguments: &[(String, String)]) -> Result<Vec<u8>> {
        let timestamp = current_timestamp();
        let result = match OaiRequest::parse(arguments, &prefixes()) {
            Ok(request) => self.dispatch(&request)?,
            Err(error) => Err(error),
        };
        let base_url = self.site.absolute_url("oai");
        xml::serialize_document(&oai::response(&base_url, arguments, &timestamp, result))
    }

    fn dispatch(&self, request: &OaiRequest) -> OaiResult {
        let item = match oai::parse_identifier(&request.identifier) {
            Some(uuid) => self.find_item(uuid)?,
            None => None,
        };
        if item.is_none() && !request.identifier.is_empty() {
            return Ok(Err(NO_RECORD));
        }
        match request.verb {
            OaiVerb::Identify => self.identify(),
            OaiVerb::ListMetadataFormats => {
                Ok(Ok(oai_formats().into_iter().map(format_element).collect()))
            }
            OaiVerb::ListSets => self.list_sets(request),
            OaiVerb::GetRecord | OaiVerb::ListIdentifiers | OaiVerb::ListRecords => {
                let Some(format) = oai_formats()
                    .into_iter()
                    .find(|format| format.prefix == request.metadata_prefix)
                else {
                    return Ok(Err(OaiError::unknown_format(&prefixes())));
                };
                match item {
                    Some(item) => Ok(Ok(vec![self.record_element(format, &item)?])),
                    None => self.list_items(request, format),
                }
            }
        }
    }

    fn find_item(&self, uuid: Uuid) -> Result<Option<HarvestItem>> {
        let filter = HarvestFilter {
            first_uuid: uuid,
            ..HarvestFilter::default()
        };
        let first = self.reader.harvest_items(&filter, 1)?.pop();
        Ok(first.filter(|item| item.uuid == uuid))
    }

    fn identify(&self) -> OaiResult {
        // The protocol requires an email address, so fall back to an obvious placeholder.
        let email = match self.site.settings.get("repository.email") {
            Some(email) if is_email_address(email) => email,
            _ => "nobody@example.invalid",
        };
        let earliest = self
            .reader
            .earliest_datestamp()?
            .unwrap_or_else(current_timestamp);
        Ok(Ok(vec![
            XmlElement::with_text("repositoryName", self.site.name()),
            XmlElement::with_text("baseURL", &self.site.absolute_url("oai")),
            XmlElement::with_text("protocolVersion", "2.0"),
            XmlElement::with_text("adminEmail", email),
            XmlElement::with_text("earliestDatestamp", &earliest),
            XmlElement::with_text("deletedRecord", "persistent"),
            XmlElement::with_text("granularity", "YYYY-MM-DDThh:mm:ssZ"),
        ]))
    }

    fn list_sets(&self, request: &OaiRequest) -> OaiResult {
        let keys = self
            .reader
            .public_collections_from(request.start_uuid, PAGE_SIZE + 1)?;
        let mut elements = Vec::new();
        if request.cursor == 0 && self.has_digitized_set()? {
            elements.push(XmlElement::from_pairs(
                "set",
                [("setSpec", DIGITIZED_SET), ("setName", "Digitized objects")],
            ));
        }
        if keys.is_empty() && elements.is_empty() {
            let error = if request.cursor > 0 {
                BAD_RESUMPTION_TOKEN
            } else {
                NO_SETS
            };
            return Ok(Err(error));
        }
        for &key in keys.iter().take(PAGE_SIZE) {
            let spec = self.reader.set_spec(Some(key))?;
            let name = load_card(self.reader, key)?.title;
            elements.push(XmlElement::from_pairs(
                "set",
                [("setSpec", &spec), ("setName", &name)],
            ));
        }
        let next = match keys.get(PAGE_SIZE) {
            Some(&key) => Some(self.reader.record(key)?.uuid),
            None => None,
        };
        if let Some(token) = request.resumption_token(elements.len(), next) {
            elements.push(token);
        }
        Ok(Ok(elements))
    }

    fn has_digitized_set(&self) -> Result<bool> {
        let filter = HarvestFilter {
            set_spec: DIGITIZED_SET,
            ..HarvestFilter::default()
        };
        Ok(!self.reader.harvest_items(&filter, 1)?.is_empty())
    }

    /// Answers `ListRecords` and `ListIdentifiers`.
    fn list_items(&self, request: &OaiRequest, format: &OaiFormat) -> OaiResult {
        let filter = HarvestFilter {
            from: &request.from,
            until: &request.until,
            set_spec: &request.set,
            first_uuid: request.start_uuid,
        };
        let items = self.reader.harvest_items(&filter, PAGE_SIZE + 1)?;
        if items.is_empty() {
            if !request.set.is_empty()
                && self.reader.child_collections(None)?.is_empty()
                && !self.has_digitized_set()?
            {
                return Ok(Err(NO_SETS));
            }
            return Ok(Err(OaiError::new("noRecordsMatch", "No record matches.")));
        }
        let mut elements = Vec::new();
        for item in items.iter().take(PAGE_SIZE) {
            if request.verb == OaiVerb::ListRecords {
                elements.push(self.record_element(format, item)?);
            } else {
                elements.push(header_element(item));
            }
        }
        let next = items.get(PAGE_SIZE).map(|item| item.uuid);
        if let Some(token) = request.resumption_token(elements.len(), next) {
            elements.push(token);
        }
        Ok(Ok(elements))
    }

    /// A deleted record has only its header.
    fn record_element(&self, format: &OaiFormat, item: &HarvestItem) -> Result<XmlElement> {
        let record = XmlElement::new("record").with_children([header_element(item)]);
        let Some(key) = item.key else {
            return Ok(record);
        };
        let context = ExportContext {
            base_url: Some(&self.site.base_url),
            ..ExportContext::new(self.reader, self.active_profile, self.paths)
        };
        let metadata = (format.record)(&context, key)?;
        Ok(record.with_children([XmlElement::new("metadata").with_children([metadata])]))
    }
}

fn prefixes() -> Vec<&'static str> {
    oai_formats().iter().map(|format| format.prefix).collect()
}

fn format_element(format: &OaiFormat) -> XmlElement {
    XmlElement::from_pairs(
        "metadataFormat",
        [
            ("metadataPrefix", format.prefix),
            ("schema", format.schema),
            ("metadataNamespace", format.namespace),
        ],
    )
}

fn header_element(item: &HarvestItem) -> XmlElement {
    let header = XmlElement::from_pairs(
        "header",
        [
            ("identifier", &oai::identifier(item.uuid)),
            ("datestamp", &item.datestamp),
            ("setSpec", &item.set_spec),
            (
                "setSpec",
                if item.is_digitized { DIGITIZED_SET } else { "" },
            ),
        ],
    );
    if item.key.is_none() {
        header.with_attribute("status", "deleted")
    } else {
        header
    }
}

fn is_email_address(text: &str) -> bool {
    let Some((name, host)) = text.split_once('@') else {
        return false;
    };
    !text.contains(char::is_whitespace) && !name.is_empty() && host.trim_matches('.').contains('.')
}
