//! Renders the form for a change to several records, and the buttons that confirm it.

use maud::{Markup, html};

use super::rights_choice::rights_choice;
use crate::model::bulk_action::{BulkAction, BulkInputs};
use crate::model::field::Field;
use crate::model::text::format_count;
use crate::pages::site::components::card_row;
use crate::pages::site::{HtmlPage, Site};
use crate::views::cards::join_with_dots;
use crate::views::types::Card;
use crate::views::worklist::Worklist;

const MAX_CARDS_SHOWN: usize = 8;

pub struct BulkFormView<'a> {
    pub list: &'a Worklist,
    pub action: BulkAction,
    pub inputs: &'a BulkInputs,
    pub record_count: u64,
    pub first_cards: Vec<Card>,
    pub user_names: Vec<String>,
}

pub fn bulk_form_page(site: &Site, view: &BulkFormView) -> HtmlPage {
    let title = format!(
        "{}: {}",
        view.action.label(),
        format_count(view.record_count, "record")
    );
    let shown = &view.first_cards[..view.first_cards.len().min(MAX_CARDS_SHOWN)];
    let body = html! {
        form.narrow.wider method="post" action=(site.current_url) autocomplete="off" data-focus
            data-keep {
            h1 { (title) }
            (site.csrf_input())
            (action_inputs(view))
            div.tools {
                button.primary name="step" value="try" { "Show what will change" }
                a href=(view.list.origin_url) { "Cancel" }
            }
            @if view.action != BulkAction::Merge {
                section {
                    h2 { @if shown.len() as u64 == view.record_count { "The records" } @else { "The first records" } }
                    ul.list { @for card in shown { li { (card_row(site, card)) } } }
                }
            }
        }
    };
    HtmlPage::new(&title, "", body)
}

fn action_inputs(view: &BulkFormView) -> Markup {
    let inputs = view.inputs;
    let text = inputs.text.as_str();
    let explain = |text: &str| html! { p { (text) } };
    match view.action {
        BulkAction::Set | BulkAction::Add => html! {
            (field_select(&inputs.field, None))
            label {
                "Text"
                span.quiet {
                    "One heading or name on each line."
                    @if view.action == BulkAction::Set { " Leave it empty to clear the field." }
                }
                textarea name="text" rows="3" { (text) }
            }
            @if view.action == BulkAction::Set { (rights_choice()) }
        },
        BulkAction::Replace => html! {
            (field_select(&inputs.field, None))
            (input("find", "Find this exact text", &inputs.find, None))
            (input("text", "Replace it with", text, None))
        },
        BulkAction::MoveToBox => html! {
            (explain("The originals move. What you leave empty stays as it is."))
            (input("box", "Box", &inputs.box_label, Some("box")))
            (input("folder", "Folder", &inputs.folder, Some("folder")))
            (input("text", "The series that numbers this box, if not their own", text, Some("collection")))
        },
        BulkAction::MoveToSeries => html! {
            (explain("This changes the arrangement. The originals stay in their boxes."))
            (input("text", "The title of a collection, or an old or new series as in 99/1/15", text, Some("collection")))
        },
        BulkAction::AddToExhibit => html! {
            (input("text", "The exhibit, old or new", text, Some("theme")))
            (input("section", "Its section, if any", &inputs.section, Some("sub_theme")))
        },
        BulkAction::SetAccess => select(
            "text",
            "Who may see them",
            &[("staff", "Staff only"), ("public", "Everyone")],
            text,
        ),
        BulkAction::Assign => html! {
            label {
                "Assign to"
                span.quiet { "Leave it empty for no one." }
                input name="text" value=(text) list="users";
            }
            datalist #users { @for name in &view.user_names { option value=(name) {} } }
        },
        BulkAction::Submit => explain("Each draft goes to a reviewer, with its scans."),
        BulkAction::Approve => explain(
            "Each record is approved with its scans, and is then public unless it is for staff only.",
        ),
        BulkAction::SendBack => input("text", "What is to be changed", text, None),
        BulkAction::Pass => explain("Each of their scans is marked as passed."),
        BulkAction::Rescan => input("text", "What is wrong with the scans", text, None),
        BulkAction::SetDisplay => display_inputs(inputs),
        BulkAction::Group => explain(
            "The scans become the pages of one item, in this order. That is the first of their items that has been described.",
        ),
        BulkAction::Split => select(
            "text",
            "The scans go to",
            &[
                ("each", "A new item for each"),
                ("together", "One new item together"),
            ],
            text,
        ),
        BulkAction::Merge => merge_inputs(view),
        BulkAction::Delete => explain(
            "Each record is deleted with its Images and scans. No file is deleted, and this can be undone.",
        ),
    }
}

fn input(name: &str, label: &str, text: &str, suggest: Option<&str>) -> Markup {
    html! { label { (label) input name=(name) value=(text) data-suggest=[suggest]; } }
}

fn select(name: &str, label: &str, choices: &[(&str, &str)], selected: &str) -> Markup {
    html! {
        label {
            (label)
            select name=(name) {
                @for (value, label) in choices { option value=(value) selected[*value == selected] { (label) } }
            }
        }
    }
}

/// Renders a choice among the standard fields. `empty_label` offers to choose none.
pub fn field_select(selected: &str, empty_label: Option<&str>) -> Markup {
    let selected = if selected.is_empty() && empty_label.is_none() {
        "subject"
    } else {
        selected
    };
    let mut fields: Vec<Field> = Field::all_standard()
        .filter(|field| !matches!(field.element(), "finding_aid" | "quality"))
        .collect();
    fields.sort_by_cached_key(|field| field.name().to_owned());
    html! {
        label {
            "Field"
            select name="field" {
                @if let Some(label) = empty_label { option value="" { (label) } }
                @for field in fields {
                    option value=(field.name()) selected[field.name() == selected] { (field.label()) }
                }
            }
        }
    }
}

fn display_inputs(inputs: &BulkInputs) -> Markup {
    let unchanged = ("", "As each is now");
    let rotations = [
        unchanged,
        ("0", "Not turned"),
        ("90", "Turned right"),
        ("180", "Upside down"),
        ("270", "Turned left"),
    ];
    let flags = [unchanged, ("yes", "Yes"), ("no", "No")];
    html! {
        p { "This changes how the scans are shown. Their files stay as they are." }
        (select("rotation", "Rotation", &rotations, &inputs.rotation))
        (select("mirror", "Mirrored", &flags, &inputs.mirror))
        (select("negative", "A negative, to be shown as a positive", &flags, &inputs.negative))
    }
}

fn merge_inputs(view: &BulkFormView) -> Markup {
    html! {
        fieldset {
            legend { "The record to keep, which receives all that the others have" }
            @for (index, card) in view.first_cards.iter().enumerate() {
                @let is_chosen = view.inputs.text == card.uuid.to_string();
                label.tick {
                    input type="radio" name="text" value=(card.uuid) checked[index == 0 || is_chosen];
                    span {
                        (card.title)
                        span.quiet { (join_with_dots(&[&card.type_label, &card.date, &card.id, &card.place])) }
                    }
                }
            }
        }
    }
}

/// Renders the buttons beneath a dry run. They post its `inputs` again, to the page that they came
/// from.
pub fn confirm_buttons(site: &Site, inputs: &[(String, String)], can_apply: bool) -> Markup {
    html! {
        form.tools method="post" action=(site.current_url) {
            (site.csrf_input())
            @for (name, text) in inputs {
                @if !matches!(name.as_str(), "token" | "submission" | "step") {
                    input type="hidden" name=(name) value=(text);
                }
            }
            @if can_apply { button.primary name="step" value="apply" autofocus { "Make the change" } }
            button name="step" value="back" { "Go back" }
        }
    }
}
