//! The words on one page of a scan, and where they stand.

use serde::{Deserialize, Serialize};
use similar::{Algorithm, DiffOp};

use super::display::ScanDisplay;
use super::query::word_forms::push_joined_words;
use super::text::push_folded_words;

/// The length of a page's side in the units of a [`WordBox`].
pub const PAGE_UNITS: f32 = 10_000.0;

/// A page of small newspaper type has about a tenth of this.
pub const MAX_PAGE_BYTES: usize = 500_000;

/// Stands where a word was divided between two lines. It is never shown.
pub const SOFT_HYPHEN: char = '\u{ad}';

/// Where a text came from, least trusted first. A text never replaces a more trusted one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TextSource {
    Ocr,
    Pdf,
    Sidecar,
    Transcription,
}

impl TextSource {
    pub const ALL: [Self; 4] = [Self::Ocr, Self::Pdf, Self::Sidecar, Self::Transcription];

    pub fn name(self) -> &'static str {
        match self {
            Self::Ocr => "ocr",
            Self::Pdf => "pdf",
            Self::Sidecar => "sidecar",
            Self::Transcription => "transcription",
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Ocr => "read by OCR",
            Self::Pdf => "from a PDF",
            Self::Sidecar => "from a text file that came with the scan",
            Self::Transcription => "typed or corrected by staff",
        }
    }
}

/// The text of a page. It belongs to a file's content, whichever record has that file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PageText {
    pub sha256: String,
    /// Counted from 0 within the file.
    pub page: u32,
    pub source: TextSource,
    pub words: PageWords,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PageWords {
    /// Words are separated by white space.
    pub text: String,
    /// In the order of their words. A word that was divided between two lines has two.
    pub boxes: Vec<WordBox>,
}

/// Left, top, width and height, as shares of the page from 0 to 1.
pub type Region = [f32; 4];

/// The number of a word, and its left, top, width and height in [`PAGE_UNITS`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct WordBox([u32; 5]);

impl WordBox {
    pub fn new(word: usize, region: Region) -> Self {
        let [left, top, width, height] =
            region.map(|share| (share.clamp(0.0, 1.0) * PAGE_UNITS).round() as u32);
        Self([word as u32, left, top, width, height])
    }

    pub fn word(self) -> usize {
        self.0[0] as usize
    }

    pub fn region(self) -> Region {
        let [_, region @ ..] = self.0;
        region.map(|units| units as f32 / PAGE_UNITS)
    }
}

/// Returns the smallest region that holds both.
pub fn enclosing_region(a: Region, b: Region) -> Region {
    let left = a[0].min(b[0]);
    let top = a[1].min(b[1]);
    let right = (a[0] + a[2]).max(b[0] + b[2]);
    let bottom = (a[1] + a[3]).max(b[1] + b[3]);
    [left, top, right - left, bottom - top]
}

/// One word of a page, with its places on the scan as that is shown.
pub struct PlacedWord<'a> {
    /// May hold a [`SOFT_HYPHEN`].
    pub text: &'a str,
    pub regions: Vec<Region>,
}

pub fn without_soft_hyphens(text: &str) -> String {
    text.replace(SOFT_HYPHEN, "")
}

impl PageWords {
    pub fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }

    /// Returns the text as people read it.
    pub fn plain_text(&self) -> String {
        without_soft_hyphens(&self.text)
    }

    pub fn lines(&self, display: ScanDisplay) -> Vec<Vec<PlacedWord<'_>>> {
        let mut boxes = self.boxes.iter().peekable();
        let mut number = 0;
        let mut lines = Vec::new();
        for line in self.text.lines() {
            let mut words = Vec::new();
            for text in line.split_whitespace() {
                let mut regions = Vec::new();
                while let Some(word_box) = boxes.next_if(|word_box| word_box.word() == number) {
                    regions.push(display.shown_region(word_box.region()));
                }
                words.push(PlacedWord { text, regions });
                number += 1;
            }
            lines.push(words);
        }
        lines
    }

    /// Returns the folded words for a search index. A divided word may be one word or two, as
    /// "well-known" is, so both readings are included.
    pub fn folded_words(&self) -> String {
        let plain = self.plain_text();
        let mut folded = String::new();
        push_folded_words(&mut folded, &plain);
        push_joined_words(&mut folded, &plain.replace('\n', " "));
        for word in self.text.split_whitespace() {
            if word.contains(SOFT_HYPHEN) {
                push_folded_words(&mut folded, word);
            }
        }
        // A transcription keeps its lines as they were typed.
        let pieces: Vec<&str> = plain.split("-\n").collect();
        for pair in pieces.windows(2) {
            if let (Some(start), Some(end)) = (
                pair[0].split_whitespace().last(),
                pair[1].split_whitespace().next(),
            ) {
                push_folded_words(&mut folded, &format!("{start}{end}"));
            }
        }
        folded
    }

    /// Returns a corrected text. Each word that was kept or replaced keeps its place on the page.
    pub fn corrected(&self, text: String) -> Self {
        const MAX_COMPARED_WORDS: usize = 20_000;

        let old_text = self.plain_text();
        let old: Vec<&str> = old_text
            .split_whitespace()
            .take(MAX_COMPARED_WORDS)
            .collect();
        let new: Vec<&str> = text.split_whitespace().take(MAX_COMPARED_WORDS).collect();
        let mut new_numbers = vec![None; old.len()];
        for change in similar::capture_diff_slices(Algorithm::Myers, &old, &new) {
            if matches!(change, DiffOp::Equal { .. } | DiffOp::Replace { .. }) {
                for (old_number, new_number) in change.old_range().zip(change.new_range()) {
                    new_numbers[old_number] = Some(new_number);
                }
            }
        }
        let mut boxes = Vec::new();
        for word_box in &self.boxes {
            if let Some(&Some(number)) = new_numbers.get(word_box.word()) {
                boxes.push(WordBox::new(number, word_box.region()));
            }
        }
        Self { text, boxes }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_corrected_word_keeps_its_place_and_an_added_word_has_none() {
        let region = |left| [left, 0.5, 0.125, 0.25];
        let read = PageWords {
            text: "Dear Sir tbe ferry".to_owned(),
            boxes: (0..4)
                .map(|word| WordBox::new(word, region(word as f32 / 4.0)))
                .collect(),
        };
        let corrected = read.corrected("[Copy]\nDear Sir the ferry".to_owned());
        let lines = corrected.lines(ScanDisplay::default());
        assert!(lines[0][0].regions.is_empty());
        assert_eq!(
            (lines[1][2].text, &lines[1][2].regions[..]),
            ("the", &[region(0.5)][..])
        );
    }
}
