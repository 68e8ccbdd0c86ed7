//! Reads a component's `container` elements, in the many forms that real finding aids use.

use foldhash::{HashMap, HashSet};

use crate::formats::ead::audience::has_internal_part;
use crate::formats::sheet::place::{self, ParsedPlaces, parse_container_type, split_pair};
use crate::formats::xml::XmlElement;
use crate::model::container::{BOX, ContainerLabel, FOLDER, nesting_depth};
use crate::model::draft::{HousingPatch, Patch};
use crate::model::field::Field;
use crate::model::value::Value;

/// Reads containers, and keeps the state that carries over from one component to the next.
#[derive(Default)]
pub struct ContainerReader {
    /// The most recently stated box. A later folder with no box of its own is in this one.
    last_box: Option<ContainerLabel>,
    /// The place of each container by XML id, for resolving `parent` attributes.
    places_by_xml_id: HashMap<String, Vec<ContainerLabel>>,
    /// Each barcode with its box. A barcode that contradicts an earlier one is skipped.
    barcodes: Vec<(String, ContainerLabel)>,
}

impl ContainerReader {
    /// Returns a component's housing and its location notes.
    ///
    /// A box or folder is public wherever a public record is in it. So a staff-only container is
    /// recorded as a staff-only note and, if it is the outermost, as a shelf, which is never public.
    pub fn read_containers(&mut self, elements: &[&XmlElement]) -> (HousingPatch, Vec<Value>) {
        let public_count = elements
            .iter()
            .take_while(|element| !has_internal_part(element))
            .count();
        let (public, internal) = elements.split_at(public_count);
        let (mut housing, texts) = self.read_housing(public);
        let note = |text| Value::new(Field::from_name("location.note"), text);
        let mut notes: Vec<Value> = texts.into_iter().map(note).collect();
        if !internal.is_empty() {
            let names: Vec<String> = internal
                .iter()
                .map(|element| describe_container(element))
                .collect();
            let text = names.join(", ");
            if public.is_empty() {
                housing.shelves = Patch::Set(vec![text.clone()]);
                self.last_box = None;
            }
            notes.push(Value {
                staff_only: true,
                ..note(text)
            });
        }
        (housing, notes)
    }

    /// Returns a component's housing, and the text of each element that says more than which
    /// containers it is in.
    fn read_housing(&mut self, elements: &[&XmlElement]) -> (HousingPatch, Vec<String>) {
        let mut parsed = ParsedPlaces::default();
        let mut notes = Vec::new();
        let mut untyped_kind = "container";
        for element in parents_first(elements) {
            self.start_at_parent(element, &mut parsed);
            let text = element.text();
            if text.is_empty() {
                continue;
            }
            if let Some(kind) = container_type(element) {
                add_typed_element(&mut parsed, element, &kind, &text);
            } else {
                let in_text = place::parse_places(&text);
                if in_text.places.is_empty() {
                    parsed.add_container(untyped_kind, &text);
                    untyped_kind = "subcontainer";
                } else if in_text.has_other_text {
                    notes.push(text);
                }
                for label in in_text.places.iter().flatten() {
                    parsed.add_container(&label.kind, &label.label);
                }
            }
            if let Some(place) = parsed.places.last() {
                self.remember(element, place);
            }
        }

        let places = self.complete_places(parsed.places);
        let mut housing = HousingPatch::default();
        housing.add_places(&places);
        if places.iter().any(|place| self.barcode(place).is_some()) {
            let barcodes = places
                .iter()
                .map(|place| self.barcode(place).unwrap_or_default().to_owned());
            housing.barcodes = Patch::Set(barcodes.collect());
        }
        (housing, notes)
    }

    /// Starts a new place at the container that the element names as its `parent`, unless the
    /// current place is already inside that container.
    fn start_at_parent(&self, element: &XmlElement, parsed: &mut ParsedPlaces) {
        let parent = element
            .attribute("parent")
            .and_then(|ids| ids.split(' ').next())
            .and_then(|id| self.places_by_xml_id.get(id));
        let Some(parent) = parent else {
            return;
        };
        let current = parsed.places.last();
        if !current.is_some_and(|place| place.starts_with(parent)) {
            parsed.places.push(parent.clone());
        }
    }

    /// Records the element's XML id and barcode, for later elements and components.
    fn remember(&mut self, element: &XmlElement, place: &[ContainerLabel]) {
        if let Some(id) = element.attribute("id") {
            self.places_by_xml_id.insert(id.to_owned(), place.to_vec());
        }
        if let Some(barcode) = barcode_in_label(element)
            && let [container] = place
        {
            let is_known = self.barcodes.iter().any(|(known_barcode, known_box)| {
                known_barcode == barcode || known_box.is_same(container)
            });
            if !is_known {
                self.barcodes.push((barcode.to_owned(), container.clone()));
            }
        }
    }

    /// Sorts each place from the outermost container inwards, puts a folder without a box into
    /// the last box, and removes empty and duplicate places.
    fn complete_places(&mut self, stated: Vec<Vec<ContainerLabel>>) -> Vec<Vec<ContainerLabel>> {
        let mut places = Vec::new();
        for mut place in stated {
            place.sort_by(|a, b| {
                (nesting_depth(&a.kind), &a.kind).cmp(&(nesting_depth(&b.kind), &b.kind))
            });
            let Some(outermost) = place.first() else {
                continue;
            };
            if nesting_depth(&outermost.kind) >= nesting_depth(FOLDER) {
                if let Some(last_box) = &self.last_box {
                    place.insert(0, last_box.clone());
                }
            } else if is_box_like(&outermost.kind) {
                self.last_box = Some(outermost.clone());
            }
            if !places.contains(&place) {
                places.push(place);
            }
        }
        places
    }

    /// Returns the barcode of the outermost container of a place, which must not be empty.
    fn barcode(&self, place: &[ContainerLabel]) -> Option<&str> {
        self.barcodes
            .iter()
            .find(|(_, container)| container.is_same(&place[0]))
            .map(|(barcode, _)| barcode.as_str())
    }
}

/// Moves each element that names a later one as its `parent` to just after that one.
fn parents_first<'a>(elements: &[&'a XmlElement]) -> Vec<&'a XmlElement> {
    let mut later_ids: HashSet<&str> = elements
        .iter()
        .filter_map(|element| element.attribute("id"))
        .collect();
    let mut waiting: HashMap<&str, Vec<&XmlElement>> = HashMap::default();
    let mut ordered = Vec::new();
    for &element in elements {
        if let Some(parent) = element.attribute("parent")
            && later_ids.contains(parent)
        {
            waiting.entry(parent).or_default().push(element);
            continue;
        }
        let mut ready = vec![element];
        while let Some(next) = ready.pop() {
            ordered.push(next);
            let id = next.attribute("id").unwrap_or_default();
            later_ids.remove(id);
            ready.extend(waiting.remove(id).unwrap_or_default().into_iter().rev());
        }
    }
    // Elements that name each other in a cycle keep the order of the file.
    if waiting.is_empty() {
        ordered
    } else {
        elements.to_vec()
    }
}

fn describe_container(element: &XmlElement) -> String {
    let kind = container_type(element).unwrap_or_else(|| "container".to_owned());
    let description = ContainerLabel::new(&kind, &element.text()).describe();
    match barcode_in_label(element) {
        Some(barcode) => format!("{description} [{barcode}]"),
        None => description,
    }
}

/// Returns the type from `type` or `localtype`, or from a `label` that names a known type.
fn container_type(element: &XmlElement) -> Option<String> {
    let label = element
        .attribute("label")
        .map(|label| label.trim_end_matches([':', ' ']))
        .filter(|label| parse_container_type(label).is_some() || split_type(label).is_some());
    element
        .attribute("type")
        .or(element.attribute("localtype"))
        .or(label)
        .map(normalize_type)
        .filter(|kind| !kind.is_empty())
}

/// Turns `Box` or `Boxes` into `box`, and `oversize_folder` into `oversize folder`.
fn normalize_type(text: &str) -> String {
    match parse_container_type(text) {
        Some(kind) => String::from(kind),
        None => text.replace('_', " ").trim().to_lowercase(),
    }
}

/// Splits a combined type such as `box-folder`. A single type such as `map-case` gives `None`.
fn split_type(kind: &str) -> Option<(String, String)> {
    let (outer, inner) = kind.split_once(['-', '/', ':', ' '])?;
    let outer = normalize_type(outer.trim());
    let inner = normalize_type(inner.trim());
    if is_complete_type(&outer) && is_complete_type(&inner) {
        Some((outer, inner))
    } else {
        None
    }
}

fn is_complete_type(kind: &str) -> bool {
    kind != "oversize"
        && (parse_container_type(kind).is_some() || nesting_depth(kind) > nesting_depth(FOLDER))
}

/// Whether the type is a kind of box, or something that holds boxes.
fn is_box_like(kind: &str) -> bool {
    nesting_depth(kind) <= nesting_depth(BOX) || kind.contains(BOX)
}

/// ArchivesSpace writes the barcode in the label, as in `Mixed Materials [31924]`.
fn barcode_in_label(element: &XmlElement) -> Option<&str> {
    let label = element.attribute("label")?;
    let (_, barcode) = label.strip_suffix(']')?.rsplit_once('[')?;
    match barcode.trim() {
        "" => None,
        barcode => Some(barcode),
    }
}

/// Adds the container of an element that has a type, or both containers of a combined type.
fn add_typed_element(parsed: &mut ParsedPlaces, element: &XmlElement, kind: &str, text: &str) {
    if let Some((outer_kind, inner_kind)) = split_type(kind) {
        let (outer_label, inner_label) = split_pair(text)
            .or_else(|| text.split_once([':', ',']))
            .unwrap_or((text, ""));
        for (kind, label) in [(outer_kind, outer_label), (inner_kind, inner_label)] {
            if !label.trim().is_empty() {
                parsed.add_container(&kind, label);
            }
        }
        return;
    }
    if element.attribute("parent").is_none()
        && let Some(current) = parsed.places.last()
        && starts_new_place(kind, current)
    {
        parsed.places.push(Vec::new());
    }
    parsed.add_container(kind, text);
}

/// A box that follows a folder does not hold that folder, unless the folder has no box yet.
fn starts_new_place(kind: &str, current: &[ContainerLabel]) -> bool {
    let has_box = current
        .iter()
        .any(|label| nesting_depth(&label.kind) <= nesting_depth(BOX));
    let has_inner_container = current
        .iter()
        .any(|label| nesting_depth(&label.kind) > nesting_depth(kind));
    has_box && is_box_like(kind) && (has_inner_container || kind != BOX)
}
