//! The form that adds or edits a record, made from the field table and the profile.

use maud::{Markup, html};

use super::scanning;
use crate::error::Problem;
use crate::formats::form::{Line, cell, lines, relations};
use crate::model::account::Role;
use crate::model::change::{Action, Cells, Change, Difference};
use crate::model::entry::{Basis, Entry};
use crate::model::field::{ELEMENTS, Element, Field, Shape};
use crate::model::profile::Rule;
use crate::model::record::Kind;
use crate::model::relation::{PAIRS, RelationType};
use crate::model::text::capitalised;
use crate::model::value::Part;
use crate::pages::site::components::{change, column_label, problems};
use crate::pages::site::view::RecordView;
use crate::pages::site::{Page, Site};

/// These stand first in every form.
const USUAL: [&str; 6] = ["title", "type", "creator", "date", "description", "subject"];

pub struct Form<'a> {
    pub kind: Kind,
    /// `None` for a new record.
    pub entry: Option<&'a Entry>,
    /// What the inputs hold.
    pub cells: Cells,
    /// The record's cells and revision when the visitor began.
    pub base: (Cells, String),
    pub rules: Vec<&'a Rule>,
    /// Wordings to choose from: the field, when each applies, and its text.
    pub offers: Vec<[String; 3]>,
    pub errors: Vec<Problem>,
    /// What someone else changed meanwhile.
    pub theirs: Vec<Difference>,
}

pub fn page(site: &Site, form: &Form) -> Page {
    let title = match form.entry {
        Some(entry) => format!("Edit {}", entry.title().unwrap_or(entry.record.id.as_str())),
        None => format!("Add {}", form.kind.one()),
    };
    let is_wanted = |element: &&Element| {
        USUAL.contains(&element.name)
            || form.is_expected(element.name)
            || !lines(&form.cells, element.name).is_empty()
    };
    let mut elements: Vec<&Element> = ELEMENTS
        .iter()
        .filter(|element| {
            element.name != "finding_aid" || form.kind == Kind::Collection || is_wanted(element)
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
            @if form.entry.is_none() { nav.tabs aria-label="Kind of record" { @for kind in Kind::ALL {
                a href={ "/new?kind=" (kind.name()) } aria-current=[(kind == form.kind).then_some("true")] { (capitalised(kind.label())) }
            } } }
        }
        @if !form.errors.is_empty() { div.notice.error role="alert" {
            p { b { "Nothing was saved. What you typed is still below." } }
            (problems(&form.errors))
            @if !form.theirs.is_empty() { (change(&Change { id: String::new(), action: Action::Updated, fields: form.theirs.clone() })) }
        } }
        form.editor method="post" action=(form.entry.map_or("/new".to_owned(), |entry| format!("/records/{}/edit", entry.record.uuid))) {
            (site.proof())
            input type="hidden" name="kind" value=(form.kind.name());
            input type="hidden" name="base" value=(serde_json::json!(form.base));
            div.columns {
                div {
                    @for element in first { (form.element(element)) }
                    details open[!lines(&form.cells, "local").is_empty()] {
                        summary { "More fields" }
                        (form.local())
                        @for element in rest { (form.element(element)) }
                    }
                }
                div.side { (form.identity()) (form.place()) (form.links()) (form.access()) }
            }
            div.tools.foot {
                button.primary { "Save" }
                @if form.entry.is_none() { button name="then" value="next" { "Save and add next" } }
                a href=(form.entry.map_or("/".to_owned(), |entry| site.record(entry.record.uuid))) { "Cancel" }
            }
        }
    };
    Page::new(&title, if form.entry.is_none() { "new" } else { "" }, body)
}

/// The script copies a group's last line, and empties it.
fn group(legend: Markup, noun: &str, lines: Markup) -> Markup {
    html! { fieldset { legend { (legend) } div.lines { (lines) } button.more type="button" data-more { "Add another" span.unseen { " " (noun) } } } }
}

impl Form<'_> {
    fn rules_for<'a>(&'a self, element: &'a str) -> impl Iterator<Item = &'a Rule> {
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
        let whole = Field::named(element.name);
        let label = self
            .label(&whole)
            .map_or_else(|| whole.label(), String::from);
        let mut own = lines(&self.cells, element.name);
        // A line stands ready for each field that the profile expects.
        let expected = self
            .rules_for(element.name)
            .filter(|rule| rule.required)
            .filter_map(|rule| Field::from_heading(&rule.name.column()));
        for field in expected.filter(|field| *field != whole) {
            own.extend((!own.iter().any(|line| line.field == field)).then(|| Line::blank(field)));
        }
        own.extend(own.is_empty().then(|| Line::blank(whole.clone())));
        let inherited = self
            .entry
            .iter()
            .flat_map(|entry| &entry.shown)
            .filter(|shown| {
                shown.basis != Basis::Own && shown.value.field.element() == element.name
            });
        let inherited: Vec<&str> = inherited.map(|shown| shown.value.label()).collect();
        let allowed: Vec<&String> = self
            .rules_for(element.name)
            .flat_map(|rule| &rule.allowed)
            .collect();
        let legend = html! {
            (label) " " @if self.rules_for(element.name).any(|rule| rule.required) { span.tag { "Expected" } " " }
            span.quiet { (element.about) }
        };
        let list = (!allowed.is_empty()).then(|| format!("allowed-{}", element.name));
        html! {
            (group(legend, &label, html! { @for line in &own { (self.line(element, &label, line, list.as_deref())) } }))
            @if !inherited.is_empty() { p.quiet.after { "It also shows, without being typed here: " (inherited.join("; ")) } }
            @if let Some(list) = list { datalist id=(list) { @for text in allowed { option value=(text) {} } } }
            @for [field, when, text] in self.offers.iter().filter(|[field, ..]| Field::named(field).element() == element.name) {
                p.after { button type="button" data-offer=(text) data-field=(field) { "Use the wording for when " (when) } }
            }
        }
    }

    fn line(&self, element: &Element, label: &str, line: &Line, list: Option<&str>) -> Markup {
        let is_long = ["description", "rights", "inscription"].contains(&element.name)
            || line.text.contains('\n');
        let own = self.entry.iter().flat_map(|entry| &entry.record.values);
        // The mark stays with a value only while it stays in its field.
        let is_private = own
            .clone()
            .any(|value| value.staff_only && value.field == line.field && value.text == line.text);
        let is_creator = element.name == "creator";
        let suggest = (element.shape == Shape::Terms && list.is_none()).then_some(element.name);
        html! {
            div.line.creator[is_creator] {
                @if element.qualifiers().next().is_none() || is_private { input type="hidden" name="field" value=(line.field.name()); } @else {
                    select name="field" aria-label={ "Kind of " (label) } {
                        option value=(element.name) { "General" }
                        @for qualifier in element.qualifiers() {
                            @let field = Field::named(&format!("{}.{qualifier}", element.name));
                            option value=(field.name()) selected[field == line.field] {
                                (self.label(&field).map_or_else(|| capitalised(&qualifier.replace('_', " ")), String::from))
                                @if !field.is_public() { " (staff only)" }
                            }
                        }
                    }
                }
                @if is_long { textarea name="text" aria-label=(label) rows="3" { "\n" (line.text) } } @else {
                    input name="text" aria-label=(label) value=(line.text) list=[list] data-suggest=[suggest] data-date[element.shape == Shape::Date]
                        placeholder=[is_creator.then_some("Name")];
                }
                @for (part, text) in Part::ALL.iter().zip(&line.parts).filter(|_| is_creator) {
                    @let name = format!("creator.{}", part.name());
                    @let label = ["Role", "Corporate body", "Attribution", "Email (staff only)"][*part as usize];
                    @if text.contains('\n') { textarea name=(name) aria-label=(label) title=(label) { (text) } } @else {
                        input name=(name) aria-label=(label) placeholder=(label) title=(label) value=(text) data-suggest=[matches!(part, Part::Role | Part::Corporate).then_some(&name)];
                    }
                }
                @if element.shape == Shape::Date { output.quiet {} }
                @if is_private { span.tag { "Staff only" } }
            }
        }
    }

    fn local(&self) -> Markup {
        let mut own = lines(&self.cells, "local");
        own.extend(own.is_empty().then(|| Line::blank(Field::local("Note"))));
        let lines = html! { @for line in own { div.line {
            input.name name="local" aria-label="The name of your own field" value=(line.field.label());
            textarea name="text" aria-label="Its text" rows="1" { "\n" (line.text) }
        } } };
        group(
            html! { "Your own fields " span.quiet { "Never public" } },
            "field of your own",
            lines,
        )
    }

    /// One cell's input, with suggestions of some sort. A plain input would lose a line break.
    fn input(&self, name: &str, label: &str, suggest: Option<&str>) -> Markup {
        let text = cell(&self.cells, name);
        html! { label { (label) @if text.contains('\n') { textarea name=(name) { (text) } } @else { input name=(name) value=(text) data-suggest=[suggest]; } } }
    }

    fn identity(&self) -> Markup {
        html! {
            fieldset {
                legend { "Identity" }
                (self.input("id", if self.entry.is_some() { "Id" } else { "Id (one is made if you give none)" }, None))
                @match self.kind {
                    Kind::Work => {}
                    Kind::Intermediate => (self.input("of", "Its Primary Work", Some("work"))),
                    Kind::Image => { (self.input("of", "What it shows", Some("work"))) (self.input("made_from", "What it was made from", Some("record"))) }
                    Kind::Collection => div.row { (self.input("level", "Level", Some("level"))) (self.input("code", "Code", None)) },
                }
                @if self.kind != Kind::Work || !cell(&self.cells, "sequence").is_empty() { (self.input("sequence", "Its number in order", None)) }
            }
        }
    }

    fn place(&self) -> Markup {
        let others = self
            .cells
            .iter()
            .map(|(name, _)| name)
            .filter(|name| name.starts_with("container."));
        html! {
            fieldset {
                legend { "Where it is" }
                @if self.kind != Kind::Collection {
                    div.row { (self.input("group", "Group", None)) (self.input("sub_group", "Sub-group", None)) (self.input("series", "Series", None)) }
                }
                (self.input("parent", if self.kind == Kind::Collection { "Within the collection" } else { "Or in the collection" }, Some("collection")))
                div.row { (self.input("box", "Box", Some("box"))) (self.input("folder", "Folder", Some("folder"))) }
                @for name in others { (self.input(name, &column_label(name.trim_start_matches("container.")), None)) }
                div.row { (self.input("shelf", "The box’s shelf", None)) (self.input("barcode", "The box’s barcode", None)) }
            }
        }
    }

    fn links(&self) -> Markup {
        let mut own = relations(&self.cells);
        own.extend(
            own.is_empty()
                .then(|| (RelationType::RELATED_TO, String::new())),
        );
        let mut types: Vec<RelationType> = PAIRS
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
                        option value="staff" selected[cell(&self.cells, "access") == "staff"] { "Staff only" }
                    } }
                    label { "Until" input type="date" name="access_until" value=(cell(&self.cells, "access_until")); }
                }
            }
        }
    }
}

/// What a cataloguer can do with a record, for its page: buttons, and a place to drop scans.
pub fn tools(
    site: &Site,
    RecordView {
        entry,
        card,
        leaves,
        ..
    }: &RecordView,
    most_bytes: u64,
) -> (Markup, Markup) {
    if !site.may(Role::Cataloguer) {
        return Default::default();
    }
    let own = site.record(card.uuid);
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
            (site.button(&format!("{own}/delete"), "delete", "", html! { "Delete" }))
        }
    };
    let of = html! { input type="hidden" name="of" value=(card.uuid); };
    let scans = html! {
        section {
            h2 { "Record scans" }
            (scanning::upload(site, of, "Drop scans of this here", most_bytes))
            p { a href={ "/scans?" (form_urlencoded::Serializer::new(String::new()).append_pair("of", entry.record.id.as_str()).finish()) } { "Or pick a folder" } }
        }
    };
    (buttons, scans)
}
