//! Answers a harvester's OAI-PMH request. The reader must be the public's.

use uuid::Uuid;

use super::export::{ExportContext, ExportPaths, OaiFormat, oai_formats};
use crate::error::Result;
use crate::formats::oai::{
    self, BAD_RESUMPTION_TOKEN, OaiError, OaiRequest, OaiVerb, element_from_pairs,
};
use crate::formats::xml::{self, XmlElement};
use crate::model::record::RecordKey;
use crate::pages::site::Site;
use crate::store::{HarvestFilter, HarvestItem, PublicReader, current_timestamp};
use crate::views::cards::load_card;
use crate::views::profile::ActiveProfile;

const ON_A_PAGE: usize = 100;

const NO_RECORD: OaiError =
    OaiError::new("idDoesNotExist", "No public record has that identifier.");
const NO_SETS: OaiError =
    OaiError::new("noSetHierarchy", "This catalog has no public collections.");

type OaiResult = Result<Result<Vec<XmlElement>, OaiError>>;

pub struct OaiRepository<'a> {
    pub reader: &'a PublicReader<'a>,
    pub active_profile: &'a ActiveProfile,
    pub site: &'a Site,
    pub paths: &'a ExportPaths,
}

impl OaiRepository<'_> {
    pub fn respond(&self, arguments: &[(String, String)]) -> Result<Vec<u8>> {
        let moment = current_timestamp();
        let answer = OaiRequest::parse(arguments, &prefixes())
            .map_or_else(|fault| Ok(Err(fault)), |request| self.follow(&request))?;
        xml::serialize_document(&oai::response(
            &self.site.absolute_url("oai"),
            arguments,
            &moment,
            answer,
        ))
    }

    fn follow(&self, request: &OaiRequest) -> OaiResult {
        let item = oai::parse_identifier(&request.identifier)
            .map(|uuid| self.item(uuid))
            .transpose()?
            .flatten();
        let describe = |own: &OaiFormat| {
            element_from_pairs(
                "metadataFormat",
                [
                    ("metadataPrefix", own.prefix),
                    ("schema", own.schema),
                    ("metadataNamespace", own.namespace),
                ],
            )
        };
        match (request.verb, item) {
            (_, None) if !request.identifier.is_empty() => Ok(Err(NO_RECORD)),
            (OaiVerb::Identify, _) => self.identify(),
            (OaiVerb::ListMetadataFormats, _) => {
                Ok(Ok(oai_formats().into_iter().map(describe).collect()))
            }
            (OaiVerb::ListSets, _) => self.sets(request),
            (_, item) => {
                let Some(format) = oai_formats()
                    .into_iter()
                    .find(|format| format.prefix == request.metadata_prefix)
                else {
                    return Ok(Err(OaiError::unknown_format(&prefixes())));
                };
                match item {
                    Some(item) => Ok(Ok(vec![self.record(format, &item)?])),
                    None => self.list(request, format),
                }
            }
        }
    }

    fn item(&self, uuid: Uuid) -> Result<Option<HarvestItem>> {
        Ok(self
            .reader
            .harvest_items(
                &HarvestFilter {
                    first_uuid: uuid,
                    ..HarvestFilter::default()
                },
                1,
            )?
            .pop()
            .filter(|item| item.uuid == uuid))
    }

    fn identify(&self) -> OaiResult {
        let is_address = |text: &&str| {
            !text.contains(char::is_whitespace)
                && text.split_once('@').is_some_and(|(name, host)| {
                    !name.is_empty() && host.trim_matches('.').contains('.')
                })
        };
        // The protocol insists on one, and this one is plainly nobody's.
        let email = self
            .site
            .settings
            .get("repository.email")
            .filter(is_address)
            .unwrap_or("nobody@example.invalid");
        let facts = [
            ("repositoryName", self.site.name()),
            ("baseURL", &self.site.absolute_url("oai")),
            ("protocolVersion", "2.0"),
            ("adminEmail", email),
            (
                "earliestDatestamp",
                &self
                    .reader
                    .earliest_datestamp()?
                    .unwrap_or_else(current_timestamp),
            ),
            ("deletedRecord", "persistent"),
            ("granularity", "YYYY-MM-DDThh:mm:ssZ"),
        ];
        Ok(Ok(facts
            .iter()
            .map(|(name, text)| XmlElement::with_text(name, text))
            .collect()))
    }

    fn sets(&self, request: &OaiRequest) -> OaiResult {
        let keys = self
            .reader
            .public_collections_from(request.start_uuid, ON_A_PAGE + 1)?;
        if keys.is_empty() {
            return Ok(Err(if request.cursor > 0 {
                BAD_RESUMPTION_TOKEN
            } else {
                NO_SETS
            }));
        }
        let set = |key: &RecordKey| {
            Ok(element_from_pairs(
                "set",
                [
                    ("setSpec", &self.reader.set_spec(Some(*key))?),
                    ("setName", &load_card(self.reader, *key)?.title),
                ],
            ))
        };
        let mut nodes: Vec<XmlElement> = keys
            .iter()
            .take(ON_A_PAGE)
            .map(set)
            .collect::<Result<_>>()?;
        let next = keys
            .get(ON_A_PAGE)
            .map(|key| self.reader.record(*key))
            .transpose()?;
        nodes.extend(request.resumption_token(nodes.len(), next.map(|record| record.uuid)));
        Ok(Ok(nodes))
    }

    fn list(&self, request: &OaiRequest, format: &OaiFormat) -> OaiResult {
        let OaiRequest {
            from,
            until,
            set,
            start_uuid: first,
            ..
        } = request;
        let items = self.reader.harvest_items(
            &HarvestFilter {
                from,
                until,
                set_spec: set,
                first_uuid: *first,
            },
            ON_A_PAGE + 1,
        )?;
        if items.is_empty() {
            let has_no_sets = !set.is_empty() && self.reader.child_collections(None)?.is_empty();
            return Ok(Err(if has_no_sets {
                NO_SETS
            } else {
                OaiError::new("noRecordsMatch", "No record matches.")
            }));
        }
        let each = |item: &HarvestItem| {
            if request.verb == OaiVerb::ListRecords {
                self.record(format, item)
            } else {
                Ok(header(item))
            }
        };
        let mut nodes: Vec<XmlElement> = items
            .iter()
            .take(ON_A_PAGE)
            .map(each)
            .collect::<Result<_>>()?;
        nodes.extend(
            request.resumption_token(nodes.len(), items.get(ON_A_PAGE).map(|item| item.uuid)),
        );
        Ok(Ok(nodes))
    }

    /// A deleted record has only its header.
    fn record(&self, format: &OaiFormat, item: &HarvestItem) -> Result<XmlElement> {
        let record = XmlElement::new("record").with_children([header(item)]);
        let Some(key) = item.key else {
            return Ok(record);
        };
        let context = ExportContext::new(self.reader, self.active_profile, self.paths);
        let page_url = self.site.permalink(&format!("records/{}", item.uuid));
        let metadata = (format.record)(&context, key, &page_url)?;
        Ok(record.with_children([XmlElement::new("metadata").with_children([metadata])]))
    }
}

fn prefixes() -> Vec<&'static str> {
    oai_formats().iter().map(|format| format.prefix).collect()
}

fn header(
    HarvestItem {
        uuid,
        datestamp: moment,
        key,
        set_spec: sets,
    }: &HarvestItem,
) -> XmlElement {
    element_from_pairs(
        "header",
        [
            ("identifier", &oai::identifier(*uuid)),
            ("datestamp", moment),
            ("setSpec", sets),
        ],
    )
    .with_attribute("status", key.is_none().then_some("deleted"))
}
