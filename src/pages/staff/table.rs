//! Renders a list of records as a table whose cells can be edited.

use maud::{Markup, html};

use super::queue::key_help;
use crate::error::Problem;
use crate::formats::form::{FormBase, RecordForm, TABLE_ELEMENTS, ValueInputs, cell_name};
use crate::model::container::{BOX, FOLDER};
use crate::model::field::{Field, ValueType};
use crate::model::record::RecordKey;
use crate::model::text::capitalise;
use crate::pages::site::components::{pager, status_badge, thumbnail};
use crate::pages::site::problems::error_notice;
use crate::pages::site::{HtmlPage, Site};
use crate::views::types::{Card, Paged};
use crate::views::worklist::Worklist;

pub struct TableRow {
    pub key: RecordKey,
    pub card: Card,
    pub base: FormBase,
    /// The current contents of the cells.
    pub form: RecordForm,
}

pub fn table_page(
    site: &Site,
    list: &Worklist,
    rows: &Paged<TableRow>,
    errors: &[Problem],
) -> HtmlPage {
    let body = html! {
        header.heading { h1 { (list.title) } }
        (error_notice(site, errors))
        form.editor.wide method="post" action=(site.current_url) autocomplete="off"
            data-draft=(site.current_url) data-unsaved[!errors.is_empty()] {
            (site.csrf_input())
            div.scrolling {
                table.cells {
                    thead {
                        tr {
                            th { "Record" }
                            @for name in TABLE_ELEMENTS.iter().chain(&[BOX, FOLDER]) { th { (capitalise(name)) } }
                        }
                    }
                    tbody { @for row in &rows.items { (table_row(site, row)) } }
                }
            }
            div.tools.foot {
                button.primary aria-keyshortcuts="Control+Enter" { "Save the changes" }
                a href=(list.url()) { "Cancel" }
                (key_help(&[("Enter", "down"), ("Shift+Enter", "up"), ("Ctrl+D", "copy from above"), ("Ctrl+Enter", "save")]))
            }
        }
        (pager(rows, |page| format!("{}/table?page={page}", list.url())))
    };
    HtmlPage::new(&list.title, "", body)
}

fn table_row(site: &Site, row: &TableRow) -> Markup {
    let card = &row.card;
    let place = row.form.places.first().cloned().unwrap_or_default();
    html! {
        tr {
            th scope="row" {
                input type="hidden" name="base" value=(serde_json::json!([row.key, row.base]));
                a href=(site.record_url(card.uuid)) aria-label={ "Open " (card.title) " " (card.id) } {
                    (thumbnail(site, card.cover_scan, "")) (card.id)
                }
                (status_badge(card))
            }
            @for element in TABLE_ELEMENTS { td { (value_inputs(row, element)) } }
            @for name in [BOX, FOLDER] {
                td {
                    input name={ (row.key.0) "." (name) } value=(place.label(name))
                        aria-label={ (capitalise(name)) " of " (card.title) };
                }
            }
        }
    }
}

/// Renders an input for each value. There is an empty one for a first value, or for another subject.
fn value_inputs(row: &TableRow, element: &str) -> Markup {
    let field = Field::from_name(element);
    let suggest = (field.value_type() == ValueType::Terms).then_some(element);
    let mut values = row.form.values_for_element(element);
    if values.iter().all(|value| value.position.is_some())
        && (values.is_empty() || element == "subject")
    {
        values.push(ValueInputs::blank(field));
    }
    html! {
        @for value in &values {
            @let name = cell_name(row.key.0, value);
            @let label = format!("{} of {}", value.field.label(), row.card.title);
            @let is_staff_only = !value.field.is_public() || value.position.is_some_and(|at| row.base.staff_only.contains(&at));
            @if value.text.contains('\n') {
                textarea name=(name) aria-label=(label) { (value.text) }
            } @else {
                input name=(name) aria-label=(label) title=(value.field.label()) value=(value.text)
                    data-staff-only[is_staff_only]
                    data-suggest=[suggest] placeholder=[(element == "title").then_some(&row.card.title)];
            }
            @if is_staff_only {
                span.tag { "Staff only" }
            }
        }
    }
}
