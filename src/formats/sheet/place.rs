//! Reads containers from one cell, such as "Box 55, Folder 3".

use crate::model::container::{BOX, ContainerLabel, FOLDER, looks_like_number};

/// The words for containers, each with the type that it means.
const TYPES: [(&str, &str); 14] = [
    (BOX, "box boxes bx caja boite karton"),
    (FOLDER, "folder folders fldr fld fol carpeta mappe dossier"),
    ("carton", "carton"),
    ("case", "mapcase"),
    ("cabinet", "cabinet"),
    ("drawer", "drawer"),
    ("volume", "volume vol"),
    ("reel", "reel"),
    ("envelope", "envelope"),
    ("binder", "binder"),
    ("tray", "tray"),
    ("tube", "tube"),
    ("sleeve", "sleeve"),
    ("oversize", "oversize"),
];

/// Words before a container that start a numbering of their own.
const SIZES: [&str; 5] = ["oversize", "oversized", "os", "flat", "photo"];

#[derive(Debug, Default, PartialEq)]
pub struct ParsedPlaces {
    /// Each place's containers. A type that comes again starts another place.
    pub places: Vec<Vec<ContainerLabel>>,
    /// Whether the text says anything else, such as a collection's name or an item number.
    pub has_other_text: bool,
}

impl ParsedPlaces {
    pub fn has_container_type(&self, kind: &str) -> bool {
        self.places.iter().flatten().any(|label| label.kind == kind)
    }

    pub fn add_container(&mut self, kind: &str, label: &str) {
        let mut place = self.places.pop().unwrap_or_default();
        if let Some(at) = place.iter().position(|earlier| earlier.kind == kind) {
            // "Box 1, Folder 2, Folder 3": the second folder is in the same box.
            self.places.push(place.clone());
            place.truncate(at);
        }
        place.push(ContainerLabel::new(kind, label));
        self.places.push(place);
    }
}

/// The type of container that a word names.
pub fn parse_container_type(word: &str) -> Option<&'static str> {
    TYPES
        .iter()
        .find(|(_, words)| {
            words
                .split(' ')
                .any(|known| known.eq_ignore_ascii_case(word))
        })
        .map(|(kind, _)| *kind)
}

pub fn parse_places(text: &str) -> ParsedPlaces {
    let mut found = ParsedPlaces::default();
    let mut rest = text;
    let mut is_postal = false;
    let mut size = "";
    while let Some(start) = rest.find(char::is_alphanumeric) {
        let (word, after) = split_word(&rest[start..]);
        // "File" names a folder only after a box.
        let kind = parse_container_type(word).or((word.eq_ignore_ascii_case("file")
            && found.has_container_type(BOX))
        .then_some(FOLDER));
        rest = if let Some((box_label, folder, after)) = pair(kind, after) {
            found.add_container(BOX, box_label);
            found.add_container(FOLDER, folder);
            after
        } else if let Some((kind, (label, after))) = kind.filter(|_| !is_postal).zip(label(after)) {
            // "Oversize Box 1" is not Box 1.
            found.add_container(kind, &format!("{size} {label}"));
            after
        } else if SIZES.iter().any(|size| size.eq_ignore_ascii_case(word))
            && parse_container_type(split_word(after.trim_start()).0).is_some()
        {
            (size, rest) = (word, after);
            continue;
        } else {
            found.has_other_text = true;
            after
        };
        size = "";
        is_postal = ["o", "po"]
            .iter()
            .any(|postal| postal.eq_ignore_ascii_case(word));
    }
    found
}

/// A run of letters, or else of digits, and what follows it.
fn split_word(text: &str) -> (&str, &str) {
    let is_lettered = text.starts_with(char::is_alphabetic);
    text.split_at(
        text.find(|c: char| !c.is_alphanumeric() || c.is_alphabetic() != is_lettered)
            .unwrap_or(text.len()),
    )
}

/// "Box-folder 1:3", once "Box" has been read.
fn pair<'a>(kind: Option<&str>, after: &'a str) -> Option<(&'a str, &'a str, &'a str)> {
    let (second, after) = split_word(after.trim_start_matches(['-', '/', ':', '_', ' ']));
    let (both, after) = label(after)
        .filter(|_| kind == Some(BOX) && parse_container_type(second) == Some(FOLDER))?;
    let (box_label, folder) = split_pair(both)?;
    Some((box_label, folder, after))
}

/// The two halves of `1:3`, `1/3`, `1.3` or `01-03`.
pub fn split_pair(text: &str) -> Option<(&str, &str)> {
    let (first, second) = [':', '/', '.', '-']
        .iter()
        .find_map(|mark| text.split_once(*mark))?;
    [first, second]
        .iter()
        .all(|half| !half.trim().is_empty() && looks_like_number(half.trim()))
        .then_some((first, second))
}

/// The label after a container's word: a number, or a name in quotes or after a colon.
fn label(after_word: &str) -> Option<(&str, &str)> {
    let mut text = after_word.trim_start_matches([' ', '#', ':', '.', '-', '_']);
    if let ("no" | "No" | "NO" | "number" | "Number", after) = split_word(text) {
        text = after.trim_start_matches([' ', '.', ':']);
    }
    if let Some((name, after)) = text
        .strip_prefix(['"', '“'])
        .and_then(|inside| inside.split_once(['"', '”']))
    {
        return Some((name.trim(), after)).filter(|(name, _)| !name.is_empty());
    }
    let mut end = text
        .find([',', ';', '(', ')', '[', ']', '|', '\n'])
        .unwrap_or(text.len());
    let starts_word = |at: &usize| *at == 0 || !text[..*at].ends_with(char::is_alphabetic);
    let is_container = |at: &usize| {
        parse_container_type(split_word(&text[*at..]).0).is_some() && label_follows(&text[*at..])
    };
    end = text[..end]
        .char_indices()
        .map(|(at, _)| at)
        .filter(starts_word)
        .find(is_container)
        .unwrap_or(end);
    let whole = text[..end].trim_end_matches([' ', '.', '-', '/', ':', '_']);
    let first = whole
        .split(' ')
        .next()
        .filter(|first| first.contains(|c: char| c.is_ascii_digit()));
    let is_range = whole
        .bytes()
        .all(|b| b.is_ascii_digit() || matches!(b, b' ' | b'-'));
    let label = match first {
        _ if whole.is_empty() => return None,
        Some(number) if !is_range => number.trim_end_matches(['.', ':']),
        _ if is_range || after_word.trim_start().starts_with(':') => whole,
        // Not the "of" in "Box of letters".
        _ if looks_like_number(whole)
            && (whole.len() == 1 || !whole.chars().all(char::is_lowercase)) =>
        {
            whole
        }
        _ => return None,
    };
    Some((label, &text[label.len()..]))
}

fn label_follows(from_word: &str) -> bool {
    split_word(from_word).1.contains(char::is_alphanumeric)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn described(text: &str) -> String {
        let found = parse_places(text);
        let places = found.places.iter().map(|place| {
            place
                .iter()
                .map(ContainerLabel::describe)
                .collect::<Vec<_>>()
                .join(", ")
        });
        places
            .chain(found.has_other_text.then(|| "…".to_owned()))
            .collect::<Vec<_>>()
            .join(" + ")
    }

    #[test]
    fn containers_are_read_as_people_write_them() {
        let cases = [
            ("Box 12, Folder 3", "Box 12, Folder 3"),
            ("box 012 folder 03a.", "Box 12, Folder 3a"),
            ("Box #2/Folder no. 7", "Box 2, Folder 7"),
            ("Bx 8 File 22", "Box 8, Folder 22"),
            ("Box-folder 1:3", "Box 1, Folder 3"),
            ("Box OS 2, Folders 2-4", "Box OS 2, Folder 2-4"),
            (
                "Box \"Family papers\" Folder \"Box Hill\"",
                "Box \"Family papers\", Folder \"Box Hill\"",
            ),
            ("Folder: Harbour views", "Folder \"Harbour views\""),
            (
                "Box 1, Folder 2; Folder 3; Box 4",
                "Box 1, Folder 2 + Box 1, Folder 3 + Box 4",
            ),
            (
                "MS 12, Mill Papers, Series 3, Box 9b, Folder 1, Image 4",
                "Box 9b, Folder 1 + …",
            ),
            ("Box 15 Item 38", "Box 15 + …"),
            ("Oversize Box 1, Folder 2", "Box \"Oversize 1\", Folder 2"),
            ("Drawer 3", "Drawer 3"),
        ];
        for (text, containers) in cases {
            assert_eq!(described(text), containers);
        }
    }

    #[test]
    fn other_boxes_are_not_containers() {
        for text in [
            "P.O. Box 120, Springfield",
            "Box of letters",
            "Box Elder County",
            "Boxing match, 1931",
            "box",
        ] {
            assert_eq!(described(text), "…", "{text}");
        }
    }
}
