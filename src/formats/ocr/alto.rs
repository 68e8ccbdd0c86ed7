//! Reads ALTO of any version and in any unit of measurement, and writes version 4.

use std::path::Path;

use crate::error::Result;
use crate::formats::xml::{XmlElement, XmlReader};
use crate::model::display::ScanDisplay;
use crate::model::page_layout::PageWordsBuilder;
use crate::model::page_text::{PAGE_UNITS, PageWords, PlacedWord, Region, without_soft_hyphens};

pub fn read_pages(path: &Path) -> Result<Vec<PageWords>> {
    let root = XmlReader::open(path, None)?.read_root()?;
    Ok(root
        .descendants()
        .filter(|element| element.name == "Page")
        .map(read_page)
        .collect())
}

fn read_page(page: &XmlElement) -> PageWords {
    let size = page_size(page);
    let mut builder = PageWordsBuilder::default();
    for element in page.descendants() {
        match element.name.as_str() {
            "TextBlock" => builder.end_paragraph(),
            "TextLine" => builder.end_line(),
            "HYP" => builder.divide_last_word(),
            "String" => {
                let region = size.and_then(|size| region_of(element, size));
                builder.add_words(element.attribute("CONTENT").unwrap_or_default(), region);
                if element.attribute("SUBS_TYPE") == Some("HypPart1") {
                    builder.divide_last_word();
                }
            }
            _ => {}
        }
    }
    builder.finish()
}

fn number(element: &XmlElement, name: &str) -> Option<f32> {
    element
        .attribute(name)?
        .parse()
        .ok()
        .filter(|number: &f32| number.is_finite())
}

/// Some programs give a size only to the print space, which is then the entire page.
fn page_size(page: &XmlElement) -> Option<(f32, f32)> {
    let size = |element| Some((number(element, "WIDTH")?, number(element, "HEIGHT")?));
    size(page)
        .or_else(|| size(page.child("PrintSpace")?))
        .filter(|(width, height)| width.min(*height) > 0.0)
}

fn region_of(word: &XmlElement, (width, height): (f32, f32)) -> Option<Region> {
    Some([
        number(word, "HPOS")? / width,
        number(word, "VPOS")? / height,
        number(word, "WIDTH")? / width,
        number(word, "HEIGHT")? / height,
    ])
}

/// Builds ALTO 4 for a file's pages, in [`PAGE_UNITS`].
pub fn to_xml(pages: &[PageWords]) -> XmlElement {
    let page_elements = pages
        .iter()
        .zip(1..)
        .map(|(words, number)| page_element(words, number));
    XmlElement::new("alto")
        .with_attribute("xmlns", "http://www.loc.gov/standards/alto/ns-v4#")
        .with_children([
            XmlElement::from_pairs("Description", [("MeasurementUnit", "pixel")]),
            XmlElement::new("Layout").with_children(page_elements),
        ])
}

fn page_element(words: &PageWords, number: u32) -> XmlElement {
    let lines = words.lines(ScanDisplay::default());
    let paragraphs = lines.split(Vec::is_empty).filter(|lines| !lines.is_empty());
    let mut blocks = Vec::new();
    for (paragraph, block_number) in paragraphs.zip(1..) {
        let line_elements = paragraph
            .iter()
            .map(|line| XmlElement::new("TextLine").with_children(line.iter().map(word_element)));
        let id = format!("page{number}-block{block_number}");
        blocks.push(
            XmlElement::new("TextBlock")
                .with_attribute("ID", id.as_str())
                .with_children(line_elements),
        );
    }
    let side = PAGE_UNITS.to_string();
    XmlElement::new("Page")
        .with_attribute("ID", format!("page{number}").as_str())
        .with_attribute("PHYSICAL_IMG_NR", number.to_string().as_str())
        .with_attribute("WIDTH", side.as_str())
        .with_attribute("HEIGHT", side.as_str())
        .with_children([XmlElement::new("PrintSpace").with_children(blocks)])
}

/// A word that is divided between two lines is placed where it begins.
fn word_element(word: &PlacedWord) -> XmlElement {
    let mut element = XmlElement::new("String")
        .with_attribute("CONTENT", without_soft_hyphens(word.text).as_str());
    for (name, share) in ["HPOS", "VPOS", "WIDTH", "HEIGHT"]
        .into_iter()
        .zip(word.regions.first().into_iter().flatten())
    {
        element = element.with_attribute(name, (share * PAGE_UNITS).round().to_string().as_str());
    }
    element
}
