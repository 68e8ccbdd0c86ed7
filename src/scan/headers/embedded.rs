//! What a file says of its own making: the scanner, software and date, and any caption, creator
//! and rights in its EXIF, IPTC or XMP.

use quick_xml::events::Event;

use super::ifd::{Ifd, tag};
use crate::model::date::DateBound;
use crate::model::file::EmbeddedMetadata;
use crate::model::text::normalize;
use crate::scan::bounded_reader::{BoundedReader, be_uint_at};
use crate::scan::text_encoding;

const LONGEST_TEXT: usize = 5000;

/// What cameras write where a caption should be.
const NOT_CAPTIONS: [&str; 7] = [
    "digital camera",
    "sony dsc",
    "exif_jpeg",
    "imagej=",
    "{\"",
    "<?xml",
    "created with",
];

/// What each of the three standards says. The newest is the likeliest to have been kept up.
#[derive(Debug, Default)]
pub struct MetadataSources {
    read_xmp: EmbeddedMetadata,
    read_iptc: EmbeddedMetadata,
    exif: EmbeddedMetadata,
}

impl MetadataSources {
    pub fn merge(self) -> EmbeddedMetadata {
        let Self {
            read_xmp: xmp,
            read_iptc: iptc,
            exif,
        } = self;
        let is_caption = |text: &String| {
            !NOT_CAPTIONS
                .iter()
                .any(|junk| text.to_lowercase().contains(junk))
        };
        EmbeddedMetadata {
            scanner: exif.scanner,
            software: exif.software.or(xmp.software),
            scan_date: exif.scan_date.or(xmp.scan_date),
            caption: [xmp.caption, iptc.caption, exif.caption]
                .into_iter()
                .flatten()
                .find(is_caption),
            creator: xmp.creator.or(iptc.creator).or(exif.creator),
            rights: xmp.rights.or(iptc.rights).or(exif.rights),
        }
    }

    /// The text tags of a TIFF directory or an EXIF block.
    pub fn read_tiff_tags(&mut self, source: &mut BoundedReader, directory: &Ifd) {
        let details = directory
            .number(source, tag::EXIF_DIRECTORY)
            .and_then(|start| directory.read_sub_ifd(source, start));
        let mut read = |directory: &Ifd, tag| text(directory.bytes(source, tag)?);
        let made = details.and_then(|details| {
            read(&details, tag::DATE_DIGITIZED).or(read(&details, tag::DATE_ORIGINAL))
        });
        let scanner = match (read(directory, tag::MAKE), read(directory, tag::MODEL)) {
            // The model often repeats its maker.
            (Some(make), Some(model)) if !model.to_lowercase().starts_with(&first_word(&make)) => {
                Some(format!("{make} {model}"))
            }
            (make, model) => model.or(make),
        };
        let said = &mut self.exif;
        for (slot, stated) in [
            (&mut said.scanner, scanner),
            (&mut said.software, read(directory, tag::SOFTWARE)),
            (
                &mut said.scan_date,
                made.as_deref()
                    .and_then(day)
                    .or(read(directory, tag::DATE_TIME).as_deref().and_then(day)),
            ),
            (&mut said.caption, read(directory, tag::DESCRIPTION)),
            (&mut said.creator, read(directory, tag::ARTIST)),
            (&mut said.rights, read(directory, tag::COPYRIGHT)),
        ] {
            *slot = slot.take().or(stated);
        }
        directory
            .bytes(source, tag::IPTC)
            .into_iter()
            .for_each(|block| _ = self.read_iptc(block));
        directory
            .bytes(source, tag::XMP)
            .into_iter()
            .for_each(|packet| self.read_xmp(packet));
    }

    pub fn read_iptc(&mut self, mut rest: &[u8]) -> Option<()> {
        while let [0x1c, record, dataset, ..] = *rest {
            let content = rest.get(5..)?.get(..be_uint_at(rest, 3, 2)? as usize)?;
            match (record, dataset) {
                (2, 120) => self.read_iptc.caption = text(content),
                (2, 80) => add(&mut self.read_iptc.creator, text(content)),
                (2, 116) => self.read_iptc.rights = text(content),
                _ => {}
            }
            rest = &rest[5 + content.len()..];
        }
        Some(())
    }

    /// A keyword and its text, from a PNG.
    pub fn read_png_text(&mut self, keyword: &[u8], content: &[u8]) {
        match keyword {
            b"XML:com.adobe.xmp" => self.read_xmp(content),
            b"Description" => self.exif.caption = text(content),
            b"Author" => self.exif.creator = text(content),
            b"Copyright" => self.exif.rights = text(content),
            b"Software" => self.exif.software = text(content),
            b"Source" => self.exif.scanner = text(content),
            _ => {}
        }
    }

    /// Reads as far as the packet is sound. A property may be an element or an attribute.
    pub fn read_xmp(&mut self, packet: &[u8]) {
        let packet = String::from_utf8_lossy(packet);
        let mut reader = quick_xml::Reader::from_str(&packet);
        let mut property = String::new();
        let mut content = String::new();
        loop {
            match reader.read_event() {
                Ok(Event::Start(element) | Event::Empty(element)) => {
                    for attribute in element.attributes().flatten() {
                        let value =
                            quick_xml::escape::unescape(&attribute.value).unwrap_or_default();
                        self.property(attribute.key.as_ref(), &value);
                    }
                    if !element.name().as_ref().starts_with("rdf:") {
                        element.name().as_ref().clone_into(&mut property);
                    }
                    content.clear();
                }
                Ok(Event::Text(piece)) => content.push_str(&piece),
                Ok(Event::CData(piece)) => content.push_str(&piece),
                Ok(Event::GeneralRef(name)) => content.push_str(
                    &quick_xml::escape::unescape(&format!("&{};", &*name)).unwrap_or_default(),
                ),
                Ok(Event::End(_)) => self.property(&property, &std::mem::take(&mut content)),
                Ok(Event::Eof) | Err(_) => return,
                Ok(_) => {}
            }
        }
    }

    fn property(&mut self, name: &str, content: &str) {
        let said = &mut self.read_xmp;
        let slot = match name {
            "dc:creator" => return add(&mut said.creator, text(content.as_bytes())),
            "xmp:CreateDate" | "xap:CreateDate" => {
                return said.scan_date = said.scan_date.take().or(day(content.trim()));
            }
            "dc:description" => &mut said.caption,
            "dc:rights" => &mut said.rights,
            "xmp:CreatorTool" | "xap:CreatorTool" => &mut said.software,
            _ => return,
        };
        // Of several languages, the first is the default.
        *slot = slot.take().or(text(content.as_bytes()));
    }
}

fn add(names: &mut Option<String>, name: Option<String>) {
    *names = match (names.take(), name) {
        (Some(names), Some(name)) if names.len() < LONGEST_TEXT => Some(format!("{names}; {name}")),
        (names, name) => names.or(name),
    };
}

fn first_word(text: &str) -> String {
    text.split(' ').next().unwrap_or_default().to_lowercase()
}

/// Text in UTF-8 or, from older programs, Windows-1252, up to the first zero byte.
fn text(bytes: &[u8]) -> Option<String> {
    let bytes = bytes
        .split(|byte| *byte == 0)
        .find(|part| !part.trim_ascii().is_empty())?;
    let decoded = text_encoding::decode_short(bytes);
    let text: String = normalize(&decoded)
        .chars()
        .filter(|c| !c.is_control() || *c == '\n')
        .take(LONGEST_TEXT)
        .collect();
    Some(text).filter(|text| text.contains(char::is_alphanumeric))
}

/// The day of `2019:04:15 10:30:00` or `2019-04-15T10:30`. A clock that was never set gives none.
fn day(moment: &str) -> Option<String> {
    let day = moment.get(..10)?.replace([':', '/'], "-");
    DateBound::parse(&day)
        .map(|bound| bound.to_string())
        .filter(|read| *read == day && day.as_str() > "1970-01-02")
}
