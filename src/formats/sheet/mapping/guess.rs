//! Decides a sheet's mapping.
//!
//! A guess is kept only if the column's cells confirm it. A column that fits no target becomes a
//! local field, so no cell is dropped and no guess makes an import fail.

use super::built_in;
use super::column_guess::ColumnGuess;
use super::column_stats::{ColumnStats, collect_sheet_stats};
use super::date_columns::{find_dates_in_titles, join_date_parts, keep_only_dates_of_the_item};
use super::heading_score::{CERTAIN, CONFIDENT, HeadingMatch, PLAUSIBLE};
use super::headings::HeadingWords;
use super::key_columns::{
    choose_file_column, choose_id_column, holds_ids, resolve_duplicate_targets,
    validate_hierarchy_columns,
};
use super::map_file::MapFile;
use super::paired_columns::{group_creator_columns, join_paired_columns, take_names_for_subjects};
use super::place_columns::{
    choose_place_column, detect_box_list, has_place_column, may_be_written_once,
    validate_shelf_and_barcode_columns,
};
use super::restrictions::{map_restrictions, watch_for_mentions_of_restrictions};
use super::rule::{ColumnNote, ColumnRule, MappingTarget, SheetMapping, SpecialTarget};
use super::title_columns::choose_title_column;
use super::unknown_columns::map_unknown_columns;
use super::validate::validate_guess;
use crate::error::Result;
use crate::formats::sheet::column::Column;
use crate::formats::sheet::table::{
    AddedColumn, FillDownColumn, RawRow, SectionLevel, SheetTable, column_name,
};
use crate::model::field::Field;
use std::cmp::Reverse;

use crate::model::record::Kind;
use crate::model::text::fold_to_alphanumeric;

const NATIVE_HEADING: &str = "the heading is the catalog's own";

/// Decides the mapping, and tells the table which caption rows to skip and which columns to fill
/// down.
pub fn infer_mapping(table: &mut SheetTable, user_map: Option<&MapFile>) -> Result<SheetMapping> {
    let headings: Vec<String> = (0..table.headings.len())
        .map(|column| table.heading(column))
        .collect();
    let built_in_map = built_in::find_matching_map(&headings);
    let mut mapping = SheetMapping {
        column_names: number_repeated_headings(&headings),
        single_row_names: table
            .heading_rows()
            .iter()
            .map(|cells| names_from_one_row(cells))
            .collect(),
        ..SheetMapping::default()
    };
    if let Some(map) = user_map {
        for join in map.joins(&mapping.column_names) {
            mapping.joins.push(join?);
        }
        mapping.constants = map.constants()?;
        mapping.warnings = map.unknown_heading_warnings(&mapping.column_names);
        table.row_options.captions.extend_from_slice(&map.captions);
    }
    if let Some(map) = built_in_map {
        table.row_options.captions.extend_from_slice(&map.captions);
        if user_map.is_none() {
            mapping.built_in_map_name.clone_from(&map.name);
            // A built-in join is dropped if the sheet lacks one of its columns.
            let joins = map.joins(&mapping.column_names);
            mapping.joins = joins.into_iter().filter_map(Result::ok).collect();
        }
    }

    let layout = SheetLayout::detect(table, &table.sample()?);
    mapping.is_native = layout.is_native;

    let mut guesses = guess_from_headings(table, &layout, &mapping, user_map, built_in_map)?;
    let is_watched_map = user_map.is_some_and(|map| map.is_watched);
    if is_watched_map || guesses.iter().any(|guess| !guess.is_fixed) {
        refine_from_cells(&mut guesses, table, &mut mapping, is_watched_map)?;
    }
    resolve_duplicate_targets(&mut guesses, &mut mapping.warnings);
    group_creator_columns(&mut guesses);
    table.row_options.fill_down_columns = fill_down_columns(&guesses);
    for guess in guesses {
        mapping.rules.push(guess.rule);
        mapping.notes.push(guess.note);
    }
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

/// Returns the names that the columns would have if these cells were the only headings.
fn names_from_one_row(cells: &[String]) -> Vec<String> {
    let mut headings = cells.to_vec();
    for (column, heading) in headings.iter_mut().enumerate() {
        if heading.is_empty() {
            *heading = column_name(column);
        }
    }
    number_repeated_headings(&headings)
}

/// Makes a first guess for each column.
fn guess_from_headings(
    table: &SheetTable,
    layout: &SheetLayout,
    mapping: &SheetMapping,
    user_map: Option<&MapFile>,
    built_in_map: Option<&MapFile>,
) -> Result<Vec<ColumnGuess>> {
    let mut guesses = Vec::new();
    for (index, name) in mapping.column_names.iter().enumerate() {
        let heading = table.heading(index);
        let rule_in = |map: Option<&MapFile>| match map {
            Some(map) => {
                // A map may name the column by only one of several rows of headings.
                let mut names = mapping
                    .single_row_names
                    .iter()
                    .filter_map(|names| names.get(index));
                match names.find(|other| !map.has_column(name) && map.has_column(other)) {
                    Some(other) => map.rule_for_column(other, other),
                    None => map.rule_for_column(name, &heading),
                }
            }
            None => Ok(None),
        };
        let mut guess = guess_from_words(table, layout, index);
        let (rule, reason) = if let Some(rule) = rule_in(user_map)? {
            guess.is_fixed = true;
            (rule, "the map says so")
        } else if let Some(rule) = layout.fixed_rule(index, &heading, mapping) {
            guess.is_fixed = true;
            (rule, NATIVE_HEADING)
        } else if let Some(added) = table.added_column(index) {
            rule_for_added_column(added, &heading, &guesses)
        } else if let Some(rule) = rule_in(built_in_map)? {
            (
                rule,
                "the program that made the sheet uses this heading for it",
            )
        } else if let Some(column) = &layout.native_columns[index] {
            (ColumnRule::to(column.clone()), NATIVE_HEADING)
        } else {
            guesses.push(guess);
            continue;
        };
        guess.rule = rule;
        guess.is_exact = true;
        guess.score = guess.score.max(CERTAIN);
        guess.explain(reason);
        guesses.push(guess);
    }
    Ok(guesses)
}

fn rule_for_added_column(
    added: AddedColumn,
    heading: &str,
    guesses: &[ColumnGuess],
) -> (ColumnRule, &'static str) {
    const SECTION: &str =
        "it is taken from a row, or a worksheet's name, that heads the rows beneath it";
    let local = ColumnRule::to(MappingTarget::local(heading));
    match added {
        AddedColumn::Section(SectionLevel::Container) => {
            (ColumnRule::to(SpecialTarget::Place), SECTION)
        }
        AddedColumn::Section(_) => (ColumnRule::to(SpecialTarget::ParentTitle), SECTION),
        AddedColumn::Worksheet => (local, "it is the name of each row's worksheet"),
        AddedColumn::Hyperlinks(column) => {
            let is_public = guesses
                .get(column)
                .is_some_and(|guess| guess.target().field().is_some_and(Field::is_public));
            let rule = if is_public {
                ColumnRule::to(Column::from_field_name("link"))
            } else {
                local
            };
            (rule, "it has the addresses behind that column's cells")
        }
    }
}

/// Guesses from the words of a column's heading. In a sheet with several rows of headings, the one
/// that is best understood counts.
fn guess_from_words(table: &SheetTable, layout: &SheetLayout, index: usize) -> ColumnGuess {
    let mut is_for_image = false;
    let mut candidates = Vec::new();
    for text in table.heading_texts(index) {
        let mut words = HeadingWords::new(&text);
        if layout.has_record_prefixes && (has_prefix(&words, "image") || has_prefix(&words, "work"))
        {
            is_for_image = words.words.remove(0) == "image";
            words.translate();
        }
        candidates.push((HeadingMatch::best(&words), words));
    }
    let (best, words) = candidates
        .into_iter()
        .min_by_key(|(best, _)| Reverse(best.map(|best| best.score.min(CERTAIN))))
        .unwrap_or_default();

    let heading = table.heading(index);
    let mut guess = ColumnGuess {
        rule: best.map_or_else(
            || ColumnRule::to(MappingTarget::local(&heading)),
            |best| best.rule(&heading),
        ),
        heading,
        words,
        is_fixed: false,
        is_exact: false,
        score: best.map_or(0, |best| best.score),
        title_rank: best
            .filter(|best| best.score >= CONFIDENT)
            .and_then(|best| best.title_rank()),
        note: ColumnNote::default(),
        stats: ColumnStats::default(),
    };
    guess.rule.to[0].is_for_image = is_for_image;
    match best {
        None => guess.explain("the heading is not known"),
        Some(best) if guess.is_local() => guess.explain(
            best.meaning
                .reason
                .as_deref()
                .unwrap_or("no field is meant for it"),
        ),
        Some(_) if guess.score < PLAUSIBLE => {
            guess.keep_local("the heading could mean several things")
        }
        Some(_) if guess.score < CONFIDENT => {
            guess.explain_doubt("only part of the heading is understood")
        }
        Some(best) => guess.explain(&format!("the heading means \"{}\"", best.heading)),
    }
    guess
}

fn has_prefix(heading: &HeadingWords, prefix: &str) -> bool {
    heading.words.len() > 1 && heading.words[0] == prefix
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
    fn detect(table: &SheetTable, sample: &[RawRow]) -> Self {
        let native_columns: Vec<Option<Column>> = table
            .headings
            .iter()
            .map(|heading| Column::from_numbered_heading(heading))
            .collect();
        let kind_column = native_columns
            .iter()
            .position(|column| *column == Some(Column::Kind));
        let has_kinds = kind_column.is_some_and(|index| {
            sample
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
            // With nothing to identify its rows, the sheet may be anyone's list that happens to have
            // these headings. A file name may then serve as an id, and a box be written only once.
            Column::File
            | Column::Container(_)
            | Column::CollectionCode(_)
            | Column::Relation(None) => {
                !columns.any(|other| matches!(other, Column::Id | Column::Uuid | Column::Kind))
            }
            // Such a list may also keep its dates, or its restrictions, in the titles or the notes.
            Column::Value(field) if matches!(field.name(), "title" | "description") => {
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
    is_watched_map: bool,
) -> Result<()> {
    let should_classify: Vec<bool> = guesses
        .iter()
        .map(|guess| is_watched_map || !guess.is_fixed)
        .collect();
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

    let row_count = sheet_stats.row_count;
    for (index, guess) in guesses.iter().enumerate() {
        if may_identify[index]
            && !guess.is_fixed
            && holds_ids(&guess.stats, row_count)
            && (guess.stats.first_duplicate.is_none() || !table.numbering.0.is_empty())
        {
            mapping.possible_id_columns.push(index);
        }
    }

    map_restrictions(guesses, &mut mapping.warnings);
    map_unknown_columns(guesses);
    take_names_for_subjects(guesses);
    join_date_parts(guesses, &mut mapping.joins);
    keep_only_dates_of_the_item(guesses, &mapping.joins);
    join_paired_columns(guesses, &mut mapping.joins);
    choose_place_column(guesses, &mapping.joins);
    detect_box_list(guesses, row_count, &mut mapping.warnings);
    choose_file_column(guesses);
    choose_id_column(guesses, row_count, &mut mapping.warnings);
    validate_hierarchy_columns(guesses);
    validate_shelf_and_barcode_columns(guesses, table)?;
    let is_box_list = has_place_column(guesses, &mapping.joins);
    choose_title_column(guesses, is_box_list);
    if is_box_list {
        find_dates_in_titles(guesses, &mapping.joins, &table.sample()?);
    }
    watch_for_mentions_of_restrictions(guesses, is_watched_map);
    Ok(())
}

fn may_identify_rows(guess: &ColumnGuess) -> bool {
    guess.maps_to(&Column::Id)
        || guess.maps_to(&Column::File)
        || may_be_written_once(guess)
        || guess.element() == "id_number"
        || guess
            .words
            .has_any_term(&["id", "number", "reference", "accession", "file"])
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
