//! Decides a sheet's mapping. A guess stands only if the cells bear it out; a column that fits
//! nowhere becomes a local field, so no cell is dropped and no guess makes an import fail.

use super::built_in;
use super::file::Map;
use super::headings::Heading;
use super::key_columns::{
    choose_file, choose_id, find_place, find_title, group_creators, join_pairs,
    keep_singles_single, read_box_list, settle_shelves, settle_tree,
};
use super::rule::{Mapping, Rule, Special, Target};
use super::slot::Slot;
use super::survey::{Profile, Survey, survey};
use super::validate::bear_out;
use crate::error::Result;
use crate::formats::sheet::column::Column;
use crate::formats::sheet::table::Table;
use crate::model::container::BOX;
use crate::model::record::Kind;
use crate::model::text::bare;

pub fn decide(table: &mut Table, stated: Option<&Map>) -> Result<Mapping> {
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
    let mut mapping = Mapping {
        names: headings.iter().enumerate().map(numbered).collect(),
        ..Mapping::default()
    };
    let shipped = built_in::recognise(&headings);
    table.captions = stated
        .into_iter()
        .chain(shipped)
        .flat_map(|map| map.captions.clone())
        .collect();
    if let Some(map) = stated {
        (mapping.joins, mapping.constants) = (
            map.joins(&mapping.names).collect::<Result<_>>()?,
            map.constants()?,
        );
        mapping.warnings = map.unused(&mapping.names);
    } else if let Some(map) = shipped {
        mapping.recognised.clone_from(&map.name);
        mapping.joins = map.joins(&mapping.names).flatten().collect();
    }
    let mut slots = propose(table, &mapping, stated, shipped)?;
    if slots.iter().any(|slot| !slot.is_fixed) {
        let wanted: Vec<bool> = slots.iter().map(|slot| !slot.is_fixed).collect();
        let may_identify = |slot: &Slot| {
            slot.is(&Column::Id)
                || slot.is(&Column::File)
                || slot.is_container(BOX)
                || slot.element() == "id_number"
        };
        let Survey { rows, columns } = survey(
            table,
            &wanted,
            &slots.iter().map(may_identify).collect::<Vec<_>>(),
        )?;
        mapping.filled = Some(columns.iter().map(|profile| profile.filled > 0).collect());
        slots
            .iter_mut()
            .zip(columns)
            .for_each(|(slot, profile)| slot.profile = profile);
        slots
            .iter_mut()
            .filter(|slot| !slot.is_fixed)
            .for_each(bear_out);
        join_pairs(&mut slots, &mut mapping.joins);
        find_place(&mut slots, &mapping.joins);
        read_box_list(&mut slots, &mut mapping.warnings);
        choose_file(&mut slots);
        choose_id(&mut slots, rows, &mut mapping.warnings);
        settle_tree(&mut slots);
        settle_shelves(&mut slots, table)?;
        find_title(&mut slots);
    }
    keep_singles_single(&mut slots, &mut mapping.warnings);
    group_creators(&mut slots);
    let is_placing = |slot: &Slot| {
        matches!(
            slot.target().column(),
            Some(Column::Container(_) | Column::Coded(_))
        )
    };
    let is_exported = slots.iter().any(|slot| slot.is(&Column::Uuid));
    let carried = slots
        .iter()
        .enumerate()
        .filter(|(_, slot)| slot.rule.fill_down || (is_placing(slot) && !is_exported));
    table.carried_down = carried
        .map(|(at, slot)| (at, slot.rule.fill_down))
        .collect();
    mapping.rules = slots.into_iter().map(|slot| slot.rule).collect();
    Ok(mapping)
}

fn propose(
    table: &Table,
    mapping: &Mapping,
    stated: Option<&Map>,
    shipped: Option<&Map>,
) -> Result<Vec<Slot>> {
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
    let words: Vec<Heading> = table
        .headings
        .iter()
        .map(|heading| Heading::new(heading))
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
        let (name, heading) = (&mapping.names[at], table.heading(at));
        let prefix = if is_paired && words.words.len() > 1 {
            words.words[0].clone()
        } else {
            String::new()
        };
        if prefix == "work" || prefix == "image" {
            words.words.remove(0);
        }
        let rule_in = |map: Option<&Map>| map.map_or(Ok(None), |map| map.rule(name, &heading));
        let is_joined = mapping
            .joins
            .iter()
            .any(|join| join.parts.iter().any(|(_, column)| *column == at));
        let fixed = rule_in(stated)?.or(is_joined.then(|| Rule::to(Special::Joined)));
        // With nothing else to know a row by, its file may serve, if the survey bears that out.
        // And with no column for a box, "Location" may well name one.
        let is_open = |column: &Column| match column {
            Column::Value(field) => !is_housed && matches!(field.name(), "location" | "source"),
            other => *other == Column::File && !is_identified,
        };
        let fixed = fixed.or(native
            .clone()
            .filter(|column| is_native && !is_open(column))
            .map(Rule::to));
        let fixed = fixed.or((bare(&heading) == "importerrors").then(|| Rule::to(Special::Ignore)));
        let general = || {
            let mut rule = native
                .clone()
                .map(Rule::to)
                .or_else(|| words.proposal())
                .unwrap_or_else(|| Rule::to(Target::local(&heading)));
            rule.to[0].image = prefix == "image";
            rule
        };
        let is_fixed = fixed.is_some();
        let rule = fixed.or(rule_in(shipped)?).unwrap_or_else(general);
        slots.push(Slot {
            heading,
            words,
            rule,
            is_fixed,
            profile: Profile::default(),
        });
    }
    Ok(slots)
}
