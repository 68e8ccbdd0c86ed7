//! Parses the page number and the side (front or back) from a scan's file name.

use super::file::{file_name_of, stem_of};
use super::text::{fold_case, natural_sort_key};

const FRONT_WORDS: [&str; 4] = ["r", "recto", "front", "obverse"];
const BACK_WORDS: [&str; 4] = ["v", "verso", "back", "reverse"];

/// The prefixes that cameras and scanners put before a running number, which is not a page number.
const DEVICE_PREFIXES: [&str; 10] = [
    "img", "dsc", "dscn", "dscf", "dcim", "pict", "image", "scan", "cimg", "pxl",
];

const SEPARATORS: [char; 4] = ['_', '-', ' ', '.'];
const MAX_PAGE_DIGITS: usize = 5;
/// The letters that number the sides or views of one item, as in `card_a` and `card_b`.
const SIDE_LETTERS: &str = "abcde";
const COVER_WORDS: [&str; 7] = [
    "cover",
    "frontcover",
    "backcover",
    "front",
    "back",
    "inside",
    "outside",
];
/// The page numbers that put the covers before and after the pages.
pub const FRONT_COVER_PAGE: u32 = 0;
pub const BACK_COVER_PAGE: u32 = 99_999;

/// The parts of a file name such as `album_012v`.
#[derive(Debug, PartialEq)]
pub struct PageName<'a> {
    /// The name without any side or page suffix.
    pub base: &'a str,
    pub page: Option<u32>,
    /// 0 for the front, 1 for the back, and more for further views.
    pub side: Option<u32>,
    /// Whether the suffix is certainly a page or side, and not part of a name such as `photo-12`.
    pub has_clear_suffix: bool,
}

impl<'a> PageName<'a> {
    pub fn parse(path: &'a str) -> Self {
        let stem = stem_of(file_name_of(path));
        if let Some(cover) = Self::parse_cover(stem) {
            return cover;
        }
        // An inserted page has the number of the page before it.
        let previous_page = strip_insert_letter(stem).map(Self::parse_stem);
        previous_page
            .filter(|page| page.has_clear_suffix)
            .unwrap_or_else(|| Self::parse_stem(stem))
    }

    /// Parses a name such as `album_cover` or `album-inside-back-cover`.
    fn parse_cover(stem: &'a str) -> Option<Self> {
        let mut base = stem;
        while let Some((before, word)) = base.rsplit_once(SEPARATORS)
            && is_one_of(word, &COVER_WORDS)
        {
            base = before;
        }
        let suffix = stem[base.len()..].to_ascii_lowercase();
        if base.is_empty() || !suffix.contains("cover") || is_one_of(base, &COVER_WORDS) {
            return None;
        }
        let page = if suffix.contains("back") {
            BACK_COVER_PAGE
        } else {
            FRONT_COVER_PAGE
        };
        Some(Self {
            base,
            page: Some(page),
            side: None,
            has_clear_suffix: true,
        })
    }

    fn parse_stem(stem: &'a str) -> Self {
        let (name, side) = split_side(stem);
        let without_page = Self {
            base: name,
            page: None,
            side,
            has_clear_suffix: side.is_some(),
        };
        // In "card_12_r" the number belongs to the name; in "album_012r" it numbers a leaf.
        if side.is_some() && stem[name.len()..].starts_with(SEPARATORS) {
            return without_page;
        }

        let before_digits = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let digits = &name[before_digits.len()..];
        let before_page_word = ["page", "pg", "p"]
            .iter()
            .find_map(|word| before_digits.strip_suffix(word)?.strip_suffix(SEPARATORS));
        let base = before_page_word.or(before_digits.strip_suffix(SEPARATORS));
        let (Some(base), Ok(page)) = (base, digits.parse()) else {
            return without_page;
        };
        if base.is_empty() || digits.len() > MAX_PAGE_DIGITS {
            return without_page;
        }
        let looks_like_page =
            before_page_word.is_some() || before_digits.ends_with('_') || digits.starts_with('0');
        Self {
            base,
            page: Some(page),
            side,
            has_clear_suffix: looks_like_page && !is_one_of(base, &DEVICE_PREFIXES),
        }
    }

    /// Returns the file's position among the sides and pages that share its base.
    pub fn sequence(&self) -> Option<u32> {
        match (self.page, self.side) {
            (Some(page), Some(side)) => Some((2 * page + side).saturating_sub(1)),
            (Some(page), None) => Some(page),
            (None, Some(side)) => Some(side + 1),
            (None, None) => None,
        }
    }
}

fn is_one_of(word: &str, words: &[&str]) -> bool {
    words.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// Returns 0 for a word that means the front, and 1 for a word that means the back.
fn parse_side(word: &str) -> Option<u32> {
    if is_one_of(word, &FRONT_WORDS) {
        Some(0)
    } else if is_one_of(word, &BACK_WORDS) {
        Some(1)
    } else {
        None
    }
}

/// Splits a side suffix off the stem, unless that would leave nothing.
fn split_side(stem: &str) -> (&str, Option<u32>) {
    let before_word = stem.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let name = before_word.trim_end_matches(SEPARATORS);
    let word = &stem[before_word.len()..];
    // "Plan A" and "plan-B" are likely to be different items.
    let is_side_letter = word.len() == 1
        && (before_word.ends_with('_')
            || (before_word.ends_with('-') && word.chars().all(char::is_lowercase)));
    let side = match SIDE_LETTERS.find(&word.to_ascii_lowercase()) {
        Some(index) if is_side_letter => Some(index as u32),
        _ if is_side_letter && word.eq_ignore_ascii_case("f") => Some(0),
        _ => parse_side(word),
    };
    match side {
        Some(side) if !name.is_empty() => (name, Some(side)),
        _ => (stem, None),
    }
}

/// Returns the name that a file shares with the other sides or pages of the same Work.
pub fn group_name(path: &str) -> &str {
    let name = PageName::parse(path);
    if name.has_clear_suffix {
        name.base
    } else {
        stem_of(file_name_of(path))
    }
}

/// Returns the record ids that a file's name may refer to, most specific first. Each comes with the
/// sequence number that the file would have under that record.
pub fn candidate_ids(path: &str) -> Vec<(&str, Option<u32>)> {
    let stem = stem_of(file_name_of(path));
    let name = PageName::parse(path);
    let mut candidates = vec![(stem, None)];
    if let (Some(_), Some(side)) = (name.page, name.side) {
        let without_side = stem.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        candidates.push((without_side, Some(side + 1)));
    }
    if name.base != stem {
        candidates.push((name.base, name.sequence()));
    }
    // In "album_012_r" the number may be that of a leaf after all.
    if name.page.is_none() && matches!(name.side, Some(0 | 1)) {
        let leaf = PageName {
            side: name.side,
            ..PageName::parse(name.base)
        };
        if leaf.page.is_some() {
            candidates.push((leaf.base, leaf.sequence()));
        }
    }
    candidates
}

/// Removes the extension and the letter from the path of an inserted page, such as `002a` after
/// `002`. Returns `None` for any other path.
pub fn strip_insert_letter(path: &str) -> Option<&str> {
    let stripped =
        stem_of(path).strip_suffix(|c: char| matches!(c.to_ascii_lowercase(), 'a'..='h'))?;
    if stripped.ends_with(|c: char| c.is_ascii_digit()) {
        Some(stripped)
    } else {
        None
    }
}

/// Splits a file name into its case-folded prefix and its final number. Unlike [`PageName::parse`],
/// this accepts names with no separator, such as `p12` and `0012`.
pub fn split_page_number(path: &str) -> Option<(String, u32)> {
    let name = PageName::parse(strip_insert_letter(path).unwrap_or(path));
    if let Some(sequence) = name.sequence() {
        return Some((fold_case(name.base), sequence));
    }
    let prefix = name.base.trim_end_matches(|c: char| c.is_ascii_digit());
    let number = name.base[prefix.len()..].parse().ok()?;
    if number >= 100_000 {
        return None;
    }
    Some((fold_case(prefix), number))
}

/// Returns a key that sorts paths in natural order, with each front before its back.
pub fn page_sort_key(path: &str) -> (String, String, Option<u32>, String) {
    let name = PageName::parse(strip_insert_letter(path).unwrap_or(path));
    let folder = &path[..path.len() - file_name_of(path).len()];
    // A file may be named only for its side, as "front.tif" is.
    let bare_side = parse_side(name.base);
    let base = if bare_side.is_some() {
        String::new()
    } else {
        natural_sort_key(name.base)
    };
    (
        natural_sort_key(folder),
        base,
        name.sequence().or(bare_side),
        natural_sort_key(path),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suffix_gives_the_group_name_and_the_sequence() {
        let cases = [
            ("day/album_012.tif", "album", Some(12)),
            ("album-p3.jpg", "album", Some(3)),
            ("card_12_r.tif", "card_12", Some(1)),
            ("card-12-back.tif", "card-12", Some(2)),
            ("album_002v.tif", "album", Some(4)),
            ("photo-12.jpg", "photo-12", Some(12)),
            ("IMG_0042.jpg", "IMG_0042", Some(42)),
            ("0001.tif", "0001", None),
            ("card_a.tif", "card", Some(1)),
            ("card_B.tif", "card", Some(2)),
            ("Plan A.tif", "Plan A", None),
            ("book_002a.tif", "book", Some(2)),
            ("book_cover.tif", "book", Some(0)),
            ("book-back-cover.tif", "book", Some(BACK_COVER_PAGE)),
            ("back.tif", "back", None),
            ("river.tif", "river", None),
        ];
        for (path, base, sequence) in cases {
            assert_eq!(
                (group_name(path), PageName::parse(path).sequence()),
                (base, sequence),
                "{path}"
            );
        }
    }

    #[test]
    fn fronts_come_before_backs_and_two_before_ten() {
        let mut paths = [
            "x-back.tif",
            "p10.tif",
            "back.tif",
            "x-front.tif",
            "p2.tif",
            "front.tif",
        ];
        paths.sort_by_key(|path| page_sort_key(path));
        assert_eq!(
            paths,
            [
                "front.tif",
                "back.tif",
                "p2.tif",
                "p10.tif",
                "x-front.tif",
                "x-back.tif"
            ]
        );
    }
}
