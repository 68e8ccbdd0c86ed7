//! Writes a searchable PDF: each page is a JPEG, with its words laid invisibly over it.

use foldhash::HashMap;
use pdf_writer::types::{SystemInfo, TextRenderingMode, UnicodeCmap};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str, TextStr};

use crate::model::file::FileFacts;
use crate::model::page_text::{PlacedWord, Region, without_soft_hyphens};

/// The words are never drawn, so a standard font serves for any script: its printable codes are
/// mapped to whichever characters occur, and more such fonts are added as they fill.
const FIRST_CODE: u8 = b'!';
const CODES_PER_FONT: usize = 94;
/// The width of every Courier glyph, in ems.
const GLYPH_WIDTH: f32 = 0.6;
/// The share of a word's height that is below its baseline.
const DESCENT: f32 = 0.2;

const CATALOG: Ref = Ref::new(1);
const PAGE_TREE: Ref = Ref::new(2);

pub struct SearchablePdf {
    pdf: Pdf,
    next_id: Ref,
    pages: Vec<Ref>,
    fonts: Vec<Ref>,
    /// Each character's number. It gives both its font and its code.
    characters: HashMap<char, usize>,
}

impl SearchablePdf {
    pub fn new(title: &str) -> Self {
        let mut pdf = Pdf::new();
        let mut next_id = Ref::new(3);
        pdf.catalog(CATALOG).pages(PAGE_TREE);
        pdf.document_info(next_id.bump())
            .title(TextStr(title))
            .producer(TextStr("vracat"));
        Self {
            pdf,
            next_id,
            pages: Vec::new(),
            fonts: Vec::new(),
            characters: HashMap::default(),
        }
    }

    /// `facts` are those of the JPEG, and `long_side` is the page's longer side in points.
    pub fn add_page(
        &mut self,
        jpeg: &[u8],
        facts: &FileFacts,
        long_side: f32,
        lines: &[Vec<PlacedWord>],
    ) {
        let scale = long_side / facts.width.max(facts.height) as f32;
        let (width, height) = (facts.width as f32 * scale, facts.height as f32 * scale);
        let (page_id, image_id, content_id) = (
            self.next_id.bump(),
            self.next_id.bump(),
            self.next_id.bump(),
        );

        let mut image = self.pdf.image_xobject(image_id, jpeg);
        image.filter(Filter::DctDecode);
        image
            .width(facts.width as i32)
            .height(facts.height as i32)
            .bits_per_component(8);
        if facts.samples_per_pixel == Some(1) {
            image.color_space().device_gray();
        } else {
            image.color_space().device_rgb();
        }
        image.finish();

        let mut content = Content::new();
        content
            .save_state()
            .transform([width, 0.0, 0.0, height, 0.0, 0.0])
            .x_object(Name(b"Scan"))
            .restore_state();
        content
            .begin_text()
            .set_text_rendering_mode(TextRenderingMode::Invisible);
        for (line_number, line) in lines.iter().enumerate() {
            let mut previous = None;
            for word in line {
                let region = match word.regions.first() {
                    Some(region) => *region,
                    None => assumed_region(previous, line.len(), line_number, lines.len()),
                };
                previous = Some(region);
                let [left, top, word_width, word_height] = region;
                let text = without_soft_hyphens(word.text);
                let size = (word_height * height).max(1.0);
                let stretch =
                    (word_width * width / (GLYPH_WIDTH * text.chars().count() as f32)).max(0.1);
                let baseline = (1.0 - top - word_height) * height + DESCENT * size;
                content.set_text_matrix([stretch, 0.0, 0.0, size, left * width, baseline]);
                self.show_word(&mut content, &text);
            }
        }
        content.end_text();
        self.pdf.stream(content_id, &content.finish());

        let mut page = self.pdf.page(page_id);
        page.parent(PAGE_TREE)
            .media_box(Rect::new(0.0, 0.0, width, height))
            .contents(content_id);
        let mut resources = page.resources();
        resources.x_objects().pair(Name(b"Scan"), image_id);
        let mut fonts = resources.fonts();
        for (number, font) in self.fonts.iter().enumerate() {
            fonts.pair(Name(font_name(number).as_bytes()), *font);
        }
        self.pages.push(page_id);
    }

    /// Shows the word and a space.
    fn show_word(&mut self, content: &mut Content, word: &str) {
        let mut codes = Vec::new();
        for character in word.chars() {
            let count = self.characters.len();
            let number = *self.characters.entry(character).or_insert(count);
            if number / CODES_PER_FONT == self.fonts.len() {
                self.fonts.push(self.next_id.bump());
            }
            codes.push(font_and_code(number));
        }
        codes.push((codes.last().map_or(0, |(font, _)| *font), b' '));
        for run in codes.chunk_by(|a, b| a.0 == b.0) {
            let bytes: Vec<u8> = run.iter().map(|(_, code)| *code).collect();
            content
                .set_font(Name(font_name(run[0].0).as_bytes()), 1.0)
                .show(Str(&bytes));
        }
    }

    pub fn finish(mut self) -> Vec<u8> {
        let system = SystemInfo {
            registry: Str(b"Adobe"),
            ordering: Str(b"UCS"),
            supplement: 0,
        };
        let mut maps: Vec<UnicodeCmap<u8>> = self
            .fonts
            .iter()
            .map(|_| UnicodeCmap::new(Name(b"Words"), system))
            .collect();
        let mut characters: Vec<(char, usize)> = self.characters.into_iter().collect();
        characters.sort_by_key(|(_, number)| *number);
        for (character, number) in characters {
            let (font, code) = font_and_code(number);
            maps[font].pair(code, character);
        }
        for (font, mut map) in self.fonts.into_iter().zip(maps) {
            let map_id = self.next_id.bump();
            map.pair(b' ', ' ');
            self.pdf.cmap(map_id, &map.finish());
            self.pdf
                .type1_font(font)
                .base_font(Name(b"Courier"))
                .to_unicode(map_id);
        }
        self.pdf
            .pages(PAGE_TREE)
            .count(self.pages.len() as i32)
            .kids(self.pages);
        self.pdf.finish()
    }
}

fn font_name(number: usize) -> String {
    format!("F{number}")
}

fn font_and_code(character_number: usize) -> (usize, u8) {
    (
        character_number / CODES_PER_FONT,
        FIRST_CODE + (character_number % CODES_PER_FONT) as u8,
    )
}

/// Places a word whose position is not known after the one before it, or else on a line of its own.
/// Lines are spread evenly over the page.
fn assumed_region(
    previous: Option<Region>,
    word_count: usize,
    line_number: usize,
    line_count: usize,
) -> Region {
    const MARGIN: f32 = 0.05;
    let step = (1.0 - 2.0 * MARGIN) / word_count.max(10) as f32;
    let width = 0.8 * step;
    if let Some([left, top, previous_width, height]) = previous {
        return [
            (left + previous_width + 0.2 * step).min(1.0 - width),
            top,
            width,
            height,
        ];
    }
    let line_step = (1.0 - 2.0 * MARGIN) / line_count.max(40) as f32;
    [
        MARGIN,
        MARGIN + line_step * line_number as f32,
        width,
        0.8 * line_step,
    ]
}
