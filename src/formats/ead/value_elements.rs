//! Builds the EAD element for a single value, with the attributes and heads that the profile sets.

use super::elements::{AGENT_ELEMENTS, HEADING_ELEMENTS, NOTE_ELEMENTS, note_of_field};
use super::header::{address_element, normal_date_range};
use super::prose::{element_with_line_breaks, to_block_elements, to_chronlist};
use crate::formats::xml::{XmlElement, to_nmtoken, to_uri};
use crate::model::crosswalk::EadOptions;
use crate::model::entry::ShownValue;
use crate::model::language;
use crate::model::settings::Settings;
use crate::model::value::{Part, REFID, Value};

/// The first digit of the MARC tag for a creator.
const MAIN_ENTRY: char = '1';
/// The first digit of the MARC tag for a contributor.
const ADDED_ENTRY: char = '7';

#[derive(Clone, Copy)]
pub struct EadElementBuilder<'a> {
    pub options: &'a EadOptions,
    pub settings: &'a Settings,
    pub uses_dtd: bool,
    /// Whether the elements are for the header or the `archdesc`, rather than for a component.
    pub is_top_level: bool,
}

impl EadElementBuilder<'_> {
    /// Adds the attributes that the profile specifies for elements of this name.
    pub fn apply_profile(&self, mut element: XmlElement) -> XmlElement {
        if (self.is_top_level || self.options.at_every_level)
            && let Some(attributes) = self.options.attributes.get(&element.name)
        {
            for (name, text) in attributes {
                element = element.with_attribute(name, text.as_str());
            }
        }
        element
    }

    /// Returns the `head` for an element, given the head stored with its value, if any.
    pub fn head(&self, element: &str, stored: Option<&str>) -> Option<XmlElement> {
        let from_profile = self.options.heads.get(element).map(String::as_str);
        let text = if self.is_top_level {
            let default = NOTE_ELEMENTS
                .iter()
                .find(|(name, ..)| *name == element)
                .map(|(.., head)| *head);
            // At the top level, the profile's heads are mandatory.
            from_profile.or(stored).or(default)
        } else {
            stored.or(from_profile)
        };
        text.map(|text| XmlElement::with_text("head", text))
    }

    /// Returns the element for a value that belongs in the `did`.
    pub fn did_child(&self, shown: &ShownValue) -> Option<XmlElement> {
        let value = &shown.value;
        let text = value.text.as_str();
        let element = match (value.field.element(), value.field.name()) {
            (_, "title") => XmlElement::with_text("unittitle", text),
            (_, "date" | "date.inclusive" | "date.creation" | "date.bulk") => self.unitdate(value),
            ("id_number", _) => self
                .unitid(text)
                .with_attribute("type", value.attribute("type")),
            ("creator", _) => self.origination(shown),
            (_, "location.current_repository") => XmlElement::with_text("repository", text)
                .with_children(address_element(value.attribute("address"))),
            (_, "location.note") => XmlElement::with_text("physloc", text),
            (_, "description.abstract") => element_with_line_breaks("abstract", text),
            ("extent", _) => self.physdesc("extent", text),
            ("measurements", _) => self.physdesc("dimensions", text),
            ("material" | "technique", _) | (_, "description.physical") => {
                self.physdesc("physfacet", text)
            }
            ("language", _) => self.langmaterial(value),
            _ => return None,
        };
        Some(element)
    }

    pub fn unitid(&self, number: &str) -> XmlElement {
        let unitid = XmlElement::with_text("unitid", number);
        if !self.is_top_level {
            return unitid;
        }
        let country = self.settings.get("repository.country").map(to_nmtoken);
        let repository = self.settings.get("repository.code").map(to_nmtoken);
        unitid
            .with_attribute("countrycode", country.as_deref())
            .with_attribute("repositorycode", repository.as_deref())
    }

    fn unitdate(&self, value: &Value) -> XmlElement {
        let is_bulk = value.field.name() == "date.bulk";
        let is_marc_bulk = is_bulk && self.is_top_level && self.tags_dates_as_marc();
        let mut unitdate = if is_marc_bulk && !value.text.contains("bulk") {
            XmlElement::with_text("unitdate", &format!("(bulk {})", value.text))
        } else {
            XmlElement::with_text("unitdate", &value.text)
        };
        let normal = normal_date_range(value.earliest, value.latest);
        unitdate = unitdate
            .with_attribute("normal", normal.as_deref())
            .with_attribute("type", if is_bulk { "bulk" } else { "inclusive" });
        if value.details.approximate {
            unitdate = unitdate.with_attribute("certainty", "approximate");
        }
        if is_marc_bulk {
            unitdate = unitdate.with_attribute("encodinganalog", "245$g");
        }
        unitdate
    }

    /// Whether the profile tags inclusive dates as MARC `245$f`. Bulk dates are then `245$g`.
    fn tags_dates_as_marc(&self) -> bool {
        let attributes = self.options.attributes.get("unitdate");
        let tag = attributes.and_then(|attributes| attributes.get("encodinganalog"));
        tag.is_some_and(|tag| tag == "245$f")
    }

    fn origination(&self, shown: &ShownValue) -> XmlElement {
        let value = &shown.value;
        let mut names = vec![self.agent(shown, MAIN_ENTRY)];
        if !value.text.is_empty()
            && let Some(corporate_body) = value.part(Part::Corporate)
        {
            let mut corpname = XmlElement::with_text("corpname", corporate_body);
            if self.options.marc_headings {
                corpname = corpname.with_attribute("source", "local");
            }
            names.push(corpname);
        }
        XmlElement::new("origination")
            .with_children(names)
            .append_text(value.attribute("notes").unwrap_or_default())
    }

    fn physdesc(&self, child_name: &str, text: &str) -> XmlElement {
        let child = self.apply_profile(XmlElement::with_text(child_name, text));
        XmlElement::new("physdesc").with_children([child])
    }

    fn langmaterial(&self, value: &Value) -> XmlElement {
        let stored_codes = value.attribute("code").unwrap_or_default();
        let code = if let Some(code) = language::marc_code(&value.text) {
            code.to_owned()
        } else if stored_codes.contains(';') {
            "mul".to_owned()
        } else {
            to_nmtoken(stored_codes)
        };
        let language = self
            .apply_profile(XmlElement::with_text("language", &value.text))
            .with_attribute("langcode", code.as_str());
        XmlElement::new("langmaterial").with_children([language])
    }

    /// Builds the `repository` for a collection that does not state one.
    pub fn repository_from_settings(&self) -> Option<XmlElement> {
        let name = self.settings.get("repository")?;
        let mut repository = match self.settings.get("repository.unit") {
            Some(unit) => {
                XmlElement::with_text("repository", &format!("{}. ", name.trim_end_matches('.')))
                    .with_children([XmlElement::with_text("subarea", unit)])
            }
            None => XmlElement::with_text("repository", name),
        };
        if self.options.repository_address {
            let address = address_element(self.settings.get("repository.address"));
            repository = repository.with_children(address);
        }
        Some(self.apply_profile(repository))
    }

    /// Builds a `persname`, `corpname` or `famname`. `tag_digit` starts its MARC tag.
    fn agent(&self, shown: &ShownValue, tag_digit: char) -> XmlElement {
        let value = &shown.value;
        let kind = shown.name_type().unwrap_or("personal");
        let (name, _, tag_suffix) = AGENT_ELEMENTS
            .into_iter()
            .find(|(_, agent_kind, _)| *agent_kind == kind)
            .unwrap_or(AGENT_ELEMENTS[0]);
        let role = value.part(Part::Role);
        let mut agent = XmlElement::with_text(name, value.label());
        if self.options.marc_headings {
            let marc_role = role.unwrap_or("creator").to_lowercase();
            agent = agent.with_attribute("role", marc_role.as_str());
        } else {
            agent = agent.with_attribute("role", role);
        }
        self.with_authority(agent, shown, &format!("{tag_digit}{tag_suffix}"))
    }

    /// Returns the element for a value that belongs in `controlaccess`.
    pub fn heading(&self, shown: &ShownValue) -> Option<XmlElement> {
        let field = match shown.value.field.name() {
            "contributor" => return Some(self.agent(shown, ADDED_ENTRY)),
            "coverage.spatial" => "subject.place",
            "subject.topic" => "subject",
            field => field,
        };
        let (name, _, mut tag) = HEADING_ELEMENTS
            .into_iter()
            .find(|(_, heading_field, _)| *heading_field == field)?;
        let is_local = matches!(shown.heading_vocabulary(), None | Some("local"));
        if is_local && matches!(name, "subject" | "geogname") {
            tag = "653";
        }
        let mut heading = XmlElement::with_text(name, &shown.value.text);
        let is_agent = AGENT_ELEMENTS.iter().any(|(agent, ..)| *agent == name);
        if self.options.marc_headings && is_agent {
            heading = heading.with_attribute("role", "subject");
        }
        Some(self.with_authority(heading, shown, tag))
    }

    /// Adds a heading's source, rules, MARC tag and authority id. With MARC headings, a heading
    /// from no known vocabulary gets the source `local`.
    fn with_authority(&self, heading: XmlElement, shown: &ShownValue, tag: &str) -> XmlElement {
        let value = &shown.value;
        let mut source = to_nmtoken(
            &shown
                .heading_vocabulary()
                .unwrap_or_default()
                .to_lowercase(),
        );
        let mut rules = value.attribute("rules").map(to_nmtoken);
        let mut encoding_analog = None;
        if self.options.marc_headings {
            if source.is_empty() {
                source = "local".to_owned();
            }
            let follows_aacr2 = matches!(&*source, "lcsh" | "lcnaf") || heading.name == "title";
            if rules.is_none() && follows_aacr2 {
                rules = Some("aacr2".to_owned());
            }
            encoding_analog = Some(tag);
        }
        heading
            .with_attribute("source", source.as_str())
            .with_attribute("rules", rules.as_deref())
            .with_attribute("encodinganalog", encoding_analog)
            .with_attribute("authfilenumber", shown.uri().or(value.attribute(REFID)))
            .with_attribute("normal", value.attribute("normal"))
    }

    /// Builds a note. A field that has no EAD element becomes an `odd` with the field as its type.
    pub fn note(&self, value: &Value) -> XmlElement {
        let field = value.field.name();
        let label = value.field.label();
        let known_name = note_of_field(field);
        let name = known_name.unwrap_or("odd");
        let mut note = self.apply_profile(XmlElement::new(name));
        let mut head = value.attribute("head");
        if known_name.is_none() {
            note = note.with_attribute("type", field);
            head = head.or(Some(&label));
        }
        if field == "description.chronology"
            && let Some(chronlist) = to_chronlist(&value.text)
        {
            return note
                .with_children(self.head(name, None))
                .with_children([chronlist]);
        }
        let body = if matches!(field, "description.bibliography" | "source.reference") {
            let citations = value.text.split("\n\n");
            citations
                .map(|citation| element_with_line_breaks("bibref", citation))
                .collect()
        } else {
            to_block_elements(&value.text)
        };
        note.with_children(self.head(name, head))
            .with_children(body)
    }

    /// Returns a `dao` for a `link` value whose text is already a valid URI. ArchivesSpace needs a
    /// title, so the address serves if there is none.
    pub fn dao(&self, value: &Value) -> Option<XmlElement> {
        if value.field.element() != "link" || to_uri(&value.text)? != value.text {
            return None;
        }
        let description = value
            .attribute("notes")
            .map(|notes| XmlElement::new("daodesc").with_children(to_block_elements(notes)));
        let dao = self
            .link_element("dao", "simple")
            .with_attribute(&self.link_attribute("href"), value.text.as_str())
            .with_attribute(
                &self.link_attribute("title"),
                value.attribute("title").unwrap_or(&value.text),
            )
            .with_children(description);
        Some(dao)
    }

    /// Starts a linking element. The schema uses XLink, and the DTD does not.
    pub fn link_element(&self, name: &str, xlink_type: &str) -> XmlElement {
        if self.uses_dtd {
            XmlElement::new(name)
        } else {
            XmlElement::new(name).with_attribute("xlink:type", xlink_type)
        }
    }

    /// Returns the name of a linking attribute, with the prefix that the schema requires.
    pub fn link_attribute(&self, name: &str) -> String {
        if self.uses_dtd {
            name.to_owned()
        } else {
            format!("xlink:{name}")
        }
    }
}
