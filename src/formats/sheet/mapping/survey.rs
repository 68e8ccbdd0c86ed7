//! One pass over a sheet, to learn what each column really holds.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash};

use foldhash::HashSet;
use foldhash::quality::FixedState;

use crate::error::Result;
use crate::formats::sheet::cell::{Separators, values};
use crate::formats::sheet::place;
use crate::formats::sheet::table::Table;
use crate::model::container::{BOX, FOLDER, Label};
use crate::model::file::{has_image_ending, is_document_name, is_url, stem_of};
use crate::model::parse;
use crate::model::size::centimetres;
use crate::model::text::{caseless, natural};

/// A column with more different cells than this is not a choice among a few.
const FEW: usize = 12;

/// Counts of a column's cells. Identical rows count once.
#[derive(Clone, Default)]
pub struct Profile {
    pub filled: usize,
    pub numbers: usize,
    pub whole_numbers: usize,
    /// Cells with a size in a known unit.
    pub sizes: usize,
    pub urls: usize,
    pub image_names: usize,
    pub document_names: usize,
    /// Cells that could be an id, or a file's name without its ending.
    pub plain: usize,
    pub places: usize,
    /// Cells that name containers and nothing else.
    pub only_places: usize,
    /// Cells such as `1:3`.
    pub pairs: usize,
    pub relations: usize,
    /// The first few of its different cells, in caseless form.
    pub choices: BTreeSet<String>,
    pub has_more_choices: bool,
    /// For a column that might identify the rows, a cell that comes twice.
    pub repeated: Option<String>,
}

impl Profile {
    pub fn all(&self, count: usize) -> bool {
        count == self.filled
    }

    pub fn most(&self, count: usize) -> bool {
        count * 2 > self.filled
    }
}

pub struct Survey {
    pub rows: usize,
    pub columns: Vec<Profile>,
}

pub fn digest(content: impl Hash) -> u64 {
    FixedState::default().hash_one(content)
}

/// `wanted` marks the columns to look at, and `may_identify` those whose repeats matter.
pub fn survey(table: &mut Table, wanted: &[bool], may_identify: &[bool]) -> Result<Survey> {
    let mut columns = vec![Profile::default(); wanted.len()];
    let mut rows = HashSet::default();
    let mut cells = HashSet::default();
    table.each_row(|row| {
        if !rows.insert(digest(&row.cells)) {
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
                && profile.repeated.is_none()
                && !cells.insert(digest((at, caseless(stem_of(cell)))))
            {
                profile.repeated = Some(cell.clone());
            }
        }
        Ok(())
    })?;
    Ok(Survey {
        rows: rows.len(),
        columns,
    })
}

fn count(profile: &mut Profile, cell: &str) {
    if profile.choices.len() < FEW {
        profile.choices.insert(caseless(cell));
    } else if !profile.has_more_choices {
        profile.has_more_choices = !profile.choices.contains(&caseless(cell));
    }
    profile.urls += usize::from(is_url(cell));
    if cell.len() > 500 {
        return;
    }
    profile.numbers += usize::from(
        cell.bytes()
            .all(|byte| byte.is_ascii_digit() || b" .,/".contains(&byte)),
    );
    profile.sizes +=
        usize::from(cell.len() < 60 && profile.filled < 1000 && !centimetres(cell).is_empty());
    profile.whole_numbers += usize::from(cell.parse::<u32>().is_ok());
    profile.image_names += usize::from(has_image_ending(cell) && !is_url(cell));
    profile.document_names += usize::from(is_document_name(cell) && !is_url(cell));
    profile.plain += usize::from(
        cell.len() <= 200 && !cell.contains(|c: char| c.is_control() || matches!(c, '<' | '|')),
    );
    profile.pairs += usize::from(place::split_pair(cell).is_some());
    // One cell that is no relation or no place settles it, which saves reading a million more.
    if profile.relations + 1 == profile.filled {
        profile.relations += usize::from(
            values(cell, Separators::Any)
                .iter()
                .all(|text| parse::relations(text).is_ok()),
        );
    }
    if profile.filled <= 1000 || profile.places > 0 {
        let found = place::read(cell);
        let is_place =
            found.has(BOX) || found.has(FOLDER) || (!found.places.is_empty() && !found.has_more);
        profile.places += usize::from(is_place);
        profile.only_places += usize::from(is_place && !found.has_more);
    }
}

/// Whether a column says only one thing for each box, as its shelf or its barcode would.
/// `keys` are the columns that tell boxes apart, the box's own first.
pub fn belongs_to_box(
    table: &mut Table,
    column: usize,
    keys: &[usize],
    is_unique: bool,
) -> Result<bool> {
    let mut said = foldhash::HashMap::default();
    let mut owners = foldhash::HashMap::default();
    let mut belongs = true;
    table.each_row(|row| {
        let cell = row.cell(column);
        if !cell.is_empty() {
            let label = row.cell(keys[0]);
            let label = place::read(label).places.first().map_or_else(
                || natural(&Label::new(BOX, label).label),
                |place| natural(&place[0].label),
            );
            let owner = digest((
                &label,
                keys[1..]
                    .iter()
                    .map(|key| caseless(row.cell(*key)))
                    .collect::<Vec<_>>(),
            ));
            belongs &= !label.is_empty()
                && !cell.contains('|')
                && *said.entry(owner).or_insert(digest(cell)) == digest(cell);
            belongs &= !is_unique || *owners.entry(digest(cell)).or_insert(owner) == owner;
        }
        Ok(())
    })?;
    Ok(belongs)
}
