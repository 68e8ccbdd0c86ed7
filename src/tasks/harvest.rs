//! Answers a harvester's OAI-PMH request. The reader must be the public's.

use uuid::Uuid;

use super::export::{ExportContext, OaiFormat, Paths, oai_formats};
use crate::error::Result;
use crate::formats::oai::{self, BAD_TOKEN, Fault, Request, Verb, group};
use crate::formats::xml::{self, Node};
use crate::model::record::Key;
use crate::pages::site::Site;
use crate::store::{Item, PublicReader, Window, now};
use crate::views::cards::card;
use crate::views::profile::House;

const ON_A_PAGE: usize = 100;

const NO_RECORD: Fault = Fault::new("idDoesNotExist", "No public record has that identifier.");
const NO_SETS: Fault = Fault::new("noSetHierarchy", "This catalog has no public collections.");

type Answer = Result<Result<Vec<Node>, Fault>>;

pub struct Repository<'a> {
    pub reader: &'a PublicReader<'a>,
    pub house: &'a House,
    pub site: &'a Site,
    pub paths: &'a Paths,
}

impl Repository<'_> {
    pub fn answer(&self, arguments: &[(String, String)]) -> Result<Vec<u8>> {
        let moment = now();
        let answer = Request::read(arguments, &prefixes())
            .map_or_else(|fault| Ok(Err(fault)), |request| self.follow(&request))?;
        xml::document(&oai::response(
            &self.site.whole("oai"),
            arguments,
            &moment,
            answer,
        ))
    }

    fn follow(&self, request: &Request) -> Answer {
        let item = oai::uuid_of(&request.identifier)
            .map(|uuid| self.item(uuid))
            .transpose()?
            .flatten();
        let describe = |own: &OaiFormat| {
            group(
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
            (Verb::Identify, _) => self.identify(),
            (Verb::ListMetadataFormats, _) => {
                Ok(Ok(oai_formats().into_iter().map(describe).collect()))
            }
            (Verb::ListSets, _) => self.sets(request),
            (_, item) => {
                let Some(format) = oai_formats()
                    .into_iter()
                    .find(|format| format.prefix == request.prefix)
                else {
                    return Ok(Err(Fault::unknown_format(&prefixes())));
                };
                match item {
                    Some(item) => Ok(Ok(vec![self.record(format, &item)?])),
                    None => self.list(request, format),
                }
            }
        }
    }

    fn item(&self, uuid: Uuid) -> Result<Option<Item>> {
        Ok(self
            .reader
            .items(
                &Window {
                    first: uuid,
                    ..Window::default()
                },
                1,
            )?
            .pop()
            .filter(|item| item.uuid == uuid))
    }

    fn identify(&self) -> Answer {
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
            ("baseURL", &self.site.whole("oai")),
            ("protocolVersion", "2.0"),
            ("adminEmail", email),
            (
                "earliestDatestamp",
                &self.reader.first_moment()?.unwrap_or_else(now),
            ),
            ("deletedRecord", "persistent"),
            ("granularity", "YYYY-MM-DDThh:mm:ssZ"),
        ];
        Ok(Ok(facts
            .iter()
            .map(|(name, text)| Node::with_text(name, text))
            .collect()))
    }

    fn sets(&self, request: &Request) -> Answer {
        let keys = self.reader.collections_from(request.first, ON_A_PAGE + 1)?;
        if keys.is_empty() {
            return Ok(Err(if request.cursor > 0 {
                BAD_TOKEN
            } else {
                NO_SETS
            }));
        }
        let set = |key: &Key| {
            Ok(group(
                "set",
                [
                    ("setSpec", &self.reader.sets(Some(*key))?),
                    ("setName", &card(self.reader, *key)?.title),
                ],
            ))
        };
        let mut nodes: Vec<Node> = keys
            .iter()
            .take(ON_A_PAGE)
            .map(set)
            .collect::<Result<_>>()?;
        let next = keys
            .get(ON_A_PAGE)
            .map(|key| self.reader.record(*key))
            .transpose()?;
        nodes.extend(request.resumption(nodes.len(), next.map(|record| record.uuid)));
        Ok(Ok(nodes))
    }

    fn list(&self, request: &Request, format: &OaiFormat) -> Answer {
        let Request {
            from,
            until,
            set,
            first,
            ..
        } = request;
        let items = self.reader.items(
            &Window {
                from,
                until,
                set,
                first: *first,
            },
            ON_A_PAGE + 1,
        )?;
        if items.is_empty() {
            let has_no_sets = !set.is_empty() && self.reader.collections(None)?.is_empty();
            return Ok(Err(if has_no_sets {
                NO_SETS
            } else {
                Fault::new("noRecordsMatch", "No record matches.")
            }));
        }
        let each = |item: &Item| {
            if request.verb == Verb::ListRecords {
                self.record(format, item)
            } else {
                Ok(header(item))
            }
        };
        let mut nodes: Vec<Node> = items
            .iter()
            .take(ON_A_PAGE)
            .map(each)
            .collect::<Result<_>>()?;
        nodes.extend(request.resumption(nodes.len(), items.get(ON_A_PAGE).map(|item| item.uuid)));
        Ok(Ok(nodes))
    }

    /// A deleted record has only its header.
    fn record(&self, format: &OaiFormat, item: &Item) -> Result<Node> {
        let record = Node::new("record").holding([header(item)]);
        let Some(key) = item.key else {
            return Ok(record);
        };
        let context = ExportContext::new(self.reader, self.house, self.paths);
        let page_url = self.site.permalink(&format!("records/{}", item.uuid));
        let metadata = (format.record)(&context, key, &page_url)?;
        Ok(record.holding([Node::new("metadata").holding([metadata])]))
    }
}

fn prefixes() -> Vec<&'static str> {
    oai_formats().iter().map(|format| format.prefix).collect()
}

fn header(
    Item {
        uuid,
        moment,
        key,
        sets,
    }: &Item,
) -> Node {
    group(
        "header",
        [
            ("identifier", &oai::identifier(*uuid)),
            ("datestamp", moment),
            ("setSpec", sets),
        ],
    )
    .with("status", key.is_none().then_some("deleted"))
}
