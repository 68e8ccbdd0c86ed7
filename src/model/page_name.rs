//! What a scan's file name says about which side or page of something it is.

use super::file::{file_name_of, stem_of};
use super::text::{fold_case, natural_sort_key};

const SIDES: [&str; 2] = ["r recto front obverse", "v verso back reverse"];

/// What cameras and scanners count their files under. Their numbers are not pages of anything.
const COUNTERS: &str = "img dsc dscn dscf dcim pict image scan cimg pxl";

/// A name such as `album_012v`, taken apart.
#[derive(Debug, PartialEq)]
pub struct PageName<'a> {
    /// The name less any side or page suffix.
    pub base: &'a str,
    pub page: Option<u32>,
    /// 0 for the front, 1 for the back.
    pub side: Option<u32>,
    /// Whether the suffix is surely one, and not the end of a name such as `photo-12`.
    pub has_clear_suffix: bool,
}

impl<'a> PageName<'a> {
    pub fn parse(path: &'a str) -> Self {
        let stem = stem_of(file_name_of(path));
        let is_mark = |c: char| matches!(c, '_' | '-' | ' ' | '.');
        let before_letters = stem.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        let word = &stem[before_letters.len()..];
        let side = SIDES.iter().position(|words| {
            words
                .split(' ')
                .any(|known| known.eq_ignore_ascii_case(word))
        });
        let side = side
            .filter(|_| !before_letters.trim_end_matches(is_mark).is_empty())
            .map(|side| side as u32);
        let rest = if side.is_some() {
            before_letters.trim_end_matches(is_mark)
        } else {
            stem
        };

        let before_digits = rest.trim_end_matches(|c: char| c.is_ascii_digit());
        let digits = &rest[before_digits.len()..];
        let before_word = ["page", "pg", "p"]
            .iter()
            .find_map(|word| before_digits.strip_suffix(word)?.strip_suffix(is_mark));
        let base = before_word
            .or(before_digits.strip_suffix(is_mark))
            .filter(|base| !base.is_empty());
        // In "card_12_r" the number belongs to the name; in "album_012r" it is a leaf.
        let page = digits.parse().ok().filter(|_| {
            digits.len() <= 5 && (side.is_none() || rest.len() == before_letters.len())
        });
        let Some((base, page)) = base.zip(page) else {
            return Self {
                base: rest,
                page: None,
                side,
                has_clear_suffix: side.is_some(),
            };
        };
        let is_marked =
            before_word.is_some() || before_digits.ends_with('_') || digits.starts_with('0');
        let is_counter = COUNTERS
            .split(' ')
            .any(|counter| counter.eq_ignore_ascii_case(base));
        Self {
            base,
            page: Some(page),
            side,
            has_clear_suffix: is_marked && !is_counter,
        }
    }

    /// Its place among the sides and pages that share its base.
    pub fn sequence(&self) -> Option<u32> {
        match (self.page, self.side) {
            (Some(page), Some(side)) => Some((2 * page + side).saturating_sub(1)),
            (page, side) => page.or(side.map(|side| side + 1)),
        }
    }
}

/// What a file is called after, for sharing a Work with its other sides or pages.
pub fn group_name(path: &str) -> &str {
    Some(PageName::parse(path))
        .filter(|name| name.has_clear_suffix)
        .map_or(stem_of(file_name_of(path)), |name| name.base)
}

/// The ids that a file's name may mean, most exact first, each with the file's sequence under it.
pub fn candidate_ids(path: &str) -> Vec<(&str, Option<u32>)> {
    let (stem, name) = (stem_of(file_name_of(path)), PageName::parse(path));
    let mut meanings = vec![(stem, None)];
    if let Some(side) = name.side.filter(|_| name.page.is_some()) {
        meanings.push((
            stem.trim_end_matches(|c: char| c.is_ascii_alphabetic()),
            Some(side + 1),
        ));
    }
    meanings.extend((name.base != stem).then(|| (name.base, name.sequence())));
    // In "album_012_r" the number may be a leaf after all.
    let leaf = PageName {
        side: name.side,
        ..PageName::parse(name.base)
    };
    meanings.extend(
        (name.page.is_none() && leaf.page.is_some() && leaf.side.is_some())
            .then(|| (leaf.base, leaf.sequence())),
    );
    meanings
}

/// The path without the letter of a page that was put in after another, as `002a` is after `002`.
pub fn strip_insert_letter(path: &str) -> Option<&str> {
    let before =
        stem_of(path).strip_suffix(|c: char| matches!(c.to_ascii_lowercase(), 'a'..='h'))?;
    before
        .ends_with(|c: char| c.is_ascii_digit())
        .then_some(before)
}

/// The name's final number, with what stands before it in caseless form: `p12` and `0012` count too.
pub fn split_page_number(path: &str) -> Option<(String, u32)> {
    let name = PageName::parse(strip_insert_letter(path).unwrap_or(path));
    if let Some(sequence) = name.sequence() {
        return Some((fold_case(name.base), sequence));
    }
    let start = name.base.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((
        fold_case(start),
        name.base[start.len()..]
            .parse()
            .ok()
            .filter(|number| *number < 100_000)?,
    ))
}

/// A key for natural order, in which a front comes before its back.
pub fn page_sort_key(path: &str) -> (String, String, Option<u32>, String) {
    let name = PageName::parse(strip_insert_letter(path).unwrap_or(path));
    let folder = &path[..path.len() - file_name_of(path).len()];
    let bare_side = SIDES.iter().position(|words| {
        words
            .split(' ')
            .any(|word| word.eq_ignore_ascii_case(name.base))
    });
    let base = if bare_side.is_some() {
        String::new()
    } else {
        natural_sort_key(name.base)
    };
    (
        natural_sort_key(folder),
        base,
        name.sequence().or(bare_side.map(|side| side as u32)),
        natural_sort_key(path),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suffix_gives_the_family_and_the_place_in_it() {
        let cases = [
            ("day/album_012.tif", "album", Some(12)),
            ("album-p3.jpg", "album", Some(3)),
            ("card_12_r.tif", "card_12", Some(1)),
            ("card-12-back.tif", "card-12", Some(2)),
            ("album_002v.tif", "album", Some(4)),
            ("photo-12.jpg", "photo-12", Some(12)),
            ("IMG_0042.jpg", "IMG_0042", Some(42)),
            ("0001.tif", "0001", None),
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
