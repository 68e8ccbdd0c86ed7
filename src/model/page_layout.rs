//! Builds a page's text from its words in reading order, and rejoins words that were divided between
//! two lines.

use super::page_text::{MAX_PAGE_BYTES, PageWords, Region, SOFT_HYPHEN, WordBox};
use super::text::normalize;

/// These divide a word and are never part of it.
const DIVIDING_MARKS: [char; 2] = [SOFT_HYPHEN, '¬'];
/// These may instead join two words, as in "Anglo-Saxon".
const HYPHENS: [char; 4] = ['-', '\u{2010}', '\u{2011}', '⸗'];

#[derive(Default)]
pub struct PageWordsBuilder {
    words: PageWords,
    word_count: usize,
    /// 1 after the end of a line, and 2 after the end of a paragraph.
    line_breaks: usize,
    /// Whether the last word was completed from a new line, whose break then follows it.
    is_break_postponed: bool,
}

impl PageWordsBuilder {
    pub fn from_plain_text(text: &str) -> PageWords {
        let mut builder = Self::default();
        for line in normalize(text).lines() {
            if line.trim().is_empty() {
                builder.end_paragraph();
            } else {
                builder.add_words(line, None);
                builder.end_line();
            }
        }
        builder.finish()
    }

    /// Adds one word, or several that share a region in proportion to their lengths. Whatever is over
    /// [`MAX_PAGE_BYTES`] is left out, and [`Self::is_full`] then says so.
    pub fn add_words(&mut self, text: &str, region: Option<Region>) {
        let text = expand_ligatures(&normalize(text));
        let length = text.chars().count() as f32;
        let mut start = 0.0;
        for word in text.split(|c: char| c.is_whitespace() || c.is_control()) {
            let word_length = word.chars().count() as f32;
            if word.contains(|c| c != SOFT_HYPHEN) && !self.is_full() {
                let share = region.map(|[left, top, width, height]| {
                    [
                        left + width * start / length,
                        top,
                        width * word_length / length,
                        height,
                    ]
                });
                self.add_word(word, share);
            }
            start += word_length + 1.0;
        }
    }

    /// Marks the last word as continuing on the next line.
    pub fn divide_last_word(&mut self) {
        let text = &mut self.words.text;
        text.truncate(
            text.trim_end_matches(HYPHENS)
                .trim_end_matches(DIVIDING_MARKS)
                .len(),
        );
        if text.ends_with(|c: char| !c.is_whitespace()) {
            text.push(SOFT_HYPHEN);
        } else {
            // The last word was nothing but a hyphen.
            text.push('-');
        }
    }

    pub fn end_line(&mut self) {
        self.line_breaks = self.line_breaks.max(1);
    }

    pub fn end_paragraph(&mut self) {
        self.line_breaks = 2;
    }

    pub fn is_full(&self) -> bool {
        self.words.text.len() > MAX_PAGE_BYTES
    }

    pub fn finish(self) -> PageWords {
        self.words
    }

    fn add_word(&mut self, word: &str, region: Option<Region>) {
        let line_breaks = std::mem::take(&mut self.line_breaks);
        if line_breaks > 0 && self.is_continued_by(word) {
            self.divide_last_word();
            self.is_break_postponed = true;
        } else {
            let is_break_postponed = std::mem::take(&mut self.is_break_postponed);
            let separator = match line_breaks {
                _ if self.word_count == 0 => "",
                0 if !is_break_postponed => " ",
                0 | 1 => "\n",
                _ => "\n\n",
            };
            self.words.text.push_str(separator);
            self.word_count += 1;
        }
        self.words.text.push_str(word);
        if let Some(region) = region {
            self.words
                .boxes
                .push(WordBox::new(self.word_count - 1, region));
        }
    }

    fn is_continued_by(&self, word: &str) -> bool {
        let mut ending = self.words.text.chars().rev();
        let (Some(mark), Some(letter)) = (ending.next(), ending.next()) else {
            return false;
        };
        if !letter.is_alphabetic() || !word.starts_with(char::is_alphabetic) {
            return false;
        }
        let is_same_case = word.starts_with(char::is_lowercase)
            || (letter.is_uppercase() && !word.contains(char::is_lowercase));
        DIVIDING_MARKS.contains(&mark) || (HYPHENS.contains(&mark) && is_same_case)
    }
}

/// Typesetting programs write "fi" and the like as one character.
fn expand_ligatures(text: &str) -> String {
    let mut expanded = String::with_capacity(text.len());
    for character in text.chars() {
        if ('\u{fb00}'..='\u{fb06}').contains(&character) {
            unicode_normalization::char::decompose_compatible(character, |letter| {
                expanded.push(letter)
            });
        } else {
            expanded.push(character);
        }
    }
    expanded
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_divided_word_is_rejoined_but_a_name_or_a_range_is_not() {
        let words = PageWordsBuilder::from_plain_text(
            "the ferry-\r\nman of Anglo-\nSaxon days, 1901-\n1902, was well¬\nKnown -\nso\n\nNOR-\nWAY oﬃce",
        );
        assert_eq!(
            words.plain_text(),
            "the ferryman\nof Anglo-\nSaxon days, 1901-\n1902, was wellKnown\n-\nso\n\nNORWAY\noffice"
        );
        assert!(words.folded_words().contains(" well known "));
    }
}
