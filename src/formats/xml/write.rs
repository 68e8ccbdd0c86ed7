//! Writes a document as it goes. All text is escaped, and what XML forbids is left out.

use std::io::Write;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::element::{XmlContent, XmlElement};
use crate::error::Result;

/// The ASCII characters that a URI cannot hold. Brackets are among them, since only an IPv6 host may have those.
const NOT_IN_URIS: &AsciiSet = &CONTROLS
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

pub fn is_xml_char(c: char) -> bool {
    !matches!(c, '\0'..='\u{8}' | '\u{b}' | '\u{c}' | '\u{e}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}')
}

/// The text as an NMTOKEN, which some attributes must be. Only ASCII is the same to every validator.
pub fn to_nmtoken(text: &str) -> String {
    let words = text
        .split(|c: char| !c.is_ascii_alphanumeric() && !"-.:".contains(c))
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_")
}

/// The text as a URI, with what cannot stand in one percent-encoded; or `None` if that is not enough.
pub fn to_uri(text: &str) -> Option<String> {
    let encoded = utf8_percent_encode(text, NOT_IN_URIS).to_string();
    if encoded.is_empty()
        || encoded.ends_with(':')
        || oxiri::IriRef::parse(encoded.as_str()).is_err()
    {
        return None;
    }
    Some(encoded)
}

/// A whole document that is small enough to hold.
pub fn serialize_document(root: &XmlElement) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    XmlWriter::new(&mut bytes, "").write(root)?;
    bytes.push(b'\n');
    Ok(bytes)
}

pub struct XmlWriter<'a> {
    out: &'a mut dyn Write,
    open: Vec<String>,
    buffer: String,
}

impl<'a> XmlWriter<'a> {
    /// `prolog` is the program's own, such as a DOCTYPE.
    pub fn new(out: &'a mut dyn Write, prolog: &str) -> Self {
        Self {
            out,
            open: Vec::new(),
            buffer: format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>{prolog}"),
        }
    }

    /// Writes an element that has only elements in it, and leaves it open for more.
    pub fn open(&mut self, node: &XmlElement) -> Result<()> {
        self.new_line(self.open.len());
        self.start_tag(node, ">");
        self.open.push(node.name.clone());
        node.children().try_for_each(|child| self.write(child))
    }

    pub fn write(&mut self, node: &XmlElement) -> Result<()> {
        self.element(node, Some(self.open.len()));
        self.flush()
    }

    pub fn close(&mut self) -> Result<()> {
        let name = self.open.pop().unwrap_or_default();
        self.new_line(self.open.len());
        self.buffer.extend([
            "</",
            &name,
            ">",
            if self.open.is_empty() { "\n" } else { "" },
        ]);
        self.flush()
    }

    fn flush(&mut self) -> Result<()> {
        self.out.write_all(self.buffer.as_bytes())?;
        self.buffer.clear();
        Ok(())
    }

    /// There is no indent within text, where it would become part of it.
    fn element(&mut self, node: &XmlElement, indent: Option<usize>) {
        indent.into_iter().for_each(|indent| self.new_line(indent));
        if node.content.is_empty() {
            return self.start_tag(node, "/>");
        }
        self.start_tag(node, ">");
        let indent = indent.filter(|_| node.children().count() == node.content.len());
        for content in &node.content {
            match content {
                XmlContent::Text(text) => self.escape(text, false),
                XmlContent::Element(child) => self.element(child, indent.map(|indent| indent + 1)),
            }
        }
        indent.into_iter().for_each(|indent| self.new_line(indent));
        self.buffer.extend(["</", &node.name, ">"]);
    }

    fn start_tag(&mut self, node: &XmlElement, end: &str) {
        self.buffer.extend(["<", &node.name]);
        for (name, value) in &node.attributes {
            self.buffer.extend([" ", name, "=\""]);
            self.escape(value, true);
            self.buffer.push('"');
        }
        self.buffer.push_str(end);
    }

    fn new_line(&mut self, indent: usize) {
        self.buffer.push('\n');
        self.buffer.extend(std::iter::repeat_n("  ", indent));
    }

    fn escape(&mut self, text: &str, is_attribute: bool) {
        for c in text.chars().filter(|c| is_xml_char(*c)) {
            match c {
                '&' => self.buffer.push_str("&amp;"),
                '<' => self.buffer.push_str("&lt;"),
                '>' => self.buffer.push_str("&gt;"),
                '"' if is_attribute => self.buffer.push_str("&quot;"),
                '\t' | '\n' | '\r' if is_attribute || c == '\r' => {
                    self.buffer.push_str(&format!("&#{};", u32::from(c)))
                }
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
