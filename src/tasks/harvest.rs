//! Answers a harvester's OAI-PMH request. The reader must be the public's.

use uuid::Uuid;

use super::export::{Paths, core_record, simple_dublin_core};
use crate::error::Result;
use crate::formats::oai::{self, BAD_TOKEN, DC, FORMATS, Fault, Format, Request, Verb, group};
use crate::formats::vra;
use crate::formats::xml::{self, Node};
use crate::model::record::Key;
use crate::pages::site::Site;
use crate::store::{Item, Reader, Window, now};
use crate::views::cards::card;
use crate::views::profile::House;

const ON_A_PAGE: usize = 100;

const NO_RECORD: Fault = Fault("idDoesNotExist", "No public record has that identifier.");
const NO_SETS: Fault = Fault("noSetHierarchy", "This catalog has no public collections.");

type Answer = Result<Result<Vec<Node>, Fault>>;

pub struct Repository<'a> {
    pub reader: &'a Reader<'a>,
    pub house: &'a House,
    pub site: &'a Site,
    pub paths: &'a Paths,
}

impl Repository<'_> {
    pub fn answer(&self, arguments: &[(String, String)]) -> Result<Vec<u8>> {
        let moment = now();
        let answer = Request::read(arguments)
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
        let describe = |own: &Format| {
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
            (Verb::ListMetadataFormats, _) => Ok(Ok(FORMATS.iter().map(describe).collect())),
            (Verb::ListSets, _) => self.sets(request),
            _ if !FORMATS.iter().any(|own| own.prefix == request.prefix) => Ok(Err(Fault(
                "cannotDisseminateFormat",
                "The formats are oai_dc and vra.",
            ))),
            (_, Some(item)) => Ok(Ok(vec![self.record(request, &item)?])),
            (_, None) => self.list(request),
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

    fn list(&self, request: &Request) -> Answer {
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
                Fault("noRecordsMatch", "No record matches.")
            }));
        }
        let each = |item: &Item| {
            if request.verb == Verb::ListRecords {
                self.record(request, item)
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

    fn record(&self, request: &Request, item: &Item) -> Result<Node> {
        let describe = |key: Key| -> Result<Node> {
            if request.prefix != DC.prefix {
                return Ok(vra::root().holding([core_record(
                    self.reader,
                    key,
                    self.paths,
                    &|_| false,
                )?]));
            }
            // An aggregator links back by the identifier that is a web address.
            let page = Node::with_text(
                "dc:identifier",
                &self.site.permalink(&format!("records/{}", item.uuid)),
            );
            let record = simple_dublin_core(&self.house.case(self.reader, key)?)?;
            Ok(record.with_schema(DC.namespace, DC.schema).holding([page]))
        };
        let metadata = item
            .key
            .map(describe)
            .transpose()?
            .map(|node| Node::new("metadata").holding([node]));
        Ok(Node::new("record")
            .holding([header(item)])
            .holding(metadata))
    }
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
