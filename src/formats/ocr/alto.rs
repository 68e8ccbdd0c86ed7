//! Reads ALTO, of any version and in any unit of measurement.

use std::path::Path;

use crate::error::Result;
use crate::formats::xml::{XmlElement, XmlReader};
use crate::model::page_layout::PageWordsBuilder;
use crate::model::page_text::{PageWords, Region};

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
