//! Housing: boxes, folders and other containers, and how their labels are read.

use serde::{Deserialize, Serialize};

use super::text::{capitalise, natural_sort_key, one_line, to_half_width};

pub const BOX: &str = "box";
pub const FOLDER: &str = "folder";
/// The container of something that stands on a shelf with no box around it.
pub const SHELF: &str = "shelf";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ContainerKey(pub i64);

/// A container as people name it: `box` and `4`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ContainerLabel {
    #[serde(rename = "type")]
    pub kind: String,
    pub label: String,
}

impl ContainerLabel {
    /// Reads `Box 04`, `box 4` and `4` as the one label `4`.
    pub fn new(kind: &str, written: &str) -> Self {
        let written = one_line(written);
        let mut label = written.as_str();
        while let Some(rest) = without_type_word(label, kind) {
            label = rest;
        }
        let digits = label.bytes().take_while(u8::is_ascii_digit).count();
        if digits > 0
            && label.len() - digits <= 2
            && label[digits..].bytes().all(|b| b.is_ascii_alphabetic())
        {
            label = &label[label
                .bytes()
                .take(digits - 1)
                .take_while(|b| *b == b'0')
                .count()..];
        }
        Self {
            kind: kind.to_owned(),
            label: label.to_owned(),
        }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.kind == other.kind && natural_sort_key(&self.label) == natural_sort_key(&other.label)
    }

    /// Whether it is the other, or a range such as `2-4` or `1, 5-7` that has a number in common with it.
    pub fn overlaps(&self, other: &Self) -> bool {
        let overlap = |(own, theirs): (Vec<[u64; 2]>, Vec<[u64; 2]>)| {
            own.iter()
                .any(|[first, last]| theirs.iter().any(|[from, to]| first <= to && from <= last))
        };
        self.is_same(other)
            || (self.kind == other.kind
                && ranges(&self.label)
                    .zip(ranges(&other.label))
                    .is_some_and(overlap))
    }

    pub fn is_public(&self) -> bool {
        self.kind != SHELF
    }

    /// `Box 4`, or `Folder "Maryland"` for a label that is a name.
    pub fn describe(&self) -> String {
        let kind = capitalise(&self.kind);
        if looks_like_number(&self.label) {
            format!("{kind} {}", self.label)
        } else {
            format!("{kind} \"{}\"", self.label)
        }
    }
}

/// The runs of numbers in a label that has nothing else. `12-3` is a box and a folder, not a run.
fn ranges(label: &str) -> Option<Vec<[u64; 2]>> {
    let range = |run: &str| {
        let (first, last) = run
            .split_once(['-', '–'])
            .or_else(|| run.split_once(" to "))
            .unwrap_or((run, run));
        Some([first.trim().parse().ok()?, last.trim().parse().ok()?])
            .filter(|[first, last]| first <= last)
    };
    to_half_width(label).split([',', '&']).map(range).collect()
}

/// Short, and with a digit unless it is very short: `4`, `10a`, `OS 2`, `B`.
pub fn looks_like_number(label: &str) -> bool {
    let label = to_half_width(label);
    label.len() <= 2 || (label.len() <= 8 && label.contains(|c: char| c.is_ascii_digit()))
}

/// Takes `Box` off `Box 4` and `Box: Maps`, but not off `Box Elder County` or `Boxing`.
fn without_type_word<'a>(label: &'a str, kind: &str) -> Option<&'a str> {
    let (word, after) = label.split_at_checked(kind.len())?;
    let rest = after.trim_start_matches([' ', '#', ':', '.', '-']);
    let is_label = after.starts_with(':')
        || rest.starts_with(|c: char| c.is_ascii_digit())
        || looks_like_number(rest);
    (word.eq_ignore_ascii_case(kind)
        && !after.starts_with(char::is_alphabetic)
        && !rest.is_empty()
        && is_label)
        .then_some(rest)
}

/// How deep a type of container usually lies, which orders a row's container columns.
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
    fn a_range_holds_its_numbers_and_no_others() {
        let meets = |label, wanted| {
            ContainerLabel::new(FOLDER, label).overlaps(&ContainerLabel::new(FOLDER, wanted))
        };
        assert!(
            meets("2-4", "3") && meets("1, 5–7", "07") && meets("3", "2-4") && meets("10a", "10A")
        );
        assert!(!meets("2-4", "5") && !meets("12-3", "5") && !meets("10a", "10"));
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
