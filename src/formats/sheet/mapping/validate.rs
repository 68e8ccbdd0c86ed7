//! Checks what a heading suggests against the cells beneath it, one column at a time.

use std::collections::BTreeMap;

use super::column_guess::ColumnGuess;
use super::rule::{FALLBACK_KEY, MappingTarget, SpecialTarget, TargetKind};
use crate::formats::sheet::column::Column;
use crate::model::container::{BOX, FOLDER};
use crate::model::field::Field;
use crate::model::quality::QualityVerdict;
use crate::model::record::Access;

pub fn validate_guess(slot: &mut ColumnGuess) {
    let profile = slot.stats.clone();
    let names_files = profile.image_names + profile.document_names;
    let TargetKind::Column(column) = slot.target().kind.clone() else {
        return match slot.target().kind {
            TargetKind::Special(SpecialTarget::TreeDepth) if !profile.is_all(profile.integers) => {
                slot.map_to_local_field()
            }
            TargetKind::Special(SpecialTarget::Place)
                if profile.is_majority(profile.number_pairs)
                    && !profile.is_majority(profile.places) =>
            {
                split_pairs(slot)
            }
            // These only fill in for a date, so they are kept as well.
            TargetKind::Special(
                SpecialTarget::EarliestDate
                | SpecialTarget::LatestDate
                | SpecialTarget::ApproximateDate
                | SpecialTarget::TreeLevel,
            ) => {
                slot.rule.to.push(MappingTarget {
                    is_for_image: slot.target().is_for_image,
                    ..MappingTarget::local(&slot.heading)
                });
            }
            _ => {}
        };
    };
    match column {
        Column::Parent => slot.set_target(SpecialTarget::TreeParent),
        Column::Level => {
            slot.set_target(SpecialTarget::TreeLevel);
            validate_guess(slot);
        }
        Column::Kind
        | Column::Code
        | Column::Revision
        | Column::Attributes
        | Column::LinkedTerms
        | Column::NotPublicBecause
        | Column::BoxScope => slot.map_to_local_field(),
        Column::Value(field)
            if field.name() == "quality"
                && profile
                    .distinct_values
                    .iter()
                    .any(|cell| QualityVerdict::parse(cell).is_none()) =>
        {
            slot.map_to_local_field()
        }
        Column::Uuid => slot.set_target(Column::from_field_name("id_number")),
        Column::Sequence if !profile.is_all(profile.integers) => slot.map_to_local_field(),
        Column::Relation(None) if !profile.is_all(profile.relations) => {
            slot.set_target(Column::from_field_name("related"))
        }
        Column::Access => read_access(slot),
        Column::File if profile.is_majority(profile.urls) => {
            slot.set_target(Column::from_field_name("link"))
        }
        // "Image" and "File" may as well hold a count or a folder's name.
        Column::File
            if !profile.is_majority(names_files)
                && (!(slot.words.has_any_word("filename filenames name path")
                    || slot.heading == "file")
                    || !profile.is_all(profile.id_like)) =>
        {
            slot.map_to_local_field();
        }
        Column::CollectionCode(_) if profile.urls > 0 || !profile.is_all(profile.id_like) => {
            slot.map_to_local_field()
        }
        Column::Container(_) if profile.urls > 0 => slot.map_to_local_field(),
        Column::Value(field) if field.name() == "link" && profile.urls == 0 && names_files == 0 => {
            slot.map_to_local_field()
        }
        // A lone number says nothing without the unit and the side that other columns give.
        Column::Value(field)
            if field.name() == "measurements.dimensions"
                && profile.filled > 0
                && profile.is_all(profile.numbers) =>
        {
            slot.map_to_local_field()
        }
        Column::Value(Field::Local(_))
            if slot.words.has_word("status") && slot.words.has_any_word("publication publish") =>
        {
            read_access(slot)
        }
        _ => {}
    }
}

fn split_pairs(slot: &mut ColumnGuess) {
    let first = slot
        .stats
        .distinct_values
        .iter()
        .find_map(|cell| cell.chars().find(|c| ":/.-".contains(*c)));
    slot.rule.to = [BOX, FOLDER]
        .map(|kind| Column::Container(kind.to_owned()).into())
        .into();
    slot.rule.split = first.map(String::from);
}

/// Reads yes and no, published and draft. A cell that is not clear must not publish a record.
fn read_access(slot: &mut ColumnGuess) {
    let is_negative = slot
        .words
        .has_any_word("private restricted internal suppress suppressed hidden");
    let is_yes = |cell: &str| {
        let lists = [("y,yes,t,true,1,x,✓,✔", true), ("n,no,f,false,0", false)];
        lists
            .into_iter()
            .find(|(words, _)| words.split(',').any(|word| word == cell))
            .map(|(_, is_yes)| is_yes)
    };
    let read = |cell: &String| {
        let by_switch = is_yes(cell).map(|is_yes| {
            if is_yes == is_negative {
                Access::Staff
            } else {
                Access::Public
            }
        });
        Some((
            cell.clone(),
            by_switch.or(Access::from_word(cell))?.name().to_owned(),
        ))
    };
    let choices = std::mem::take(&mut slot.stats.distinct_values);
    let mut values: BTreeMap<String, String> = choices.iter().filter_map(read).collect();
    if values.is_empty() && !choices.is_empty() {
        return if slot.words.has_any_word("access restricted") {
            slot.set_target(Column::from_field_name("rights.access"))
        } else {
            slot.map_to_local_field()
        };
    }
    let is_unclear = values.len() < choices.len() || slot.stats.has_more_distinct_values;
    slot.set_target(Column::Access);
    if is_unclear {
        values.insert(FALLBACK_KEY.to_owned(), Access::Staff.name().to_owned());
        slot.rule.to.push(MappingTarget {
            is_for_image: slot.target().is_for_image,
            ..MappingTarget::local(&slot.heading)
        });
    } else {
        values.retain(|cell, read| cell != read);
    }
    // In a column of ticks, a row without one is not to be published.
    if !is_negative && !choices.is_empty() && choices.iter().all(|cell| is_yes(cell) == Some(true))
    {
        values.insert(String::new(), Access::Staff.name().to_owned());
    }
    slot.rule.replacements = values;
}
