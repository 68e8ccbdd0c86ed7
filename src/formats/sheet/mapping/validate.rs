//! Checks what a heading suggests against the cells beneath it, one column at a time.

use std::collections::BTreeMap;

use super::rule::{OTHERWISE, Special, Target, To};
use super::slot::Slot;
use crate::formats::sheet::column::Column;
use crate::model::container::{BOX, FOLDER};
use crate::model::field::Field;
use crate::model::quality::Verdict;
use crate::model::record::Access;

pub fn bear_out(slot: &mut Slot) {
    let profile = slot.profile.clone();
    let names_files = profile.image_names + profile.document_names;
    let To::Column(column) = slot.target().to.clone() else {
        return match slot.target().to {
            To::Special(Special::TreeDepth) if !profile.all(profile.whole_numbers) => {
                slot.keep_local()
            }
            To::Special(Special::Place)
                if profile.most(profile.pairs) && !profile.most(profile.places) =>
            {
                split_pairs(slot)
            }
            // These only fill in for a date, so they are kept as well.
            To::Special(
                Special::Earliest | Special::Latest | Special::Approximate | Special::TreeLevel,
            ) => {
                slot.rule.to.push(Target {
                    image: slot.target().image,
                    ..Target::local(&slot.heading)
                });
            }
            _ => {}
        };
    };
    match column {
        Column::Parent => slot.send(Special::TreeParent),
        Column::Level => {
            slot.send(Special::TreeLevel);
            bear_out(slot);
        }
        Column::Kind
        | Column::Code
        | Column::Revision
        | Column::Attributes
        | Column::LinkedTerms
        | Column::NotPublicBecause
        | Column::BoxScope => slot.keep_local(),
        Column::Value(field)
            if field.name() == "quality"
                && profile
                    .choices
                    .iter()
                    .any(|cell| Verdict::parse(cell).is_none()) =>
        {
            slot.keep_local()
        }
        Column::Uuid => slot.send(Column::field("id_number")),
        Column::Sequence if !profile.all(profile.whole_numbers) => slot.keep_local(),
        Column::Relation(None) if !profile.all(profile.relations) => {
            slot.send(Column::field("related"))
        }
        Column::Access => read_access(slot),
        Column::File if profile.most(profile.urls) => slot.send(Column::field("link")),
        // "Image" and "File" may as well hold a count or a folder's name.
        Column::File
            if !profile.most(names_files)
                && (!(slot.words.has_any("filename filenames name path")
                    || slot.heading == "file")
                    || !profile.all(profile.plain)) =>
        {
            slot.keep_local();
        }
        Column::Coded(_) if profile.urls > 0 || !profile.all(profile.plain) => slot.keep_local(),
        Column::Container(_) if profile.urls > 0 => slot.keep_local(),
        Column::Value(field) if field.name() == "link" && profile.urls == 0 && names_files == 0 => {
            slot.keep_local()
        }
        // A lone number says nothing without the unit and the side that other columns give.
        Column::Value(field)
            if field.name() == "measurements.dimensions"
                && profile.filled > 0
                && profile.all(profile.numbers) =>
        {
            slot.keep_local()
        }
        Column::Value(Field::Local(_))
            if slot.words.has("status") && slot.words.has_any("publication publish") =>
        {
            read_access(slot)
        }
        _ => {}
    }
}

fn split_pairs(slot: &mut Slot) {
    let first = slot
        .profile
        .choices
        .iter()
        .find_map(|cell| cell.chars().find(|c| ":/.-".contains(*c)));
    slot.rule.to = [BOX, FOLDER]
        .map(|kind| Column::Container(kind.to_owned()).into())
        .into();
    slot.rule.split = first.map(String::from);
}

/// Reads yes and no, published and draft. A cell that is not clear must not publish a record.
fn read_access(slot: &mut Slot) {
    let is_negative = slot
        .words
        .has_any("private restricted internal suppress suppressed hidden");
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
    let choices = std::mem::take(&mut slot.profile.choices);
    let mut values: BTreeMap<String, String> = choices.iter().filter_map(read).collect();
    if values.is_empty() && !choices.is_empty() {
        return if slot.words.has_any("access restricted") {
            slot.send(Column::field("rights.access"))
        } else {
            slot.keep_local()
        };
    }
    let is_unclear = values.len() < choices.len() || slot.profile.has_more_choices;
    slot.send(Column::Access);
    if is_unclear {
        values.insert(OTHERWISE.to_owned(), Access::Staff.name().to_owned());
        slot.rule.to.push(Target {
            image: slot.target().image,
            ..Target::local(&slot.heading)
        });
    } else {
        values.retain(|cell, read| cell != read);
    }
    // In a column of ticks, a row without one is not to be published.
    if !is_negative && !choices.is_empty() && choices.iter().all(|cell| is_yes(cell) == Some(true))
    {
        values.insert(String::new(), Access::Staff.name().to_owned());
    }
    slot.rule.values = values;
}
