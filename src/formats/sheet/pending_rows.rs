//! Holds an export's rows in a temporary file, since its headings are known only after its last row.

use std::fs::File;
use std::io::Seek;
use std::path::Path;

use foldhash::{HashMap, HashSet};

use super::column::Column;
use super::writer::SheetWriter;
use crate::error::{Error, Result};

pub struct PendingRows {
    /// CSV, with the columns in the order in which they were first used.
    file: csv::Writer<File>,
    positions: HashMap<Column, usize>,
}

fn temporary_file_error(cause: impl std::fmt::Display) -> Error {
    Error::writing(Path::new("a temporary file"), &cause)
}

impl PendingRows {
    pub fn new() -> Result<Self> {
        let file = tempfile::tempfile().map_err(temporary_file_error)?;
        Ok(Self {
            file: csv::WriterBuilder::new().flexible(true).from_writer(file),
            positions: HashMap::default(),
        })
    }

    pub fn push(&mut self, cells: Vec<(Column, String)>) -> Result<()> {
        let mut row = vec![String::new(); self.positions.len()];
        for (column, text) in cells {
            let next_position = self.positions.len();
            match *self.positions.entry(column).or_insert(next_position) {
                position if position == row.len() => row.push(text),
                position => row[position] = text,
            }
        }
        self.file.write_record(row).map_err(temporary_file_error)
    }

    pub fn used_columns(&self) -> HashSet<Column> {
        self.positions.keys().cloned().collect()
    }

    /// Writes the headings, and then each row with its cells in that order.
    pub fn write(self, columns: &[Column], sheet: &mut dyn SheetWriter) -> Result<()> {
        let headings: Vec<String> = columns.iter().map(Column::name).collect();
        sheet.write_row(&headings.iter().map(String::as_str).collect::<Vec<_>>())?;
        let positions: Vec<Option<&usize>> = columns
            .iter()
            .map(|column| self.positions.get(column))
            .collect();

        let mut file = self.file.into_inner().map_err(temporary_file_error)?;
        file.rewind().map_err(temporary_file_error)?;
        let mut rows = csv::ReaderBuilder::new()
            .flexible(true)
            .has_headers(false)
            .from_reader(file);
        let mut row = csv::StringRecord::new();
        while rows.read_record(&mut row).map_err(temporary_file_error)? {
            let cells = positions.iter().map(|position| {
                position
                    .and_then(|index| row.get(*index))
                    .unwrap_or_default()
            });
            sheet.write_row(&cells.collect::<Vec<_>>())?;
        }
        Ok(())
    }
}
