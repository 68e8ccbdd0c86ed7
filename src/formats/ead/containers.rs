//! A component's containers, in the ways that real finding aids state them.

use foldhash::HashMap;

use crate::formats::sheet::place::{self, ParsedPlaces, parse_container_type, split_pair};
use crate::formats::xml::XmlElement;
use crate::model::container::{BOX, ContainerLabel, FOLDER, nesting_depth};
use crate::model::draft::{HousingPatch, Patch};

/// What is remembered from one component to the next.
#[derive(Default)]
pub struct ContainerReader {
    /// The box that was last stated, which holds the folders after it.
    last_box: Option<ContainerLabel>,
    /// By its XML id, the place of each container, for those that name it as their parent.
    places_by_xml_id: HashMap<String, Vec<ContainerLabel>>,
    /// Each barcode with its box. One that contradicts an earlier one is passed over.
    barcodes: Vec<(String, ContainerLabel)>,
}

/// `box`, from `Box` or `Boxes`; `oversize folder`, from `oversize_folder`.
fn kind_of(written: &str) -> String {
    parse_container_type(written).map_or_else(
        || written.replace('_', " ").trim().to_lowercase(),
        String::from,
    )
}

/// The two types in `box-folder`, but not the one in `map-case`.
fn pair_of(kind: &str) -> Option<[String; 2]> {
    let halves =
        <[&str; 2]>::from(kind.split_once(['-', '/', ':', ' '])?).map(|half| kind_of(half.trim()));
    let is_container = |half: &String| {
        half != "oversize"
            && (parse_container_type(half).is_some() || nesting_depth(half) > nesting_depth(FOLDER))
    };
    halves.iter().all(is_container).then_some(halves)
}

impl ContainerReader {
    /// Also returns the texts that say more than their containers do.
    pub fn read_housing(&mut self, elements: &[&XmlElement]) -> (HousingPatch, Vec<String>) {
        let (mut found, mut more, mut untyped) = (ParsedPlaces::default(), Vec::new(), 0);
        for element in elements {
            let text = element.text();
            let labelled = element
                .attribute("label")
                .map(|label| label.trim_end_matches([':', ' ']))
                .filter(|label| parse_container_type(label).is_some() || pair_of(label).is_some());
            let kind = element
                .attribute("type")
                .or(element.attribute("localtype"))
                .or(labelled)
                .map(kind_of)
                .filter(|kind| !kind.is_empty());
            let parent = element
                .attribute("parent")
                .and_then(|parents| self.places_by_xml_id.get(parents.split(' ').next()?));
            if let Some(parent) = parent.filter(|parent| {
                !found
                    .places
                    .last()
                    .is_some_and(|last| last.starts_with(parent))
            }) {
                found.places.push(parent.clone());
            }
            match kind.as_deref().map(|kind| (kind, pair_of(kind))) {
                _ if text.is_empty() => continue,
                Some((_, Some([outer, inner]))) => {
                    let (first, second) = split_pair(&text)
                        .or_else(|| text.split_once([':', ',']))
                        .unwrap_or((&text, ""));
                    [(outer, first), (inner, second)]
                        .iter()
                        .filter(|(_, text)| !text.trim().is_empty())
                        .for_each(|(kind, text)| found.add_container(kind, text));
                }
                Some((kind, None)) => add(
                    &mut found,
                    kind,
                    &text,
                    element.attribute("parent").is_some(),
                ),
                None => match place::parse_places(&text) {
                    read if read.places.is_empty() => {
                        found.add_container(["container", "subcontainer"][untyped.min(1)], &text);
                        untyped += 1;
                    }
                    read => {
                        more.extend(read.has_other_text.then_some(text));
                        read.places
                            .iter()
                            .flatten()
                            .for_each(|label| found.add_container(&label.kind, &label.label));
                    }
                },
            }
            self.places_by_xml_id.extend(
                element
                    .attribute("id")
                    .map(String::from)
                    .zip(found.places.last().cloned()),
            );
            self.note_barcode(element, found.places.last());
        }
        let mut places: Vec<Vec<ContainerLabel>> = Vec::new();
        for mut place in found.places {
            place.sort_by(|a, b| {
                (nesting_depth(&a.kind), &a.kind).cmp(&(nesting_depth(&b.kind), &b.kind))
            });
            match place.first() {
                Some(first) if nesting_depth(&first.kind) >= nesting_depth(FOLDER) => {
                    _ = place.splice(..0, self.last_box.clone())
                }
                Some(first)
                    if nesting_depth(&first.kind) <= nesting_depth(BOX)
                        || first.kind.contains(BOX) =>
                {
                    self.last_box = Some(first.clone())
                }
                _ => {}
            }
            places.extend((!place.is_empty() && !places.contains(&place)).then_some(place));
        }
        let mut housing = HousingPatch::default();
        housing.add_places(&places);
        let barcode = |place: &Vec<ContainerLabel>| {
            self.barcodes
                .iter()
                .find(|(_, own)| own.is_same(&place[0]))
                .map(|(barcode, _)| barcode.clone())
        };
        if places.iter().any(|place| barcode(place).is_some()) {
            housing.barcodes = Patch::Set(
                places
                    .iter()
                    .map(|place| barcode(place).unwrap_or_default())
                    .collect(),
            );
        }
        (housing, more)
    }

    /// ArchivesSpace writes it in the label, as `Mixed Materials [31924]`.
    fn note_barcode(&mut self, element: &XmlElement, place: Option<&Vec<ContainerLabel>>) {
        let barcode = element
            .attribute("label")
            .and_then(|label| label.strip_suffix(']')?.rsplit_once('['))
            .map(|(_, barcode)| barcode.trim());
        if let (Some(barcode), Some([only])) = (
            barcode.filter(|barcode| !barcode.is_empty()),
            place.map(Vec::as_slice),
        ) && !self
            .barcodes
            .iter()
            .any(|(known, own)| known == barcode || own.is_same(only))
        {
            self.barcodes.push((barcode.to_owned(), only.clone()));
        }
    }
}

/// A box that follows a folder is not around that folder, unless the folder has nothing else around it.
fn add(found: &mut ParsedPlaces, kind: &str, text: &str, has_parent: bool) {
    let is_whole = found.places.last().is_some_and(|last| {
        last.iter()
            .any(|label| nesting_depth(&label.kind) <= nesting_depth(BOX))
    });
    let is_outer = nesting_depth(kind) <= nesting_depth(BOX) || kind.contains(BOX);
    if is_whole
        && is_outer
        && !has_parent
        && found.places.last().is_some_and(|last| {
            last.iter()
                .any(|label| nesting_depth(&label.kind) > nesting_depth(kind) || kind != BOX)
        })
    {
        found.places.push(Vec::new());
    }
    found.add_container(kind, text);
}
