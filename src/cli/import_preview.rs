//! Prints how a file will be read: its format, and where each column goes and why.

use super::terminal::{align_columns, print_stderr, truncate};
use crate::formats::input::ImportFile;
use crate::formats::sheet::SheetReader;
use crate::formats::sheet::column::Column;
use crate::formats::sheet::mapping::SheetMapping;
use crate::model::text::format_count;

const MAX_HEADING_CHARS: usize = 32;
const MAX_SAMPLE_CHARS: usize = 30;

pub fn print_file_description(input: &ImportFile) {
    match input {
        ImportFile::Xml(xml) => {
            let records = format_count(input.row_count(), "record");
            print_stderr(format_args!(
                "{}: {} in {}; {records}.",
                xml.path.display(),
                xml.standard,
                xml.encoding_name
            ));
        }
        ImportFile::Sheet(sheet) => {
            let format = sheet.table.format_description.join(", ");
            print_stderr(format_args!(
                "{}: {format}; {}.",
                sheet.table.path.display(),
                format_count(sheet.row_count, "row")
            ));
            print_mapping(sheet);
        }
    }
}

/// Prints each non-empty column, doubtful ones first, unless all have the native headings.
fn print_mapping(sheet: &SheetReader) {
    let mapping = &sheet.mapping;
    let columns = mapping.columns_to_review();
    if mapping.joins.is_empty()
        && columns
            .iter()
            .all(|&index| has_native_heading(mapping, index))
    {
        print_stderr("Its headings are all the catalog's own.");
        return;
    }
    let source = match &mapping.built_in_map_name {
        Some(name) => format!(", by the map for {name}"),
        None => String::new(),
    };
    print_stderr(format_args!(
        "Its columns go to these fields{source} (? marks a doubt; --write-map saves this to edit):"
    ));

    let mut rows = Vec::new();
    for &index in &columns {
        let note = &mapping.notes[index];
        let mark = if note.is_doubtful { '?' } else { ' ' };
        let suggestion = note
            .suggestion
            .as_ref()
            .map(|target| format!("; it may be {target}"))
            .unwrap_or_default();
        rows.push([
            format!(
                "{mark} {}",
                truncate(&mapping.column_names[index], MAX_HEADING_CHARS)
            ),
            truncate(&sheet.sample_cells(index, 2).join(" · "), MAX_SAMPLE_CHARS),
            format!("→ {} ({}{suggestion})", mapping.rules[index], note.reason),
        ]);
    }
    for line in align_columns(&rows) {
        print_stderr(line.trim_end());
    }
    for join in &mapping.joins {
        print_stderr(format_args!(
            "  {} → {}",
            join.template(&mapping.column_names),
            join.target
        ));
    }
    for constant in &mapping.constants {
        print_stderr(format_args!("  \"{}\" → {}", constant.text, constant.name));
    }
    let empty_count = mapping.rules.len() - columns.len();
    if empty_count > 0 {
        print_stderr(format_args!(
            "  and {}",
            format_count(empty_count as u64, "empty column")
        ));
    }
}

/// Whether the column's heading is the name of the native column that it is mapped to.
fn has_native_heading(mapping: &SheetMapping, index: usize) -> bool {
    Column::from_heading(&mapping.column_names[index])
        .is_some_and(|column| column.name() == mapping.rules[index].to_string())
}
