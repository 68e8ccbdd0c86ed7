//! Reads a document one top-level element at a time. Nothing outside the file is ever opened or fetched.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use quick_xml::events::{BytesStart, Event};

use super::doctype::{Doctype, XmlEntity};
use super::element::{XmlContent, XmlElement};
use super::write::is_xml_char;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::model::text::{format_number, quoted};
use crate::scan::text_encoding;

const DEEPEST: usize = 200;
const DEEPEST_ENTITY: usize = 16;
/// What all the uses of a document's entities may come to, in bytes. Each use counts for at least 20.
const MOST_EXPANDED: usize = 10_000_000;

const XINCLUDE: &str = "http://www.w3.org/2001/XInclude";

/// The first lines of a file, whatever its encoding.
fn start_of(path: &Path) -> Result<String> {
    let mut start = Vec::new();
    File::open(path)
        .and_then(|file| file.take(1024).read_to_end(&mut start))
        .map_err(|cause| Error::reading(path, &cause))?;
    Ok(UTF_8
        .decode(&start)
        .0
        .replace('\0', "")
        .trim_start()
        .to_owned())
}

/// A sheet's first heading may begin with `<` too, but is then followed by a delimiter.
pub fn is_xml(path: &Path) -> Result<bool> {
    let start = start_of(path)?;
    let after_tag = start
        .split_once('>')
        .map_or("", |(_, after)| after.trim_start());
    Ok(start.starts_with('<')
        && (after_tag.is_empty()
            || after_tag.starts_with('<')
            || start.starts_with("<?")
            || start.starts_with("<!")))
}

/// The legacy encoding that the XML declaration names. Unicode is known from the bytes alone.
fn declared_encoding(start: &str) -> Option<&'static Encoding> {
    let (declaration, _) = start.strip_prefix("<?xml")?.split_once("?>")?;
    let (_, after_name) = declaration.split_once("encoding")?;
    let label = after_name.split(['"', '\'']).nth(1)?;
    let declared = Encoding::for_label(label.as_bytes())?;
    if [UTF_8, UTF_16LE, UTF_16BE].contains(&declared) {
        return None;
    }
    Some(declared)
}

#[derive(Clone, Copy)]
struct LineColumn {
    line: u32,
    column: u32,
}

impl LineColumn {
    fn advance(&mut self, bytes: &[u8]) {
        for byte in bytes.iter().filter(|byte| !(0x80..0xc0).contains(*byte)) {
            *self = if *byte == b'\n' {
                Self {
                    line: self.line.saturating_add(1),
                    column: 1,
                }
            } else {
                Self {
                    column: self.column.saturating_add(1),
                    ..*self
                }
            };
        }
    }
}

/// A stream that knows how far it has been read.
struct PositionTrackingReader(BufReader<Box<dyn Read + Send>>, LineColumn);

impl Read for PositionTrackingReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0
            .read(buffer)
            .inspect(|length| self.1.advance(&buffer[..*length]))
    }
}

impl BufRead for PositionTrackingReader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.0.fill_buf()
    }

    fn consume(&mut self, length: usize) {
        self.1.advance(&self.0.buffer()[..length]);
        self.0.consume(length);
    }
}

fn parser(content: impl Read + Send + 'static) -> quick_xml::Reader<PositionTrackingReader> {
    let mut parser = quick_xml::Reader::from_reader(PositionTrackingReader(
        BufReader::new(Box::new(content)),
        LineColumn { line: 1, column: 1 },
    ));
    parser.config_mut().expand_empty_elements = true;
    parser
}

enum XmlEvent {
    Start(XmlElement),
    Text(String),
    End,
    Eof,
}

pub struct XmlReader {
    path: PathBuf,
    /// The file's own, and then one for each entity that is being expanded.
    parsers: Vec<quick_xml::Reader<PositionTrackingReader>>,
    buffer: Vec<u8>,
    doctype: Doctype,
    expanded_bytes: usize,
    /// Where the piece that was last read begins.
    position: LineColumn,
    /// Without its content.
    pub root: XmlElement,
    pub encoding_name: &'static str,
    pub warnings: Vec<Problem>,
}

impl XmlReader {
    pub fn open(path: &Path, stated: Option<&str>) -> Result<Self> {
        let file = File::open(path).map_err(|cause| Error::reading(path, &cause))?;
        let declared = declared_encoding(&start_of(path)?);
        let found = text_encoding::identify(&file, path, stated, declared)?;
        let content = text_encoding::utf8_reader(file, found.encoding);
        let mut document = Self {
            path: path.to_owned(),
            parsers: vec![parser(content)],
            buffer: Vec::new(),
            doctype: Doctype::default(),
            expanded_bytes: 0,
            position: LineColumn { line: 1, column: 1 },
            root: XmlElement::default(),
            encoding_name: text_encoding::name_of(found.encoding),
            warnings: Vec::from_iter(found.warning),
        };
        document.root = document
            .outside_root()?
            .ok_or_else(|| document.ill_formed("it has no element"))?;
        Ok(document)
    }

    /// The root's next child, whole. After the last, the rest of the file is checked.
    pub fn next_child(&mut self) -> Result<Option<XmlElement>> {
        let mut open: Vec<XmlElement> = Vec::new();
        loop {
            match (self.piece()?, open.pop()) {
                (XmlEvent::Start(_), _) if open.len() + 2 >= DEEPEST => {
                    return Err(
                        self.past_limit(format!("its elements are more than {DEEPEST} deep"))
                    );
                }
                (XmlEvent::Start(node), outer) => open.extend(outer.into_iter().chain([node])),
                (XmlEvent::Text(text), node) => {
                    open.extend(node.map(|node| node.append_text(&text)))
                }
                (XmlEvent::End, Some(node)) => match open.last_mut() {
                    // What it holds is only a stand-in for what it would include.
                    _ if node.name == XINCLUDE => {}
                    Some(outer) => outer.content.push(XmlContent::Element(node)),
                    None => return Ok(Some(node)),
                },
                (XmlEvent::End, None) => {
                    return self.outside_root()?.map_or(Ok(None), |_| {
                        Err(self.ill_formed("it has a second root element"))
                    });
                }
                (XmlEvent::Eof, node) => {
                    let XmlElement { name, line, .. } = node.as_ref().unwrap_or(&self.root);
                    return Err(self.ill_formed(&format!(
                        "the file ends, but <{name}> of line {line} is still open"
                    )));
                }
            }
        }
    }

    fn outside_root(&mut self) -> Result<Option<XmlElement>> {
        loop {
            match self.piece()? {
                XmlEvent::Text(text) if text.trim().is_empty() => {}
                XmlEvent::Start(node) => return Ok(Some(node)),
                XmlEvent::Eof => return Ok(None),
                XmlEvent::Text(_) | XmlEvent::End => {
                    return Err(self.ill_formed("it has text outside its root element"));
                }
            }
        }
    }

    fn piece(&mut self) -> Result<XmlEvent> {
        let mut buffer = std::mem::take(&mut self.buffer);
        let piece = loop {
            buffer.clear();
            let inner = self.parsers.len() - 1;
            if inner == 0 {
                self.position = self.parsers[0].get_ref().1;
            }
            let event = self.parsers[inner]
                .read_event_into(&mut buffer)
                .map_err(|cause| match cause {
                    quick_xml::Error::Io(cause) => Error::reading(&self.path, &cause),
                    quick_xml::Error::IllFormed(fault) => self.ill_formed(&fault.to_string()),
                    other => self.ill_formed(&other.to_string()),
                })?;
            match event {
                Event::Start(start) => break XmlEvent::Start(self.element(&start)?),
                Event::End(_) => break XmlEvent::End,
                Event::Text(text) => {
                    break XmlEvent::Text(self.checked(text.xml10_content().into_owned())?);
                }
                Event::CData(text) => {
                    break XmlEvent::Text(self.checked(text.xml10_content().into_owned())?);
                }
                Event::GeneralRef(name) => match self.declared(&name, inner)? {
                    Some(text) => self.parsers.push(parser(io::Cursor::new(text))),
                    None => break XmlEvent::Text(self.character(&name)?),
                },
                Event::DocType(text) => self.declare(&text)?,
                Event::Eof if inner > 0 => _ = self.parsers.pop(),
                Event::Eof => break XmlEvent::Eof,
                Event::Empty(_) | Event::Comment(_) | Event::Decl(_) | Event::PI(_) => {}
            }
        };
        self.buffer = buffer;
        Ok(piece)
    }

    fn declare(&mut self, text: &str) -> Result<()> {
        self.doctype = Doctype::parse(text).map_err(|(before, fault)| {
            self.position
                .advance(format!("<!DOCTYPE {before}").as_bytes());
            self.ill_formed(&format!("in its DOCTYPE, {fault}"))
        })?;
        let dtds = self
            .doctype
            .entities
            .iter()
            .filter_map(|(name, entity)| match entity {
                XmlEntity::External(place) if name.starts_with('%') => Some(place.clone()),
                _ => None,
            });
        for place in self
            .doctype
            .dtd
            .clone()
            .into_iter()
            .chain(dtds)
            .collect::<Vec<_>>()
        {
            self.not_read(
                format!("the DTD {}", quoted(&place)),
                "that does no harm, unless it declares entities",
            );
        }
        Ok(())
    }

    fn element(&mut self, start: &BytesStart) -> Result<XmlElement> {
        let is_name = |name: &str| {
            name.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && name
                    .chars()
                    .all(|c| c.is_alphanumeric() || "-_.:·".contains(c))
        };
        let local = |name: &str| name.rsplit(':').next().unwrap_or(name).to_owned();
        let mut node = XmlElement {
            line: self.position.line,
            ..XmlElement::new(&local(start.name().0))
        };
        let mut names = vec![start.name().0];
        for attribute in start.attributes() {
            let attribute = attribute
                .map_err(|cause| self.ill_formed(&format!("in <{}>, {cause}", node.name)))?;
            names.push(attribute.key.0);
            if !attribute.key.0.starts_with("xmlns") {
                node.attributes.push((
                    local(attribute.key.0),
                    self.attribute_text(&attribute.value, 0)?,
                ));
            }
        }
        if let Some(bad) = names.iter().find(|name| !is_name(name)) {
            return Err(self.ill_formed(&format!(
                "{} is not a name; a < in text is written &lt;",
                quoted(bad)
            )));
        }
        if node.name == "include"
            && (node.attribute("href").is_some() || node.attribute("xpointer").is_some())
        {
            self.not_read(
                format!(
                    "the included {}",
                    quoted(node.attribute("href").unwrap_or_default())
                ),
                "paste its content in, if it is wanted",
            );
            XINCLUDE.clone_into(&mut node.name);
        }
        Ok(node)
    }

    fn attribute_text(&mut self, raw: &str, depth: usize) -> Result<String> {
        let raw = raw.replace("\r\n", " ").replace(['\t', '\n', '\r'], " ");
        let mut parts = raw.split('&');
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (name, after) = part
                .split_once(';')
                .ok_or_else(|| self.ill_formed("an & in an attribute must be written &amp;"))?;
            text += &match self.declared(name, depth)? {
                Some(inner) => self.attribute_text(&inner, depth + 1)?,
                None => self.character(name)?,
            };
            text += after;
        }
        if raw.contains('<') {
            Err(self.ill_formed("an attribute has a < in it, or lacks its closing quote"))
        } else {
            self.checked(text)
        }
    }

    /// What an entity that the document declares stands for.
    fn declared(&mut self, name: &str, depth: usize) -> Result<Option<String>> {
        let text = match self.doctype.entities.get(name) {
            _ if ["lt", "gt", "amp", "apos", "quot"].contains(&name) => return Ok(None),
            None => return Ok(None),
            Some(XmlEntity::Internal(text)) => text.clone(),
            Some(XmlEntity::External(place)) => {
                self.not_read(
                    format!("the entity &{name}; in {}", quoted(place)),
                    "paste its content in, if it is wanted",
                );
                String::new()
            }
        };
        self.expanded_bytes += text.len().max(20);
        match self.expanded_bytes {
            _ if depth >= DEEPEST_ENTITY => Err(self.past_limit(format!(
                "its entities are more than {DEEPEST_ENTITY} deep, or refer to themselves"
            ))),
            0..=MOST_EXPANDED => Ok(Some(text)),
            _ => Err(self.past_limit(format!(
                "its entities come to more than {} bytes",
                format_number(MOST_EXPANDED as u64)
            ))),
        }
    }

    /// A character by its number or its name. EAD's DTD has the names that HTML does.
    fn character(&mut self, name: &str) -> Result<String> {
        let written = format!("&{name};");
        if let Ok(text) = quick_xml::escape::unescape(&written) {
            return self.checked(text.into_owned());
        }
        match entities::ENTITIES
            .iter()
            .find(|known| known.entity == written)
        {
            Some(known) => Ok(known.characters.to_owned()),
            None if self.doctype.dtd.is_some()
                && name
                    .chars()
                    .all(|c| c.is_alphanumeric() || "-_.".contains(c)) =>
            {
                self.not_read(
                    format!("the entity {written} in the DTD"),
                    "it is kept as written",
                );
                Ok(written)
            }
            None => Err(self.ill_formed(&format!(
                "{} is not a known entity; an & in text is written &amp;",
                quoted(&written)
            ))),
        }
    }

    fn checked(&mut self, text: String) -> Result<String> {
        let Some((at, c)) = text.char_indices().find(|(_, c)| !is_xml_char(*c)) else {
            return Ok(text);
        };
        self.position.advance(&text.as_bytes()[..at]);
        Err(self.ill_formed(&format!(
            "it has the character U+{:04X}, which XML forbids",
            u32::from(c)
        )))
    }

    fn not_read(&mut self, what: String, hint: &str) {
        let message = format!("{what} is outside the file, and was not read");
        if self.warnings.len() < 100
            && !self
                .warnings
                .iter()
                .any(|known| known.message.ends_with(&message))
        {
            self.warnings.push(
                Problem::new(
                    ProblemKind::NotFetched,
                    format!("line {}: {message}", self.position.line),
                )
                .hint(hint),
            );
        }
    }

    fn placed(&self, problem: Problem) -> Error {
        let LineColumn { line, column } = self.position;
        Problem {
            message: format!("line {line}, column {column}: {}", problem.message),
            ..problem
        }
        .in_file(&self.path)
        .into()
    }

    fn ill_formed(&self, fault: &str) -> Error {
        let problem = Problem::new(
            ProblemKind::BadXml,
            format!("the XML is not well-formed: {fault}"),
        );
        self.placed(problem.hint("mend it there in a text editor, or export it afresh"))
    }

    fn past_limit(&self, fault: String) -> Error {
        self.placed(
            Problem::new(ProblemKind::XmlTooLarge, fault)
                .hint("no real record needs that; check where the file came from"),
        )
    }
}
