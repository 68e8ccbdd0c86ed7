//! The description that a reproduction carries, as XMP and as IPTC's older format, IIM.

use super::xml::{XmlElement, serialize_fragment};
use crate::model::text::one_line;

/// A JPEG has room for 65,000 bytes of XMP, and escaping may make a text five times as long.
const MAX_XMP_TEXT_BYTES: usize = 1500;
const MAX_CREATORS: usize = 10;
const MAX_CREATOR_BYTES: usize = 200;

/// An empty text is left out.
#[derive(Clone, Debug, Default)]
pub struct EmbeddedDescription {
    pub title: String,
    pub creators: Vec<String>,
    pub credit: String,
    pub rights: String,
    pub rights_uri: String,
    pub identifier: String,
    pub citation: String,
    pub page_url: String,
}

fn truncated(text: &str, max_bytes: usize) -> String {
    let mut text = one_line(text);
    text.truncate(text.floor_char_boundary(max_bytes));
    text
}

fn xmp_text(name: &str, text: &str) -> Option<XmlElement> {
    XmlElement::with_text(name, &truncated(text, MAX_XMP_TEXT_BYTES)).non_empty()
}

/// Builds a property that could have a text for each language.
fn xmp_alternatives(name: &str, text: &str) -> Option<XmlElement> {
    let item = xmp_text("rdf:li", text)?.with_attribute("xml:lang", "x-default");
    Some(XmlElement::new(name).with_children([XmlElement::new("rdf:Alt").with_children([item])]))
}

impl EmbeddedDescription {
    pub fn xmp(&self) -> String {
        let creators = self.creators.iter().take(MAX_CREATORS);
        let creators =
            creators.filter_map(|name| xmp_text("rdf:li", &truncated(name, MAX_CREATOR_BYTES)));
        let creator_list = XmlElement::new("rdf:Seq")
            .with_children(creators)
            .non_empty();
        let properties = [
            xmp_alternatives("dc:title", &self.title),
            creator_list.map(|list| XmlElement::new("dc:creator").with_children([list])),
            xmp_alternatives("dc:description", &self.citation),
            xmp_alternatives("dc:rights", &self.rights),
            xmp_text("dc:identifier", &self.identifier),
            xmp_text("dc:source", &self.page_url),
            xmp_text("photoshop:Credit", &self.credit),
            xmp_text("xmpRights:WebStatement", &self.rights_uri),
        ];
        let mut description = XmlElement::new("rdf:Description")
            .with_attribute("xmlns:dc", "http://purl.org/dc/elements/1.1/")
            .with_attribute("xmlns:photoshop", "http://ns.adobe.com/photoshop/1.0/")
            .with_attribute("xmlns:xmpRights", "http://ns.adobe.com/xap/1.0/rights/")
            .with_children(properties.into_iter().flatten());
        // XMP requires this attribute, and that it be empty.
        description
            .attributes
            .insert(0, ("rdf:about".to_owned(), String::new()));
        let rdf = XmlElement::new("rdf:RDF")
            .with_attribute("xmlns:rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#")
            .with_children([description]);
        let root = XmlElement::new("x:xmpmeta")
            .with_attribute("xmlns:x", "adobe:ns:meta/")
            .with_children([rdf]);
        format!(
            "<?xpacket begin=\"\u{feff}\" id=\"W5M0MpCehiHzreSzNTczkc9d\"?>{}\n<?xpacket end=\"r\"?>",
            serialize_fragment(&root, 0)
        )
    }

    /// IIM sets a short limit for each text, so only the XMP may have all of it.
    pub fn iim(&self) -> Vec<u8> {
        const UTF_8: &[u8] = b"\x1b%G";
        const VERSION: &[u8] = &[0, 4];

        // Each dataset's number, its limit in bytes, and its text.
        let mut datasets = vec![(5, 64, &self.title)];
        datasets.extend(
            self.creators
                .iter()
                .take(MAX_CREATORS)
                .map(|name| (80, 32, name)),
        );
        datasets.extend([
            (105, 256, &self.title),
            (110, 32, &self.credit),
            (116, 128, &self.rights),
            (120, 2000, &self.citation),
        ]);

        // Part of an identifier would identify nothing.
        if self.identifier.len() <= 32 {
            datasets.push((103, 32, &self.identifier));
        }
        datasets.sort_by_key(|(number, ..)| *number);

        let mut bytes = Vec::new();
        let mut push = |record: u8, number: u8, data: &[u8]| {
            bytes.extend([0x1c, record, number]);
            bytes.extend((data.len() as u16).to_be_bytes());
            bytes.extend(data);
        };
        push(1, 0, VERSION);
        push(1, 90, UTF_8);
        push(2, 0, VERSION);
        for (number, max_bytes, text) in datasets {
            if !text.is_empty() {
                push(2, number, truncated(text, max_bytes).as_bytes());
            }
        }
        bytes
    }
}
