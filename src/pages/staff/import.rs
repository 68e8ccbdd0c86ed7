//! Renders the import pages: uploading a file, mapping its columns and confirming a dry run.

use maud::{Markup, html};

use super::scans::drop_zone;
use crate::error::Problem;
use crate::formats::input::ImportFile;
use crate::formats::sheet::SheetReader;
use crate::formats::sheet::column::{Column, FIXED_COLUMNS};
use crate::formats::sheet::mapping::{MappingTarget, SpecialTarget, TargetKind};
use crate::model::container::{BOX, FOLDER};
use crate::model::field::Field;
use crate::model::text::{capitalise, format_count, one_line};
use crate::model::value::Part;
use crate::pages::site::components::column_label;
use crate::pages::site::problems::{error_notice, problems};
use crate::pages::site::{HtmlPage, Site};

/// The form's inputs as name and value pairs. The target of column N is the input `to.N`.
pub type ImportFormValues = [(String, String)];

/// The name, as `--encoding` accepts it, and the label of each selectable encoding.
const ENCODINGS: [(&str, &str); 19] = [
    ("utf-8", "Unicode (UTF-8)"),
    ("utf-16le", "Unicode (UTF-16)"),
    ("windows-1252", "Western (Windows-1252)"),
    ("mac-roman", "Western (Mac Roman)"),
    ("windows-1256", "Arabic (Windows-1256)"),
    ("windows-1257", "Baltic (Windows-1257)"),
    ("windows-1250", "Central European (Windows-1250)"),
    ("iso-8859-2", "Central European (ISO-8859-2)"),
    ("gb18030", "Chinese, simplified (GB18030)"),
    ("big5", "Chinese, traditional (Big5)"),
    ("windows-1251", "Cyrillic (Windows-1251)"),
    ("koi8-r", "Cyrillic (KOI8-R)"),
    ("windows-1253", "Greek (Windows-1253)"),
    ("windows-1255", "Hebrew (Windows-1255)"),
    ("shift_jis", "Japanese (Shift JIS)"),
    ("euc-kr", "Korean (EUC-KR)"),
    ("windows-874", "Thai (Windows-874)"),
    ("windows-1254", "Turkish (Windows-1254)"),
    ("windows-1258", "Vietnamese (Windows-1258)"),
];

const MAX_SAMPLE_CELLS: usize = 3;

fn encoding_select(selected: &str) -> Markup {
    html! {
        label {
            "Encoding " span.quiet { "Choose one if accented letters look wrong." }
            select name="encoding" {
                option value="" { "Detect it" }
                @for (name, label) in ENCODINGS {
                    option value=(name) selected[name == selected] { (label) }
                }
            }
        }
    }
}

/// Asks for another encoding when a file cannot be read in the detected or selected one.
pub fn encoding_page(
    site: &Site,
    action: &str,
    file_name: &str,
    errors: &[Problem],
    selected: &str,
) -> HtmlPage {
    let body = html! {
        form.narrow method="post" action=(action) {
            h1 { "Import " (file_name) }
            div.notice.error role="alert" { (problems(site, errors)) }
            (site.csrf_input())
            (encoding_select(selected))
            button name="step" value="map" { "Read the file again" }
        }
    };
    HtmlPage::new("Import", "import", body)
}

pub fn upload_page(site: &Site, errors: &[Problem], max_upload_bytes: u64) -> HtmlPage {
    let body = html! {
        form.narrow method="post" action="/import" enctype="multipart/form-data" {
            h1 { "Import" }
            p {
                "Take the spreadsheet that you have, with its own headings. You will see where "
                "each column goes, and what would happen, before anything is stored."
            }
            (error_notice(site, errors))
            (site.csrf_input())
            (drop_zone(
                "Drop a file here, or choose one",
                "Excel, CSV or OpenDocument; or VRA Core 4 or EAD XML.",
                max_upload_bytes,
            ))
            button { "Upload" }
        }
    };
    HtmlPage::new("Import", "import", body)
}

/// `file` has the automatic column mapping. `values` holds the user's choices so far.
pub fn mapping_page(
    site: &Site,
    action: &str,
    file_name: &str,
    file: &ImportFile,
    values: &ImportFormValues,
) -> HtmlPage {
    // The heading already names the file.
    let mut warnings: Vec<Problem> = file.warnings().into_iter().cloned().collect();
    for warning in &mut warnings {
        warning.file = None;
    }
    let body = html! {
        header.heading {
            h1 { "Import " (file_name) }
            p.byline { (describe_file(file)) }
        }
        @if !warnings.is_empty() { div.notice { (problems(site, &warnings)) } }
        form method="post" action=(action) {
            (site.csrf_input())
            @if let ImportFile::Sheet(sheet) = file { (mapping_table(sheet, values)) }
            (options_fieldset(values))
            div.tools.foot {
                button.primary name="step" value="try" { "Show what would happen" }
                button name="step" value="map" { "Read the file again" }
            }
        }
    };
    HtmlPage::new("Import", "import", body)
}

fn form_value<'a>(values: &'a ImportFormValues, name: &str) -> Option<&'a str> {
    let (_, value) = values.iter().find(|(key, _)| key == name)?;
    Some(value)
}

fn describe_file(file: &ImportFile) -> String {
    match file {
        ImportFile::Sheet(sheet) => {
            let rows = format_count(sheet.row_count, "row");
            format!("{rows} · {}", sheet.table.format_description.join(", "))
        }
        ImportFile::Xml(xml) => {
            let records = format_count(file.row_count(), "record");
            format!("{records} · XML in {}", xml.encoding_name)
        }
    }
}

fn options_fieldset(values: &ImportFormValues) -> Markup {
    html! {
        fieldset.narrow {
            legend { "Options" }
            (checkbox(
                values,
                "update",
                "Change existing records",
                "A row changes the record that has its id, and an empty cell clears its field.",
            ))
            (checkbox(
                values,
                "skip_bad",
                "Leave out rows with errors",
                "You get them back as a sheet to fix.",
            ))
            (checkbox(
                values,
                "strict",
                "Enforce the profile",
                "Reject a row that does not meet its rules.",
            ))
            label {
                "Put before every id "
                span.quiet { "To keep apart two sheets that use the same ids." }
                input name="id_prefix" value=[form_value(values, "id_prefix")];
            }
            (encoding_select(form_value(values, "encoding").unwrap_or_default()))
        }
    }
}

fn checkbox(values: &ImportFormValues, name: &str, label: &str, hint: &str) -> Markup {
    html! {
        label.tick {
            input type="checkbox" name=(name) checked[form_value(values, name).is_some()];
            span { (label) " " span.quiet { (hint) } }
        }
    }
}

fn mapping_table(sheet: &SheetReader, values: &ImportFormValues) -> Markup {
    let groups = [
        ("Structure and place", structure_targets()),
        ("Description", field_targets()),
    ];
    let columns = sheet.mapping.column_names.iter().zip(&sheet.mapping.rules);
    html! {
        table.mapping {
            thead { tr { th { "Your column" } th { "It holds" } th { "It goes to" } } }
            tbody {
                @for (index, (heading, rule)) in columns.enumerate() {
                    @let name = format!("to.{index}");
                    @let automatic = describe_mapping(&rule.to, rule.to_string());
                    @let selected = form_value(values, &name);
                    tr {
                        th scope="row" {
                            label for=(name) {
                                @if heading.is_empty() { "No heading" } @else { (heading) }
                            }
                        }
                        td { (sample_cells(sheet, index)) }
                        td { (target_select(&name, &automatic, &groups, selected)) }
                    }
                }
            }
        }
    }
}

/// Returns the importable columns that are not descriptive fields.
fn structure_targets() -> Vec<String> {
    FIXED_COLUMNS
        .iter()
        .filter(|(.., description)| !description.starts_with("Written by export"))
        .map(|(name, ..)| *name)
        .chain([BOX, FOLDER])
        .map(String::from)
        .collect()
}

/// Returns the columns of the descriptive fields, sorted by label.
fn field_targets() -> Vec<String> {
    let mut names: Vec<String> = Field::all_standard()
        .map(|field| field.name().to_owned())
        .collect();
    names.extend(Part::ALL.map(|part| Column::CreatorPart(part).name()));
    names.sort_by_cached_key(|name| column_label(name));
    names
}

fn sample_cells(sheet: &SheetReader, column: usize) -> Markup {
    let rows = &sheet.table.sample;
    let cells = rows
        .iter()
        .map(|row| one_line(row.cell(column)))
        .filter(|cell| !cell.is_empty())
        .take(MAX_SAMPLE_CELLS);
    html! {
        @for cell in cells { span.sample { (cell) } }
    }
}

/// Renders the choice of target for one column. The first option keeps the automatic mapping.
fn target_select(
    name: &str,
    automatic_label: &str,
    groups: &[(&str, Vec<String>)],
    selected: Option<&str>,
) -> Markup {
    let option = |value: &str, label: &str| {
        html! { option value=(value) selected[selected == Some(value)] { (label) } }
    };
    let ignore = MappingTarget::from(SpecialTarget::Ignore).to_string();
    html! {
        select id=(name) name=(name) {
            option value="" { (automatic_label) }
            (option("local", "Keep as a field of its own"))
            (option(&ignore, "Leave out"))
            @for (group_label, targets) in groups {
                optgroup label=(group_label) {
                    @for target in targets { (option(target, &column_label(target))) }
                }
            }
        }
    }
}

/// Describes where a column goes. `text` is the default description of the column's rule.
fn describe_mapping(targets: &[MappingTarget], text: String) -> String {
    if let [only] = targets {
        if only.field().is_some_and(|field| field.element() == "local") {
            return "A field of its own, for staff only".to_owned();
        }
        if only.column().is_some_and(|column| column.name() == text) {
            return column_label(&text);
        }
    }
    if let Some(first) = targets.first()
        && let TargetKind::Special(special) = &first.kind
    {
        let (_, _, description) = SpecialTarget::ALL[*special as usize];
        return capitalise(description);
    }
    text
}

/// Renders the buttons under a dry run, with the user's choices in hidden inputs.
pub fn confirm_buttons(
    site: &Site,
    action: &str,
    values: &ImportFormValues,
    can_import: bool,
) -> Markup {
    html! {
        form.tools method="post" action=(action) {
            (site.csrf_input())
            @for (name, value) in values {
                @if !value.is_empty() && name != "token" && name != "step" {
                    input type="hidden" name=(name) value=(value);
                }
            }
            @if can_import { button.primary name="step" value="import" { "Import" } }
            button name="step" value="map" { "Change the columns or options" }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_selectable_encoding_is_supported() {
        for (name, _) in ENCODINGS {
            assert!(
                crate::scan::text_encoding::from_label(name).is_ok(),
                "{name}"
            );
        }
    }
}
