//! Writes an EAD 2002 finding aid, a component at a time, in the shape that a profile gives it.

use std::io::Write;

use super::elements::{
    AGENT_ELEMENTS, FALLBACK_NOTE_ELEMENTS, HEADING_ELEMENTS, NOTE_ELEMENTS, to_ead_level,
};
use super::header::{address_element, build_header, normal_date_range};
use super::prose::{element_with_line_breaks, to_block_elements, to_chronlist};
use crate::error::Result;
use crate::formats::xml::{XmlElement, XmlWriter, to_nmtoken, to_uri};
use crate::model::container::ContainerLabel;
use crate::model::crosswalk::EadOptions;
use crate::model::entry::{Entry, ShownValue};
use crate::model::language;
use crate::model::settings::Settings;
use crate::model::value::{Part, REFID, Value};

const DOCTYPE: &str = "\n<!DOCTYPE ead PUBLIC \"+//ISBN 1-931666-00-8//DTD ead.dtd (Encoded Archival Description (EAD) Version 2002)//EN\" \"ead.dtd\">";

/// `c01` to `c12`.
const DEEPEST_NUMBERED: usize = 12;

/// The whole, or one of its components.
#[derive(Default)]
pub struct EadComponent {
    /// Its XML id.
    pub xml_id: Option<String>,
    pub level: Option<String>,
    /// Its code, or the id that staff gave it.
    pub unit_id: Option<String>,
    pub is_internal: bool,
    pub values: Vec<ShownValue>,
    pub places: Vec<Vec<ContainerLabel>>,
    pub scans: Vec<DigitalObjectLink>,
}

/// One form of one scan.
pub struct DigitalObjectLink {
    pub role: &'static str,
    pub href: String,
    pub title: String,
    pub is_internal: bool,
}

pub struct EadWriter<'a> {
    writer: XmlWriter<'a>,
    shape: &'a EadOptions,
    settings: &'a Settings,
    uses_dtd: bool,
    uses_numbered_components: bool,
    /// How many components are open.
    depth: usize,
    is_dsc_open: bool,
    /// What stands before the whole's headings, unless it has its own words.
    controlaccess_note: Option<String>,
}

impl<'a> EadWriter<'a> {
    /// `deepest` is how many components deep it will go.
    pub fn new(
        out: &'a mut dyn Write,
        shape: &'a EadOptions,
        settings: &'a Settings,
        is_dtd: bool,
        deepest: usize,
    ) -> Self {
        let writer = XmlWriter::new(out, if is_dtd { DOCTYPE } else { "" });
        Self {
            writer,
            shape,
            settings,
            uses_dtd: is_dtd,
            uses_numbered_components: deepest <= DEEPEST_NUMBERED,
            depth: 0,
            is_dsc_open: false,
            controlaccess_note: None,
        }
    }

    pub fn write_start(
        &mut self,
        top: &Entry,
        whole: &EadComponent,
        publicid: Option<&str>,
        index_note: Option<String>,
    ) -> Result<()> {
        self.controlaccess_note = index_note;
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
            .filter(|_| !self.uses_dtd)
            .fold(XmlElement::new("ead"), |root, (name, text)| {
                root.with_attribute(name, text)
            });
        let root =
            self.dress(root.with_attribute("audience", whole.is_internal.then_some("internal")));
        self.writer.open(&root.with_children([build_header(
            top,
            self.settings,
            publicid,
            &|node| self.dress(node),
        )]))?;
        let archdesc = self
            .unit(XmlElement::new("archdesc"), whole)
            .with_attribute("level", "collection");
        self.writer.open(&archdesc)
    }

    /// Those within it follow, and then [`FindingAid::close`].
    pub fn open_component(&mut self, component: &EadComponent) -> Result<()> {
        if !std::mem::replace(&mut self.is_dsc_open, true) {
            self.writer.open(
                &XmlElement::new("dsc")
                    .with_attribute("type", "combined")
                    .with_children(self.head("dsc", None)),
            )?;
        }
        self.depth += 1;
        let name = if self.uses_numbered_components {
            format!("c{:02}", self.depth)
        } else {
            "c".to_owned()
        };
        let node = self.unit(XmlElement::new(&name), component);
        self.writer.open(&node)
    }

    pub fn close_component(&mut self) -> Result<()> {
        self.depth -= 1;
        self.writer.close()
    }

    pub fn finish(mut self) -> Result<()> {
        (0..2 + usize::from(self.is_dsc_open)).try_for_each(|_| self.writer.close())
    }

    /// Adds the attributes that the profile gives an element of this name.
    fn dress(&self, node: XmlElement) -> XmlElement {
        let given = self
            .shape
            .attributes
            .get(&node.name)
            .filter(|_| self.depth == 0 || self.shape.at_every_level);
        given
            .into_iter()
            .flatten()
            .fold(node, |node, (name, text)| {
                node.with_attribute(name, text.as_str())
            })
    }

    fn head(&self, element: &str, own: Option<&str>) -> Option<XmlElement> {
        let usual = NOTE_ELEMENTS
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
            .map(|head| XmlElement::with_text("head", head))
    }

    fn unit(&self, node: XmlElement, unit: &EadComponent) -> XmlElement {
        let level = unit
            .level
            .as_deref()
            .map(|level| (to_ead_level(level), to_nmtoken(level)))
            .filter(|(_, other)| !other.is_empty());
        let node = self
            .dress(node)
            .with_attribute("id", unit.xml_id.as_deref())
            .with_attribute(
                "level",
                level.as_ref().map(|(word, _)| word.unwrap_or("otherlevel")),
            )
            .with_attribute(
                "otherlevel",
                level
                    .as_ref()
                    .filter(|(word, _)| word.is_none())
                    .map(|(_, other)| other.as_str()),
            )
            .with_attribute("audience", unit.is_internal.then_some("internal"));
        let (mut did, mut notes, mut headings, mut links) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        did.extend(unit.unit_id.iter().map(|number| self.unitid(number)));
        let mut prefaces = Vec::new();
        for shown in unit
            .values
            .iter()
            .filter(|shown| shown.value.field.element() != "finding_aid")
        {
            let value = &shown.value;
            let hide = |node: XmlElement| {
                node.with_attribute("audience", (!value.is_public()).then_some("internal"))
            };
            if let Some(node) = self.identifying(shown) {
                did.push(hide(node));
            } else if let Some(node) = self.heading(shown) {
                headings.push(hide(node));
            } else if let Some(href) = to_uri(&value.text)
                .filter(|href| value.field.element() == "link" && *href == value.text)
            {
                links.push(
                    hide(self.link("dao", &href, value.attribute("title"))).with_children(
                        value.attribute("notes").map(|about| {
                            XmlElement::new("daodesc").with_children(to_block_elements(about))
                        }),
                    ),
                );
            } else if value.attribute("in") == Some("controlaccess") && value.is_public() {
                prefaces.extend(to_block_elements(&value.text));
            } else {
                notes.push(hide(self.note(value)));
            }
        }
        // The profile's label and analog are for the first date and number, not for each.
        let mut seen: Vec<String> = Vec::new();
        let did: Vec<XmlElement> = did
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
        let mut did: Vec<XmlElement> = self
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
            did.push(XmlElement::new("unittitle"));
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
            prefaces.extend(
                self.controlaccess_note
                    .iter()
                    .flat_map(|note| to_block_elements(note)),
            );
        }
        let index = (!headings.is_empty() || !prefaces.is_empty()).then(|| {
            XmlElement::new("controlaccess")
                .with_children(self.head("controlaccess", None))
                .with_children(prefaces)
                .with_children(headings)
        });
        node.with_children([XmlElement::new("did").with_children(did)])
            .with_children(self.arranged(notes, index))
    }

    /// The notes in their order, with the administrative ones gathered if the profile wants that.
    fn arranged(&self, notes: Vec<XmlElement>, index: Option<XmlElement>) -> Vec<XmlElement> {
        let mut merged: Vec<XmlElement> = Vec::new();
        for note in notes {
            match merged.iter_mut().rfind(|earlier| {
                earlier.name == "bioghist" && earlier.attributes == note.attributes
            }) {
                Some(life) if note.name == "bioghist" && note.child("chronlist").is_some() => {
                    *life = std::mem::take(life)
                        .with_children(note.children_named("chronlist").cloned())
                }
                _ => merged.push(note),
            }
        }
        merged.extend(index);
        let usual = NOTE_ELEMENTS.iter().map(|(name, ..)| *name);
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
        let (grouped, rest): (Vec<XmlElement>, Vec<XmlElement>) = merged
            .into_iter()
            .partition(|note| self.depth == 0 && self.shape.descgrp.contains(&note.name));
        let group = (!grouped.is_empty()).then(|| {
            XmlElement::new("descgrp")
                .with_children(self.head("descgrp", None))
                .with_children(grouped)
        });
        group.into_iter().chain(rest).collect()
    }

    fn unitid(&self, number: &str) -> XmlElement {
        let setting = |name| {
            self.settings
                .get(name)
                .filter(|_| self.depth == 0)
                .map(to_nmtoken)
        };
        XmlElement::with_text("unitid", number)
            .with_attribute("countrycode", setting("repository.country").as_deref())
            .with_attribute("repositorycode", setting("repository.code").as_deref())
    }

    /// The element of the `did` that holds a value, if one does.
    fn identifying(&self, shown: &ShownValue) -> Option<XmlElement> {
        let value = &shown.value;
        let physical = |name: &str| {
            XmlElement::new("physdesc")
                .with_children([self.dress(XmlElement::with_text(name, &value.text))])
        };
        Some(match (value.field.element(), value.field.name()) {
            (_, "title") => XmlElement::with_text("unittitle", &value.text),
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
                XmlElement::with_text("unitdate", &text)
                    .with_attribute(
                        "normal",
                        normal_date_range(value.earliest, value.latest).as_deref(),
                    )
                    .with_attribute("type", if is_bulk { "bulk" } else { "inclusive" })
                    .with_attribute(
                        "certainty",
                        value.details.approximate.then_some("approximate"),
                    )
                    .with_attribute("encodinganalog", (is_bulk && is_marked).then_some("245$g"))
            }
            ("id_number", _) => self
                .unitid(&value.text)
                .with_attribute("type", value.attribute("type")),
            ("creator", _) => {
                let body = value
                    .part(Part::Corporate)
                    .filter(|_| !value.text.is_empty())
                    .map(|body| {
                        XmlElement::with_text("corpname", body)
                            .with_attribute("source", self.shape.marc_headings.then_some("local"))
                    });
                XmlElement::new("origination")
                    .with_children([self.agent(shown, '1')])
                    .with_children(body)
                    .append_text(value.attribute("notes").unwrap_or_default())
            }
            (_, "location.current_repository") => self.repository(Some(value))?,
            (_, "location.note") => XmlElement::with_text("physloc", &value.text),
            (_, "description.abstract") => element_with_line_breaks("abstract", &value.text),
            ("extent", _) => physical("extent"),
            ("measurements", _) => physical("dimensions"),
            ("material" | "technique", _) | (_, "description.physical") => physical("physfacet"),
            ("language", _) => {
                let stated = value.attribute("code").map(|codes| {
                    if codes.contains(';') {
                        "mul".to_owned()
                    } else {
                        to_nmtoken(codes)
                    }
                });
                let code = language::marc_code(&value.text)
                    .map(String::from)
                    .or(stated);
                XmlElement::new("langmaterial").with_children([self
                    .dress(XmlElement::with_text("language", &value.text))
                    .with_attribute("langcode", code.as_deref())])
            }
            _ => return None,
        })
    }

    /// As the record states it, or else as the settings do.
    fn repository(&self, stated: Option<&Value>) -> Option<XmlElement> {
        let setting = |name| self.settings.get(name);
        let node = match (stated, setting("repository.unit")) {
            (Some(stated), _) => {
                return Some(
                    XmlElement::with_text("repository", &stated.text)
                        .with_children(address_element(stated.attribute("address"))),
                );
            }
            (None, Some(unit)) => XmlElement::with_text(
                "repository",
                &format!("{}. ", setting("repository")?.trim_end_matches('.')),
            )
            .with_children([XmlElement::with_text("subarea", unit)]),
            (None, None) => XmlElement::with_text("repository", setting("repository")?),
        };
        Some(self.dress(node).with_children(address_element(
            setting("repository.address").filter(|_| self.shape.repository_address),
        )))
    }

    /// `hundred` is the first digit of its MARC tag.
    fn agent(&self, shown: &ShownValue, hundred: char) -> XmlElement {
        let value = &shown.value;
        let kind = if value.is_corporate() {
            "corporate"
        } else {
            value.attribute("type").unwrap_or("personal")
        };
        let (name, _, tag) = AGENT_ELEMENTS
            .into_iter()
            .find(|(_, own, _)| *own == kind)
            .unwrap_or(AGENT_ELEMENTS[0]);
        let role = value.part(Part::Role).map(|role| {
            if self.shape.marc_headings {
                role.to_lowercase()
            } else {
                role.to_owned()
            }
        });
        let node = XmlElement::with_text(name, value.label()).with_attribute(
            "role",
            role.as_deref()
                .or(self.shape.marc_headings.then_some("creator")),
        );
        self.sourced(node, shown, &format!("{hundred}{tag}"))
    }

    fn heading(&self, shown: &ShownValue) -> Option<XmlElement> {
        let value = &shown.value;
        let field = match value.field.name() {
            "contributor" => return Some(self.agent(shown, '7')),
            "coverage.spatial" => "subject.place",
            "subject.topic" => "subject",
            own => own,
        };
        let (name, _, tag) = HEADING_ELEMENTS
            .into_iter()
            .find(|(_, own, _)| *own == field)?;
        let is_local = shown
            .vocabulary()
            .is_none_or(|vocabulary| vocabulary == "local");
        let role = (self.shape.marc_headings
            && AGENT_ELEMENTS.iter().any(|(agent, ..)| *agent == name))
        .then_some("subject");
        let node = XmlElement::with_text(name, &value.text).with_attribute("role", role);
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
    fn sourced(&self, node: XmlElement, shown: &ShownValue, tag: &str) -> XmlElement {
        let (value, is_marc) = (&shown.value, self.shape.marc_headings);
        let source = shown
            .vocabulary()
            .map(|name| to_nmtoken(&name.to_lowercase()))
            .filter(|name| !name.is_empty())
            .or(is_marc.then(|| "local".to_owned()));
        let by_aacr2 = is_marc
            && (matches!(source.as_deref(), Some("lcsh" | "lcnaf")) || node.name == "title");
        node.with_attribute("source", source.as_deref())
            .with_attribute(
                "rules",
                value
                    .attribute("rules")
                    .map(to_nmtoken)
                    .as_deref()
                    .or(by_aacr2.then_some("aacr2")),
            )
            .with_attribute("encodinganalog", is_marc.then_some(tag))
            .with_attribute("authfilenumber", shown.uri().or(value.attribute(REFID)))
            .with_attribute("normal", value.attribute("normal"))
    }

    /// A field that EAD has no element for becomes an `odd` of that type.
    fn note(&self, value: &Value) -> XmlElement {
        let field = value.field.name();
        let own = NOTE_ELEMENTS
            .iter()
            .find(|(_, own, _)| *own == field)
            .map(|(name, ..)| *name);
        let name = own.or(FALLBACK_NOTE_ELEMENTS
            .iter()
            .find(|(own, _)| *own == field)
            .map(|(_, name)| *name));
        let label = value.field.label();
        let head = value.attribute("head").or(name.is_none().then_some(&label));
        let node = self
            .dress(XmlElement::new(name.unwrap_or("odd")))
            .with_attribute("type", name.is_none().then_some(field));
        let listed = to_chronlist(&value.text).filter(|_| field == "description.chronology");
        let node =
            node.with_children(self.head(name.unwrap_or("odd"), head.filter(|_| listed.is_none())));
        match (listed, field) {
            (Some(listed), _) => node.with_children([listed]),
            (_, "description.bibliography" | "source.reference") => node.with_children(
                value
                    .text
                    .split("\n\n")
                    .map(|work| element_with_line_breaks("bibref", work)),
            ),
            _ => node.with_children(to_block_elements(&value.text)),
        }
    }

    /// Each inner container names the one around it, so that several places cannot be confused.
    fn containers(&self, unit: &EadComponent) -> Vec<XmlElement> {
        let mut nodes = Vec::new();
        for place in &unit.places {
            let mut outer = None;
            for ContainerLabel { kind, label } in place {
                let id = unit
                    .xml_id
                    .as_ref()
                    .filter(|_| unit.places.len() > 1)
                    .map(|anchor| format!("{anchor}_{}", nodes.len() + 1));
                nodes.push(
                    XmlElement::with_text("container", label)
                        .with_attribute("type", &*to_nmtoken(kind))
                        .with_attribute("id", id.as_deref())
                        .with_attribute("parent", outer.as_deref()),
                );
                outer = id;
            }
        }
        nodes
    }

    fn link(&self, name: &str, href: &str, title: Option<&str>) -> XmlElement {
        let node = XmlElement::new(name).with_attribute(
            "xlink:type",
            (!self.uses_dtd).then_some(if name == "dao" { "simple" } else { "locator" }),
        );
        node.with_attribute(&self.linking("href"), href)
            .with_attribute(&self.linking("title"), title)
    }

    fn linking(&self, attribute: &str) -> String {
        format!("{}{attribute}", if self.uses_dtd { "" } else { "xlink:" })
    }

    fn scans(&self, unit: &EadComponent) -> Option<XmlElement> {
        let places = unit.scans.iter().filter_map(|scan| {
            let node = self
                .link("daoloc", &to_uri(&scan.href)?, Some(&scan.title))
                .with_attribute(&self.linking("role"), scan.role);
            Some(node.with_attribute("audience", scan.is_internal.then_some("internal")))
        });
        XmlElement::new("daogrp")
            .with_attribute("xlink:type", (!self.uses_dtd).then_some("extended"))
            .with_children(places)
            .non_empty()
    }
}
