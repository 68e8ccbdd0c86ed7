//! Writes an EAD 2002 finding aid, a component at a time, in the shape that a profile gives it.

use std::io::Write;

use super::header::{address, header, normal};
use super::names::{AGENTS, HEADINGS, NOTES, WRITTEN_AS, level_word};
use super::prose::{blocks, chronology, with_breaks};
use crate::error::Result;
use crate::formats::xml::{Node, Writer, token, uri};
use crate::model::container::Label;
use crate::model::crosswalk::EadShape;
use crate::model::entry::{Entry, Shown};
use crate::model::language;
use crate::model::settings::Settings;
use crate::model::value::{NUMBER, Part, Value};

const DOCTYPE: &str = "\n<!DOCTYPE ead PUBLIC \"+//ISBN 1-931666-00-8//DTD ead.dtd (Encoded Archival Description (EAD) Version 2002)//EN\" \"ead.dtd\">";

/// `c01` to `c12`.
const DEEPEST_NUMBERED: usize = 12;

/// The whole, or one of its components.
#[derive(Default)]
pub struct Component {
    /// Its XML id.
    pub anchor: Option<String>,
    pub level: Option<String>,
    /// Its code, or the id that staff gave it.
    pub number: Option<String>,
    pub is_hidden: bool,
    pub values: Vec<Shown>,
    pub places: Vec<Vec<Label>>,
    pub scans: Vec<Scan>,
}

/// One form of one scan.
pub struct Scan {
    pub role: &'static str,
    pub href: String,
    pub title: String,
    pub is_hidden: bool,
}

pub struct FindingAid<'a> {
    writer: Writer<'a>,
    shape: &'a EadShape,
    settings: &'a Settings,
    is_dtd: bool,
    is_numbered: bool,
    /// How many components are open.
    depth: usize,
    has_list: bool,
    /// What stands before the whole's headings, unless it has its own words.
    index_note: Option<String>,
}

impl<'a> FindingAid<'a> {
    /// `deepest` is how many components deep it will go.
    pub fn new(
        out: &'a mut dyn Write,
        shape: &'a EadShape,
        settings: &'a Settings,
        is_dtd: bool,
        deepest: usize,
    ) -> Self {
        let writer = Writer::new(out, if is_dtd { DOCTYPE } else { "" });
        Self {
            writer,
            shape,
            settings,
            is_dtd,
            is_numbered: deepest <= DEEPEST_NUMBERED,
            depth: 0,
            has_list: false,
            index_note: None,
        }
    }

    pub fn begin(
        &mut self,
        top: &Entry,
        whole: &Component,
        publicid: Option<&str>,
        index_note: Option<String>,
    ) -> Result<()> {
        self.index_note = index_note;
        let namespaces = [
            ("xmlns", "urn:isbn:1-931666-22-9"),
            ("xmlns:xlink", "http://www.w3.org/1999/xlink"),
            ("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance"),
            (
                "xsi:schemaLocation",
                "urn:isbn:1-931666-22-9 http://www.loc.gov/ead/ead.xsd",
            ),
        ];
        let root = namespaces
            .into_iter()
            .filter(|_| !self.is_dtd)
            .fold(Node::new("ead"), |root, (name, text)| root.with(name, text));
        let root = self.dress(root.with("audience", whole.is_hidden.then_some("internal")));
        self.writer.open(
            &root.holding([header(top, self.settings, publicid, &|node| {
                self.dress(node)
            })]),
        )?;
        let archdesc = self
            .unit(Node::new("archdesc"), whole)
            .with("level", "collection");
        self.writer.open(&archdesc)
    }

    /// Those within it follow, and then [`FindingAid::close`].
    pub fn open(&mut self, component: &Component) -> Result<()> {
        if !std::mem::replace(&mut self.has_list, true) {
            self.writer.open(
                &Node::new("dsc")
                    .with("type", "combined")
                    .holding(self.head("dsc", None)),
            )?;
        }
        self.depth += 1;
        let name = if self.is_numbered {
            format!("c{:02}", self.depth)
        } else {
            "c".to_owned()
        };
        let node = self.unit(Node::new(&name), component);
        self.writer.open(&node)
    }

    pub fn close(&mut self) -> Result<()> {
        self.depth -= 1;
        self.writer.close()
    }

    pub fn finish(mut self) -> Result<()> {
        (0..2 + usize::from(self.has_list)).try_for_each(|_| self.writer.close())
    }

    /// Adds the attributes that the profile gives an element of this name.
    fn dress(&self, node: Node) -> Node {
        let given = self
            .shape
            .attributes
            .get(&node.name)
            .filter(|_| self.depth == 0 || self.shape.at_every_level);
        given
            .into_iter()
            .flatten()
            .fold(node, |node, (name, text)| node.with(name, text.as_str()))
    }

    fn head(&self, element: &str, own: Option<&str>) -> Option<Node> {
        let usual = NOTES
            .iter()
            .find(|(name, ..)| *name == element)
            .map(|(.., head)| *head)
            .filter(|_| self.depth == 0);
        let given = self.shape.heads.get(element).map(String::as_str);
        // A profile's heads for the whole are required ones.
        given
            .filter(|_| self.depth == 0)
            .or(own)
            .or(given)
            .or(usual)
            .map(|head| Node::with_text("head", head))
    }

    fn unit(&self, node: Node, unit: &Component) -> Node {
        let level = unit
            .level
            .as_deref()
            .map(|level| (level_word(level), token(level)))
            .filter(|(_, other)| !other.is_empty());
        let node = self
            .dress(node)
            .with("id", unit.anchor.as_deref())
            .with(
                "level",
                level.as_ref().map(|(word, _)| word.unwrap_or("otherlevel")),
            )
            .with(
                "otherlevel",
                level
                    .as_ref()
                    .filter(|(word, _)| word.is_none())
                    .map(|(_, other)| other.as_str()),
            )
            .with("audience", unit.is_hidden.then_some("internal"));
        let (mut did, mut notes, mut headings, mut links) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        did.extend(unit.number.iter().map(|number| self.unitid(number)));
        let mut prefaces = Vec::new();
        for shown in unit
            .values
            .iter()
            .filter(|shown| shown.value.field.element() != "finding_aid")
        {
            let value = &shown.value;
            let hide =
                |node: Node| node.with("audience", (!value.is_public()).then_some("internal"));
            if let Some(node) = self.identifying(shown) {
                did.push(hide(node));
            } else if let Some(node) = self.heading(shown) {
                headings.push(hide(node));
            } else if let Some(href) = uri(&value.text)
                .filter(|href| value.field.element() == "link" && *href == value.text)
            {
                links.push(
                    hide(self.link("dao", &href, value.said("title"))).holding(
                        value
                            .said("notes")
                            .map(|about| Node::new("daodesc").holding(blocks(about))),
                    ),
                );
            } else if value.said("in") == Some("controlaccess") && value.is_public() {
                prefaces.extend(blocks(&value.text));
            } else {
                notes.push(hide(self.note(value)));
            }
        }
        // The profile's label and analog are for the first date and number, not for each.
        let mut seen: Vec<String> = Vec::new();
        let did: Vec<Node> = did
            .into_iter()
            .map(|node| {
                let is_further = matches!(&*node.name, "unitdate" | "unitid" | "unittitle")
                    && seen.contains(&node.name);
                seen.push(node.name.clone());
                if is_further || node.attribute("type") == Some("bulk") {
                    node
                } else {
                    self.dress(node)
                }
            })
            .collect();
        let mut did: Vec<Node> = self
            .containers(unit)
            .into_iter()
            .chain(did)
            .chain(links)
            .chain(self.scans(unit))
            .collect();
        if self.depth == 0 && !did.iter().any(|node| node.name == "repository") {
            did.extend(self.repository(None));
        }
        if did.is_empty() {
            did.push(Node::new("unittitle"));
        }
        const DID: [&str; 10] = [
            "container",
            "repository",
            "origination",
            "unittitle",
            "unitdate",
            "physdesc",
            "physloc",
            "abstract",
            "unitid",
            "langmaterial",
        ];
        did.sort_by_key(|node| {
            DID.iter()
                .position(|name| *name == node.name)
                .unwrap_or(DID.len())
        });
        if prefaces.is_empty() && self.depth == 0 && !headings.is_empty() {
            prefaces.extend(self.index_note.iter().flat_map(|note| blocks(note)));
        }
        let index = (!headings.is_empty() || !prefaces.is_empty()).then(|| {
            Node::new("controlaccess")
                .holding(self.head("controlaccess", None))
                .holding(prefaces)
                .holding(headings)
        });
        node.holding([Node::new("did").holding(did)])
            .holding(self.arranged(notes, index))
    }

    /// The notes in their order, with the administrative ones gathered if the profile wants that.
    fn arranged(&self, notes: Vec<Node>, index: Option<Node>) -> Vec<Node> {
        let mut merged: Vec<Node> = Vec::new();
        for note in notes {
            match merged.iter_mut().rfind(|earlier| {
                earlier.name == "bioghist" && earlier.attributes == note.attributes
            }) {
                Some(life) if note.name == "bioghist" && note.child("chronlist").is_some() => {
                    *life = std::mem::take(life).holding(note.named("chronlist").cloned())
                }
                _ => merged.push(note),
            }
        }
        merged.extend(index);
        let usual = NOTES.iter().map(|(name, ..)| *name);
        let order: Vec<&str> = self
            .shape
            .order
            .iter()
            .map(String::as_str)
            .chain(usual)
            .collect();
        merged.sort_by_key(|note| {
            order
                .iter()
                .position(|name| *name == note.name)
                .unwrap_or(order.len())
        });
        let (grouped, rest): (Vec<Node>, Vec<Node>) = merged
            .into_iter()
            .partition(|note| self.depth == 0 && self.shape.descgrp.contains(&note.name));
        let group = (!grouped.is_empty()).then(|| {
            Node::new("descgrp")
                .holding(self.head("descgrp", None))
                .holding(grouped)
        });
        group.into_iter().chain(rest).collect()
    }

    fn unitid(&self, number: &str) -> Node {
        let setting = |name| {
            self.settings
                .get(name)
                .filter(|_| self.depth == 0)
                .map(token)
        };
        Node::with_text("unitid", number)
            .with("countrycode", setting("repository.country").as_deref())
            .with("repositorycode", setting("repository.code").as_deref())
    }

    /// The element of the `did` that holds a value, if one does.
    fn identifying(&self, shown: &Shown) -> Option<Node> {
        let value = &shown.value;
        let physical = |name: &str| {
            Node::new("physdesc").holding([self.dress(Node::with_text(name, &value.text))])
        };
        Some(match (value.field.element(), value.field.name()) {
            (_, "title") => Node::with_text("unittitle", &value.text),
            (_, name @ ("date" | "date.inclusive" | "date.creation" | "date.bulk")) => {
                let is_bulk = name == "date.bulk";
                let is_marked = self.depth == 0
                    && self.shape.attributes.get("unitdate").is_some_and(|own| {
                        own.get("encodinganalog").is_some_and(|tag| tag == "245$f")
                    });
                let text = if is_bulk && is_marked && !value.text.contains("bulk") {
                    format!("(bulk {})", value.text)
                } else {
                    value.text.clone()
                };
                Node::with_text("unitdate", &text)
                    .with("normal", normal(value.earliest, value.latest).as_deref())
                    .with("type", if is_bulk { "bulk" } else { "inclusive" })
                    .with(
                        "certainty",
                        value.details.approximate.then_some("approximate"),
                    )
                    .with("encodinganalog", (is_bulk && is_marked).then_some("245$g"))
            }
            ("id_number", _) => self.unitid(&value.text).with("type", value.said("type")),
            ("creator", _) => {
                let body = value
                    .part(Part::Corporate)
                    .filter(|_| !value.text.is_empty())
                    .map(|body| {
                        Node::with_text("corpname", body)
                            .with("source", self.shape.marc_headings.then_some("local"))
                    });
                Node::new("origination")
                    .holding([self.agent(shown, '1')])
                    .holding(body)
                    .saying(value.said("notes").unwrap_or_default())
            }
            (_, "location.current_repository") => self.repository(Some(value))?,
            (_, "location.note") => Node::with_text("physloc", &value.text),
            (_, "description.abstract") => with_breaks("abstract", &value.text),
            ("extent", _) => physical("extent"),
            ("measurements", _) => physical("dimensions"),
            ("material" | "technique", _) | (_, "description.physical") => physical("physfacet"),
            ("language", _) => {
                let stated = value.said("code").map(|codes| {
                    if codes.contains(';') {
                        "mul".to_owned()
                    } else {
                        token(codes)
                    }
                });
                let code = language::marc_code(&value.text)
                    .map(String::from)
                    .or(stated);
                Node::new("langmaterial").holding([self
                    .dress(Node::with_text("language", &value.text))
                    .with("langcode", code.as_deref())])
            }
            _ => return None,
        })
    }

    /// As the record states it, or else as the settings do.
    fn repository(&self, stated: Option<&Value>) -> Option<Node> {
        let setting = |name| self.settings.get(name);
        let node = match (stated, setting("repository.unit")) {
            (Some(stated), _) => {
                return Some(
                    Node::with_text("repository", &stated.text)
                        .holding(address(stated.said("address"))),
                );
            }
            (None, Some(unit)) => Node::with_text(
                "repository",
                &format!("{}. ", setting("repository")?.trim_end_matches('.')),
            )
            .holding([Node::with_text("subarea", unit)]),
            (None, None) => Node::with_text("repository", setting("repository")?),
        };
        Some(self.dress(node).holding(address(
            setting("repository.address").filter(|_| self.shape.repository_address),
        )))
    }

    /// `hundred` is the first digit of its MARC tag.
    fn agent(&self, shown: &Shown, hundred: char) -> Node {
        let value = &shown.value;
        let kind = if value.is_corporate() {
            "corporate"
        } else {
            value.said("type").unwrap_or("personal")
        };
        let (name, _, tag) = AGENTS
            .into_iter()
            .find(|(_, own, _)| *own == kind)
            .unwrap_or(AGENTS[0]);
        let role = value.part(Part::Role).map(|role| {
            if self.shape.marc_headings {
                role.to_lowercase()
            } else {
                role.to_owned()
            }
        });
        let node = Node::with_text(name, value.label()).with(
            "role",
            role.as_deref()
                .or(self.shape.marc_headings.then_some("creator")),
        );
        self.sourced(node, shown, &format!("{hundred}{tag}"))
    }

    fn heading(&self, shown: &Shown) -> Option<Node> {
        let value = &shown.value;
        let field = match value.field.name() {
            "contributor" => return Some(self.agent(shown, '7')),
            "coverage.spatial" => "subject.place",
            "subject.topic" => "subject",
            own => own,
        };
        let (name, _, tag) = HEADINGS.into_iter().find(|(_, own, _)| *own == field)?;
        let is_local = shown
            .vocabulary()
            .is_none_or(|vocabulary| vocabulary == "local");
        let role = (self.shape.marc_headings && AGENTS.iter().any(|(agent, ..)| *agent == name))
            .then_some("subject");
        let node = Node::with_text(name, &value.text).with("role", role);
        Some(self.sourced(
            node,
            shown,
            if is_local && matches!(name, "subject" | "geogname") {
                "653"
            } else {
                tag
            },
        ))
    }

    /// A heading from no known vocabulary is a local one.
    fn sourced(&self, node: Node, shown: &Shown, tag: &str) -> Node {
        let (value, is_marc) = (&shown.value, self.shape.marc_headings);
        let source = shown
            .vocabulary()
            .map(|name| token(&name.to_lowercase()))
            .filter(|name| !name.is_empty())
            .or(is_marc.then(|| "local".to_owned()));
        let by_aacr2 = is_marc
            && (matches!(source.as_deref(), Some("lcsh" | "lcnaf")) || node.name == "title");
        node.with("source", source.as_deref())
            .with(
                "rules",
                value
                    .said("rules")
                    .map(token)
                    .as_deref()
                    .or(by_aacr2.then_some("aacr2")),
            )
            .with("encodinganalog", is_marc.then_some(tag))
            .with("authfilenumber", shown.uri().or(value.said(NUMBER)))
            .with("normal", value.said("normal"))
    }

    /// A field that EAD has no element for becomes an `odd` of that type.
    fn note(&self, value: &Value) -> Node {
        let field = value.field.name();
        let own = NOTES
            .iter()
            .find(|(_, own, _)| *own == field)
            .map(|(name, ..)| *name);
        let name = own.or(WRITTEN_AS
            .iter()
            .find(|(own, _)| *own == field)
            .map(|(_, name)| *name));
        let label = value.field.label();
        let head = value.said("head").or(name.is_none().then_some(&label));
        let node = self
            .dress(Node::new(name.unwrap_or("odd")))
            .with("type", name.is_none().then_some(field));
        let listed = chronology(&value.text).filter(|_| field == "description.chronology");
        let node =
            node.holding(self.head(name.unwrap_or("odd"), head.filter(|_| listed.is_none())));
        match (listed, field) {
            (Some(listed), _) => node.holding([listed]),
            (_, "description.bibliography" | "source.reference") => node.holding(
                value
                    .text
                    .split("\n\n")
                    .map(|work| with_breaks("bibref", work)),
            ),
            _ => node.holding(blocks(&value.text)),
        }
    }

    /// Each inner container names the one around it, so that several places cannot be confused.
    fn containers(&self, unit: &Component) -> Vec<Node> {
        let mut nodes = Vec::new();
        for place in &unit.places {
            let mut outer = None;
            for Label { kind, label } in place {
                let id = unit
                    .anchor
                    .as_ref()
                    .filter(|_| unit.places.len() > 1)
                    .map(|anchor| format!("{anchor}_{}", nodes.len() + 1));
                nodes.push(
                    Node::with_text("container", label)
                        .with("type", &*token(kind))
                        .with("id", id.as_deref())
                        .with("parent", outer.as_deref()),
                );
                outer = id;
            }
        }
        nodes
    }

    fn link(&self, name: &str, href: &str, title: Option<&str>) -> Node {
        let node = Node::new(name).with(
            "xlink:type",
            (!self.is_dtd).then_some(if name == "dao" { "simple" } else { "locator" }),
        );
        node.with(&self.linking("href"), href)
            .with(&self.linking("title"), title)
    }

    fn linking(&self, attribute: &str) -> String {
        format!("{}{attribute}", if self.is_dtd { "" } else { "xlink:" })
    }

    fn scans(&self, unit: &Component) -> Option<Node> {
        let places = unit.scans.iter().filter_map(|scan| {
            let node = self
                .link("daoloc", &uri(&scan.href)?, Some(&scan.title))
                .with(&self.linking("role"), scan.role);
            Some(node.with("audience", scan.is_hidden.then_some("internal")))
        });
        Node::new("daogrp")
            .with("xlink:type", (!self.is_dtd).then_some("extended"))
            .holding(places)
            .unless_empty()
    }
}
