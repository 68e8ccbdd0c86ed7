//! One pass over a sheet, to learn what each column really holds.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash};

use foldhash::HashSet;
use foldhash::quality::FixedState;

use crate::error::Result;
use crate::formats::sheet::cell::{Separators, split_values};
use crate::formats::sheet::place;
use crate::formats::sheet::table::SheetTable;
use crate::model::container::{BOX, ContainerLabel, FOLDER};
use crate::model::file::{has_image_extension, is_document_name, is_url, stem_of};
use crate::model::parse;
use crate::model::size::parse_centimetres;
use crate::model::text::{fold_case, natural_sort_key};

/// A column with more different cells than this is not a choice among a few.
const FEW: usize = 12;

/// Counts of a column's cells. Identical rows count once.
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
    /// Cells that could be an id, or a file's name without its ending.
    pub id_like: usize,
    pub places: usize,
    /// Cells that name containers and nothing else.
    pub only_places: usize,
    /// Cells such as `1:3`.
    pub number_pairs: usize,
    pub relations: usize,
    /// The first few of its different cells, in caseless form.
    pub distinct_values: BTreeSet<String>,
    pub has_more_distinct_values: bool,
    /// For a column that might identify the rows, a cell that comes twice.
    pub first_duplicate: Option<String>,
}

impl ColumnStats {
    pub fn is_all(&self, count: usize) -> bool {
        count == self.filled
    }

    pub fn is_majority(&self, count: usize) -> bool {
        count * 2 > self.filled
    }
}

pub struct SheetStats {
    pub row_count: usize,
    pub columns: Vec<ColumnStats>,
}

pub fn hash_content(content: impl Hash) -> u64 {
    FixedState::default().hash_one(content)
}

/// `wanted` marks the columns to look at, and `may_identify` those whose repeats matter.
pub fn collect_sheet_stats(
    table: &mut SheetTable,
    wanted: &[bool],
    may_identify: &[bool],
) -> Result<SheetStats> {
    let mut columns = vec![ColumnStats::default(); wanted.len()];
    let mut rows = HashSet::default();
    let mut cells = HashSet::default();
    table.for_each_row(|row| {
        if !rows.insert(hash_content(&row.cells)) {
            return Ok(());
        }
        for (at, (cell, profile)) in row
            .cells
            .iter()
            .zip(&mut columns)
            .enumerate()
            .filter(|(_, (cell, _))| !cell.is_empty())
        {
            profile.filled += 1;
            if wanted[at] {
                count(profile, cell);
            }
            if may_identify[at]
                && profile.first_duplicate.is_none()
                && !cells.insert(hash_content((at, fold_case(stem_of(cell)))))
            {
                profile.first_duplicate = Some(cell.clone());
            }
        }
        Ok(())
    })?;
    Ok(SheetStats {
        row_count: rows.len(),
        columns,
    })
}

fn count(profile: &mut ColumnStats, cell: &str) {
    if profile.distinct_values.len() < FEW {
        profile.distinct_values.insert(fold_case(cell));
    } else if !profile.has_more_distinct_values {
        profile.has_more_distinct_values = !profile.distinct_values.contains(&fold_case(cell));
    }
    profile.urls += usize::from(is_url(cell));
    if cell.len() > 500 {
        return;
    }
    profile.numbers += usize::from(
        cell.bytes()
            .all(|byte| byte.is_ascii_digit() || b" .,/".contains(&byte)),
    );
    profile.sizes += usize::from(
        cell.len() < 60 && profile.filled < 1000 && !parse_centimetres(cell).is_empty(),
    );
    profile.integers += usize::from(cell.parse::<u32>().is_ok());
    profile.image_names += usize::from(has_image_extension(cell) && !is_url(cell));
    profile.document_names += usize::from(is_document_name(cell) && !is_url(cell));
    profile.id_like += usize::from(
        cell.len() <= 200 && !cell.contains(|c: char| c.is_control() || matches!(c, '<' | '|')),
    );
    profile.number_pairs += usize::from(place::split_pair(cell).is_some());
    // One cell that is no relation or no place settles it, which saves reading a million more.
    if profile.relations + 1 == profile.filled {
        profile.relations += usize::from(
            split_values(cell, Separators::Any)
                .iter()
                .all(|text| parse::relations(text).is_ok()),
        );
    }
    if profile.filled <= 1000 || profile.places > 0 {
        let found = place::parse_places(cell);
        let is_place = found.has_container_type(BOX)
            || found.has_container_type(FOLDER)
            || (!found.places.is_empty() && !found.has_other_text);
        profile.places += usize::from(is_place);
        profile.only_places += usize::from(is_place && !found.has_other_text);
    }
}

/// Whether a column says only one thing for each box, as its shelf or its barcode would.
/// `keys` are the columns that tell boxes apart, the box's own first.
pub fn has_one_value_per_box(
    table: &mut SheetTable,
    column: usize,
    keys: &[usize],
    is_unique: bool,
) -> Result<bool> {
    let mut said = foldhash::HashMap::default();
    let mut owners = foldhash::HashMap::default();
    let mut belongs = true;
    table.for_each_row(|row| {
        let cell = row.cell(column);
        if !cell.is_empty() {
            let label = row.cell(keys[0]);
            let label = place::parse_places(label).places.first().map_or_else(
                || natural_sort_key(&ContainerLabel::new(BOX, label).label),
                |place| natural_sort_key(&place[0].label),
            );
            let owner = hash_content((
                &label,
                keys[1..]
                    .iter()
                    .map(|key| fold_case(row.cell(*key)))
                    .collect::<Vec<_>>(),
            ));
            belongs &= !label.is_empty()
                && !cell.contains('|')
                && *said.entry(owner).or_insert(hash_content(cell)) == hash_content(cell);
            belongs &= !is_unique || *owners.entry(hash_content(cell)).or_insert(owner) == owner;
        }
        Ok(())
    })?;
    Ok(belongs)
}
