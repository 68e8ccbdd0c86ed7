//! A streaming XML writer. It escapes all text, and drops characters that XML forbids.

use std::io::Write;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::element::{XmlContent, XmlElement};
use crate::error::Result;

pub const XLINK_NAMESPACE: &str = "http://www.w3.org/1999/xlink";

/// The ASCII characters that are invalid in a URI. Brackets are included, because they are valid
/// only around an IPv6 host.
const INVALID_IN_URI: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b'\\')
    .add(b']')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// Whether XML 1.0 allows the character.
pub fn is_xml_char(c: char) -> bool {
    !matches!(c, '\0'..='\u{8}' | '\u{b}' | '\u{c}' | '\u{e}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}')
}

/// Converts text to an NMTOKEN, which some attributes require. Only ASCII is kept, because
/// validators disagree about other characters.
pub fn to_nmtoken(text: &str) -> String {
    let words = text
        .split(|c: char| !c.is_ascii_alphanumeric() && !"-.:".contains(c))
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_")
}

/// Percent-encodes the characters that are invalid in a URI. Returns `None` if the result is still
/// not a valid URI.
pub fn to_uri(text: &str) -> Option<String> {
    let encoded = utf8_percent_encode(text, INVALID_IN_URI).to_string();
    if encoded.is_empty()
        || encoded.ends_with(':')
        || oxiri::IriRef::parse(encoded.as_str()).is_err()
    {
        return None;
    }
    Some(encoded)
}

/// Serializes a complete document into memory.
pub fn serialize_document(root: &XmlElement) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    XmlWriter::new(&mut bytes, "").write(root)?;
    bytes.push(b'\n');
    Ok(bytes)
}

/// Serializes an element on a new line, indented for its depth in a document.
pub fn serialize_fragment(element: &XmlElement, depth: usize) -> String {
    let mut unused = std::io::sink();
    let mut writer = XmlWriter {
        out: &mut unused,
        open_names: Vec::new(),
        buffer: String::new(),
    };
    writer.push_element(element, Some(depth));
    writer.buffer
}

pub struct XmlWriter<'a> {
    out: &'a mut dyn Write,
    /// The names of the open elements, outermost first.
    open_names: Vec<String>,
    buffer: String,
}

impl<'a> XmlWriter<'a> {
    /// `prolog`, such as a DOCTYPE, follows the XML declaration. It is trusted and not escaped.
    pub fn new(out: &'a mut dyn Write, prolog: &str) -> Self {
        Self {
            out,
            open_names: Vec::new(),
            buffer: format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>{prolog}"),
        }
    }

    /// Writes an element's start tag and child elements, and leaves it open for more children.
    /// The element must not contain text.
    pub fn open(&mut self, element: &XmlElement) -> Result<()> {
        self.push_line_break(self.open_names.len());
        self.push_start_tag(element, ">");
        self.open_names.push(element.name.clone());
        for child in element.children() {
            self.write(child)?;
        }
        Ok(())
    }

    /// Writes a complete element inside the innermost open element.
    pub fn write(&mut self, element: &XmlElement) -> Result<()> {
        self.push_element(element, Some(self.open_names.len()));
        self.flush()
    }

    /// Writes what [`serialize_fragment`] has made.
    pub fn write_fragment(&mut self, fragment: &str) -> Result<()> {
        self.flush()?;
        Ok(self.out.write_all(fragment.as_bytes())?)
    }

    /// Writes the end tag of the innermost open element.
    pub fn close(&mut self) -> Result<()> {
        let name = self.open_names.pop().unwrap_or_default();
        self.push_line_break(self.open_names.len());
        self.buffer.extend(["</", &name, ">"]);
        if self.open_names.is_empty() {
            self.buffer.push('\n');
        }
        self.flush()
    }

    fn flush(&mut self) -> Result<()> {
        self.out.write_all(self.buffer.as_bytes())?;
        self.buffer.clear();
        Ok(())
    }

    /// `indent` is `None` within mixed content, where whitespace would become part of the text.
    fn push_element(&mut self, element: &XmlElement, indent: Option<usize>) {
        if let Some(indent) = indent {
            self.push_line_break(indent);
        }
        if element.content.is_empty() {
            self.push_start_tag(element, "/>");
            return;
        }
        self.push_start_tag(element, ">");
        let has_text = element.children().count() < element.content.len();
        let indent = if has_text { None } else { indent };
        for content in &element.content {
            match content {
                XmlContent::Text(text) => self.push_escaped(text, false),
                XmlContent::Element(child) => {
                    self.push_element(child, indent.map(|indent| indent + 1))
                }
            }
        }
        if let Some(indent) = indent {
            self.push_line_break(indent);
        }
        self.buffer.extend(["</", &element.name, ">"]);
    }

    fn push_start_tag(&mut self, element: &XmlElement, end: &str) {
        self.buffer.extend(["<", &element.name]);
        for (name, value) in &element.attributes {
            self.buffer.extend([" ", name, "=\""]);
            self.push_escaped(value, true);
            self.buffer.push('"');
        }
        self.buffer.push_str(end);
    }

    fn push_line_break(&mut self, indent: usize) {
        self.buffer.push('\n');
        self.buffer.extend(std::iter::repeat_n("  ", indent));
    }

    fn push_escaped(&mut self, text: &str, is_attribute: bool) {
        // U+FFFE and U+FFFF start with the byte 0xEF.
        let may_change = |byte: u8| byte < b' ' || matches!(byte, b'&' | b'<' | b'>' | b'"' | 0xef);
        if !text.bytes().any(may_change) {
            self.buffer.push_str(text);
            return;
        }
        for c in text.chars().filter(|c| is_xml_char(*c)) {
            match c {
                '&' => self.buffer.push_str("&amp;"),
                '<' => self.buffer.push_str("&lt;"),
                '>' => self.buffer.push_str("&gt;"),
                '"' if is_attribute => self.buffer.push_str("&quot;"),
                // A parser would normalize these if they were written literally.
                '\t' if is_attribute => self.buffer.push_str("&#9;"),
                '\n' if is_attribute => self.buffer.push_str("&#10;"),
                '\r' => self.buffer.push_str("&#13;"),
                _ => self.buffer.push(c),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::to_uri;

    #[test]
    fn a_uri_keeps_its_own_syntax_and_encodes_everything_else() {
        let address = "https://u@example.org:1/a-._~!$&'()*+,;=%20?q#f";
        assert_eq!(to_uri(address).as_deref(), Some(address));
        assert_eq!(
            to_uri("a \"<>[\\]^`{|}\t\u{7f}é").as_deref(),
            Some("a%20%22%3C%3E%5B%5C%5D%5E%60%7B%7C%7D%09%7F%C3%A9")
        );
        assert_eq!(
            [to_uri(""), to_uri("note:"), to_uri("100%")],
            [None, None, None]
        );
    }
}
