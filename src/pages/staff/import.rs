//! Renders the import pages: uploading a file, mapping its columns and confirming a dry run.

use maud::{Markup, html};

use super::import_columns::mapping_table;
use super::scans::drop_zone;
use crate::error::Problem;
use crate::formats::input::ImportFile;
use crate::model::text::format_count;
use crate::pages::site::problems::{error_notice, problems};
use crate::pages::site::{HtmlPage, Site};

/// The columns that the form can set for every row, in inputs named `set.COLUMN`.
pub const CONSTANT_INPUTS: [&str; 5] = ["group", "sub_group", "series", "rights", "access"];

/// The value of the `saved_map` input that declines a map which fits the sheet.
pub const NO_SAVED_MAP: &str = "(none)";

pub const BOX_SCOPES: [(&str, &str); 3] = [
    ("sub_group", "Each sub-group"),
    ("group", "Each record group"),
    ("collection", "The whole collection"),
];

const DELIMITERS: [(&str, &str); 4] = [
    ("comma", "Commas"),
    ("semicolon", "Semicolons"),
    ("tab", "Tabs"),
    ("pipe", "Pipes"),
];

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

/// Renders a labelled choice. The first option, `default_label`, has an empty value.
fn select(
    values: &ImportFormValues,
    name: &str,
    label: &str,
    default_label: &str,
    options: &[(&str, &str)],
) -> Markup {
    let selected = form_value(values, name);
    html! {
        label {
            (label)
            select name=(name) {
                option value="" { (default_label) }
                @for (value, text) in options {
                    option value=(value) selected[selected == Some(value)] { (text) }
                }
            }
        }
    }
}

fn text_input(values: &ImportFormValues, name: &str, label: &str) -> Markup {
    html! { label { (label) input name=(name) value=[form_value(values, name)]; } }
}

/// Renders the choices of how the file is read. `worksheets` is `None` if its format is not known.
fn reading_fieldset(values: &ImportFormValues, worksheets: Option<&[String]>) -> Markup {
    let names: Vec<(&str, &str)> = worksheets
        .into_iter()
        .flatten()
        .map(|name| (name.as_str(), name.as_str()))
        .collect();
    html! {
        fieldset.choices {
            legend { "Reading the file" }
            @if names.is_empty() {
                (select(values, "encoding", "Encoding", "Detect it", &ENCODINGS))
                (select(values, "delimiter", "Cells are separated by", "Detect it", &DELIMITERS))
            } @else {
                (select(values, "worksheet", "Worksheet", "All with these headings", &names))
            }
            label {
                "Row of headings"
                input type="number" min="1" name="header_row" placeholder="Detect it"
                    value=[form_value(values, "header_row")];
            }
            (checkbox(values, "transpose", "The records are in columns", ""))
            button name="step" value="map" { "Read the file again" }
        }
    }
}

/// Asks how to read a file that cannot be read as detected or selected.
pub fn unreadable_page(
    site: &Site,
    action: &str,
    file_name: &str,
    errors: &[Problem],
    values: &ImportFormValues,
) -> HtmlPage {
    let body = html! {
        form method="post" action=(action) {
            h1 { "Import " (file_name) }
            div.notice.error role="alert" { (problems(site, errors)) }
            (site.csrf_input())
            (reading_fieldset(values, None))
        }
    };
    HtmlPage::new("Import", "import", body)
}

/// `earlier` has the id and the file name of each of the user's recent uploads.
pub fn upload_page(
    site: &Site,
    errors: &[Problem],
    max_upload_bytes: u64,
    earlier: &[(String, String)],
) -> HtmlPage {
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
                "Excel, CSV or OpenDocument; or VRA Core 4, EAD or MODS XML.",
                max_upload_bytes,
            ))
            button { "Upload" }
        }
        @if !earlier.is_empty() {
            section.narrow {
                h2 { "Go on with a file that you uploaded" }
                ul.plain {
                    @for (id, name) in earlier { li { a href={ "/import/" (id) } { (name) } } }
                }
            }
        }
    };
    HtmlPage::new("Import", "import", body)
}

pub struct MappingView<'a> {
    pub action: &'a str,
    pub file_name: &'a str,
    /// The file with the automatic mapping, or with that of `saved_map`.
    pub file: &'a ImportFile,
    /// The user's choices so far.
    pub values: &'a ImportFormValues,
    pub saved_maps: &'a [String],
    pub saved_map: Option<&'a str>,
    pub notice: Option<&'a str>,
}

pub fn mapping_page(site: &Site, view: &MappingView) -> HtmlPage {
    let MappingView { file, values, .. } = *view;
    // The heading already names the file.
    let mut warnings: Vec<Problem> = file.warnings().into_iter().cloned().collect();
    for warning in &mut warnings {
        warning.file = None;
    }

    let body = html! {
        header.heading {
            h1 { "Import " (view.file_name) }
            p.byline { (describe_file(file)) }
        }
        @if let Some(notice) = view.notice { p.notice role="status" { (notice) } }
        @if let Some(name) = view.saved_map {
            p.notice { "The columns follow the saved mapping " b { (name) } "." }
        }
        @if !warnings.is_empty() { div.notice { (problems(site, &warnings)) } }
        form method="post" action=(view.action) {
            (site.csrf_input())
            // Enter presses a form's first button.
            button.unseen name="step" value="try" tabindex="-1" aria-hidden="true" {}
            @if let ImportFile::Sheet(sheet) = file {
                (mapping_table(sheet, |name| form_value(values, name)))
                (reading_fieldset(values, Some(&sheet.table.worksheet_names)))
                (saved_map_fieldset(view))
            } @else {
                fieldset.choices {
                    legend { "Reading the file" }
                    (select(values, "encoding", "Encoding", "Detect it", &ENCODINGS))
                    button name="step" value="map" { "Read the file again" }
                }
            }
            (constants_fieldset(values))
            (options_fieldset(values))
            div.tools.foot {
                button.primary name="step" value="try" { "Show what would happen" }
            }
        }
    };
    HtmlPage::new("Import", "import", body)
}

fn saved_map_fieldset(view: &MappingView) -> Markup {
    let is_declined = form_value(view.values, "saved_map") == Some(NO_SAVED_MAP);
    html! {
        fieldset.choices {
            legend { "Saved mappings" }
            @if !view.saved_maps.is_empty() {
                label {
                    "Start from"
                    select name="saved_map" {
                        option value="" { "One that fits, if there is one" }
                        option value=(NO_SAVED_MAP) selected[is_declined] { "None" }
                        @for name in view.saved_maps {
                            option value=(name) selected[view.saved_map == Some(name)] { (name) }
                        }
                    }
                }
                button name="step" value="map" { "Use it" }
                @if view.saved_map.is_some() { button name="step" value="remove" { "Remove it" } }
            }
            label {
                "Save these columns as"
                input name="map_name" value=[form_value(view.values, "map_name")] data-enter="[value=save]";
            }
            button name="step" value="save" { "Save the mapping" }
        }
    }
}

fn constants_fieldset(values: &ImportFormValues) -> Markup {
    html! {
        fieldset.choices {
            legend { "For every row that does not say otherwise" }
            (text_input(values, "set.group", "Record group"))
            (text_input(values, "set.sub_group", "Sub-group"))
            (text_input(values, "set.series", "Series"))
            (text_input(values, "set.rights", "Rights"))
            (select(values, "set.access", "Access", "Public", &[("staff", "Staff only")]))
            (select(values, "box_scope", "Box numbers start again in", "Each series", &BOX_SCOPES))
        }
    }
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
            format!("{records} · {} in {}", xml.standard, xml.encoding_name)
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
