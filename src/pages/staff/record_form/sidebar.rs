//! Renders the record form's side column: identity, collection, containers, links and access.

use maud::{Markup, html};

use super::controls::{repeatable_group, text_input};
use super::view::RecordFormView;
use crate::formats::form::{PlaceInputs, RecordForm};
use crate::model::account::Role;
use crate::model::container::{BOX, FOLDER};
use crate::model::entry::Entry;
use crate::model::location::Place;
use crate::model::property::Property;
use crate::model::record::Kind;
use crate::model::relation::{RELATION_PAIRS, RelationType};
use crate::model::review::ReviewStatus;
use crate::pages::site::Site;
use crate::pages::site::components::column_label;

pub fn sidebar_inputs(site: &Site, view: &RecordFormView) -> Markup {
    html! {
        (identity_fieldset(view))
        div data-copy="collection" { (collection_fieldset(view)) }
        div data-copy="place" { (places_fieldset(view)) }
        (links_fieldset(&view.form))
        @if site.has_role(Role::Cataloguer) || view.entry.is_none() {
            (access_fieldset(view))
        } @else {
            @for property in [Property::Access, Property::AccessUntil] {
                input type="hidden" name=(property.name()) value=(view.form.property(property));
            }
        }
        @if view.entry.is_some_and(|entry| entry.shows_review) { (review_fieldset(site, view)) }
    }
}

fn property_input(
    form: &RecordForm,
    property: Property,
    label: &str,
    suggest: Option<&str>,
) -> Markup {
    text_input(property.name(), label, form.property(property), suggest)
}

fn identity_fieldset(view: &RecordFormView) -> Markup {
    let input = |property, label, suggest| property_input(&view.form, property, label, suggest);
    let id_label = if view.entry.is_some() {
        "Id"
    } else {
        "Id (one is made if you give none)"
    };
    let has_sequence = !view.form.property(Property::Sequence).is_empty();
    html! {
        fieldset {
            legend { "Identity" }
            (input(Property::Id, id_label, None))
            @match view.kind {
                Kind::Work => {}
                Kind::Intermediate => {
                    (input(Property::Of, "Its Primary Work", Some("work")))
                }
                Kind::Image => {
                    (input(Property::Of, "What it shows", Some("work")))
                    (input(Property::MadeFrom, "What it was made from", Some("record")))
                }
                Kind::Collection => {
                    div.row {
                        (input(Property::Level, "Level", Some("level")))
                        (input(Property::Code, "Code", None))
                    }
                }
            }
            (target_name(view, Property::Of, "It is of "))
            (target_name(view, Property::MadeFrom, "It was made from "))
            @for (property, label) in typed_for_another_kind(view) {
                (input(property, label, None))
            }
            @if view.kind != Kind::Work || has_sequence {
                (input(Property::Sequence, "Its number in order", None))
            }
        }
    }
}

/// Returns the inputs that this kind has no place for, but that were filled in under another tab.
fn typed_for_another_kind(view: &RecordFormView) -> Vec<(Property, &'static str)> {
    let kind = view.kind;
    let is_collection = kind == Kind::Collection;
    let mut inputs = Vec::new();
    for (property, label, has_input) in [
        (
            Property::Of,
            "What it is of",
            matches!(kind, Kind::Intermediate | Kind::Image),
        ),
        (
            Property::MadeFrom,
            "What it was made from",
            kind == Kind::Image,
        ),
        (Property::Level, "Level", is_collection),
        (Property::Code, "Code", is_collection),
        (Property::Group, "Group", !is_collection),
        (Property::SubGroup, "Sub-group", !is_collection),
        (Property::Series, "Series", !is_collection),
    ] {
        if !has_input && !view.form.property(property).is_empty() {
            inputs.push((property, label));
        }
    }
    inputs
}

/// Names the record that an input refers to by a generated id.
fn target_name(view: &RecordFormView, property: Property, introduction: &str) -> Markup {
    html! {
        @for (_, name) in view.target_names.iter().filter(|(named, _)| *named == property) {
            p.quiet { (introduction) (name) "." }
        }
    }
}

fn collection_fieldset(view: &RecordFormView) -> Markup {
    let kind = view.kind;
    let input = |property, label, suggest| property_input(&view.form, property, label, suggest);
    html! {
        fieldset {
            legend { "Its collection" }
            @if kind == Kind::Collection {
                (input(Property::Parent, "Within the collection", Some("collection")))
            } @else {
                div.row {
                    (input(Property::Group, "Group", None))
                    (input(Property::SubGroup, "Sub-group", None))
                    (input(Property::Series, "Series", None))
                }
                (input(Property::Parent, "Or in the collection", Some("collection")))
            }
            (target_name(view, Property::Parent, "It is in "))
        }
    }
}

fn places_fieldset(view: &RecordFormView) -> Markup {
    let form = &view.form;
    let lines = html! {
        @for place in places_numbered_elsewhere(view) {
            p.quiet { "It is in a box of another collection: " (place.describe()) "." }
        }
        @for place in &form.places { (place_line(place)) }
        @if form.places.is_empty() { (place_line(&PlaceInputs::default())) }
    };
    repeatable_group(html! { "Where it is kept" }, "place", lines)
}

fn places_numbered_elsewhere<'a>(view: &RecordFormView<'a>) -> Vec<&'a Place> {
    let Some(entry) = view.entry else {
        return Vec::new();
    };
    let is_elsewhere =
        |place: &&Place| place.path().is_some() && !entry.location.units.starts_with(&place.scope);
    entry.location.places.iter().filter(is_elsewhere).collect()
}

fn place_line(place: &PlaceInputs) -> Markup {
    let other_containers = place
        .labels
        .iter()
        .filter(|(container_type, _)| ![BOX, FOLDER].contains(&container_type.as_str()));
    html! {
        div.line.place {
            div.row {
                (text_input(BOX, "Box", place.label(BOX), Some(BOX)))
                (text_input(FOLDER, "Folder", place.label(FOLDER), Some(FOLDER)))
            }
            @for (container_type, text) in other_containers {
                @let name = PlaceInputs::input_name(container_type);
                (text_input(&name, &column_label(container_type), text, None))
            }
            div.row {
                (text_input("shelf", "The box’s shelf", &place.shelf, None))
                (text_input("barcode", "The box’s barcode", &place.barcode, None))
            }
        }
    }
}

fn links_fieldset(form: &RecordForm) -> Markup {
    let mut relations: Vec<RelationType> = RELATION_PAIRS
        .as_flattened()
        .iter()
        .filter_map(|name| RelationType::parse(name))
        .collect();
    // A symmetric relation is its own reciprocal, so it appears twice.
    relations.dedup();
    let lines = html! {
        @for (relation, target) in &form.links { (link_line(&relations, *relation, target)) }
        @if form.links.is_empty() { (link_line(&relations, RelationType::RELATED_TO, "")) }
    };
    repeatable_group(html! { "Links to other records" }, "link", lines)
}

fn link_line(relations: &[RelationType], selected: RelationType, target: &str) -> Markup {
    html! {
        div.line {
            select name="relation" aria-label="What this is to the other record" {
                @for relation in relations {
                    option value=(relation.name()) selected[*relation == selected] {
                        (relation.label())
                    }
                }
            }
            input name="target" aria-label="The other record" value=(target) data-suggest="record";
        }
    }
}

fn access_fieldset(view: &RecordFormView) -> Markup {
    let form = &view.form;
    let reason_not_public = view.entry.and_then(Entry::reason_not_public);
    let is_staff_only = form.property(Property::Access) == "staff";
    let access_until = form.property(Property::AccessUntil);
    html! {
        fieldset {
            legend { "Access" }
            div.row {
                label {
                    "Who may see it"
                    select name="access" {
                        option value="public" { "Everyone" }
                        option value="staff" selected[is_staff_only] { "Staff only" }
                    }
                }
                label {
                    "Until"
                    input type="date" name="access_until" value=(access_until);
                }
            }
            @if let Some(reason) = reason_not_public {
                p.quiet { "The public cannot see it now, because " (reason) "." }
            }
        }
    }
}

fn review_fieldset(site: &Site, view: &RecordFormView) -> Markup {
    let is_submitted = view.entry.is_some_and(|entry| {
        !entry.record.provisional && entry.record.review.status == ReviewStatus::Submitted
    });
    // A reviewer writes the note beside the button that sends the record back.
    let has_note_elsewhere = is_submitted && site.has_role(Role::Cataloguer);
    html! {
        fieldset {
            legend { "Review" }
            (property_input(&view.form, Property::Assignee, "Assigned to", None))
            @if !has_note_elsewhere { (property_input(&view.form, Property::ReviewNote, "Note", None)) }
        }
    }
}
