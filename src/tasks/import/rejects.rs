//! Writes the rows that `--skip-bad` skipped to a CSV file, for the user to fix and import again.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::error::{Error, Problem, Result};
use crate::formats::input::ImportFile;
use crate::formats::sheet::SheetReader;
use crate::formats::sheet::table::SheetTable;
use crate::formats::sheet::writer::{CsvWriter, SheetWriter};
use crate::tasks::report::Report;

/// The heading of the column that explains each row's errors. An import ignores this column.
const ERRORS_HEADING: &str = "import_errors";

/// The error messages for each bad row of a sheet, by row number.
type ErrorsByRow = BTreeMap<u32, Vec<String>>;

/// Writes each sheet's bad rows beside that sheet, where their file names still lead to the scans.
/// Returns the paths of the new files.
pub fn write_all(inputs: &mut [ImportFile], report: &Report) -> Result<Vec<PathBuf>> {
    let mut written = Vec::new();
    for (input, source) in inputs.iter_mut().zip(0..) {
        let ImportFile::Sheet(sheet) = input else {
            continue;
        };
        let errors = errors_by_row(report, source, &sheet.table);
        if !errors.is_empty() {
            written.push(write_bad_rows(sheet, &errors)?);
        }
    }
    Ok(written)
}

fn errors_by_row(report: &Report, source: u32, table: &SheetTable) -> ErrorsByRow {
    let mut errors = ErrorsByRow::new();
    let mut numbers_by_place = BTreeMap::new();
    for origin in &report.bad_rows {
        if origin.source == source {
            errors.insert(origin.row, Vec::new());
            numbers_by_place.insert(table.numbering.locate(&table.path, origin.row), origin.row);
        }
    }
    for error in &report.errors {
        if let Some(place) = error.file.clone().zip(error.row)
            && let Some(number) = numbers_by_place.get(&place)
        {
            errors
                .entry(*number)
                .or_default()
                .push(describe_error(error));
        }
    }
    errors
}

/// Formats an error with its hint, but without its file and row.
fn describe_error(error: &Problem) -> String {
    let without_location = Problem {
        file: None,
        row: None,
        ..error.clone()
    };
    match &error.hint {
        Some(hint) => format!("{without_location} ({hint})"),
        None => without_location.to_string(),
    }
}

fn write_bad_rows(sheet: &mut SheetReader, errors: &ErrorsByRow) -> Result<PathBuf> {
    let (path, file) = create_rejects_file(&sheet.table.path)?;
    let mut csv = Box::new(CsvWriter::new(file)?);

    // The errors go first, so that a row with too many cells cannot run into them.
    let mut headings = vec![ERRORS_HEADING];
    let mut copied_columns = Vec::new();
    for (column, heading) in sheet.table.headings.iter().enumerate() {
        if heading != ERRORS_HEADING {
            headings.push(heading);
            copied_columns.push(column);
        }
    }
    csv.write_row(&headings)?;

    let numbering = sheet.table.numbering.clone();
    let column_count = sheet.table.headings.len();
    sheet.table.for_each_row(|row| {
        let Some(messages) = errors.get(&row.number) else {
            return Ok(());
        };
        let explanation = format!(
            "{}: {}",
            numbering.describe(row.number),
            messages.join("; ")
        );
        let mut cells = vec![explanation.as_str()];
        let extra_columns = column_count..row.cells.len();
        for column in copied_columns.iter().copied().chain(extra_columns) {
            cells.push(row.cell(column));
        }
        csv.write_row(&cells)
    })?;
    csv.finish()?;
    Ok(path)
}

/// Creates a new file beside the sheet or, failing that, in the current folder.
fn create_rejects_file(sheet_path: &Path) -> Result<(PathBuf, File)> {
    let stem = sheet_path.file_stem().unwrap_or_default().to_string_lossy();
    let current_folder = Path::new("");
    let sheet_folder = sheet_path.parent().unwrap_or(current_folder);
    create_numbered_file(sheet_folder, &stem)
        .or_else(|_| create_numbered_file(current_folder, &stem))
}

/// Creates `STEM.rejected.csv`, or `STEM.rejected-2.csv` and so on if that exists.
fn create_numbered_file(folder: &Path, stem: &str) -> Result<(PathBuf, File)> {
    let mut path = folder.join(format!("{stem}.rejected.csv"));
    let mut number = 1;
    loop {
        match File::create_new(&path) {
            Ok(file) => return Ok((path, file)),
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {
                number += 1;
                path = folder.join(format!("{stem}.rejected-{number}.csv"));
            }
            Err(cause) => return Err(Error::writing(&path, &cause)),
        }
    }
}
