//! Chooses the worksheets of a workbook that are read.

use std::cmp::Reverse;
use std::path::Path;

use super::header::{HeaderMatch, HeadingScorer, RowSample};
use super::overrides::FormatOverrides;
use super::part::{TableFile, TablePart};
use super::workbook::Workbook;
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::text::{fold_case, format_list, quoted};

pub struct WorksheetSummary {
    name: String,
    /// `None` if the worksheet is empty.
    score: Option<WorksheetScore>,
}

/// How likely a worksheet is to be the one to import. Scores are compared field by field.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct WorksheetScore {
    is_visible: bool,
    has_data_rows: bool,
    /// At most 2, so that the first worksheet with real headings wins.
    known_headings: usize,
}

pub fn summarize(workbook: &mut Workbook, score_headings: HeadingScorer) -> Vec<WorksheetSummary> {
    let mut summaries = Vec::new();
    for (name, is_visible) in workbook.worksheets() {
        let mut sample = RowSample::default();
        let result = workbook.for_each_row(&name, &mut |row| Ok(sample.add_row(row)));
        let mut header = sample.find_header_row(score_headings);
        // A worksheet that exceeds a limit is not empty. The error matters only if that worksheet is
        // chosen, and is then reported when it is read.
        if header.is_none() && result.is_err() {
            header = Some(HeaderMatch::default());
        }
        let score = header.map(|header| WorksheetScore {
            is_visible,
            has_data_rows: sample.rows.len() > header.index + 1,
            known_headings: header.known_headings.min(2),
        });
        summaries.push(WorksheetSummary { name, score });
    }
    summaries
}

pub fn names_with_cells(worksheets: &[WorksheetSummary]) -> Vec<String> {
    let with_cells = worksheets.iter().filter(|sheet| sheet.score.is_some());
    with_cells.map(|sheet| sheet.name.clone()).collect()
}

/// Opens the requested worksheet. Without a request, opens the first whose headings are known, and
/// every other visible one with the same headings. Warns of each that has data but is not read.
pub fn open_parts(
    file: &mut TableFile,
    path: &Path,
    worksheets: &[WorksheetSummary],
    overrides: &FormatOverrides,
    score_headings: HeadingScorer,
    warnings: &mut Vec<Problem>,
) -> Result<Vec<TablePart>> {
    let requested = overrides.sheet.as_deref();
    let chosen = match requested {
        Some(requested) => find_worksheet(worksheets, requested),
        None => worksheets.iter().min_by_key(|sheet| Reverse(sheet.score)),
    };
    let Some(chosen) = chosen else {
        return Err(
            unknown_worksheet_problem(requested.unwrap_or(""), worksheets)
                .in_file(path)
                .into(),
        );
    };
    let main_part = TablePart::open(file, path, &chosen.name, overrides, score_headings)?;

    let mut parts = Vec::new();
    let mut main_index = 0;
    for sheet in worksheets {
        if sheet.name == chosen.name {
            main_index = parts.len();
            continue;
        }
        let Some(score) = sheet.score else { continue };
        if requested.is_none()
            && score.is_visible
            && let Ok(part) = TablePart::open(file, path, &sheet.name, overrides, score_headings)
            && part.has_same_headings(&main_part)
        {
            parts.push(part);
        } else {
            warnings.push(worksheet_not_read_warning(&sheet.name));
        }
    }
    parts.insert(main_index, main_part);

    for index in 0..parts.len() {
        parts[index].read_extras(file)?;
        if let Some(previous) = parts[..index].last() {
            parts[index].row_offset = previous
                .row_offset
                .saturating_add(previous.last_row_number(file)?);
        }
    }
    Ok(parts)
}

/// Finds a worksheet by its name, ignoring case, or else by its number, counting from 1.
fn find_worksheet<'a>(
    worksheets: &'a [WorksheetSummary],
    requested: &str,
) -> Option<&'a WorksheetSummary> {
    let folded = fold_case(requested);
    if let Some(sheet) = worksheets
        .iter()
        .find(|sheet| fold_case(&sheet.name) == folded)
    {
        return Some(sheet);
    }
    let number: usize = requested.parse().ok()?;
    worksheets.get(number.checked_sub(1)?)
}

fn unknown_worksheet_problem(requested: &str, worksheets: &[WorksheetSummary]) -> Problem {
    let names: Vec<String> = worksheets.iter().map(|sheet| quoted(&sheet.name)).collect();
    let message = format!("there is no worksheet {}", quoted(requested));
    let hint = format!("it has {}", format_list(&names, 20));
    Problem::new(ProblemKind::UnknownWorksheet, message).hint(hint)
}

fn worksheet_not_read_warning(name: &str) -> Problem {
    let message = format!("the worksheet {} has data but was not read", quoted(name));
    let hint = Hint::from("to import it too, save it as a file of its own")
        .or("or import again and name it", Remedy::ImportWithWorksheet);
    Problem::new(ProblemKind::WorksheetNotRead, message).hint(hint)
}
