//! Parses the containers that are named in one cell, such as "Box 55, Folder 3".

use crate::model::container::{BOX, ContainerLabel, FOLDER, looks_like_number};

/// Each container type, with the words that name it.
const CONTAINER_WORDS: [(&str, &[&str]); 14] = [
    (BOX, &["box", "boxes", "bx", "caja", "boite", "karton"]),
    (
        FOLDER,
        &[
            "folder", "folders", "fldr", "fld", "fol", "carpeta", "mappe", "dossier",
        ],
    ),
    ("carton", &["carton"]),
    ("case", &["mapcase"]),
    ("cabinet", &["cabinet"]),
    ("drawer", &["drawer"]),
    ("volume", &["volume", "vol"]),
    ("reel", &["reel"]),
    ("envelope", &["envelope"]),
    ("binder", &["binder"]),
    ("tray", &["tray"]),
    ("tube", &["tube"]),
    ("sleeve", &["sleeve"]),
    ("oversize", &["oversize"]),
];

/// Words before a container type that mark a separate numbering: "Oversize Box 1" is not Box 1.
const SIZE_WORDS: [&str; 5] = ["oversize", "oversized", "os", "flat", "photo"];

/// The word before "Box" in the postal addresses "P.O. Box 120" and "PO Box 120".
const POSTAL_WORDS: [&str; 2] = ["o", "po"];

#[derive(Debug, Default, PartialEq)]
pub struct ParsedPlaces {
    /// The containers of each place. A repeated container type starts another place.
    pub places: Vec<Vec<ContainerLabel>>,
    /// Whether the text has anything else in it, such as a collection's name or an item number.
    pub has_other_text: bool,
}

impl ParsedPlaces {
    pub fn has_container_type(&self, kind: &str) -> bool {
        self.places.iter().flatten().any(|label| label.kind == kind)
    }

    pub fn add_container(&mut self, kind: &str, label: &str) {
        let mut place = self.places.pop().unwrap_or_default();
        if let Some(index) = place.iter().position(|earlier| earlier.kind == kind) {
            // "Box 1, Folder 2, Folder 3": the second folder is in the same box.
            self.places.push(place.clone());
            place.truncate(index);
        }
        place.push(ContainerLabel::new(kind, label));
        self.places.push(place);
    }
}

fn is_one_of(word: &str, words: &[&str]) -> bool {
    words.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// Returns the container type that a word names.
pub fn parse_container_type(word: &str) -> Option<&'static str> {
    CONTAINER_WORDS
        .iter()
        .find(|(_, words)| is_one_of(word, words))
        .map(|(kind, _)| *kind)
}

pub fn parse_places(text: &str) -> ParsedPlaces {
    let mut parsed = ParsedPlaces::default();
    let mut remaining = text;
    let mut follows_postal_word = false;
    let mut size_word = "";
    while let Some(start) = remaining.find(char::is_alphanumeric) {
        let (word, after_word) = split_word(&remaining[start..]);
        // "File" names a folder only after a box.
        let kind = if word.eq_ignore_ascii_case("file") && parsed.has_container_type(BOX) {
            Some(FOLDER)
        } else {
            parse_container_type(word)
        };
        remaining = after_word;

        if kind == Some(BOX)
            && let Some((box_label, folder_label, after_pair)) = parse_box_folder_pair(after_word)
        {
            parsed.add_container(BOX, box_label);
            parsed.add_container(FOLDER, folder_label);
            remaining = after_pair;
        } else if !follows_postal_word
            && let Some(kind) = kind
            && let Some((label, after_label)) = parse_label(after_word)
        {
            parsed.add_container(kind, &format!("{size_word} {label}"));
            remaining = after_label;
        } else if is_one_of(word, &SIZE_WORDS)
            && starts_with_container_word(after_word.trim_start())
        {
            size_word = word;
            continue;
        } else {
            parsed.has_other_text = true;
        }
        size_word = "";
        follows_postal_word = is_one_of(word, &POSTAL_WORDS);
    }
    parsed
}

/// Splits the text after its leading run of letters, or of digits.
fn split_word(text: &str) -> (&str, &str) {
    let starts_with_letter = text.starts_with(char::is_alphabetic);
    let end = text.find(|c: char| !c.is_alphanumeric() || c.is_alphabetic() != starts_with_letter);
    text.split_at(end.unwrap_or(text.len()))
}

fn starts_with_container_word(text: &str) -> bool {
    let (word, _) = split_word(text);
    parse_container_type(word).is_some()
}

/// Parses what follows "Box" in "Box-folder 1:3". Returns the box label, the folder label and the
/// remaining text.
fn parse_box_folder_pair(after_box: &str) -> Option<(&str, &str, &str)> {
    let (word, after_word) = split_word(after_box.trim_start_matches(['-', '/', ':', '_', ' ']));
    if parse_container_type(word) != Some(FOLDER) {
        return None;
    }
    let (pair, remaining) = parse_label(after_word)?;
    let (box_label, folder_label) = split_pair(pair)?;
    Some((box_label, folder_label, remaining))
}

/// Splits `1:3`, `1/3`, `1.3` or `01-03` into its two numbers.
pub fn split_pair(text: &str) -> Option<(&str, &str)> {
    let (first, second) = [':', '/', '.', '-']
        .iter()
        .find_map(|separator| text.split_once(*separator))?;
    let is_number = |half: &str| !half.is_empty() && looks_like_number(half);
    if is_number(first.trim()) && is_number(second.trim()) {
        Some((first, second))
    } else {
        None
    }
}

/// Parses the label that follows a container word: a number, or a name in quotes or after a colon.
/// Returns the label and the remaining text.
fn parse_label(after_word: &str) -> Option<(&str, &str)> {
    let mut text = after_word.trim_start_matches([' ', '#', ':', '.', '-', '_']);
    if let ("no" | "No" | "NO" | "number" | "Number", after_prefix) = split_word(text) {
        text = after_prefix.trim_start_matches([' ', '.', ':']);
    }
    if let Some(after_quote) = text.strip_prefix(['"', '“'])
        && let Some((name, remaining)) = after_quote.split_once(['"', '”'])
    {
        let name = name.trim();
        return if name.is_empty() {
            None
        } else {
            Some((name, remaining))
        };
    }

    let candidate = text[..label_end(text)].trim_end_matches([' ', '.', '-', '/', ':', '_']);
    if candidate.is_empty() {
        return None;
    }
    let first_word = candidate.split(' ').next().unwrap_or_default();
    let is_range = candidate
        .bytes()
        .all(|byte| byte.is_ascii_digit() || matches!(byte, b' ' | b'-'));
    let follows_colon = after_word.trim_start().starts_with(':');
    let label = if !is_range && first_word.contains(|c: char| c.is_ascii_digit()) {
        first_word.trim_end_matches(['.', ':'])
    } else if is_range || follows_colon || is_code(candidate) {
        candidate
    } else {
        return None;
    };
    Some((label, &text[label.len()..]))
}

/// Returns the offset at which an unquoted label must end: at punctuation, or where the next
/// container is named.
fn label_end(text: &str) -> usize {
    let punctuation = text
        .find([',', ';', '(', ')', '[', ']', '|', '\n'])
        .unwrap_or(text.len());
    for (offset, _) in text[..punctuation].char_indices() {
        let (before, after) = text.split_at(offset);
        if before.ends_with(char::is_alphabetic) {
            continue;
        }
        let (word, after_word) = split_word(after);
        if parse_container_type(word).is_some() && after_word.contains(char::is_alphanumeric) {
            return offset;
        }
    }
    punctuation
}

/// Whether the text is a label such as "A" or "OS 2", and not the "of" in "Box of letters".
fn is_code(text: &str) -> bool {
    looks_like_number(text) && (text.len() == 1 || !text.chars().all(char::is_lowercase))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the parsed places joined by ` + `, with `…` for any other text.
    fn describe(text: &str) -> String {
        let parsed = parse_places(text);
        let mut descriptions = Vec::new();
        for place in &parsed.places {
            let containers: Vec<String> = place.iter().map(ContainerLabel::describe).collect();
            descriptions.push(containers.join(", "));
        }
        if parsed.has_other_text {
            descriptions.push("…".to_owned());
        }
        descriptions.join(" + ")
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
            assert_eq!(describe(text), containers);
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
            assert_eq!(describe(text), "…", "{text}");
        }
    }
}
