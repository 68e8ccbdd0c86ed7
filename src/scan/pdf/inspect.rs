//! Finds the words and the scanned picture on a PDF page, without drawing it.

use foldhash::HashSet;
use hayro::hayro_interpret::font::{Glyph, GlyphRun};
use hayro::hayro_interpret::hayro_cmap::BfString;
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageDrawProps,
    InterpreterCache, InterpreterSettings, SoftMask, TransformExt, interpret_page,
};
use hayro::hayro_syntax::Filter;
use hayro::hayro_syntax::page::Page;
use hayro::kurbo::{Affine, BezPath, Point, Rect, Vec2};
use unicode_normalization::char::is_combining_mark;

use super::protocol::InspectedPage;
use crate::model::file::{CM_PER_INCH, PageSize};
use crate::model::page_layout::PageWordsBuilder;

const POINTS_PER_INCH: f64 = 72.0;
/// A picture that covers this share of the page is taken for a scan of it.
const MIN_SCAN_COVERAGE: f64 = 0.7;

/// A glyph's own coordinates have this many units to the em.
const EM: f64 = 1000.0;
/// Distances between glyphs, in ems.
const MIN_WORD_GAP: f64 = 0.15;
const MAX_OVERLAP: f64 = 1.5;
const MIN_LINE_STEP: f64 = 0.6;
const MIN_PARAGRAPH_STEP: f64 = 1.9;

pub fn inspect_page<'a>(page: &'a Page<'a>, cache: &InterpreterCache<'a>) -> InspectedPage {
    let (width, height) = page.render_dimensions();
    let bounds = Rect::new(0.0, 0.0, width.into(), height.into());
    let transform = page.initial_transform(true).to_kurbo();
    let mut context = Context::new(
        transform,
        bounds,
        cache,
        page.xref(),
        InterpreterSettings::default(),
    );
    let mut inspector = PageInspector {
        bounds,
        ..PageInspector::default()
    };
    interpret_page(page, &mut context, &mut inspector);
    inspector.end_word();

    let round = |number: f64, steps: f64| (number * steps).round() / steps;
    let inches = [bounds.width(), bounds.height()].map(|points| points / POINTS_PER_INCH);
    let ppi = inspector.scan.as_ref().map(|scan| scan.ppi);
    let pixels =
        |axis: usize| ppi.map_or(0, |ppi| ((inches[axis] * ppi[axis]).round() as u32).max(1));
    InspectedPage {
        size: PageSize {
            width: pixels(0),
            height: pixels(1),
            x_ppi: ppi.map(|ppi| round(ppi[0], 10.0)),
            y_ppi: ppi.map(|ppi| round(ppi[1], 10.0)),
            page_cm: Some(inches.map(|inches| round(inches * CM_PER_INCH, 1000.0))),
        },
        compression: inspector.scan.map(|scan| scan.compression.to_owned()),
        words: inspector.words.finish(),
    }
}

struct ScannedPicture {
    /// Across and down the page.
    ppi: [f64; 2],
    compression: &'static str,
}

/// Where the last glyph ended, and how it was set.
struct PenPosition {
    end: Point,
    /// One em along the line.
    along: Vec2,
    /// One em across the line. An OCR layer stretches each word, so this is the better measure.
    em: f64,
}

/// Collects words in the order in which they are drawn, which in nearly all PDFs is reading order.
#[derive(Default)]
struct PageInspector {
    bounds: Rect,
    words: PageWordsBuilder,
    word: String,
    word_bounds: Option<Rect>,
    word_start: Point,
    pen: Option<PenPosition>,
    /// Bold or shadowed text is often drawn twice.
    drawn_words: HashSet<(String, i32, i32)>,
    scan: Option<ScannedPicture>,
}

impl PageInspector {
    fn add_glyph(&mut self, text: &str, advance: f64, transform: Affine) {
        let start = transform * Point::ZERO;
        let glyph_bounds =
            transform.transform_rect_bbox(Rect::new(0.0, -0.22 * EM, advance, 0.85 * EM));
        if !glyph_bounds.overlaps(self.bounds) {
            return;
        }
        if !text.starts_with(is_combining_mark) {
            self.separate_from_previous(start);
        }
        self.pen = Some(PenPosition {
            end: transform * Point::new(advance, 0.0),
            along: transform * Point::new(EM, 0.0) - start,
            em: (transform * Point::new(0.0, EM) - start).length(),
        });
        if text.trim().is_empty() {
            self.end_word();
            return;
        }
        if self.word.is_empty() {
            self.word_start = start;
        }
        self.push_text(text);
        self.word_bounds = Some(
            self.word_bounds
                .map_or(glyph_bounds, |bounds| bounds.union(glyph_bounds)),
        );
    }

    /// TeX draws an accent as a glyph of its own, before its letter.
    fn push_text(&mut self, text: &str) {
        const ACCENTS: [(char, char); 8] = [
            ('¨', '\u{308}'),
            ('´', '\u{301}'),
            ('ˋ', '\u{300}'),
            ('ˆ', '\u{302}'),
            ('˜', '\u{303}'),
            ('ˇ', '\u{30c}'),
            ('¸', '\u{327}'),
            ('˚', '\u{30a}'),
        ];
        let accent = ACCENTS
            .iter()
            .find(|(spacing, _)| self.word.ends_with(*spacing));
        match accent {
            Some((_, combining)) if text.starts_with(char::is_alphabetic) => {
                self.word.pop();
                self.word.push_str(&text.replace('ı', "i"));
                self.word.push(*combining);
            }
            _ => self.word.push_str(text),
        }
    }

    fn separate_from_previous(&mut self, start: Point) {
        let Some(pen) = &self.pen else {
            return;
        };
        let step = start - pen.end;
        let direction = pen.along.normalize();
        let gap = step.dot(direction) / pen.em;
        let line_step = (step.cross(direction) / pen.em).abs();
        let is_gap = if self.word.ends_with(is_right_to_left) {
            !(-MAX_OVERLAP - 0.5..=MIN_WORD_GAP).contains(&gap)
        } else {
            !(-MAX_OVERLAP..=MIN_WORD_GAP).contains(&gap)
        };
        if is_gap || line_step > MIN_LINE_STEP {
            self.end_word();
        }
        if line_step > MIN_PARAGRAPH_STEP {
            self.words.end_paragraph();
        } else if line_step > MIN_LINE_STEP {
            self.words.end_line();
        }
    }

    fn end_word(&mut self) {
        let mut word = std::mem::take(&mut self.word);
        let Some(bounds) = self.word_bounds.take() else {
            return;
        };
        // Most programs draw Arabic and Hebrew from left to right, so the last letter comes first.
        let pen_moved_forward = self
            .pen
            .as_ref()
            .is_some_and(|pen| (pen.end - self.word_start).dot(pen.along) > 0.0);
        let has_latin_letters = word.contains(|letter: char| letter.is_ascii_alphabetic());
        if word.starts_with(is_right_to_left) && !has_latin_letters && pen_moved_forward {
            word = word.chars().rev().collect();
        }
        if self
            .drawn_words
            .insert((word.clone(), bounds.x0 as i32 / 2, bounds.y0 as i32 / 2))
        {
            let (width, height) = (self.bounds.width(), self.bounds.height());
            let region = [
                bounds.x0 / width,
                bounds.y0 / height,
                bounds.width() / width,
                bounds.height() / height,
            ];
            self.words
                .add_words(&word, Some(region.map(|share| share as f32)));
        }
    }
}

fn is_right_to_left(character: char) -> bool {
    matches!(character, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}')
}

fn compression_name(filters: &[Filter]) -> &'static str {
    match filters.last() {
        Some(Filter::DctDecode) => "jpeg",
        Some(Filter::JpxDecode) => "jpeg2000",
        Some(Filter::Jbig2Decode) => "jbig2",
        Some(Filter::CcittFaxDecode) => "ccitt",
        Some(Filter::FlateDecode) => "deflate",
        Some(Filter::LzwDecode) => "lzw",
        Some(Filter::RunLengthDecode) => "rle",
        _ => "none",
    }
}

impl<'a> Device<'a> for PageInspector {
    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, _: &DrawMode) {
        for glyph in run.glyphs() {
            let text = match glyph.as_unicode() {
                Some(BfString::Char(character)) => character.to_string(),
                Some(BfString::String(text)) => text,
                None => " ".to_owned(),
            };
            let advance = match &**glyph {
                Glyph::Outline(outline) => outline.advance_width(),
                Glyph::Type3(drawn) => drawn.advance_width(),
            };
            self.add_glyph(
                &text,
                advance.map_or(EM / 2.0, f64::from),
                props.transform * glyph.transform(),
            );
        }
    }

    /// A scanned page may be in layers, of which the sharpest counts.
    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        let pixels = Rect::new(0.0, 0.0, image.width().into(), image.height().into());
        let placed = props.transform.transform_rect_bbox(pixels);
        if placed.intersect(self.bounds).area() < MIN_SCAN_COVERAGE * self.bounds.area() {
            return;
        }
        let [across, down, ..] = props.transform.as_coeffs();
        let (columns, rows) = if across.abs() >= down.abs() {
            (pixels.width(), pixels.height())
        } else {
            (pixels.height(), pixels.width())
        };
        let ppi = [columns / placed.width(), rows / placed.height()]
            .map(|per_point| per_point * POINTS_PER_INCH);
        // A few pixels that are stretched over the page are only its background.
        let is_background = columns.min(rows) < 64.0 && ppi[0].min(ppi[1]) < 50.0;
        if !is_background && self.scan.as_ref().is_none_or(|scan| scan.ppi[0] < ppi[0]) {
            let filters = match &image {
                Image::Stencil(stencil) => stencil.stream().filters(),
                Image::Raster(raster) => raster.stream().filters(),
            };
            self.scan = Some(ScannedPicture {
                ppi,
                compression: compression_name(&filters),
            });
        }
    }

    fn draw_path(&mut self, _: &BezPath, _: DrawProps<'a>, _: &DrawMode) {}

    fn push_clip_path(&mut self, _: &ClipPath) {}

    fn pop_clip(&mut self) {}

    fn push_transparency_group(
        &mut self,
        _: f32,
        _: Option<SoftMask<'a>>,
        _: BlendMode,
        _: bool,
        _: bool,
    ) {
    }

    fn pop_transparency_group(&mut self) {}
}
