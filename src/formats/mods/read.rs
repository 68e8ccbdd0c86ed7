//! Reads MODS records as Works. An element that has no field of its own becomes a local field.

use foldhash::HashSet;

use super::names::{date_text, name_text, roles, title_text};
use crate::error::{Problem, ProblemKind};
use crate::formats::sheet::cell_words::{
    has_closing_phrase, names_storage, parse_access_statement,
};
use crate::formats::sheet::place::parse_places;
use crate::formats::xml::XmlElement;
use crate::model::access::Access;
use crate::model::draft::ParsedDraft;
use crate::model::field::Field;
use crate::model::file::is_url;
use crate::model::id::Id;
use crate::model::parse;
use crate::model::text::{fold_to_alphanumeric, quoted};
use crate::model::value::{Part, URI, VOCABULARY, Value};

/// The elements that hold one value and nothing else, each with its field.
const SIMPLE_ELEMENTS: [(&str, &str); 13] = [
    ("typeOfResource", "type"),
    ("genre", "type"),
    ("abstract", "description.abstract"),
    ("tableOfContents", "description.scope"),
    ("classification", "id_number.call_number"),
    ("publisher", "publisher"),
    ("edition", "description.edition"),
    ("placeTerm", "location.creation_site"),
    ("form", "material"),
    ("extent", "extent"),
    ("internetMediaType", "measurements.format"),
    ("temporal", "coverage.temporal"),
    ("occupation", "occupation"),
];

/// The elements that only group others.
const WRAPPERS: [&str; 6] = [
    "originInfo",
    "place",
    "physicalDescription",
    "location",
    "holdingSimple",
    "copyInformation",
];

/// Returns a draft for each `mods` element, with the line on which it starts.
pub fn read_records<'a>(records: impl Iterator<Item = &'a XmlElement>) -> Vec<(u32, ParsedDraft)> {
    let mut used_ids = HashSet::default();
    let mut drafts = Vec::new();
    for record in records {
        let mut builder = ModsDraftBuilder::default();
        builder.read_children(record);
        let mut parsed = builder.parsed;

        let stated_id = stated_ids(record).find(|id| used_ids.insert(id.folded()));
        let id = stated_id.unwrap_or_else(|| {
            let mut id = Id::generate('w', [record.text().as_str()]);
            while !used_ids.insert(id.folded()) {
                id = Id::generate('w', [id.as_str()]);
            }
            id
        });
        parsed
            .draft
            .stated_values
            .values
            .retain(|value| value.field.name() != "id_number" || value.text != id.as_str());
        parsed.draft.id = Some(id);
        drafts.push((record.line, parsed));
    }
    drafts
}

/// Returns the texts that could be the record's id, best first.
fn stated_ids(record: &XmlElement) -> impl Iterator<Item = Id> {
    let mut identifiers: Vec<&XmlElement> = record
        .children_named("identifier")
        .filter(|node| node.attribute("invalid").is_none() && !node.text().starts_with("urn:uuid:"))
        .collect();
    identifiers.sort_by_key(|node| node.attribute("type") != Some("local"));
    identifiers.extend(
        record
            .children_named("recordInfo")
            .flat_map(|info| info.children_named("recordIdentifier")),
    );
    identifiers
        .into_iter()
        .map(XmlElement::text)
        .filter(|text| !is_url(text))
        .filter_map(|text| Id::parse(&text).ok())
}

/// Returns the element's `type` and `displayLabel`, folded.
fn label_of(node: &XmlElement) -> String {
    let attributes = ["type", "displayLabel"].map(|name| node.attribute(name).unwrap_or_default());
    fold_to_alphanumeric(&attributes.concat())
}

/// Returns the field that a note's label names, as the notes of an export do. A note with a type is
/// left to [`note_field`], which knows the private ones.
fn labelled_field(note: &XmlElement) -> Option<Field> {
    let label = note.attribute("displayLabel")?;
    if note.attribute("type").is_some() {
        return None;
    }
    Field::all_standard().find(|field| field.label() == label)
}

fn note_field(parent: &XmlElement, note: &XmlElement) -> &'static str {
    let label = label_of(note);
    let mentions = |words: &[&str]| words.iter().any(|word| label.contains(word));
    if mentions(&["acquisition", "donor", "gift", "price", "valu"]) {
        "description.acquisition"
    } else if mentions(&[
        "admin",
        "internal",
        "private",
        "staff",
        "processing",
        "action",
    ]) {
        "description.processing"
    } else if mentions(&["ownership", "provenance"]) {
        "description.custody"
    } else if mentions(&["citation"]) {
        "description.citation"
    } else if parent.name == "physicalDescription" {
        "description.physical"
    } else {
        "description.note"
    }
}

#[derive(Default)]
struct ModsDraftBuilder {
    parsed: ParsedDraft,
}

impl ModsDraftBuilder {
    fn read_children(&mut self, parent: &XmlElement) {
        for node in parent.children() {
            let name = node.name.as_str();
            if WRAPPERS.contains(&name) {
                self.read_children(node);
            } else if let Some((_, field)) =
                SIMPLE_ELEMENTS.iter().find(|(simple, _)| *simple == name)
            {
                self.add(field, node, node.text());
            } else {
                self.read_element(parent, node);
            }
        }
    }

    fn read_element(&mut self, parent: &XmlElement, node: &XmlElement) {
        let (field, text) = match node.name.as_str() {
            "name" => return self.read_name(node),
            "subject" => return self.read_subject(node),
            "accessCondition" => return self.read_access_condition(node),
            "physicalLocation" | "shelfLocator" => return self.read_location(node),
            "titleInfo" => match node.attribute("type") {
                Some("translated") => ("title.translation", title_text(node)),
                Some(_) => ("title.alternative", title_text(node)),
                None => ("title", title_text(node)),
            },
            "dateCreated" | "copyrightDate" | "dateOther" => ("date", date_text(parent, node)),
            "dateIssued" if parent.child("dateCreated").is_none() => {
                ("date", date_text(parent, node))
            }
            "dateIssued" => ("date.publication", date_text(parent, node)),
            "dateCaptured" => ("date.digitized", date_text(parent, node)),
            "note" if let Some(field) = labelled_field(node) => {
                self.add(field.name(), node, node.text());
                return;
            }
            "note" => (note_field(parent, node), node.text()),
            "language" => {
                // A language may be given both in words and as a code.
                let terms = node.children_named("languageTerm");
                let has_words = node
                    .children()
                    .any(|term| term.attribute("type") == Some("text"));
                for term in
                    terms.filter(|term| !has_words || term.attribute("type") != Some("code"))
                {
                    self.add("language", term, term.text());
                }
                for other in node.children().filter(|child| child.name != "languageTerm") {
                    self.add_local(other);
                }
                return;
            }
            "url"
                if node.attribute("access") == Some("preview")
                    || node.attribute("note").is_some() =>
            {
                return self.add_local(node);
            }
            "url" => ("link", node.text()),
            "identifier" if node.attribute("invalid").is_some() => {
                ("id_number.former_id", node.text())
            }
            "identifier" if node.text().starts_with("urn:uuid:") => return self.add_local(node),
            "identifier" if is_url(&node.text()) => ("link", node.text()),
            "identifier" => ("id_number", node.text()),
            "relatedItem" => return self.read_related_item(node),
            _ => return self.add_local(node),
        };
        self.add(field, node, text);
    }

    /// Adds a value with the element's authority, unless the text is empty or repeats a value.
    fn add(&mut self, field: &str, node: &XmlElement, text: String) -> Option<&mut Value> {
        let values = &self.parsed.draft.stated_values.values;
        if text.is_empty()
            || values
                .iter()
                .any(|value| value.field.name() == field && value.text == text)
        {
            return None;
        }
        if has_closing_phrase(&text) {
            self.close(node, &text);
        }
        let mut value = parse::value(
            &Field::from_name(field),
            text,
            None,
            &node.name,
            &mut self.parsed.problems,
        );
        value.add_attribute(VOCABULARY, node.attribute("authority"));
        value.add_attribute(URI, node.attribute("valueURI"));
        value.details.approximate |= matches!(
            node.attribute("qualifier"),
            Some("approximate" | "questionable")
        );
        value.staff_only = node.attribute("shareable") == Some("no");
        let stated = &mut self.parsed.draft.stated_values;
        stated.replace(value);
        stated.values.last_mut()
    }

    fn add_local(&mut self, node: &XmlElement) {
        for leaf in node
            .descendants()
            .filter(|leaf| leaf.children().next().is_none())
        {
            self.add(Field::local(&leaf.name).name(), leaf, leaf.text());
        }
    }

    fn read_name(&mut self, node: &XmlElement) {
        let roles = roles(node);
        let has_role = |wanted: &[&str]| roles.iter().any(|role| wanted.contains(&role.as_str()));
        let field = if has_role(&["Donor", "Lender", "Depositor", "Former owner"]) {
            "source.donor"
        } else if has_role(&["Publisher"]) {
            "publisher"
        } else if has_role(&[
            "Contributor",
            "Addressee",
            "Collector",
            "Repository",
            "Sponsor",
        ]) {
            "contributor"
        } else {
            "creator"
        };
        if let Some(value) = self.add(field, node, name_text(node)) {
            value.set_part(Part::Role, &roles.join(", "));
            value.add_attribute(
                "type",
                node.attribute("type").filter(|kind| *kind == "corporate"),
            );
        }
        for detail in node
            .children()
            .filter(|child| !matches!(child.name.as_str(), "namePart" | "displayForm" | "role"))
        {
            self.add_local(detail);
        }
    }

    /// Several parts make one heading with subdivisions.
    fn read_subject(&mut self, node: &XmlElement) {
        let mut parts = Vec::new();
        for part in node.children() {
            match part.name.as_str() {
                "cartographics" | "geographicCode" => self.add_local(part),
                "name" => parts.push((part, name_text(part))),
                "titleInfo" => parts.push((part, title_text(part))),
                "hierarchicalGeographic" => {
                    parts.extend(part.children().map(|place| (part, place.text())))
                }
                _ => parts.push((part, part.text())),
            }
        }
        parts.retain(|(_, text)| !text.is_empty());
        let Some(&(first, _)) = parts.first() else {
            return;
        };
        let field = match first.name.as_str() {
            "geographic" | "hierarchicalGeographic" => "subject.place",
            "name" if first.attribute("type") == Some("corporate") => "subject.corporate",
            "name" => "subject.name",
            "temporal" => "coverage.temporal",
            "occupation" => "occupation",
            _ => "subject",
        };
        let authority = if parts.len() == 1 && first.attribute("valueURI").is_some() {
            first
        } else {
            node
        };
        let texts: Vec<String> = parts.into_iter().map(|(_, text)| text).collect();
        self.add(field, authority, texts.join("--"));
    }

    fn read_related_item(&mut self, node: &XmlElement) {
        let field = match node.attribute("type") {
            Some("host") => "related.collection",
            Some("series") => "title.series",
            _ => "related",
        };
        for child in node.children() {
            if child.name == "titleInfo" {
                self.add(field, node, title_text(child));
            } else {
                self.add("local.relatedItem", child, child.text());
            }
        }
    }

    fn read_location(&mut self, node: &XmlElement) {
        let text = node.text();
        let parsed = parse_places(&text);
        self.parsed.draft.housing.add_places(&parsed.places);
        if node.name == "physicalLocation" && parsed.places.is_empty() && !names_storage(&text) {
            self.add("location.current_repository", node, text);
        } else if parsed.has_other_text {
            self.add_local(node);
        }
    }

    fn read_access_condition(&mut self, node: &XmlElement) {
        let label = label_of(node);
        let text = Some(node.text())
            .filter(|text| !text.is_empty())
            .or(node.attribute("href").map(String::from))
            .unwrap_or_default();
        let field = if label.contains("access") {
            "rights.access"
        } else if label.contains("use") {
            "rights.use"
        } else {
            "rights"
        };
        if field == "rights.access"
            && !text.is_empty()
            && parse_access_statement(&text) != Some(Access::Public)
        {
            self.close(node, &text);
        }
        self.add(field, node, text);
    }

    fn close(&mut self, node: &XmlElement, text: &str) {
        if self.parsed.draft.access.replace(Access::Staff).is_none() {
            let message = format!(
                "{} may be a restriction, so the record is staff-only",
                quoted(text)
            );
            let problem = Problem::new(ProblemKind::MayBeRestricted, message)
                .hint("if it is not, make the record public afterwards");
            self.parsed.problems.add_warning(&node.name, problem);
        }
    }
}
