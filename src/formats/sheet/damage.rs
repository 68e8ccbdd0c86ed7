//! Notices cells that a spreadsheet, or a wrong encoding, has damaged. They are stored as they are.

use super::column::Column;
use crate::error::{Problem, ProblemKind};
use crate::model::date;
use crate::model::text::quoted;

/// What a spreadsheet shows in place of a formula that fails.
const FORMULA_ERRORS: [&str; 6] = ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!"];

pub fn damage_warnings(column: &Column, text: &str) -> Vec<Problem> {
    let mut warnings = Vec::new();
    if let Some(conversion) = unwanted_conversion(column, text) {
        let message = format!(
            "{} looks as if a spreadsheet took it for {conversion}",
            quoted(text)
        );
        warnings.push(
            Problem::new(ProblemKind::SpreadsheetDamage, message)
                .hint("format the column as Text, and type it again"),
        );
    }
    if FORMULA_ERRORS.contains(&text) {
        let message = format!("{text} is what a broken formula shows");
        warnings.push(
            Problem::new(ProblemKind::SpreadsheetDamage, message)
                .hint("fix the formula, or type the value"),
        );
    }
    if let Some(code) = text
        .bytes()
        .find(|byte| byte.is_ascii_control() && !matches!(byte, b'\n' | b'\t'))
    {
        let message = format!(
            "{} has the invisible control character U+{code:04X} in it",
            quoted(text)
        );
        warnings.push(Problem::new(ProblemKind::GarbledText, message).hint("type the cell again"));
    }
    if let Some(intended) = undo_second_decoding(text) {
        let message = format!(
            "{} was probably {} before a program read it in the wrong encoding",
            quoted(text),
            quoted(&intended)
        );
        warnings.push(
            Problem::new(ProblemKind::GarbledText, message)
                .hint("export the sheet again as UTF-8, or correct the cell"),
        );
    }
    warnings
}

/// Returns the original of UTF-8 text that was read as Windows-1252, as `Café` is of `CafÃ©`.
fn undo_second_decoding(text: &str) -> Option<String> {
    if text.is_ascii() || !text.contains(['Â', 'Ã', 'Ä', 'Å', 'â']) {
        return None;
    }
    let (bytes, _, has_other_characters) = encoding_rs::WINDOWS_1252.encode(text);
    if has_other_characters {
        None
    } else {
        String::from_utf8(bytes.into_owned()).ok()
    }
}

/// Describes what a spreadsheet seems to have converted an id, label, code or barcode to.
fn unwanted_conversion(column: &Column, text: &str) -> Option<&'static str> {
    let is_identifier = matches!(
        column,
        Column::Id | Column::Container(_) | Column::CollectionCode(_) | Column::Barcode
    );
    if !is_identifier {
        return None;
    }
    if (text.contains("E+") || text.contains("e+")) && text.parse::<f64>().is_ok() {
        return Some("a number, and rounded it");
    }
    // Where someone typed 3-4, a workbook has a date cell, which is read as 2024-03-04.
    let is_workbook_date = *column != Column::Id
        && text.starts_with("20")
        && text.len() == 10
        && date::DateBound::parse(text).is_some();
    if is_workbook_date || date::is_spreadsheet_date(text) {
        return Some("a date");
    }
    None
}
