//! Reads an XML document one top-level element at a time, expanding its internal entities.
//!
//! External DTDs, entities and includes are never opened or fetched. Each causes a warning.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use quick_xml::events::{BytesStart, Event};

use super::detect::declared_encoding;
use super::doctype::{Doctype, XmlEntity};
use super::element::{XmlContent, XmlElement};
use super::position::{LineColumn, PositionTrackingReader};
use super::write::is_xml_char;
use crate::error::{Error, Problem, ProblemKind, Result};
use crate::model::text::{format_number, quoted};
use crate::scan::text_encoding;

const MAX_ELEMENT_DEPTH: usize = 200;
const MAX_ENTITY_DEPTH: usize = 16;
/// The limit on the total size of all entity expansions in a document.
const MAX_EXPANDED_BYTES: usize = 10_000_000;
/// Each expansion counts as at least this many bytes towards [`MAX_EXPANDED_BYTES`].
const MIN_EXPANSION_BYTES: usize = 20;
const MAX_WARNINGS: usize = 100;

const PREDEFINED_ENTITIES: [&str; 5] = ["lt", "gt", "amp", "apos", "quot"];
/// The name that an XInclude element is given while it is read, to mark it for removal.
const XINCLUDE: &str = "http://www.w3.org/2001/XInclude";
const PASTE_HINT: &str = "paste its content in, if it is wanted";

enum XmlEvent {
    Start(XmlElement),
    Text(String),
    End,
    Eof,
}

pub struct XmlReader {
    path: PathBuf,
    /// A stack: the file's parser, and then one for each entity that is being expanded.
    parsers: Vec<quick_xml::Reader<PositionTrackingReader>>,
    buffer: Vec<u8>,
    doctype: Doctype,
    expanded_bytes: usize,
    /// Where the most recent event starts in the file.
    position: LineColumn,
    /// The root element, without its content.
    pub root: XmlElement,
    pub encoding_name: &'static str,
    pub warnings: Vec<Problem>,
}

impl XmlReader {
    /// Opens a document and reads up to its root's start tag. `encoding_label` is the encoding that
    /// the user named, if any.
    pub fn open(path: &Path, encoding_label: Option<&str>) -> Result<Self> {
        let file = File::open(path).map_err(|cause| Error::reading(path, &cause))?;
        let declared = declared_encoding(path)?;
        let detected = text_encoding::identify(&file, path, encoding_label, declared)?;
        let content = text_encoding::utf8_reader(file, detected.encoding);
        let mut reader = Self {
            path: path.to_owned(),
            parsers: vec![new_parser(content)],
            buffer: Vec::new(),
            doctype: Doctype::default(),
            expanded_bytes: 0,
            position: LineColumn::START,
            root: XmlElement::default(),
            encoding_name: text_encoding::display_name(detected.encoding),
            warnings: Vec::from_iter(detected.warning),
        };
        let Some(root) = reader.next_root()? else {
            return Err(reader.syntax_error("it has no element"));
        };
        reader.root = root;
        Ok(reader)
    }

    /// Returns the root's next child with all its descendants. After the last child, this checks
    /// the rest of the file and returns `None`.
    pub fn next_child(&mut self) -> Result<Option<XmlElement>> {
        let mut open_elements: Vec<XmlElement> = Vec::new();
        loop {
            match self.next_event()? {
                XmlEvent::Start(element) => {
                    // The root counts as one level.
                    if open_elements.len() + 1 >= MAX_ELEMENT_DEPTH {
                        let message =
                            format!("its elements are more than {MAX_ELEMENT_DEPTH} deep");
                        return Err(self.limit_error(message));
                    }
                    open_elements.push(element);
                }
                XmlEvent::Text(text) => {
                    if let Some(element) = open_elements.last_mut() {
                        element.push_text(&text);
                    }
                }
                XmlEvent::End => {
                    let Some(element) = open_elements.pop() else {
                        self.expect_end_of_file()?;
                        return Ok(None);
                    };
                    // An XInclude's content is only a fallback for what it would include.
                    if element.name == XINCLUDE {
                        continue;
                    }
                    match open_elements.last_mut() {
                        Some(parent) => parent.content.push(XmlContent::Element(element)),
                        None => return Ok(Some(element)),
                    }
                }
                XmlEvent::Eof => {
                    let XmlElement { name, line, .. } = open_elements.last().unwrap_or(&self.root);
                    let reason =
                        format!("the file ends, but <{name}> of line {line} is still open");
                    return Err(self.syntax_error(&reason));
                }
            }
        }
    }

    /// Returns the root with all of its remaining content.
    pub fn read_root(&mut self) -> Result<XmlElement> {
        let mut root = self.root.clone();
        while let Some(child) = self.next_child()? {
            root.content.push(XmlContent::Element(child));
        }
        Ok(root)
    }

    /// Outside the root element, skips whitespace up to a start tag or the end of the file.
    fn next_root(&mut self) -> Result<Option<XmlElement>> {
        loop {
            match self.next_event()? {
                XmlEvent::Text(text) if text.trim().is_empty() => {}
                XmlEvent::Start(element) => return Ok(Some(element)),
                XmlEvent::Eof => return Ok(None),
                XmlEvent::Text(_) | XmlEvent::End => {
                    return Err(self.syntax_error("it has text outside its root element"));
                }
            }
        }
    }

    fn expect_end_of_file(&mut self) -> Result<()> {
        match self.next_root()? {
            Some(_) => Err(self.syntax_error("it has a second root element")),
            None => Ok(()),
        }
    }

    /// Returns the next tag or text, expanding entities and skipping comments and declarations.
    fn next_event(&mut self) -> Result<XmlEvent> {
        let mut buffer = std::mem::take(&mut self.buffer);
        let event = loop {
            buffer.clear();
            let entity_depth = self.parsers.len() - 1;
            if entity_depth == 0 {
                self.position = self.parsers[0].get_ref().position();
            }
            let raw_event = self.parsers[entity_depth]
                .read_event_into(&mut buffer)
                .map_err(|cause| self.parser_error(cause))?;
            let text = match raw_event {
                Event::Start(tag) => break XmlEvent::Start(self.parse_start_tag(&tag)?),
                Event::End(_) => break XmlEvent::End,
                Event::Text(text) => text.xml10_content().into_owned(),
                Event::CData(text) => text.xml10_content().into_owned(),
                Event::GeneralRef(name) => {
                    let Some(replacement) = self.expand_entity(&name, entity_depth)? else {
                        break XmlEvent::Text(self.resolve_character(&name)?);
                    };
                    self.parsers.push(new_parser(Cursor::new(replacement)));
                    continue;
                }
                Event::DocType(text) => {
                    self.read_doctype(&text)?;
                    continue;
                }
                Event::Eof if entity_depth > 0 => {
                    self.parsers.pop();
                    continue;
                }
                Event::Eof => break XmlEvent::Eof,
                Event::Empty(_) | Event::Comment(_) | Event::Decl(_) | Event::PI(_) => continue,
            };
            self.check_characters(&text)?;
            break XmlEvent::Text(text);
        };
        self.buffer = buffer;
        Ok(event)
    }

    fn read_doctype(&mut self, text: &str) -> Result<()> {
        self.doctype = match Doctype::parse(text) {
            Ok(doctype) => doctype,
            Err(error) => {
                self.position.advance(b"<!DOCTYPE ");
                self.position.advance(&text.as_bytes()[..error.offset]);
                return Err(self.syntax_error(&format!("in its DOCTYPE, {}", error.reason)));
            }
        };
        for location in self.doctype.external_dtds() {
            self.warn_not_fetched(
                format!("the DTD {}", quoted(&location)),
                "that does no harm, unless it declares entities",
            );
        }
        Ok(())
    }

    /// Converts a start tag to an empty element, dropping namespace prefixes and declarations.
    fn parse_start_tag(&mut self, tag: &BytesStart) -> Result<XmlElement> {
        let mut element = XmlElement::new(local_name(tag.name().0));
        element.line = self.position.line;
        let mut names = vec![tag.name().0];
        for attribute in tag.attributes() {
            let attribute = attribute
                .map_err(|cause| self.syntax_error(&format!("in <{}>, {cause}", element.name)))?;
            let name = attribute.key.0;
            names.push(name);
            if !name.starts_with("xmlns") {
                let value = self.expand_attribute(&attribute.value, 0)?;
                element
                    .attributes
                    .push((local_name(name).to_owned(), value));
            }
        }
        if let Some(invalid) = names.iter().find(|name| !is_valid_name(name)) {
            let reason = format!(
                "{} is not a name; a < in text is written &lt;",
                quoted(invalid)
            );
            return Err(self.syntax_error(&reason));
        }
        if is_xinclude(&element) {
            let href = element.attribute("href").unwrap_or_default();
            self.warn_not_fetched(format!("the included {}", quoted(href)), PASTE_HINT);
            XINCLUDE.clone_into(&mut element.name);
        }
        Ok(element)
    }

    /// Normalizes the whitespace in an attribute value and expands its references.
    fn expand_attribute(&mut self, raw: &str, entity_depth: usize) -> Result<String> {
        let raw = raw.replace("\r\n", " ").replace(['\t', '\n', '\r'], " ");
        let mut parts = raw.split('&');
        let mut value = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let Some((name, literal_text)) = part.split_once(';') else {
                return Err(self.syntax_error("an & in an attribute must be written &amp;"));
            };
            let expansion = match self.expand_entity(name, entity_depth)? {
                Some(replacement) => self.expand_attribute(&replacement, entity_depth + 1)?,
                None => self.resolve_character(name)?,
            };
            value.push_str(&expansion);
            value.push_str(literal_text);
        }
        if raw.contains('<') {
            return Err(self.syntax_error("an attribute has a < in it, or lacks its closing quote"));
        }
        self.check_characters(&value)?;
        Ok(value)
    }

    /// Returns an entity's replacement text, or `None` if the document does not declare it.
    fn expand_entity(&mut self, name: &str, entity_depth: usize) -> Result<Option<String>> {
        if PREDEFINED_ENTITIES.contains(&name) {
            return Ok(None);
        }
        let replacement = match self.doctype.entities.get(name) {
            None => return Ok(None),
            Some(XmlEntity::Internal(text)) => text.clone(),
            Some(XmlEntity::External(location)) => {
                let resource = format!("the entity &{name}; in {}", quoted(location));
                self.warn_not_fetched(resource, PASTE_HINT);
                String::new()
            }
        };
        self.expanded_bytes += replacement.len().max(MIN_EXPANSION_BYTES);
        if entity_depth >= MAX_ENTITY_DEPTH {
            return Err(self.limit_error(format!(
                "its entities are more than {MAX_ENTITY_DEPTH} deep, or refer to themselves"
            )));
        }
        if self.expanded_bytes > MAX_EXPANDED_BYTES {
            let limit = format_number(MAX_EXPANDED_BYTES as u64);
            return Err(self.limit_error(format!("its entities come to more than {limit} bytes")));
        }
        Ok(Some(replacement))
    }

    /// Resolves a numeric character reference or a named character. HTML's names are accepted,
    /// because EAD's DTD defines the same ones.
    fn resolve_character(&mut self, name: &str) -> Result<String> {
        let reference = format!("&{name};");
        if let Ok(text) = quick_xml::escape::unescape(&reference) {
            self.check_characters(&text)?;
            return Ok(text.into_owned());
        }
        if let Some(html) = entities::ENTITIES
            .iter()
            .find(|html| html.entity == reference)
        {
            return Ok(html.characters.to_owned());
        }
        let is_entity_name = name
            .chars()
            .all(|c| c.is_alphanumeric() || "-_.".contains(c));
        if is_entity_name && self.doctype.dtd.is_some() {
            let resource = format!("the entity {reference} in the DTD");
            self.warn_not_fetched(resource, "it is kept as written");
            return Ok(reference);
        }
        Err(self.syntax_error(&format!(
            "{} is not a known entity; an & in text is written &amp;",
            quoted(&reference)
        )))
    }

    /// Returns an error, positioned at the character, if `text` has one that XML forbids.
    fn check_characters(&mut self, text: &str) -> Result<()> {
        let Some((index, forbidden)) = text.char_indices().find(|(_, c)| !is_xml_char(*c)) else {
            return Ok(());
        };
        self.position.advance(&text.as_bytes()[..index]);
        let code = u32::from(forbidden);
        let reason = format!("it has the character U+{code:04X}, which XML forbids");
        Err(self.syntax_error(&reason))
    }

    /// Warns, once for each resource, that it is external and was not read.
    fn warn_not_fetched(&mut self, resource: String, hint: &str) {
        if self.warnings.len() >= MAX_WARNINGS {
            return;
        }
        let message = format!("{resource} is outside the file, and was not read");
        if self
            .warnings
            .iter()
            .any(|warning| warning.message.ends_with(&message))
        {
            return;
        }
        let message = format!("line {}: {message}", self.position.line);
        self.warnings
            .push(Problem::new(ProblemKind::NotFetched, message).hint(hint));
    }

    fn parser_error(&self, cause: quick_xml::Error) -> Error {
        match cause {
            quick_xml::Error::Io(cause) => Error::reading(&self.path, &cause),
            quick_xml::Error::IllFormed(cause) => self.syntax_error(&cause.to_string()),
            other => self.syntax_error(&other.to_string()),
        }
    }

    fn syntax_error(&self, reason: &str) -> Error {
        let message = format!("the XML is not well-formed: {reason}");
        let hint = "fix it there in a text editor, or export it again";
        self.error_at_position(ProblemKind::BadXml, &message, hint)
    }

    fn limit_error(&self, message: String) -> Error {
        let hint = "no real record needs that; check where the file came from";
        self.error_at_position(ProblemKind::XmlTooLarge, &message, hint)
    }

    fn error_at_position(&self, kind: ProblemKind, message: &str, hint: &str) -> Error {
        let LineColumn { line, column } = self.position;
        Problem::new(kind, format!("line {line}, column {column}: {message}"))
            .hint(hint)
            .in_file(&self.path)
            .into()
    }
}

fn new_parser(content: impl Read + Send + 'static) -> quick_xml::Reader<PositionTrackingReader> {
    let mut parser = quick_xml::Reader::from_reader(PositionTrackingReader::new(content));
    parser.config_mut().expand_empty_elements = true;
    parser
}

/// Returns a name without its namespace prefix.
fn local_name(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

fn is_valid_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name
            .chars()
            .all(|c| c.is_alphanumeric() || "-_.:·".contains(c))
}

fn is_xinclude(element: &XmlElement) -> bool {
    element.name == "include"
        && (element.attribute("href").is_some() || element.attribute("xpointer").is_some())
}
