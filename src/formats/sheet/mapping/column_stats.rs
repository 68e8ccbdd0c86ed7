//! Reads a sheet's cells to collect statistics on what each column holds.

use super::cell_sample::CellSample;
use crate::formats::sheet::cell_words::{has_closing_phrase, is_closing_word, parse_flag};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash};

use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};

use crate::error::Result;
use crate::formats::sheet::cell::{Separators, split_values};
use crate::formats::sheet::place;
use crate::formats::sheet::table::{RawRow, SheetTable};
use crate::model::container::{BOX, ContainerLabel, FOLDER};
use crate::model::file::{has_image_extension, image_stem_of, is_document_name, is_url};
use crate::model::parse;
use crate::model::size::parse_centimetres;
use crate::model::text::{fold_case, natural_sort_key};

/// A column with more distinct values than this is not a choice from a short list.
const MAX_DISTINCT_VALUES: usize = 12;

/// The number of cells after which the slower checks are limited.
const SAMPLE_SIZE: usize = 1000;
const MAX_PENDING_BYTES: usize = 1 << 20;
const MIN_CONSTANT_CELLS: usize = 3;

/// How many of a column's cells are of each sort. Identical rows count once.
#[derive(Clone, Default)]
pub struct ColumnStats {
    pub filled: usize,
    pub numbers: usize,
    pub integers: usize,
    /// Cells with a size in a known unit.
    pub sizes: usize,
    pub urls: usize,
    pub image_names: usize,
    pub document_names: usize,
    /// Cells that could be an id, or a file name without its extension.
    pub id_like: usize,
    /// Cells that name a box or a folder, or only other containers.
    pub places: usize,
    /// Cells that name containers and nothing else.
    pub only_places: usize,
    /// Cells such as `1:3`.
    pub number_pairs: usize,
    pub relations: usize,
    /// Cells that are a word such as "Restricted".
    pub closing_words: usize,
    /// Cells with a phrase such as "do not publish".
    pub closing_phrases: usize,
    pub is_filled_in_first_row: bool,
    pub sample: CellSample,
    /// The first [`MAX_DISTINCT_VALUES`] distinct cells, case-folded.
    pub distinct_values: BTreeSet<String>,
    pub has_more_distinct_values: bool,
    /// For a column that might identify the rows, the first cell that repeats another.
    pub first_duplicate: Option<String>,
    /// For such a column, whether any cell is the same as the one just above it.
    pub repeats_cell_above: bool,
}

impl ColumnStats {
    pub fn is_all(&self, count: usize) -> bool {
        count == self.filled
    }

    pub fn holds_only_image_names(&self) -> bool {
        self.filled > 0 && self.urls == 0 && self.is_all(self.image_names)
    }

    pub fn is_majority(&self, count: usize) -> bool {
        count * 2 > self.filled
    }

    /// Whether every cell says yes or no.
    pub fn holds_flags(&self) -> bool {
        self.filled > 0
            && !self.has_more_distinct_values
            && self
                .distinct_values
                .iter()
                .all(|cell| parse_flag(cell).is_some())
    }

    /// Whether there are several cells, and they are all the same.
    pub fn is_constant(&self) -> bool {
        self.filled >= MIN_CONSTANT_CELLS && self.distinct_values.len() == 1
    }

    /// Returns the number of cells that name an image or a document.
    pub fn file_names(&self) -> usize {
        self.image_names + self.document_names
    }

    /// Counts a cell in each category that it belongs to. `filled` must already include the cell.
    fn classify(&mut self, cell: &str) {
        if self.distinct_values.len() < MAX_DISTINCT_VALUES {
            self.distinct_values.insert(fold_case(cell));
        } else if !self.has_more_distinct_values {
            self.has_more_distinct_values = !self.distinct_values.contains(&fold_case(cell));
        }
        self.closing_words += usize::from(is_closing_word(cell));
        self.closing_phrases += usize::from(has_closing_phrase(cell));
        self.sample.add(cell);
        let is_url = is_url(cell);
        self.urls += usize::from(is_url);
        if cell.len() > 500 {
            return;
        }
        self.numbers += usize::from(looks_numeric(cell));
        self.integers += usize::from(cell.parse::<u32>().is_ok());
        self.image_names += usize::from(!is_url && has_image_extension(cell));
        self.document_names += usize::from(!is_url && is_document_name(cell));
        self.id_like += usize::from(could_be_id(cell));
        self.number_pairs += usize::from(place::split_pair(cell).is_some());
        if cell.len() < 60 && self.filled < SAMPLE_SIZE && !parse_centimetres(cell).is_empty() {
            self.sizes += 1;
        }

        // One cell that is not a relation rules the column out, and so does a sample with no place
        // in it. Stopping there can save parsing a million more cells.
        let are_all_relations_so_far = self.relations + 1 == self.filled;
        if are_all_relations_so_far && is_relation_list(cell) {
            self.relations += 1;
        }
        if self.filled <= SAMPLE_SIZE || self.places > 0 {
            let parsed = place::parse_places(cell);
            let is_only_place = !parsed.places.is_empty() && !parsed.has_other_text;
            let is_place = is_only_place
                || parsed.has_container_type(BOX)
                || parsed.has_container_type(FOLDER);
            self.places += usize::from(is_place);
            self.only_places += usize::from(is_only_place);
        }
    }
}

fn looks_numeric(cell: &str) -> bool {
    cell.bytes()
        .all(|byte| byte.is_ascii_digit() || b" .,/".contains(&byte))
}

fn could_be_id(cell: &str) -> bool {
    cell.len() <= 200 && !cell.contains(|c: char| c.is_control() || matches!(c, '<' | '|'))
}

/// A comma or a quote shows that the text describes something, rather than giving its id.
fn is_relation_list(cell: &str) -> bool {
    !cell.contains([',', '"'])
        && split_values(cell, Separators::Any)
            .iter()
            .all(|text| parse::relations(text).is_ok())
}

pub struct SheetStats {
    /// The number of distinct rows.
    pub row_count: usize,
    pub columns: Vec<ColumnStats>,
}

pub fn hash_content(content: impl Hash) -> u64 {
    FixedState::default().hash_one(content)
}

/// One column's cells from a run of rows, waiting to be counted.
#[derive(Clone, Default)]
struct PendingCells {
    text: String,
    ends: Vec<usize>,
}

/// Counts the pending cells and forgets them. The columns are shared among the cores.
fn count_pending(columns: &mut [ColumnStats], pending: &mut [PendingCells]) {
    columns
        .par_iter_mut()
        .zip(pending)
        .for_each(|(stats, cells)| {
            let mut start = 0;
            for end in cells.ends.drain(..) {
                stats.filled += 1;
                stats.classify(&cells.text[start..end]);
                start = end;
            }
            cells.text.clear();
        });
}

/// Collects statistics for every column. `should_classify` marks the columns that need more than a
/// count of filled cells, and `may_identify` marks those to check for duplicates.
pub fn collect_sheet_stats(
    table: &mut SheetTable,
    should_classify: &[bool],
    may_identify: &[bool],
) -> Result<SheetStats> {
    let mut columns = vec![ColumnStats::default(); should_classify.len()];
    let mut seen_rows = HashSet::default();
    let mut seen_cells = HashSet::default();
    let mut pending = vec![PendingCells::default(); columns.len()];
    let mut pending_bytes = 0;
    let mut cells_above = vec![None; columns.len()];
    table.for_each_row(|row| {
        if row.is_total_row() || row.is_empty_section || !seen_rows.insert(hash_content(&row.cells))
        {
            return Ok(());
        }
        for (index, (cell, stats)) in row.cells.iter().zip(&mut columns).enumerate() {
            if cell.is_empty() {
                continue;
            }
            stats.is_filled_in_first_row |= seen_rows.len() == 1;
            if should_classify[index] {
                let cells = &mut pending[index];
                cells.text += cell;
                cells.ends.push(cells.text.len());
                pending_bytes += cell.len();
            } else {
                stats.filled += 1;
            }
            if may_identify[index] && !stats.repeats_cell_above {
                let (row_number, hash) = (seen_rows.len(), hash_content(cell));
                stats.repeats_cell_above =
                    cells_above[index].replace((row_number, hash)) == Some((row_number - 1, hash));
            }
            if may_identify[index] && stats.first_duplicate.is_none() {
                let is_new =
                    seen_cells.insert(hash_content((index, fold_case(image_stem_of(cell)))));
                if !is_new {
                    stats.first_duplicate = Some(cell.clone());
                }
            }
        }
        if pending_bytes > MAX_PENDING_BYTES {
            count_pending(&mut columns, &mut pending);
            pending_bytes = 0;
        }
        Ok(())
    })?;
    count_pending(&mut columns, &mut pending);
    Ok(SheetStats {
        row_count: seen_rows.len(),
        columns,
    })
}

/// The columns that together tell one box from another.
pub struct BoxKeyColumns {
    pub label: usize,
    pub collection_codes: Vec<usize>,
}

impl BoxKeyColumns {
    /// Returns a hash that identifies the row's box, or `None` if the row has no box.
    fn hash_box(&self, row: &RawRow) -> Option<u64> {
        let cell = row.cell(self.label);
        let label = match place::parse_places(cell).places.first() {
            Some(place) => natural_sort_key(&place[0].label),
            None => natural_sort_key(&ContainerLabel::new(BOX, cell).label),
        };
        if label.is_empty() {
            return None;
        }
        let codes: Vec<String> = self
            .collection_codes
            .iter()
            .map(|&column| fold_case(row.cell(column)))
            .collect();
        Some(hash_content((label, codes)))
    }
}

/// Whether a column has a single value for each box, as a shelf or barcode column would. With
/// `must_be_unique`, no two boxes may share a value either.
pub fn has_one_value_per_box(
    table: &mut SheetTable,
    column: usize,
    box_key: &BoxKeyColumns,
    must_be_unique: bool,
) -> Result<bool> {
    let mut value_by_box = HashMap::default();
    let mut box_by_value = HashMap::default();
    let mut is_consistent = true;
    table.for_each_row(|row| {
        let cell = row.cell(column);
        if cell.is_empty() {
            return Ok(());
        }
        let Some(box_hash) = box_key.hash_box(row) else {
            is_consistent = false;
            return Ok(());
        };
        let value_hash = hash_content(cell);
        if cell.contains('|') || *value_by_box.entry(box_hash).or_insert(value_hash) != value_hash {
            is_consistent = false;
        }
        if must_be_unique && *box_by_value.entry(value_hash).or_insert(box_hash) != box_hash {
            is_consistent = false;
        }
        Ok(())
    })?;
    Ok(is_consistent)
}
