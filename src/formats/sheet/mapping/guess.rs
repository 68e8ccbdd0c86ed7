//! Decides a sheet's mapping. A guess stands only if the cells bear it out; a column that fits
//! nowhere becomes a local field, so no cell is dropped and no guess makes an import fail.

use super::built_in;
use super::column_guess::ColumnGuess;
use super::column_stats::{ColumnStats, SheetStats, collect_sheet_stats};
use super::headings::HeadingWords;
use super::key_columns::{
    choose_file_column, choose_id_column, choose_place_column, choose_title_column,
    detect_box_list, group_creator_columns, join_paired_columns, resolve_duplicate_targets,
    validate_hierarchy_columns, validate_shelf_and_barcode_columns,
};
use super::map_file::MapFile;
use super::rule::{ColumnRule, MappingTarget, SheetMapping, SpecialTarget};
use super::validate::validate_guess;
use crate::error::Result;
use crate::formats::sheet::column::Column;
use crate::formats::sheet::table::SheetTable;
use crate::model::container::BOX;
use crate::model::record::Kind;
use crate::model::text::fold_to_alphanumeric;

pub fn infer_mapping(table: &mut SheetTable, stated: Option<&MapFile>) -> Result<SheetMapping> {
    let headings: Vec<String> = (0..table.headings.len())
        .map(|column| table.heading(column))
        .collect();
    let numbered = |(at, heading): (usize, &String)| match headings[..at]
        .iter()
        .filter(|earlier| *earlier == heading)
        .count()
    {
        0 => heading.clone(),
        before => format!("{heading} #{}", before + 1),
    };
    let mut mapping = SheetMapping {
        column_names: headings.iter().enumerate().map(numbered).collect(),
        ..SheetMapping::default()
    };
    let shipped = built_in::find_matching_map(&headings);
    table.captions = stated
        .into_iter()
        .chain(shipped)
        .flat_map(|map| map.captions.clone())
        .collect();
    if let Some(map) = stated {
        (mapping.joins, mapping.constants) = (
            map.joins(&mapping.column_names).collect::<Result<_>>()?,
            map.constants()?,
        );
        mapping.warnings = map.unknown_heading_warnings(&mapping.column_names);
    } else if let Some(map) = shipped {
        mapping.built_in_map_name.clone_from(&map.name);
        mapping.joins = map.joins(&mapping.column_names).flatten().collect();
    }
    let mut slots = propose(table, &mapping, stated, shipped)?;
    if slots.iter().any(|slot| !slot.is_fixed) {
        let wanted: Vec<bool> = slots.iter().map(|slot| !slot.is_fixed).collect();
        let may_identify = |slot: &ColumnGuess| {
            slot.maps_to(&Column::Id)
                || slot.maps_to(&Column::File)
                || slot.maps_to_container(BOX)
                || slot.element() == "id_number"
        };
        let SheetStats {
            row_count: rows,
            columns,
        } = collect_sheet_stats(
            table,
            &wanted,
            &slots.iter().map(may_identify).collect::<Vec<_>>(),
        )?;
        mapping.non_empty_columns =
            Some(columns.iter().map(|profile| profile.filled > 0).collect());
        slots
            .iter_mut()
            .zip(columns)
            .for_each(|(slot, profile)| slot.stats = profile);
        slots
            .iter_mut()
            .filter(|slot| !slot.is_fixed)
            .for_each(validate_guess);
        join_paired_columns(&mut slots, &mut mapping.joins);
        choose_place_column(&mut slots, &mapping.joins);
        detect_box_list(&mut slots, &mut mapping.warnings);
        choose_file_column(&mut slots);
        choose_id_column(&mut slots, rows, &mut mapping.warnings);
        validate_hierarchy_columns(&mut slots);
        validate_shelf_and_barcode_columns(&mut slots, table)?;
        choose_title_column(&mut slots);
    }
    resolve_duplicate_targets(&mut slots, &mut mapping.warnings);
    group_creator_columns(&mut slots);
    let is_placing = |slot: &ColumnGuess| {
        matches!(
            slot.target().column(),
            Some(Column::Container(_) | Column::CollectionCode(_))
        )
    };
    let is_exported = slots.iter().any(|slot| slot.maps_to(&Column::Uuid));
    let carried = slots
        .iter()
        .enumerate()
        .filter(|(_, slot)| slot.rule.fill_down || (is_placing(slot) && !is_exported));
    table.fill_down_columns = carried
        .map(|(at, slot)| (at, slot.rule.fill_down))
        .collect();
    mapping.rules = slots.into_iter().map(|slot| slot.rule).collect();
    Ok(mapping)
}

fn propose(
    table: &SheetTable,
    mapping: &SheetMapping,
    stated: Option<&MapFile>,
    shipped: Option<&MapFile>,
) -> Result<Vec<ColumnGuess>> {
    let native: Vec<Option<Column>> = table
        .headings
        .iter()
        .map(|heading| Column::from_numbered_heading(heading))
        .collect();
    let kinds = native
        .iter()
        .position(|column| *column == Some(Column::Kind));
    let has_kinds = kinds.is_some_and(|at| {
        table
            .sample
            .iter()
            .any(|row| Kind::parse(row.cell(at)).is_some())
    });
    let is_native = has_kinds
        || native
            .iter()
            .zip(&table.headings)
            .all(|(column, heading)| column.is_some() || heading.is_empty());
    let is_identified = native
        .iter()
        .flatten()
        .any(|column| matches!(column, Column::Id | Column::Uuid | Column::Kind));
    let is_housed = native
        .iter()
        .flatten()
        .any(|column| matches!(column, Column::Container(_) | Column::Uuid));
    let words: Vec<HeadingWords> = table
        .headings
        .iter()
        .map(|heading| HeadingWords::new(heading))
        .collect();
    let count = |prefix: &str| {
        words
            .iter()
            .filter(|words| words.words.len() > 1 && words.words[0] == prefix)
            .count()
    };
    let is_paired = !is_native && count("work") > 1 && count("image") > 1;

    let mut slots = Vec::new();
    for (at, (mut words, native)) in words.into_iter().zip(native).enumerate() {
        let (name, heading) = (&mapping.column_names[at], table.heading(at));
        let prefix = if is_paired && words.words.len() > 1 {
            words.words[0].clone()
        } else {
            String::new()
        };
        if prefix == "work" || prefix == "image" {
            words.words.remove(0);
        }
        let rule_in =
            |map: Option<&MapFile>| map.map_or(Ok(None), |map| map.rule_for_column(name, &heading));
        let is_joined = mapping
            .joins
            .iter()
            .any(|join| join.parts.iter().any(|(_, column)| *column == at));
        let fixed = rule_in(stated)?.or(is_joined.then(|| ColumnRule::to(SpecialTarget::Joined)));
        // With nothing else to know a row by, its file may serve, if the survey bears that out.
        // And with no column for a box, "Location" may well name one.
        let is_open = |column: &Column| match column {
            Column::Value(field) => !is_housed && matches!(field.name(), "location" | "source"),
            other => *other == Column::File && !is_identified,
        };
        let fixed = fixed.or(native
            .clone()
            .filter(|column| is_native && !is_open(column))
            .map(ColumnRule::to));
        let fixed = fixed.or((fold_to_alphanumeric(&heading) == "importerrors")
            .then(|| ColumnRule::to(SpecialTarget::Ignore)));
        let general = || {
            let mut rule = native
                .clone()
                .map(ColumnRule::to)
                .or_else(|| words.suggested_rule())
                .unwrap_or_else(|| ColumnRule::to(MappingTarget::local(&heading)));
            rule.to[0].is_for_image = prefix == "image";
            rule
        };
        let is_fixed = fixed.is_some();
        let rule = fixed.or(rule_in(shipped)?).unwrap_or_else(general);
        slots.push(ColumnGuess {
            heading,
            words,
            rule,
            is_fixed,
            stats: ColumnStats::default(),
        });
    }
    Ok(slots)
}
