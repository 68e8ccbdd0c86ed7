//! Reads hOCR. It is HTML, so unclosed tags and HTML's entities are accepted.

use quick_xml::events::{BytesStart, Event};

use crate::model::page_layout::PageWordsBuilder;
use crate::model::page_text::{PageWords, Region};

const MAX_DEPTH: usize = 200;
const LINE_CLASSES: [&str; 5] = [
    "ocr_line",
    "ocrx_line",
    "ocr_header",
    "ocr_caption",
    "ocr_textfloat",
];
const PARAGRAPH_CLASSES: [&str; 3] = ["ocr_par", "ocr_carea", "ocrx_block"];

/// Leaves out each word whose confidence, from 0 to 100, is less than `min_confidence`.
pub fn read_pages(html: &str, min_confidence: f32) -> Result<Vec<PageWords>, String> {
    let mut reader = quick_xml::Reader::from_str(html);
    let config = reader.config_mut();
    config.check_end_names = false;
    config.allow_unmatched_ends = true;
    config.allow_dangling_amp = true;
    config.expand_empty_elements = true;

    let mut parser = HocrParser {
        min_confidence,
        ..HocrParser::default()
    };
    loop {
        match reader
            .read_event()
            .map_err(|cause| format!("it is not hOCR: {cause}"))?
        {
            Event::Start(tag) => parser.start(&tag)?,
            Event::End(tag) => parser.end(tag.name().0),
            Event::Text(text) => parser.text.push_str(&text.xml10_content()),
            Event::GeneralRef(name) => parser.text.push_str(&resolve_entity(&name)),
            Event::Eof => break,
            _ => {}
        }
    }
    if parser.pages.is_empty() {
        return Err("it is not hOCR: it has no element of the class ocr_page".to_owned());
    }
    parser.flush_text();
    Ok(parser
        .pages
        .into_iter()
        .map(PageWordsBuilder::finish)
        .collect())
}

fn resolve_entity(name: &str) -> String {
    let reference = format!("&{name};");
    if let Ok(text) = quick_xml::escape::unescape(&reference) {
        return text.into_owned();
    }
    match entities::ENTITIES
        .iter()
        .find(|html| html.entity == reference)
    {
        Some(html) => html.characters.to_owned(),
        None => reference,
    }
}

struct OpenElement {
    name: String,
    /// Whether it is a page, a paragraph, a line or a word. Other elements may stand inside a word.
    is_layout: bool,
    /// Known only for a line or a word.
    region: Option<Region>,
    is_doubtful: bool,
}

#[derive(Default)]
struct HocrParser {
    min_confidence: f32,
    pages: Vec<PageWordsBuilder>,
    /// The right and bottom edges of the current page.
    page_size: Option<(f32, f32)>,
    open: Vec<OpenElement>,
    /// The text since the last tag of the layout.
    text: String,
}

impl HocrParser {
    fn start(&mut self, tag: &BytesStart) -> Result<(), String> {
        let name = tag.name().0.to_ascii_lowercase();
        if name == "br" {
            self.text.push(' ');
        }
        if !["div", "p", "span"].contains(&name.as_str()) {
            return Ok(());
        }
        if self.open.len() >= MAX_DEPTH {
            return Err(format!("its elements are more than {MAX_DEPTH} deep"));
        }
        let attribute = |wanted: &str| {
            let found = tag
                .html_attributes()
                .flatten()
                .find(|attribute| attribute.key.0.eq_ignore_ascii_case(wanted));
            found
                .map(|attribute| attribute.value.into_owned())
                .unwrap_or_default()
        };
        let (classes, title) = (attribute("class"), attribute("title"));
        let has_class = |wanted: &[&str]| {
            classes
                .split_whitespace()
                .any(|class| wanted.contains(&class))
        };
        let is_page = has_class(&["ocr_page"]);
        let is_paragraph = has_class(&PARAGRAPH_CLASSES);
        let is_line = has_class(&LINE_CLASSES);
        let is_word = has_class(&["ocrx_word", "ocr_word"]);
        let is_layout = is_page || is_paragraph || is_line || is_word;
        if is_layout {
            self.flush_text();
        }

        let bounds = property(&title, "bbox");
        if is_page {
            self.pages.push(PageWordsBuilder::default());
            self.page_size = match bounds[..] {
                [_, _, right, bottom] if right > 0.0 && bottom > 0.0 => Some((right, bottom)),
                _ => None,
            };
        } else if let Some(page) = self.pages.last_mut() {
            if is_paragraph {
                page.end_paragraph();
            } else if is_line {
                page.end_line();
            }
        }
        let region = match (&bounds[..], self.page_size) {
            (&[left, top, right, bottom], Some((width, height))) if is_line || is_word => Some([
                left / width,
                top / height,
                (right - left) / width,
                (bottom - top) / height,
            ]),
            _ => None,
        };
        let is_doubtful = property(&title, "x_wconf")
            .first()
            .is_some_and(|confidence| confidence.max(0.0) < self.min_confidence);
        self.open.push(OpenElement {
            name,
            is_layout,
            region,
            is_doubtful,
        });
        Ok(())
    }

    fn end(&mut self, name: &str) {
        let Some(index) = self
            .open
            .iter()
            .rposition(|element| element.name.eq_ignore_ascii_case(name))
        else {
            return;
        };
        if self.open[index..].iter().any(|element| element.is_layout) {
            self.flush_text();
        }
        self.open.truncate(index);
    }

    fn flush_text(&mut self) {
        let text = std::mem::take(&mut self.text);
        if let Some(page) = self.pages.last_mut()
            && let Some(element) = self.open.iter().rfind(|element| element.is_layout)
            && !element.is_doubtful
        {
            page.add_words(&text, element.region);
        }
    }
}

/// Returns the numbers of one property in a title such as `bbox 0 0 20 10; x_wconf 93`.
fn property(title: &str, name: &str) -> Vec<f32> {
    let numbers = title
        .split(';')
        .find_map(|part| part.trim().strip_prefix(name))
        .unwrap_or_default();
    numbers
        .split_whitespace()
        .filter_map(|number| number.parse().ok())
        .collect()
}
