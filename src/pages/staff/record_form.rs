//! The form that adds or edits a record, made from the field table and the profile.

use maud::{Markup, html};

use super::scans;
use crate::error::Problem;
use crate::formats::form::{AttributeChoice, FormBase, PlaceInputs, RecordForm, ValueInputs};
use crate::model::account::Role;
use crate::model::change::{Change, ChangeAction, FieldChange};
use crate::model::container::{BOX, FOLDER};
use crate::model::entry::{Entry, ValueOrigin};
use crate::model::field::{ELEMENTS, Element, Field, ValueType};
use crate::model::profile::FieldRule;
use crate::model::property::Property;
use crate::model::record::Kind;
use crate::model::relation::{RELATION_PAIRS, RelationType};
use crate::model::text::{capitalise, format_list};
use crate::model::value::{Part, Value};
use crate::pages::site::components::{change_diff, column_label};
use crate::pages::site::problems::problems;
use crate::pages::site::{HtmlPage, Site};
use crate::views::types::RecordView;

/// These stand first in every form.
const USUAL: [&str; 6] = ["title", "type", "creator", "date", "description", "subject"];

pub struct RecordFormView<'a> {
    pub kind: Kind,
    /// `None` for a new record.
    pub entry: Option<&'a Entry>,
    /// What the inputs hold.
    pub form: RecordForm,
    pub base: FormBase,
    pub rules: Vec<&'a FieldRule>,
    pub wordings: Vec<SuggestedWording>,
    pub errors: Vec<Problem>,
    /// What someone else changed while the form was open.
    pub their_changes: Vec<FieldChange>,
}

/// A text that the profile offers for a field.
pub struct SuggestedWording {
    pub field: String,
    /// The circumstance in which it applies.
    pub condition: String,
    pub text: String,
}

pub fn record_form_page(site: &Site, page: &RecordFormView) -> HtmlPage {
    let title = match page.entry {
        Some(entry) => format!("Edit {}", entry.title().unwrap_or(entry.record.id.as_str())),
        None => format!("Add {}", page.kind.label_with_article()),
    };
    let is_wanted = |element: &&Element| {
        USUAL.contains(&element.name)
            || page.is_expected(element.name)
            || !page.form.values_for_element(element.name).is_empty()
    };
    let mut elements: Vec<&Element> = ELEMENTS
        .iter()
        .filter(|element| {
            element.name != "finding_aid" || page.kind == Kind::Collection || is_wanted(element)
        })
        .collect();
    elements.sort_by_key(|element| {
        USUAL
            .iter()
            .position(|name| *name == element.name)
            .unwrap_or(USUAL.len())
    });
    let (first, rest): (Vec<&Element>, Vec<&Element>) = elements.into_iter().partition(is_wanted);
    let body = html! {
        header.heading {
            h1 { (title) }
            @if page.entry.is_none() { nav.tabs aria-label="Kind of record" { @for kind in Kind::ALL {
                a href={ "/new?kind=" (kind.name()) } aria-current=[(kind == page.kind).then_some("true")] { (capitalise(kind.label())) }
            } } }
        }
        @if !page.errors.is_empty() { div.notice.error role="alert" {
            p { b { "Nothing was saved. What you typed is still below." } }
            (problems(site, &page.errors))
            @if !page.their_changes.is_empty() { (change_diff(&Change { id: String::new(), action: ChangeAction::Updated, fields: page.their_changes.clone() })) }
        } }
        form.editor method="post" action=(page.entry.map_or("/new".to_owned(), |entry| format!("/records/{}/edit", entry.record.uuid))) {
            (site.csrf_input())
            input type="hidden" name="kind" value=(page.kind.name());
            input type="hidden" name="base" value=(serde_json::json!(page.base));
            div.columns {
                div {
                    @for element in first { (page.element(element)) }
                    details open[!page.form.values_for_element("local").is_empty()] {
                        summary { "More fields" }
                        (page.local())
                        @for element in rest { (page.element(element)) }
                    }
                }
                div.side { (page.identity()) (page.place()) (page.links()) (page.access()) }
            }
            div.tools.foot {
                button.primary { "Save" }
                @if page.entry.is_none() { button name="then" value="next" { "Save and add next" } }
                a href=(page.entry.map_or("/".to_owned(), |entry| site.record_url(entry.record.uuid))) { "Cancel" }
            }
        }
    };
    HtmlPage::new(&title, if page.entry.is_none() { "new" } else { "" }, body)
}

/// The script copies a group's last line, and empties it.
fn group(legend: Markup, noun: &str, lines: Markup) -> Markup {
    html! { fieldset { legend { (legend) } div.lines { (lines) } button.more type="button" data-more { "Add another" span.unseen { " " (noun) } } } }
}

/// A labelled input. Text with a line break gets a textarea, because an input would lose the break.
fn text_input(name: &str, label: &str, text: &str, suggest: Option<&str>) -> Markup {
    html! {
        label {
            (label)
            @if text.contains('\n') {
                textarea name=(name) { (text) }
            } @else {
                input name=(name) value=(text) data-suggest=[suggest];
            }
        }
    }
}

fn place_inputs(place: &PlaceInputs) -> Markup {
    let others = place
        .labels
        .iter()
        .filter(|(container_type, _)| ![BOX, FOLDER].contains(&container_type.as_str()));
    html! {
        div.line.place {
            div.row {
                (text_input(BOX, "Box", place.label(BOX), Some(BOX)))
                (text_input(FOLDER, "Folder", place.label(FOLDER), Some(FOLDER)))
            }
            @for (container_type, label) in others {
                (text_input(&PlaceInputs::input_name(container_type), &column_label(container_type), label, None))
            }
            div.row {
                (text_input("shelf", "The box’s shelf", &place.shelf, None))
                (text_input("barcode", "The box’s barcode", &place.barcode, None))
            }
        }
    }
}

/// A stored value's attributes that have no input of their own, with the choice to keep or remove them.
fn attributes(value: &Value, chosen: AttributeChoice) -> Markup {
    let has_input = |name: &str| {
        value.field.name() == "creator" && Part::ALL.iter().any(|part| part.name() == name)
    };
    let shown: Vec<_> = value
        .details
        .attributes
        .iter()
        .filter(|(name, _)| !has_input(name))
        .collect();
    let label = |choice| match choice {
        AttributeChoice::Automatic => "Keep them while they fit the text",
        AttributeChoice::Keep => "Always keep them",
        AttributeChoice::Remove => "Remove them",
    };
    html! {
        @if !shown.is_empty() {
            details.attributes open[chosen != AttributeChoice::Automatic] {
                summary { "Details: " (format_list(&shown.iter().map(|(name, _)| name.replace('_', " ")).collect::<Vec<_>>(), 4)) }
                dl { @for (name, text) in shown { dt { (name.replace('_', " ")) } dd { (text) } } }
                select name="attributes" aria-label="What to do with these details" {
                    @for choice in AttributeChoice::ALL {
                        option value=(choice.name()) selected[choice == chosen] { (label(choice)) }
                    }
                }
            }
        }
    }
}

impl RecordFormView<'_> {
    fn rules_for<'a>(&'a self, element: &'a str) -> impl Iterator<Item = &'a FieldRule> {
        self.rules
            .iter()
            .copied()
            .filter(move |rule| rule.name.column().split('.').next() == Some(element))
    }

    fn is_expected(&self, element: &str) -> bool {
        self.rules_for(element)
            .any(|rule| rule.required || rule.recommended)
    }

    /// As the profile calls it, if it does.
    fn label(&self, field: &Field) -> Option<&str> {
        self.rules
            .iter()
            .filter(|rule| rule.name.column() == field.name())
            .find_map(|rule| rule.label.as_deref())
    }

    fn element(&self, element: &Element) -> Markup {
        let whole = Field::from_name(element.name);
        let label = self
            .label(&whole)
            .map_or_else(|| whole.label(), String::from);
        let mut own = self.form.values_for_element(element.name);
        // A line stands ready for each field that the profile expects.
        let expected = self
            .rules_for(element.name)
            .filter(|rule| rule.required)
            .filter_map(|rule| Field::from_heading(&rule.name.column()));
        for field in expected.filter(|field| *field != whole) {
            own.extend(
                (!own.iter().any(|line| line.field == field)).then(|| ValueInputs::blank(field)),
            );
        }
        own.extend(own.is_empty().then(|| ValueInputs::blank(whole.clone())));
        let inherited = self
            .entry
            .iter()
            .flat_map(|entry| &entry.shown_values)
            .filter(|shown| {
                shown.origin != ValueOrigin::Own && shown.value.field.element() == element.name
            });
        let inherited: Vec<&str> = inherited.map(|shown| shown.value.label()).collect();
        let allowed: Vec<&String> = self
            .rules_for(element.name)
            .flat_map(|rule| &rule.allowed)
            .collect();
        let legend = html! {
            (label) " " @if self.rules_for(element.name).any(|rule| rule.required) { span.tag { "Expected" } " " }
            span.quiet { (element.description) }
        };
        let list = (!allowed.is_empty()).then(|| format!("allowed-{}", element.name));
        html! {
            (group(legend, &label, html! { @for line in &own { (self.line(element, &label, line, list.as_deref())) } }))
            @if !inherited.is_empty() { p.quiet.after { "It also shows, without being typed here: " (inherited.join("; ")) } }
            @if let Some(list) = list { datalist id=(list) { @for text in allowed { option value=(text) {} } } }
            @for SuggestedWording { field, condition, text } in self.wordings.iter().filter(|wording| Field::from_name(&wording.field).element() == element.name) {
                p.after { button type="button" data-offer=(text) data-field=(field) { "Use the wording for when " (condition) } }
            }
        }
    }

    fn line(
        &self,
        element: &Element,
        label: &str,
        line: &ValueInputs,
        list: Option<&str>,
    ) -> Markup {
        let is_long = ["description", "rights", "inscription"].contains(&element.name)
            || line.text.contains('\n');
        let is_creator = element.name == "creator";
        let suggest =
            (element.value_type == ValueType::Terms && list.is_none()).then_some(element.name);
        html! {
            div.line.creator[is_creator] {
                @if element.qualifiers().next().is_none()  { input type="hidden" name="field" value=(line.field.name()); } @else {
                    select name="field" aria-label={ "Kind of " (label) } {
                        option value=(element.name) { "General" }
                        @for qualifier in element.qualifiers() {
                            @let field = Field::from_name(&format!("{}.{qualifier}", element.name));
                            option value=(field.name()) selected[field == line.field] {
                                (self.label(&field).map_or_else(|| capitalise(&qualifier.replace('_', " ")), String::from))
                                @if !field.is_public() { " (staff only)" }
                            }
                        }
                    }
                }
                @if is_long { textarea name="text" aria-label=(label) rows="3" { "\n" (line.text) } } @else {
                    input name="text" aria-label=(label) value=(line.text) list=[list] data-suggest=[suggest] data-date[element.value_type == ValueType::Date]
                        placeholder=[is_creator.then_some("Name")];
                }
                @for (part, text) in Part::ALL.iter().zip(&line.parts).filter(|_| is_creator) {
                    @let name = format!("creator.{}", part.name());
                    @let label = ["Role", "Corporate body", "Attribution", "Email (staff only)"][*part as usize];
                    @if text.contains('\n') { textarea name=(name) aria-label=(label) title=(label) { (text) } } @else {
                        input name=(name) aria-label=(label) placeholder=(label) title=(label) value=(text) data-suggest=[matches!(part, Part::Role | Part::Corporate).then_some(&name)];
                    }
                }
                @if element.value_type == ValueType::Date { output.quiet {} }
                (self.stored_value_inputs(line, is_long && line.field.is_public()))
            }
        }
    }

    /// The stored value that some inputs belong to.
    fn stored_value(&self, inputs: &ValueInputs) -> Option<&Value> {
        self.entry?.record.values.get(inputs.position?)
    }

    /// The inputs that say which stored value a line is, who may see it, and what becomes of its
    /// attributes. Leaving out a checkbox never changes a mark.
    fn stored_value_inputs(&self, inputs: &ValueInputs, offers_mark: bool) -> Markup {
        let stored = self.stored_value(inputs);
        let is_staff_only = stored.is_some_and(|value| value.staff_only);
        let is_newly_marked = !is_staff_only && inputs.staff_only == Some(true);
        html! {
            @if offers_mark || is_newly_marked {
                label.mark hidden[is_staff_only] { input type="checkbox" name="staff_only" checked[is_newly_marked]; " Staff only" }
            }
            @if let (Some(position), Some(value)) = (inputs.position, stored) {
                div.stored {
                    input type="hidden" name="position" value=(position);
                    @if is_staff_only {
                        span.tag { "Staff only" }
                        @if value.field.is_public() {
                            label.mark { input type="checkbox" name="make_public" checked[inputs.staff_only == Some(false)]; " Make public" }
                        }
                    } @else if value.field.is_public() && !value.is_public() {
                        span.tag { "A file path is never public" }
                    }
                    (attributes(value, inputs.attributes))
                }
            }
        }
    }

    fn local(&self) -> Markup {
        let mut own = self.form.values_for_element("local");
        own.extend(
            own.is_empty()
                .then(|| ValueInputs::blank(Field::local("Note"))),
        );
        let lines = html! { @for line in own { div.line {
            input.name name="local" aria-label="The name of your own field" value=(line.field.label());
            textarea name="text" aria-label="Its text" rows="1" { "\n" (line.text) }
            (self.stored_value_inputs(&line, false))
        } } };
        group(
            html! { "Your own fields " span.quiet { "Never public" } },
            "field of your own",
            lines,
        )
    }

    fn property(&self, property: Property, label: &str, suggest: Option<&str>) -> Markup {
        text_input(
            property.name(),
            label,
            self.form.property(property),
            suggest,
        )
    }

    fn identity(&self) -> Markup {
        html! {
            fieldset {
                legend { "Identity" }
                (self.property(Property::Id, if self.entry.is_some() { "Id" } else { "Id (one is made if you give none)" }, None))
                @match self.kind {
                    Kind::Work => {}
                    Kind::Intermediate => (self.property(Property::Of, "Its Primary Work", Some("work"))),
                    Kind::Image => { (self.property(Property::Of, "What it shows", Some("work"))) (self.property(Property::MadeFrom, "What it was made from", Some("record"))) }
                    Kind::Collection => div.row { (self.property(Property::Level, "Level", Some("level"))) (self.property(Property::Code, "Code", None)) },
                }
                @if self.kind != Kind::Work || !self.form.property(Property::Sequence).is_empty() { (self.property(Property::Sequence, "Its number in order", None)) }
            }
        }
    }

    fn place(&self) -> Markup {
        let mut places = self.form.places.clone();
        if places.is_empty() {
            places.push(PlaceInputs::default());
        }
        let lines = html! { @for place in &places { (place_inputs(place)) } };
        html! {
            fieldset {
                legend { "Its collection" }
                @if self.kind != Kind::Collection {
                    div.row { (self.property(Property::Group, "Group", None)) (self.property(Property::SubGroup, "Sub-group", None)) (self.property(Property::Series, "Series", None)) }
                }
                (self.property(Property::Parent, if self.kind == Kind::Collection { "Within the collection" } else { "Or in the collection" }, Some("collection")))
                }
            (group(html! { "Where it is kept" }, "place", lines))
        }
    }

    fn links(&self) -> Markup {
        let mut own = self.form.links.clone();
        own.extend(
            own.is_empty()
                .then(|| (RelationType::RELATED_TO, String::new())),
        );
        let mut types: Vec<RelationType> = RELATION_PAIRS
            .as_flattened()
            .iter()
            .filter_map(|name| RelationType::parse(name))
            .collect();
        types.dedup();
        let lines = html! { @for (relation, id) in own { div.line {
            select name="relation" aria-label="What this is to the other record" {
                @for kind in &types { option value=(kind.name()) selected[*kind == relation] { (kind.label()) } }
            }
            input name="target" aria-label="The other record" value=(id) data-suggest="record";
        } } };
        group(html! { "Links to other records" }, "link", lines)
    }

    fn access(&self) -> Markup {
        html! {
            fieldset {
                legend { "Access" }
                div.row {
                    label { "Who may see it" select name="access" {
                        option value="public" { "Everyone" }
                        option value="staff" selected[self.form.property(Property::Access) == "staff"] { "Staff only" }
                    } }
                    label { "Until" input type="date" name="access_until" value=(self.form.property(Property::AccessUntil)); }
                }
            }
        }
    }
}

/// What a cataloguer can do with a record, for its page: buttons, and a place to drop scans.
pub fn record_actions(
    site: &Site,
    RecordView {
        entry,
        card,
        scan_pages: leaves,
        ..
    }: &RecordView,
    most_bytes: u64,
) -> (Markup, Markup) {
    if !site.has_role(Role::Cataloguer) {
        return Default::default();
    }
    let own = site.record_url(card.uuid);
    let adding = |kind: Kind, column: &str| {
        let mut query = form_urlencoded::Serializer::new(String::new());
        format!(
            "/new?{}",
            query
                .append_pair("kind", kind.name())
                .append_pair(column, entry.record.id.as_str())
                .finish()
        )
    };
    let images = entry
        .relations
        .iter()
        .filter(|link| link.structural && link.relation == RelationType::IMAGE_OF.reciprocal());
    let buttons = html! {
        div.tools {
            a.button.primary href={ (own) "/edit" } { "Edit" }
            @match card.kind {
                Kind::Collection => { a.button href=(adding(Kind::Work, "parent")) { "Add a Work" } a.button href=(adding(Kind::Collection, "parent")) { "Add a part" } }
                Kind::Image => {}
                _ => a.button href=(adding(Kind::Image, "of")) { "Add a physical Image" },
            }
            @if card.kind == Kind::Work { a.button href=(adding(Kind::Intermediate, "of")) { "Add an Intermediate Set" } }
            @if leaves.len() > 1 && images.count() > 1 { a.button href={ (own) "/order" } { "Order the pages" } }
            (site.post_button(&format!("{own}/delete"), "delete", "", html! { "Delete" }))
        }
    };
    let of = html! { input type="hidden" name="of" value=(card.uuid); };
    let scans = html! {
        section {
            h2 { "Record scans" }
            (scans::upload_form(site, of, "Drop scans of this here", most_bytes))
            p { a href={ "/scans?" (form_urlencoded::Serializer::new(String::new()).append_pair("of", entry.record.id.as_str()).finish()) } { "Or pick a folder" } }
        }
    };
    (buttons, scans)
}
