//! Renders a finding aid for printing: front matter, contents and a container list.

use maud::{Markup, html};

use super::reports::{ReportHeader, report_document};
use crate::model::text::capitalise;
use crate::views::printouts::FindingAidRow;

const MAX_CONTENTS_DEPTH: usize = 3;
/// Deeper rows are indented no further.
const MAX_INDENT: usize = 6;

pub fn finding_aid(header: &ReportHeader, rows: &[FindingAidRow]) -> Markup {
    let Some((top, parts)) = rows.split_first() else {
        return html! {};
    };
    let (prose, facts): (Vec<_>, Vec<_>) = top.notes.iter().partition(|note| note.is_prose);
    let body = html! {
        @if rows.iter().any(|row| row.restricted) { p { span.mark { "Staff copy" } " It lists material that the public may not see." } }
        table.facts {
            @if !top.number.is_empty() { tr { th { "Number" } td { (top.number) } } }
            @for fact in facts { tr { th { (fact.label) } td { (fact.text) } } }
        }
        h2 { "Contents" }
        ul.contents {
            @for (index, note) in prose.iter().enumerate() { li { a href={ "#note-" (index) } { (note.label) } } }
            @if !parts.is_empty() { li { a href="#list" { "Container list" } } }
            @for (index, row) in parts.iter().enumerate().filter(|(_, row)| row.is_heading && row.depth <= MAX_CONTENTS_DEPTH) {
                li class=(indent_class(row.depth)) { a href={ "#part-" (index) } { (heading_text(row)) } }
            }
        }
        @for (index, note) in prose.iter().enumerate() {
            h2 id={ "note-" (index) } { (note.label) }
            @for paragraph in note.text.split("\n\n") { p.note { (paragraph) } }
        }
        @if !parts.is_empty() {
            h2 #list { "Container list" }
            table {
                colgroup { col; col.date; col.container; col.container; }
                thead { tr { th { "Description" } th { "Date" } th { "Box" } th { "Folder" } } }
                tbody { @for (index, row) in parts.iter().enumerate() { (list_row(index, row)) } }
            }
        }
    };
    let title = if top.title.is_empty() {
        heading_text(top)
    } else {
        top.title.clone()
    };
    report_document(&title, header, "Finding aid".to_owned(), body)
}

fn indent_class(depth: usize) -> String {
    format!("indent-{}", depth.min(MAX_INDENT))
}

/// Returns a text such as `Series 2. Letters`.
fn heading_text(row: &FindingAidRow) -> String {
    let numbered = format!(
        "{} {}",
        capitalise(&row.level.replace('_', "-")),
        row.number
    );
    match (row.number.is_empty(), row.title.is_empty()) {
        (true, false) => row.title.clone(),
        (_, true) => numbered.trim().to_owned(),
        (false, false) => format!("{}. {}", numbered.trim(), row.title),
    }
}

fn list_row(index: usize, row: &FindingAidRow) -> Markup {
    html! {
        tr.band[row.is_heading] id=[row.is_heading.then(|| format!("part-{index}"))] {
            td class=(indent_class(row.depth - 1)) {
                @if row.is_heading { (heading_text(row)) } @else { (row.title) " " small { (row.number) } }
                @if row.restricted { " " span.mark { "Restricted" } }
                }
            td { (row.date) }
            td { (row.box_label) }
            td { (row.folder) }
        }
        @if !row.notes.is_empty() {
            tr.notes {
                td colspan="4" class=(indent_class(row.depth - 1)) { @for note in &row.notes { p.note.quiet { (note.text) } } }
            }
        }
    }
}
