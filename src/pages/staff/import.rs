//! Importing: choosing a file, and saying where its columns go.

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
use crate::pages::site::problems::problems;
use crate::pages::site::{HtmlPage, Site};

/// The inputs of the form, by name. A column's is `to.` and its number.
pub type ImportFormValues = [(String, String)];

/// The encodings on offer: each one's name, as `--encoding` takes it, and its label.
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

fn encoding_select(chosen: &str) -> Markup {
    html! {
        label {
            "Encoding " span.quiet { "Choose one if accented letters look wrong." }
            select name="encoding" {
                option value="" { "Detect it" }
                @for (name, label) in ENCODINGS {
                    option value=(name) selected[name == chosen] { (label) }
                }
            }
        }
    }
}

/// For a file that cannot be read in the encoding that was detected or chosen.
pub fn choose_encoding(
    site: &Site,
    action: &str,
    name: &str,
    errors: &[Problem],
    chosen: &str,
) -> HtmlPage {
    let body = html! {
        form.narrow method="post" action=(action) {
            h1 { "Import " (name) }
            div.notice.error role="alert" { (problems(site, errors)) }
            (site.csrf_input())
            (encoding_select(chosen))
            button name="step" value="map" { "Read the file again" }
        }
    };
    HtmlPage::new("Import", "import", body)
}

pub fn upload_page(site: &Site, errors: &[Problem], most_bytes: u64) -> HtmlPage {
    let body = html! {
        form.narrow method="post" action="/import" enctype="multipart/form-data" {
            h1 { "Import" }
            p { "Take the spreadsheet that you have, with its own headings. You will see where each column goes, and what would happen, before anything is stored." }
            @if !errors.is_empty() { div.notice.error role="alert" { (problems(site, errors)) } }
            (site.csrf_input())
            (drop_zone("Drop a file here, or choose one", "Excel, CSV or OpenDocument; or VRA Core 4 or EAD XML.", most_bytes))
            button { "Upload" }
        }
    };
    HtmlPage::new("Import", "import", body)
}

/// `input` is the file with its columns mapped as the program would by itself.
pub fn mapping_page(
    site: &Site,
    action: &str,
    name: &str,
    input: &ImportFile,
    choices: &ImportFormValues,
) -> HtmlPage {
    let chosen = |name: &str| {
        choices
            .iter()
            .find(|(own, _)| own == name)
            .map(|(_, text)| text.as_str())
    };
    let tick = |name: &str, label: &str, hint: &str| {
        html! { label.tick { input type="checkbox" name=(name) checked[chosen(name).is_some()]; span { (label) " " span.quiet { (hint) } } } }
    };
    let mut warnings: Vec<Problem> = input.warnings().into_iter().cloned().collect();
    for warning in &mut warnings {
        warning.file = None;
    }
    let body = html! {
        header.heading {
            h1 { "Import " (name) }
            p.byline { @match input {
                ImportFile::Sheet(sheet) => { (format_count(sheet.row_count, "row")) " · " (sheet.table.format_description.join(", ")) }
                ImportFile::Xml(xml) => { (format_count(input.row_count(), "record")) " · XML in " (xml.encoding_name) }
            } }
        }
        @if !warnings.is_empty() { div.notice { (problems(site, &warnings)) } }
        form method="post" action=(action) {
            (site.csrf_input())
            @if let ImportFile::Sheet(sheet) = input { (columns(sheet, &chosen)) }
            fieldset.narrow {
                legend { "Options" }
                (tick("update", "Change existing records", "A row changes the record that has its id, and an empty cell clears its field."))
                (tick("skip_bad", "Leave out rows with errors", "You get them back as a sheet to mend."))
                (tick("strict", "Hold to the house rules", "Refuse a row that falls short of them."))
                label { "Put before every id " span.quiet { "To keep apart two sheets that use the same ids." } input name="id_prefix" value=[chosen("id_prefix")]; }
                (encoding_select(chosen("encoding").unwrap_or_default()))
            }
            div.tools.foot {
                button.primary name="step" value="try" { "Show what would happen" }
                button name="step" value="map" { "Read the file again" }
            }
        }
    };
    HtmlPage::new("Import", "import", body)
}

fn columns<'a>(
    SheetReader { table, mapping, .. }: &SheetReader,
    chosen: &dyn Fn(&str) -> Option<&'a str>,
) -> Markup {
    let structure = FIXED_COLUMNS
        .iter()
        .filter(|(.., about)| !about.starts_with("Written by export"))
        .map(|(name, ..)| (*name).to_owned());
    let fields = Field::all_standard()
        .map(|field| field.name().to_owned())
        .chain(Part::ALL.map(|part| Column::CreatorPart(part).name()));
    let mut fields: Vec<String> = fields.collect();
    fields.sort_by_cached_key(|name| column_label(name));
    let groups = [
        (
            "Structure and place",
            structure.chain([BOX, FOLDER].map(String::from)).collect(),
        ),
        ("Description", fields),
    ];
    let ignore = MappingTarget::from(SpecialTarget::Ignore).to_string();
    html! {
        table.mapping {
            thead { tr { th { "Your column" } th { "It holds" } th { "It goes to" } } }
            tbody { @for (at, (heading, rule)) in mapping.column_names.iter().zip(&mapping.rules).enumerate() {
                @let name = format!("to.{at}");
                @let option = |value: &str, label: &str| html! { option value=(value) selected[chosen(&name) == Some(value)] { (label) } };
                @let samples = table.sample.iter().map(|row| one_line(row.cell(at))).filter(|cell| !cell.is_empty());
                tr {
                    th scope="row" { label for=(name) { (heading) @if heading.is_empty() { "No heading" } } }
                    td { @for sample in samples.take(3) { span.sample { (sample) } } }
                    td { select id=(name) name=(name) {
                        option value="" { @match &rule.to[..] {
                            [only] if only.field().is_some_and(|field| field.element() == "local") => "A field of its own, for staff only",
                            [only] if only.column().is_some_and(|column| column.name() == rule.to_string()) => (column_label(&rule.to_string())),
                            [MappingTarget { kind: TargetKind::Special(special), .. }, ..] => (capitalise(SpecialTarget::ALL[*special as usize].2)),
                            _ => (rule),
                        } }
                        (option("local", "Keep as a field of its own"))
                        (option(&ignore, "Leave out"))
                        @for (label, names) in &groups { optgroup label=(label) { @for name in names { (option(name, &column_label(name))) } } }
                    } }
                }
            } }
        }
    }
}

/// The buttons beneath a dry run, which carry the choices on.
pub fn confirm_buttons(
    site: &Site,
    action: &str,
    choices: &ImportFormValues,
    may_go_on: bool,
) -> Markup {
    html! {
        form.tools method="post" action=(action) {
            (site.csrf_input())
            @for (name, text) in choices.iter().filter(|(name, text)| !text.is_empty() && !["token", "step"].contains(&name.as_str())) {
                input type="hidden" name=(name) value=(text);
            }
            @if may_go_on { button.primary name="step" value="import" { "Import" } }
            button name="step" value="map" { "Change the columns or options" }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_on_offer_is_known() {
        for (name, _) in ENCODINGS {
            assert!(crate::scan::text_encoding::named(name).is_ok(), "{name}");
        }
    }
}
