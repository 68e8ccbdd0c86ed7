//! Labels of boxes, folders and other containers: how they are parsed, compared and displayed.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::text::{capitalise, natural_sort_key, one_line, to_half_width};

pub const BOX: &str = "box";
pub const FOLDER: &str = "folder";
/// The container type for an item that stands on a shelf without a box.
pub const SHELF: &str = "shelf";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ContainerKey(pub i64);

/// A container's type and label, such as `box` and `4`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ContainerLabel {
    #[serde(rename = "type")]
    pub kind: String,
    pub label: String,
}

impl ContainerLabel {
    /// Normalizes a label, so that `Box 04`, `box 4` and `4` all become `4`.
    pub fn new(kind: &str, text: &str) -> Self {
        let text = one_line(text);
        let mut label = text.as_str();
        while let Some(stripped) = strip_type_word(label, kind) {
            label = stripped;
        }
        Self {
            kind: kind.to_owned(),
            label: strip_leading_zeros(label).to_owned(),
        }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.kind == other.kind && natural_sort_key(&self.label) == natural_sort_key(&other.label)
    }

    /// Whether the labels are equal, or are ranges such as `2-4` and `1, 3-7` that share a number.
    pub fn overlaps(&self, other: &Self) -> bool {
        if self.kind != other.kind {
            return false;
        }
        if self.is_same(other) {
            return true;
        }
        let (Some(ranges), Some(other_ranges)) =
            (parse_ranges(&self.label), parse_ranges(&other.label))
        else {
            return false;
        };
        ranges.iter().any(|a| {
            other_ranges
                .iter()
                .any(|b| a.start() <= b.end() && b.start() <= a.end())
        })
    }

    /// Whether the label names several containers, as `3-5` and `1, 4` do.
    pub fn is_range(&self) -> bool {
        match parse_ranges(&self.label).as_deref() {
            Some([only]) => only.start() < only.end(),
            Some(_) => true,
            None => false,
        }
    }

    pub fn is_public(&self) -> bool {
        self.kind != SHELF
    }

    /// Formats the label as `Box 4`, or as `Folder "Maryland"` if it is a name.
    pub fn describe(&self) -> String {
        let kind = capitalise(&self.kind);
        if looks_like_number(&self.label) {
            format!("{kind} {}", self.label)
        } else {
            format!("{kind} \"{}\"", self.label)
        }
    }
}

/// Parses a label that consists only of numbers and ranges of numbers.
fn parse_ranges(label: &str) -> Option<Vec<RangeInclusive<u64>>> {
    to_half_width(label)
        .split([',', '&'])
        .map(parse_range)
        .collect()
}

/// Parses `3`, `2-4` or `2 to 4`. A descending pair such as `12-3` is a box and a folder.
fn parse_range(text: &str) -> Option<RangeInclusive<u64>> {
    let (first, last) = text
        .split_once(['-', '–'])
        .or_else(|| text.split_once(" to "))
        .unwrap_or((text, text));
    let first = first.trim().parse().ok()?;
    let last = last.trim().parse().ok()?;
    if first <= last {
        Some(first..=last)
    } else {
        None
    }
}

/// Whether the label is short, and has a digit unless it is very short: `4`, `10a`, `OS 2`, `B`.
pub fn looks_like_number(label: &str) -> bool {
    let label = to_half_width(label);
    label.len() <= 2 || (label.len() <= 8 && label.contains(|c: char| c.is_ascii_digit()))
}

/// Removes `Box` from `Box 4` and `Box: Maps`, but not from `Box Elder County` or `Boxing`.
fn strip_type_word<'a>(label: &'a str, kind: &str) -> Option<&'a str> {
    let (word, after_word) = label.split_at_checked(kind.len())?;
    if !word.eq_ignore_ascii_case(kind) || after_word.starts_with(char::is_alphabetic) {
        return None;
    }
    let stripped = after_word.trim_start_matches([' ', '#', ':', '.', '-']);
    let is_label = after_word.starts_with(':')
        || stripped.starts_with(|c: char| c.is_ascii_digit())
        || looks_like_number(stripped);
    if is_label && !stripped.is_empty() {
        Some(stripped)
    } else {
        None
    }
}

/// Removes the leading zeros from a number followed by at most two letters, such as `010a`.
fn strip_leading_zeros(label: &str) -> &str {
    let digit_count = label.bytes().take_while(u8::is_ascii_digit).count();
    let (digits, suffix) = label.split_at(digit_count);
    if digits.is_empty() || suffix.len() > 2 || !suffix.bytes().all(|b| b.is_ascii_alphabetic()) {
        return label;
    }
    let zero_count = digits.bytes().take_while(|b| *b == b'0').count();
    // The last digit stays, even if it is a zero.
    &label[zero_count.min(digit_count - 1)..]
}

/// Returns how deeply a type of container is usually nested. This orders a row's container columns.
pub fn nesting_depth(kind: &str) -> u8 {
    match kind {
        "room" | "cabinet" | "case" | "map case" | "mapcase" => 0,
        "drawer" | "carton" => 1,
        BOX => 2,
        FOLDER => 4,
        "envelope" | "sleeve" => 5,
        "item" | "page" | "frame" => 6,
        _ => 3,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_overlaps_only_the_numbers_in_it() {
        let overlaps =
            |a, b| ContainerLabel::new(FOLDER, a).overlaps(&ContainerLabel::new(FOLDER, b));
        assert!(overlaps("2-4", "3"));
        assert!(overlaps("1, 5–7", "07"));
        assert!(overlaps("3", "2-4"));
        assert!(overlaps("10a", "10A"));
        assert!(!overlaps("2-4", "5"));
        assert!(!overlaps("12-3", "5"));
        assert!(!overlaps("10a", "10"));
    }

    #[test]
    fn a_label_loses_its_type_word_and_padding_but_never_part_of_a_name() {
        let cases = [
            ("Box 04", "4"),
            ("box #4", "4"),
            ("BOX4", "4"),
            ("010a", "10a"),
            ("0", "0"),
            ("Box: Maps", "Maps"),
            ("Box  OS 2", "OS 2"),
            ("Box Elder County", "Box Elder County"),
            ("Boxing 1", "Boxing 1"),
            ("007 films", "007 films"),
        ];
        for (written, label) in cases {
            assert_eq!(ContainerLabel::new(BOX, written).label, label);
        }
    }
}
