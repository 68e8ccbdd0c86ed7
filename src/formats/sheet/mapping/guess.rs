//! Decides a sheet's mapping.
//!
//! A guess is kept only if the column's cells confirm it. A column that fits no target becomes a
//! local field, so no cell is dropped and no guess makes an import fail.

use super::built_in;
use super::column_guess::ColumnGuess;
use super::column_stats::{ColumnStats, collect_sheet_stats};
use super::headings::HeadingWords;
use super::key_columns::{
    choose_file_column, choose_id_column, choose_title_column, resolve_duplicate_targets,
    validate_hierarchy_columns,
};
use super::map_file::MapFile;
use super::paired_columns::{group_creator_columns, join_paired_columns};
use super::place_columns::{
    choose_place_column, detect_box_list, validate_shelf_and_barcode_columns,
};
use super::rule::{ColumnRule, MappingTarget, SheetMapping, SpecialTarget};
use super::validate::validate_guess;
use crate::error::Result;
use crate::formats::sheet::column::Column;
use crate::formats::sheet::table::{FillDownColumn, SheetTable};
use crate::model::container::BOX;
use crate::model::record::Kind;
use crate::model::text::fold_to_alphanumeric;

/// Decides the mapping, and tells the table which caption rows to skip and which columns to fill
/// down.
pub fn infer_mapping(table: &mut SheetTable, user_map: Option<&MapFile>) -> Result<SheetMapping> {
    let headings: Vec<String> = (0..table.headings.len())
        .map(|column| table.heading(column))
        .collect();
    let built_in_map = built_in::find_matching_map(&headings);
    let mut mapping = SheetMapping {
        column_names: number_repeated_headings(&headings),
        ..SheetMapping::default()
    };
    if let Some(map) = user_map {
        for join in map.joins(&mapping.column_names) {
            mapping.joins.push(join?);
        }
        mapping.constants = map.constants()?;
        mapping.warnings = map.unknown_heading_warnings(&mapping.column_names);
        table.captions.extend_from_slice(&map.captions);
    }
    if let Some(map) = built_in_map {
        table.captions.extend_from_slice(&map.captions);
        if user_map.is_none() {
            mapping.built_in_map_name.clone_from(&map.name);
            // A built-in join is dropped if the sheet lacks one of its columns.
            let joins = map.joins(&mapping.column_names);
            mapping.joins = joins.into_iter().filter_map(Result::ok).collect();
        }
    }

    let mut guesses = guess_from_headings(table, &mapping, user_map, built_in_map)?;
    if guesses.iter().any(|guess| !guess.is_fixed) {
        refine_from_cells(&mut guesses, table, &mut mapping)?;
    }
    resolve_duplicate_targets(&mut guesses, &mut mapping.warnings);
    group_creator_columns(&mut guesses);
    table.fill_down_columns = fill_down_columns(&guesses);
    mapping.rules = guesses.into_iter().map(|guess| guess.rule).collect();
    Ok(mapping)
}

/// Returns a name for each column: its heading, with ` #2`, ` #3` and so on after a repeated one.
fn number_repeated_headings(headings: &[String]) -> Vec<String> {
    let mut names = Vec::new();
    for (index, heading) in headings.iter().enumerate() {
        let earlier_count = headings[..index]
            .iter()
            .filter(|earlier| *earlier == heading)
            .count();
        if earlier_count == 0 {
            names.push(heading.clone());
        } else {
            names.push(format!("{heading} #{}", earlier_count + 1));
        }
    }
    names
}

/// Makes a first guess for each column.
fn guess_from_headings(
    table: &SheetTable,
    mapping: &SheetMapping,
    user_map: Option<&MapFile>,
    built_in_map: Option<&MapFile>,
) -> Result<Vec<ColumnGuess>> {
    let layout = SheetLayout::detect(table);
    let mut guesses = Vec::new();
    for (index, name) in mapping.column_names.iter().enumerate() {
        let heading = table.heading(index);
        let mut words = HeadingWords::new(&table.headings[index]);
        let is_for_image = layout.has_record_prefixes && has_prefix(&words, "image");
        if is_for_image || (layout.has_record_prefixes && has_prefix(&words, "work")) {
            words.words.remove(0);
        }
        let rule_in = |map: Option<&MapFile>| match map {
            Some(map) => map.rule_for_column(name, &heading),
            None => Ok(None),
        };

        let fixed_rule = rule_in(user_map)?.or_else(|| layout.fixed_rule(index, &heading, mapping));
        let is_fixed = fixed_rule.is_some();
        let rule = match fixed_rule.or(rule_in(built_in_map)?) {
            Some(rule) => rule,
            None => {
                let mut rule =
                    general_rule(layout.native_columns[index].as_ref(), &words, &heading);
                rule.to[0].is_for_image = is_for_image;
                rule
            }
        };
        guesses.push(ColumnGuess {
            heading,
            words,
            rule,
            is_fixed,
            stats: ColumnStats::default(),
        });
    }
    Ok(guesses)
}

fn has_prefix(heading: &HeadingWords, prefix: &str) -> bool {
    heading.words.len() > 1 && heading.words[0] == prefix
}

/// Returns the rule for a column that no map covers.
fn general_rule(native: Option<&Column>, words: &HeadingWords, heading: &str) -> ColumnRule {
    if let Some(column) = native {
        return ColumnRule::to(column.clone());
    }
    words
        .suggested_rule()
        .unwrap_or_else(|| ColumnRule::to(MappingTarget::local(heading)))
}

/// What the headings, taken together, show about a sheet.
struct SheetLayout {
    /// The native column that each heading names, if any.
    native_columns: Vec<Option<Column>>,
    /// Whether the sheet has a valid `kind` column, or only native headings.
    is_native: bool,
    /// Whether headings start with "Work" and "Image", because each row describes one of each.
    has_record_prefixes: bool,
}

impl SheetLayout {
    fn detect(table: &SheetTable) -> Self {
        let native_columns: Vec<Option<Column>> = table
            .headings
            .iter()
            .map(|heading| Column::from_numbered_heading(heading))
            .collect();
        let kind_column = native_columns
            .iter()
            .position(|column| *column == Some(Column::Kind));
        let has_kinds = kind_column.is_some_and(|index| {
            table
                .sample
                .iter()
                .any(|row| Kind::parse(row.cell(index)).is_some())
        });
        let has_only_native_headings = native_columns
            .iter()
            .zip(&table.headings)
            .all(|(column, heading)| column.is_some() || heading.is_empty());
        let is_native = has_kinds || has_only_native_headings;

        let words: Vec<HeadingWords> = table
            .headings
            .iter()
            .map(|heading| HeadingWords::new(heading))
            .collect();
        let count_prefix = |prefix| {
            words
                .iter()
                .filter(|heading| has_prefix(heading, prefix))
                .count()
        };
        let has_record_prefixes =
            !is_native && count_prefix("work") > 1 && count_prefix("image") > 1;
        Self {
            native_columns,
            is_native,
            has_record_prefixes,
        }
    }

    /// Returns the rule for a column that needs no guess, although the user's map has no rule.
    fn fixed_rule(
        &self,
        index: usize,
        heading: &str,
        mapping: &SheetMapping,
    ) -> Option<ColumnRule> {
        if mapping.joins.iter().any(|join| join.uses_column(index)) {
            return Some(ColumnRule::to(SpecialTarget::Joined));
        }
        if self.is_native
            && let Some(column) = &self.native_columns[index]
            && !self.depends_on_cells(column)
        {
            return Some(ColumnRule::to(column.clone()));
        }
        // Import adds this column to the sheet of rejected rows.
        if fold_to_alphanumeric(heading) == "importerrors" {
            return Some(ColumnRule::to(SpecialTarget::Ignore));
        }
        None
    }

    /// Whether a column of a native sheet may have a further use, which only its cells can show.
    fn depends_on_cells(&self, column: &Column) -> bool {
        let mut columns = self.native_columns.iter().flatten();
        match column {
            // With nothing else to identify a row, its file name may serve as its id.
            Column::File => {
                !columns.any(|other| matches!(other, Column::Id | Column::Uuid | Column::Kind))
            }
            // With no container column, "Location" may well name a box.
            Column::Value(field) if matches!(field.name(), "location" | "source") => {
                !columns.any(|other| matches!(other, Column::Container(_) | Column::Uuid))
            }
            _ => false,
        }
    }
}

/// Reads the sheet's cells, and corrects the guesses that they contradict.
fn refine_from_cells(
    guesses: &mut [ColumnGuess],
    table: &mut SheetTable,
    mapping: &mut SheetMapping,
) -> Result<()> {
    let should_classify: Vec<bool> = guesses.iter().map(|guess| !guess.is_fixed).collect();
    let may_identify: Vec<bool> = guesses.iter().map(may_identify_rows).collect();
    let sheet_stats = collect_sheet_stats(table, &should_classify, &may_identify)?;
    let non_empty = sheet_stats.columns.iter().map(|stats| stats.filled > 0);
    mapping.non_empty_columns = Some(non_empty.collect());
    for (guess, stats) in guesses.iter_mut().zip(sheet_stats.columns) {
        guess.stats = stats;
        if !guess.is_fixed {
            validate_guess(guess);
        }
    }

    join_paired_columns(guesses, &mut mapping.joins);
    choose_place_column(guesses, &mapping.joins);
    detect_box_list(guesses, &mut mapping.warnings);
    choose_file_column(guesses);
    choose_id_column(guesses, sheet_stats.row_count, &mut mapping.warnings);
    validate_hierarchy_columns(guesses);
    validate_shelf_and_barcode_columns(guesses, table)?;
    choose_title_column(guesses);
    Ok(())
}

fn may_identify_rows(guess: &ColumnGuess) -> bool {
    guess.maps_to(&Column::Id)
        || guess.maps_to(&Column::File)
        || guess.maps_to_container(BOX)
        || guess.element() == "id_number"
}

/// Returns the columns whose rule has `fill_down`, and those that may have ditto marks: containers
/// and collection codes, unless the sheet is our own export.
fn fill_down_columns(guesses: &[ColumnGuess]) -> Vec<FillDownColumn> {
    let is_export = guesses.iter().any(|guess| guess.maps_to(&Column::Uuid));
    let mut columns = Vec::new();
    for (index, guess) in guesses.iter().enumerate() {
        let is_location = matches!(
            guess.target().column(),
            Some(Column::Container(_) | Column::CollectionCode(_))
        );
        if guess.rule.fill_down || (is_location && !is_export) {
            columns.push(FillDownColumn {
                index,
                fills_empty_cells: guess.rule.fill_down,
            });
        }
    }
    columns
}
