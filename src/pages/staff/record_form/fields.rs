//! Renders the record form's inputs for descriptive fields, with one line for each value.
//!
//! A textarea's content starts with a line break because browsers drop the first one.

use maud::{Markup, html};

use super::controls::repeatable_group;
use super::view::RecordFormView;
use crate::formats::form::{AttributeChoice, ValueInputs};
use crate::model::entry::ValueOrigin;
use crate::model::field::{ELEMENTS, Element, Field, ValueType};
use crate::model::record::Kind;
use crate::model::text::{capitalise, format_list};
use crate::model::value::{DISPLAY, REFID, URI, VOCABULARY};
use crate::model::value::{Part, Value};
use crate::pages::staff::rights_choice::rights_choice;

/// The elements that come first in every form.
const CORE_ELEMENTS: [&str; 6] = ["title", "type", "creator", "date", "description", "subject"];

/// The elements that are always edited in a textarea.
const LONG_TEXT_ELEMENTS: [&str; 3] = ["description", "rights", "inscription"];

pub fn field_inputs(view: &RecordFormView) -> Markup {
    let mut expanded = Vec::new();
    let mut collapsed = Vec::new();
    for element in ELEMENTS.iter() {
        if is_expanded(view, element) {
            expanded.push(element);
        } else if element.name != "finding_aid" || view.kind == Kind::Collection {
            collapsed.push(element);
        }
    }
    // The title comes first, and then the profile's fields.
    expanded.sort_by_key(|element| {
        let position = CORE_ELEMENTS.iter().position(|name| *name == element.name);
        (
            element.name != "title",
            !is_in_profile(view, element),
            position.unwrap_or(CORE_ELEMENTS.len()),
        )
    });
    let has_local_values = !view.form.values_for_element("local").is_empty();
    html! {
        @for element in expanded { (element_inputs(view, element)) }
        details open[has_local_values] {
            summary { "More fields" }
            (local_field_inputs(view))
            @for element in collapsed { (element_inputs(view, element)) }
        }
    }
}

/// Whether an element is shown directly, rather than under "More fields".
fn is_expanded(view: &RecordFormView, element: &Element) -> bool {
    CORE_ELEMENTS.contains(&element.name)
        || is_in_profile(view, element)
        || !view.form.values_for_element(element.name).is_empty()
}

fn is_in_profile(view: &RecordFormView, element: &Element) -> bool {
    view.rules_for(element.name)
        .any(|rule| rule.required || rule.recommended)
}

fn element_inputs(view: &RecordFormView, element: &Element) -> Markup {
    let field = Field::from_name(element.name);
    let label = match view.profile_label(&field) {
        Some(label) => label.to_owned(),
        None => field.label(),
    };
    let is_required = view.rules_for(element.name).any(|rule| rule.required);
    let allowed: Vec<&String> = view
        .rules_for(element.name)
        .flat_map(|rule| &rule.allowed)
        .collect();
    let datalist_id = if allowed.is_empty() {
        None
    } else {
        Some(format!("allowed-{}", element.name))
    };
    let legend = html! {
        (label) " "
        @if is_required { span.tag { "Expected" } " " }
        span.quiet { (element.description) }
    };
    let lines = html! {
        @for line in &element_lines(view, element) {
            (value_line(view, element, &label, line, datalist_id.as_deref()))
        }
    };
    html! {
        div data-copy=(element.name) { (repeatable_group(legend, &label, lines)) }
        (inherited_values_note(view, element))
        @if let Some(id) = datalist_id {
            datalist id=(id) {
                @for text in allowed { option value=(text) {} }
            }
        }
        (wording_buttons(view, element))
        @if element.name == "rights" { (rights_choice()) }
    }
}

/// Returns an element's values, plus a blank line for each required qualified field that has no
/// value. There is always at least one line.
fn element_lines(view: &RecordFormView, element: &Element) -> Vec<ValueInputs> {
    let unqualified = Field::from_name(element.name);
    let mut lines = view.form.values_for_element(element.name);
    for rule in view.rules_for(element.name) {
        if rule.required
            && let Some(field) = Field::from_heading(&rule.name.column())
            && field != unqualified
            && !lines.iter().any(|line| line.field == field)
        {
            lines.push(ValueInputs::blank(field));
        }
    }
    if lines.is_empty() {
        lines.push(ValueInputs::blank(unqualified));
    }
    lines
}

/// Lists the values that the record inherits or that were measured from its file.
fn inherited_values_note(view: &RecordFormView, element: &Element) -> Markup {
    let Some(entry) = view.entry else {
        return html! {};
    };
    let labels: Vec<&str> = entry
        .shown_values
        .iter()
        .filter(|shown| shown.origin != ValueOrigin::Own)
        .filter(|shown| shown.value.field.element() == element.name)
        .map(|shown| shown.value.label())
        .collect();
    html! {
        @if !labels.is_empty() {
            p.quiet.after { "It also shows, without being typed here: " (labels.join("; ")) }
        }
    }
}

fn wording_buttons(view: &RecordFormView, element: &Element) -> Markup {
    html! {
        @for wording in &view.wordings {
            @if Field::from_name(&wording.field).element() == element.name {
                p.after {
                    button type="button" data-offer=(wording.text) data-field=(wording.field) {
                        "Use the wording for when " (wording.condition)
                    }
                }
            }
        }
    }
}

fn value_line(
    view: &RecordFormView,
    element: &Element,
    label: &str,
    line: &ValueInputs,
    datalist_id: Option<&str>,
) -> Markup {
    let is_long = LONG_TEXT_ELEMENTS.contains(&element.name) || line.text.contains('\n');
    let is_creator = element.name == "creator";
    let is_date = element.value_type == ValueType::Date;
    let suggests_terms = element.value_type == ValueType::Terms && datalist_id.is_none();
    html! {
        div.line.creator[is_creator] {
            (qualifier_select(view, element, label, &line.field))
            @if is_long {
                textarea name="text" aria-label=(label) rows="3" { "\n" (line.text) }
            } @else {
                input name="text" aria-label=(label) value=(line.text) list=[datalist_id]
                    data-suggest=[suggests_terms.then_some(element.name)]
                    data-date[is_date]
                    placeholder=[is_creator.then_some("Name")];
            }
            @if is_creator {
                @for (part, text) in Part::ALL.into_iter().zip(&line.parts) {
                    (creator_part_input(part, text))
                }
            }
            @if is_date { output.quiet {} }
            (visibility_and_attribute_inputs(view, line, is_long && line.field.is_public()))
        }
    }
}

/// Renders the choice among an element's qualified fields, or a hidden input if it has none.
fn qualifier_select(
    view: &RecordFormView,
    element: &Element,
    label: &str,
    selected: &Field,
) -> Markup {
    if element.qualifiers().next().is_none() {
        return html! { input type="hidden" name="field" value=(selected.name()); };
    }
    html! {
        select name="field" aria-label={ "Kind of " (label) } {
            option value=(element.name) { "General" }
            @for qualifier in element.qualifiers() {
                @let field = Field::from_name(&format!("{}.{qualifier}", element.name));
                option value=(field.name()) selected[field == *selected] {
                    @if let Some(profile_label) = view.profile_label(&field) {
                        (profile_label)
                    } @else {
                        (capitalise(&qualifier.replace('_', " ")))
                    }
                    @if !field.is_public() { " (staff only)" }
                }
            }
        }
    }
}

fn creator_part_input(part: Part, text: &str) -> Markup {
    let name = format!("creator.{}", part.name());
    let label = match part {
        Part::Role => "Role",
        Part::Corporate => "Corporate body",
        Part::Attribution => "Attribution",
        Part::Email => "Email (staff only)",
    };
    let has_suggestions = matches!(part, Part::Role | Part::Corporate);
    html! {
        @if text.contains('\n') {
            textarea name=(name) aria-label=(label) title=(label) { (text) }
        } @else {
            input name=(name) aria-label=(label) placeholder=(label) title=(label) value=(text)
                data-suggest=[has_suggestions.then_some(&name)];
        }
    }
}

/// Renders the inputs that say which stored value a line edits, who may see it, and what happens
/// to its attributes.
///
/// "Staff only" and "Make public" are separate checkboxes, so that omitting one from a submission
/// never changes who may see the value.
fn visibility_and_attribute_inputs(
    view: &RecordFormView,
    line: &ValueInputs,
    offers_staff_only: bool,
) -> Markup {
    let stored = view.stored_value(line);
    let is_staff_only = stored.is_some_and(|value| value.staff_only);
    let is_newly_staff_only = !is_staff_only && line.staff_only == Some(true);
    html! {
        @if offers_staff_only || is_newly_staff_only {
            label.mark hidden[is_staff_only] {
                input type="checkbox" name="staff_only" checked[is_newly_staff_only];
                " Staff only"
            }
        }
        @if let (Some(position), Some(value)) = (line.position, stored) {
            div.stored {
                input type="hidden" name="position" value=(position);
                (stored_visibility(value, line))
                (attribute_details(value, line.attributes))
            }
        }
    }
}

fn stored_visibility(value: &Value, line: &ValueInputs) -> Markup {
    let is_newly_public = line.staff_only == Some(false);
    html! {
        @if value.staff_only {
            span.tag { "Staff only" }
            @if value.field.is_public() {
                label.mark {
                    input type="checkbox" name="make_public" checked[is_newly_public];
                    " Make public"
                }
            }
        } @else if value.field.is_public() && !value.is_public() {
            span.tag { "A file path is never public" }
        }
    }
}

fn attribute_label(name: &str) -> String {
    match name {
        VOCABULARY => "vocabulary".to_owned(),
        URI => "authority link".to_owned(),
        REFID => "authority number".to_owned(),
        DISPLAY => "display form".to_owned(),
        _ => name.replace('_', " "),
    }
}

/// Lists a stored value's attributes that have no input of their own, with the choice to keep or
/// remove them.
fn attribute_details(value: &Value, selected: AttributeChoice) -> Markup {
    let mut labels = Vec::new();
    let mut texts = Vec::new();
    for (name, text) in value.details.attributes.iter() {
        if !has_own_input(value, name) {
            labels.push(attribute_label(name));
            texts.push(text);
        }
    }
    if labels.is_empty() {
        return html! {};
    }
    html! {
        details.attributes open[selected != AttributeChoice::Automatic] {
            summary { "Details: " (format_list(&labels, 4)) }
            dl {
                @for (label, text) in labels.iter().zip(texts) { dt { (label) } dd { (text) } }
            }
            select name="attributes" aria-label="What to do with these details" {
                @for choice in AttributeChoice::ALL {
                    option value=(choice.name()) selected[choice == selected] {
                        (attribute_choice_label(choice))
                    }
                }
            }
        }
    }
}

fn has_own_input(value: &Value, attribute: &str) -> bool {
    value.field.name() == "creator" && Part::ALL.iter().any(|part| part.name() == attribute)
}

fn attribute_choice_label(choice: AttributeChoice) -> &'static str {
    match choice {
        AttributeChoice::Automatic => "Keep them while they fit the text",
        AttributeChoice::Keep => "Always keep them",
        AttributeChoice::Remove => "Remove them",
    }
}

fn local_field_inputs(view: &RecordFormView) -> Markup {
    let mut values = view.form.values_for_element("local");
    if values.is_empty() {
        values.push(ValueInputs::blank(Field::local("Note")));
    }
    let legend = html! { "Your own fields " span.quiet { "Never public" } };
    let lines = html! {
        @for line in &values {
            div.line {
                input.name name="local" aria-label="The name of your own field"
                    value=(line.field.label());
                textarea name="text" aria-label="Its text" rows="1" { "\n" (line.text) }
                (visibility_and_attribute_inputs(view, line, false))
            }
        }
    };
    html! { div data-copy="local" { (repeatable_group(legend, "field of your own", lines)) } }
}
