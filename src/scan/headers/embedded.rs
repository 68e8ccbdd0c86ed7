//! Extracts descriptive metadata from EXIF, IPTC and XMP: the scanner, software and date of a
//! scan, and any title, caption, keywords, creator and rights statement.

use quick_xml::escape::unescape;
use quick_xml::events::Event;

use super::ifd::{Ifd, tag};
use crate::model::date::DateBound;
use crate::model::file::is_document_name;
use crate::model::file::{EmbeddedMetadata, has_image_extension};
use crate::model::text::normalize;
use crate::scan::bounded_reader::{BoundedReader, be_uint};
use crate::scan::text_encoding;

const MAX_TEXT_LENGTH: usize = 5000;

/// Boilerplate that cameras and programs write in the caption field, in lowercase.
const CAPTION_BOILERPLATE: [&str; 7] = [
    "digital camera",
    "sony dsc",
    "exif_jpeg",
    "imagej=",
    "{\"",
    "<?xml",
    "created with",
];

/// The metadata found under each of the three standards.
#[derive(Debug, Default)]
pub struct MetadataSources {
    xmp: EmbeddedMetadata,
    iptc: EmbeddedMetadata,
    exif: EmbeddedMetadata,
}

impl MetadataSources {
    /// Combines the three sources. For the caption, creator and rights the newest standard wins,
    /// because it is the most likely to be up to date.
    pub fn merge(self) -> EmbeddedMetadata {
        let Self { xmp, iptc, exif } = self;
        let captions = [xmp.caption, iptc.caption, exif.caption];
        EmbeddedMetadata {
            scanner: exif.scanner,
            software: exif.software.or(xmp.software),
            scan_date: exif.scan_date.or(xmp.scan_date),
            caption: captions
                .into_iter()
                .flatten()
                .find(|caption| !is_boilerplate(caption)),
            creator: xmp.creator.or(iptc.creator).or(exif.creator),
            rights: xmp.rights.or(iptc.rights).or(exif.rights),
            title: [xmp.title, iptc.title, exif.title]
                .into_iter()
                .flatten()
                .find(|title| is_real_title(title)),
            keywords: xmp.keywords.or(iptc.keywords),
        }
    }

    /// Reads the text tags of a TIFF directory or an EXIF block, and any IPTC or XMP within it.
    pub fn read_tiff_tags(&mut self, source: &mut BoundedReader, ifd: &Ifd) {
        let exif = &mut self.exif;
        set_if_empty(&mut exif.scan_date, read_scan_date(source, ifd));
        set_if_empty(&mut exif.scanner, read_scanner(source, ifd));
        set_if_empty(&mut exif.software, read_text(source, ifd, tag::SOFTWARE));
        set_if_empty(&mut exif.caption, read_text(source, ifd, tag::DESCRIPTION));
        set_if_empty(&mut exif.creator, read_text(source, ifd, tag::ARTIST));
        set_if_empty(&mut exif.rights, read_text(source, ifd, tag::COPYRIGHT));
        if let Some(block) = ifd.bytes(source, tag::IPTC) {
            self.read_iptc(block);
        }
        if let Some(packet) = ifd.bytes(source, tag::XMP) {
            self.read_xmp(packet);
        }
    }

    /// Reads IPTC datasets, up to the first truncated one.
    pub fn read_iptc(&mut self, mut remaining: &[u8]) {
        const TITLE: (u8, u8) = (2, 5);
        const KEYWORD: (u8, u8) = (2, 25);
        const CREATOR: (u8, u8) = (2, 80);
        const COPYRIGHT: (u8, u8) = (2, 116);
        const CAPTION: (u8, u8) = (2, 120);

        while let [0x1c, record, dataset, high, low, after_header @ ..] = remaining {
            let length = be_uint(&[*high, *low]) as usize;
            let Some((content, after_content)) = after_header.split_at_checked(length) else {
                return;
            };
            match (*record, *dataset) {
                TITLE => self.iptc.title = decode_text(content),
                KEYWORD => append_name(&mut self.iptc.keywords, decode_text(content)),
                CAPTION => self.iptc.caption = decode_text(content),
                CREATOR => append_name(&mut self.iptc.creator, decode_text(content)),
                COPYRIGHT => self.iptc.rights = decode_text(content),
                _ => {}
            }
            remaining = after_content;
        }
    }

    /// Reads the keyword and the content of a PNG text chunk.
    pub fn read_png_text(&mut self, keyword: &[u8], content: &[u8]) {
        match keyword {
            b"XML:com.adobe.xmp" => self.read_xmp(content),
            b"Title" => self.exif.title = decode_text(content),
            b"Description" => self.exif.caption = decode_text(content),
            b"Author" => self.exif.creator = decode_text(content),
            b"Copyright" => self.exif.rights = decode_text(content),
            b"Software" => self.exif.software = decode_text(content),
            b"Source" => self.exif.scanner = decode_text(content),
            _ => {}
        }
    }

    /// Reads an XMP packet, up to the first XML error. A property may be an element or an
    /// attribute.
    pub fn read_xmp(&mut self, packet: &[u8]) {
        let packet = String::from_utf8_lossy(packet);
        let mut reader = quick_xml::Reader::from_str(&packet);
        let mut property = String::new();
        let mut content = String::new();
        while let Ok(event) = reader.read_event() {
            match event {
                Event::Start(element) | Event::Empty(element) => {
                    for attribute in element.attributes().flatten() {
                        let value = unescape(&attribute.value).unwrap_or_default();
                        self.set_xmp_property(attribute.key.as_ref(), &value);
                    }
                    // Elements such as `rdf:li` only wrap the values of the enclosing property.
                    if !element.name().as_ref().starts_with("rdf:") {
                        element.name().as_ref().clone_into(&mut property);
                    }
                    content.clear();
                }
                Event::Text(text) => content.push_str(&text),
                Event::CData(text) => content.push_str(&text),
                Event::GeneralRef(name) => {
                    let reference = format!("&{};", &*name);
                    content.push_str(&unescape(&reference).unwrap_or_default());
                }
                Event::End(_) => {
                    self.set_xmp_property(&property, &content);
                    content.clear();
                }
                Event::Eof => break,
                _ => {}
            }
        }
    }

    /// Keeps the first value of each property except the creator and the keywords. If a property is given in
    /// several languages, the first is the default.
    fn set_xmp_property(&mut self, name: &str, content: &str) {
        let xmp = &mut self.xmp;
        let text = || decode_text(content.as_bytes());
        match name {
            "dc:creator" => append_name(&mut xmp.creator, text()),
            "dc:title" => set_if_empty(&mut xmp.title, text()),
            "dc:subject" => append_name(&mut xmp.keywords, text()),
            "dc:description" => set_if_empty(&mut xmp.caption, text()),
            "dc:rights" => set_if_empty(&mut xmp.rights, text()),
            "xmp:CreatorTool" | "xap:CreatorTool" => set_if_empty(&mut xmp.software, text()),
            "xmp:CreateDate" | "xap:CreateDate" => {
                set_if_empty(&mut xmp.scan_date, iso_date(content.trim()))
            }
            _ => {}
        }
    }
}

fn is_boilerplate(caption: &str) -> bool {
    let caption = caption.to_lowercase();
    CAPTION_BOILERPLATE
        .iter()
        .any(|phrase| caption.contains(phrase))
}

fn read_text(source: &mut BoundedReader, ifd: &Ifd, tag: u16) -> Option<String> {
    decode_text(ifd.bytes(source, tag)?)
}

/// Returns the date of digitization or capture, or else the date of the last modification.
fn read_scan_date(source: &mut BoundedReader, ifd: &Ifd) -> Option<String> {
    let mut created = None;
    if let Some(offset) = ifd.number(source, tag::EXIF_DIRECTORY)
        && let Some(exif_ifd) = ifd.read_sub_ifd(source, offset)
    {
        let digitized = read_text(source, &exif_ifd, tag::DATE_DIGITIZED);
        let original = read_text(source, &exif_ifd, tag::DATE_ORIGINAL);
        created = digitized.or(original);
    }
    let modified = read_text(source, ifd, tag::DATE_TIME);
    [created, modified]
        .iter()
        .find_map(|timestamp| iso_date(timestamp.as_deref()?))
}

/// Returns the make and the model of the scanner or camera.
fn read_scanner(source: &mut BoundedReader, ifd: &Ifd) -> Option<String> {
    let make = read_text(source, ifd, tag::MAKE);
    let model = read_text(source, ifd, tag::MODEL);
    match (make, model) {
        (Some(make), Some(model)) if !repeats_make(&model, &make) => {
            Some(format!("{make} {model}"))
        }
        (make, model) => model.or(make),
    }
}

/// Whether the model starts with the first word of the make, as it often does.
fn repeats_make(model: &str, make: &str) -> bool {
    let first_word = make.split(' ').next().unwrap_or_default();
    model.to_lowercase().starts_with(&first_word.to_lowercase())
}

fn set_if_empty(field: &mut Option<String>, value: Option<String>) {
    if field.is_none() {
        *field = value;
    }
}

/// Adds a name to a semicolon-separated list, unless the list is already too long.
fn append_name(names: &mut Option<String>, name: Option<String>) {
    let Some(name) = name else { return };
    match names {
        None => *names = Some(name),
        // A TIFF's first directory is read twice if it is also the main one.
        Some(names)
            if names.len() < MAX_TEXT_LENGTH
                && !format!("; {names}; ").contains(&format!("; {name}; ")) =>
        {
            names.extend(["; ", &name])
        }
        Some(_) => {}
    }
}

/// Decodes the first non-blank NUL-terminated string, which is UTF-8 or, from older programs,
/// Windows-1252. Returns `None` if it has no letter or digit.
fn decode_text(bytes: &[u8]) -> Option<String> {
    let bytes = bytes
        .split(|byte| *byte == 0)
        .find(|part| !part.trim_ascii().is_empty())?;
    let decoded = text_encoding::decode_short(bytes);
    let text: String = normalize(&decoded)
        .chars()
        .filter(|c| !c.is_control() || *c == '\n')
        .take(MAX_TEXT_LENGTH)
        .collect();
    if text.contains(char::is_alphanumeric) {
        Some(text)
    } else {
        None
    }
}

/// Returns the date of a timestamp such as `2019:04:15 10:30:00` or `2019-04-15T10:30`. Returns
/// `None` if the date is invalid, or comes from a clock that was never set.
fn iso_date(timestamp: &str) -> Option<String> {
    let date = timestamp.get(..10)?.replace([':', '/'], "-");
    let is_valid = DateBound::parse(&date)?.to_string() == date;
    if is_valid && date.as_str() > "1970-01-02" {
        Some(date)
    } else {
        None
    }
}

/// Whether an embedded title was written by a person, rather than filled in by a program.
pub fn is_real_title(title: &str) -> bool {
    let is_file_name = has_image_extension(title) || is_document_name(title);
    !is_boilerplate(title)
        && !is_file_name
        && !title.starts_with("Microsoft Word")
        && !title.to_lowercase().starts_with("untitled")
}
