//! The choices that rest on several columns together: which is the id, the file or the place.

use super::column_guess::ColumnGuess;
use super::column_stats::{ColumnStats, has_one_value_per_box};
use super::rule::{ColumnJoin, ColumnRule, MappingTarget, SpecialTarget};
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::formats::sheet::column::Column;
use crate::formats::sheet::place;
use crate::formats::sheet::table::SheetTable;
use crate::model::container::{BOX, FOLDER};
use crate::model::text::quoted;

/// Joins a column of container types to the column of their numbers, a height to a width,
/// and a size to the unit that its heading gives.
pub fn join_paired_columns(slots: &mut [ColumnGuess], joins: &mut Vec<ColumnJoin>) {
    let mut join =
        |slots: &mut [ColumnGuess], to: MappingTarget, parts: &[(&str, usize)], ending: String| {
            parts.iter().for_each(|(_, column)| {
                slots[*column].rule = ColumnRule::to(SpecialTarget::Joined)
            });
            joins.push(ColumnJoin {
                target: to,
                parts: parts
                    .iter()
                    .map(|(before, column)| ((*before).to_owned(), *column))
                    .collect(),
                suffix: ending,
            });
        };
    for at in 1..slots.len() {
        let (kind, label) = (&slots[at - 1], &slots[at]);
        let is_type = |cell: &String| {
            !place::parse_places(&format!("{cell} 1:1"))
                .places
                .is_empty()
        };
        let holds_types =
            !kind.stats.has_more_distinct_values && kind.stats.distinct_values.iter().any(is_type);
        let is_labelled = kind.words.has_any_word("container type")
            && label.words.has_any_word("number indicator value label");
        if holds_types
            && is_labelled
            && !kind.is_fixed
            && !label.is_fixed
            && !kind.target().is_special(SpecialTarget::Joined)
        {
            join(
                slots,
                SpecialTarget::Place.into(),
                &[("", at - 1), (" ", at)],
                String::new(),
            );
        }
    }
    let unit_of = |slot: &ColumnGuess| {
        ["cm", "mm", "inches", "in"]
            .into_iter()
            .find(|unit| slot.words.has_word(unit))
    };
    let side = |word: &str| {
        let is_side = |slot: &ColumnGuess| {
            !slot.is_fixed && slot.words.has_word(word) && slot.stats.filled > 0
        };
        let at = slots.iter().position(is_side)?;
        Some((at, unit_of(&slots[at])?))
    };
    if let (Some((height, unit)), Some((width, same))) = (side("height"), side("width"))
        && unit == same
        && height != width
    {
        let to = MappingTarget {
            is_for_image: slots[height].target().is_for_image,
            ..Column::from_field_name("measurements.dimensions").into()
        };
        join(
            slots,
            to,
            &[("", height), (" x ", width)],
            format!(" {unit}"),
        );
    }
    for at in 0..slots.len() {
        let slot = &slots[at];
        let lacks_unit = slot.maps_to(&Column::from_field_name("measurements.dimensions"))
            && !slot.is_fixed
            && slot.stats.sizes == 0;
        if let Some(unit) = unit_of(slot).filter(|_| lacks_unit && slot.stats.filled > 0) {
            let to = slot.target().clone();
            join(slots, to, &[("", at)], format!(" {unit}"));
        }
    }
}

/// Without a box column, the column that most often names a box or a folder gives the place.
/// A title or a description may mention some other box, so it never does.
pub fn choose_place_column(slots: &mut [ColumnGuess], joins: &[ColumnJoin]) {
    let gives_place = |target: &MappingTarget| {
        target.is_special(SpecialTarget::Place)
            || matches!(target.column(), Some(Column::Container(_)))
    };
    let used = slots
        .iter()
        .filter(|slot| slot.is_fixed || slot.stats.filled > 0)
        .flat_map(|slot| &slot.rule.to);
    if used
        .chain(joins.iter().map(|join| &join.target))
        .any(gives_place)
    {
        return;
    }
    let may_hold = |slot: &&mut ColumnGuess| {
        let is_prose = [
            "title",
            "description",
            "rights",
            "subject",
            "link",
            "inscription",
        ]
        .contains(&slot.element());
        let is_named = slot.maps_to(&Column::File)
            || slot.maps_to(&Column::Id)
            || slot.words.has_any_word("title caption label");
        // A note may speak of where a duplicate is.
        let is_remark = slot
            .words
            .has_any_word("note notes remark remarks comment comments")
            && !slot.stats.is_majority(slot.stats.only_places);
        !slot.is_fixed
            && !is_remark
            && !is_prose
            && !is_named
            && slot.stats.places * 4 > slot.stats.filled
            && slot.stats.image_names == 0
    };
    if let Some(slot) = slots
        .iter_mut()
        .rev()
        .filter(may_hold)
        .max_by_key(|slot| (slot.stats.places, slot.stats.only_places))
    {
        if slot.target().field().is_none() || slot.stats.is_all(slot.stats.only_places) {
            slot.set_target(SpecialTarget::Place);
        } else {
            slot.rule.to.insert(
                0,
                MappingTarget {
                    is_for_image: slot.target().is_for_image,
                    ..SpecialTarget::Place.into()
                },
            );
        }
    }
}

/// In a box list, "File" may number the folders, and each box may be written only beside its first.
pub fn detect_box_list(slots: &mut [ColumnGuess], warnings: &mut Vec<Problem>) {
    let Some(boxes) = slots.iter().position(|slot| slot.maps_to_container(BOX)) else {
        return;
    };
    if !slots.iter().any(|slot| slot.maps_to_container(FOLDER)) {
        let numbers_files = |slot: &&mut ColumnGuess| {
            let is_file = matches!(
                slot.words.significant_words()[..],
                ["file"] | ["file", "number"]
            );
            is_file && !slot.is_fixed && slot.stats.is_majority(slot.stats.integers)
        };
        slots
            .iter_mut()
            .filter(numbers_files)
            .take(1)
            .for_each(|slot| slot.set_target(Column::Container(FOLDER.to_owned())));
    }
    let folders = slots
        .iter()
        .find(|slot| slot.maps_to_container(FOLDER))
        .map_or(0, |slot| slot.stats.filled);
    let slot = &mut slots[boxes];
    if !slot.is_fixed
        && slot.stats.first_duplicate.is_none()
        && (1..folders).contains(&slot.stats.filled)
    {
        slot.rule.fill_down = true;
        let problem = Problem::new(
            ProblemKind::FilledDown,
            "each box is written only once, so the rows beneath it are taken to be in it",
        );
        warnings.push(problem.in_column(&slot.heading).hint(
            Hint::from("if they are not, fill those cells in the sheet").or(
                "or take fill_down out of the map",
                Remedy::Flag("--write-map FILE"),
            ),
        ));
    }
}

/// Of several columns that name files, the first that is used names the scans.
pub fn choose_file_column(slots: &mut [ColumnGuess]) {
    let merit = |slot: &ColumnGuess| {
        (
            slot.is_fixed,
            slot.stats.image_names > 0,
            slot.stats.filled > 0,
        )
    };
    let chosen = slots
        .iter()
        .enumerate()
        .rev()
        .filter(|(_, slot)| slot.maps_to(&Column::File))
        .max_by_key(|(_, slot)| merit(slot));
    let Some((chosen, gist)) = chosen.map(|(at, slot)| (at, slot.words.words.clone())) else {
        return;
    };
    // "File 1" and "File 2" are the pages of one record.
    let is_rival = |(at, slot): &(usize, &mut ColumnGuess)| {
        *at != chosen && !slot.is_fixed && slot.maps_to(&Column::File) && slot.words.words != gist
    };
    slots
        .iter_mut()
        .enumerate()
        .filter(is_rival)
        .for_each(|(_, slot)| slot.map_to_local_field());
}

/// Takes as the id the likeliest column that tells the rows apart, or else the file's name.
pub fn choose_id_column(slots: &mut [ColumnGuess], rows: usize, warnings: &mut Vec<Problem>) {
    let is_paired = slots.iter().any(|slot| slot.target().is_for_image);
    let is_own_id = |slot: &ColumnGuess| slot.maps_to(&Column::Id) && !slot.target().is_for_image;
    let identifies = |slot: &ColumnGuess| {
        let ColumnStats {
            filled,
            id_like: plain,
            urls,
            first_duplicate: repeated,
            ..
        } = &slot.stats;
        // Where each row is an Image, the Work's id comes again for each of its Images.
        filled * 10 >= rows * 9
            && plain == filled
            && *urls == 0
            && (repeated.is_none() || is_paired)
    };
    let rank = |slot: &ColumnGuess| match slot.words.significant_words()[..] {
        _ if is_own_id(slot) => 0,
        ["objectid" | "id"]
        | [
            "object" | "item" | "record" | "legacy" | "unique" | "digital" | "work",
            "id",
        ] => 1,
        ["identifier" | "ref" | "reference"] | ["item" | "ref" | "reference", "number"] => 2,
        ["number"] => 5,
        [.., "id" | "identifier" | "pid"] => 3,
        _ => 4,
    };
    let is_candidate = |slot: &ColumnGuess| {
        !slot.target().is_for_image
            && (is_own_id(slot) || (!slot.is_fixed && slot.element() == "id_number"))
    };
    let mut candidates: Vec<usize> = (0..slots.len())
        .filter(|at| is_candidate(&slots[*at]))
        .collect();
    candidates.sort_by_key(|at| (!slots[*at].is_fixed, rank(&slots[*at])));
    let chosen = candidates
        .iter()
        .copied()
        .find(|at| slots[*at].is_fixed || identifies(&slots[*at]));
    let passed_over = candidates
        .iter()
        .take_while(|at| Some(**at) != chosen)
        .map(|at| &slots[*at]);
    if let Some((slot, cell)) = passed_over
        .filter(|slot| rank(slot) < 3 || chosen.is_none())
        .find_map(|slot| Some((slot, slot.stats.first_duplicate.as_ref()?)))
    {
        let message = format!(
            "{} comes more than once, so this column is not used as the id",
            quoted(cell)
        );
        warnings.push(
            Problem::new(ProblemKind::IdNotUnique, message)
                .in_column(&slot.heading)
                .hint("it is kept as an id_number"),
        );
    }
    for at in candidates {
        if Some(at) == chosen && !slots[at].is_fixed {
            slots[at].rule.to[0] = Column::Id.into();
        } else if Some(at) != chosen && slots[at].maps_to(&Column::Id) {
            slots[at].set_target(Column::from_field_name("id_number"));
        }
    }
    let has_id = chosen.is_some()
        || slots.iter().any(|slot| {
            slot.maps_to(&Column::Kind)
                || slot
                    .rule
                    .to
                    .iter()
                    .any(|target| target.is_special(SpecialTarget::FileId))
        });
    let file = slots
        .iter_mut()
        .find(|slot| slot.maps_to(&Column::File) && !slot.is_fixed && identifies(slot));
    if let Some(slot) = file.filter(|_| !has_id && !is_paired) {
        slot.rule.to.push(SpecialTarget::FileId.into());
    }
}

/// A level means something only in a hierarchy, and a parent only if rows have ids.
pub fn validate_hierarchy_columns(slots: &mut [ColumnGuess]) {
    let has_id = slots.iter().any(|slot| {
        slot.rule.to.iter().any(|target| {
            target.column() == Some(&Column::Id) || target.is_special(SpecialTarget::FileId)
        })
    });
    for slot in slots
        .iter_mut()
        .filter(|slot| !slot.is_fixed && slot.target().is_special(SpecialTarget::TreeParent))
    {
        if !has_id || slot.stats.filled == 0 || !slot.stats.is_all(slot.stats.id_like) {
            slot.map_to_local_field();
        }
    }
    if !slots.iter().any(|slot| {
        slot.target().is_special(SpecialTarget::TreeParent)
            || slot.target().is_special(SpecialTarget::TreeDepth)
    }) {
        let is_idle = |slot: &&mut ColumnGuess| {
            !slot.is_fixed && slot.target().is_special(SpecialTarget::TreeLevel)
        };
        slots
            .iter_mut()
            .filter(is_idle)
            .for_each(ColumnGuess::map_to_local_field);
    }
}

/// A shelf or a barcode belongs to a box. One that differs within a box is about something else.
pub fn validate_shelf_and_barcode_columns(
    slots: &mut [ColumnGuess],
    table: &mut SheetTable,
) -> Result<()> {
    let is_box = |slot: &ColumnGuess| {
        slot.maps_to_container(BOX) || slot.target().is_special(SpecialTarget::Place)
    };
    let codes = (0..slots.len()).filter(|at| {
        matches!(
            slots[*at].target().column(),
            Some(Column::CollectionCode(_))
        )
    });
    let keys: Option<Vec<usize>> = slots
        .iter()
        .position(is_box)
        .map(|at| [at].into_iter().chain(codes).collect());
    for (at, slot) in slots
        .iter_mut()
        .enumerate()
        .filter(|(_, slot)| !slot.is_fixed)
    {
        let is_barcode = slot.maps_to(&Column::Barcode);
        if (is_barcode || slot.maps_to(&Column::Shelf))
            && !keys.as_ref().map_or(Ok(false), |keys| {
                has_one_value_per_box(table, at, keys, is_barcode)
            })?
        {
            slot.map_to_local_field();
        }
    }
    Ok(())
}

/// Where no column is called a title, a label or a name is one.
pub fn choose_title_column(slots: &mut [ColumnGuess]) {
    if slots.iter().any(|slot| {
        slot.maps_to(&Column::from_field_name("title")) && (slot.is_fixed || slot.stats.filled > 0)
    }) {
        return;
    }
    let is_title = |slot: &&mut ColumnGuess| {
        let is_named = matches!(
            slot.words.significant_words()[..],
            ["label" | "name" | "nombre" | "item" | "object" | "heading" | "contents"]
        );
        is_named && !slot.is_fixed && slot.stats.filled > slot.stats.integers
    };
    slots
        .iter_mut()
        .filter(is_title)
        .take(1)
        .for_each(|slot| slot.set_target(Column::from_field_name("title")));
}

/// A record has one id, one box and one series, so a second column for any of them is kept apart.
pub fn resolve_duplicate_targets(slots: &mut [ColumnGuess], warnings: &mut Vec<Problem>) {
    let mut order: Vec<usize> = (0..slots.len()).collect();
    order.sort_by_key(|at| {
        (
            !slots[*at].is_fixed,
            slots[*at].stats.filled == 0,
            !slots[*at].words.has_any_word("id identifier number code"),
        )
    });
    let mut taken = Vec::new();
    for at in order {
        let slot = &mut slots[at];
        if slot
            .rule
            .to
            .iter()
            .any(|target| !target.is_repeatable() && taken.contains(target))
        {
            if slot.is_fixed {
                let message = format!(
                    "another column is the {} already, so this one is kept as a local field",
                    slot.target()
                );
                warnings.push(
                    Problem::new(ProblemKind::RepeatedHeading, message).in_column(&slot.heading),
                );
            }
            slot.map_to_local_field();
        }
        taken.extend(
            slot.rule
                .to
                .iter()
                .filter(|target| !target.is_repeatable())
                .cloned(),
        );
    }
}

/// Pairs each creator's name with its role and other parts: by the numbers in their headings, or
/// where the headings simply repeat, by turns.
pub fn group_creator_columns(slots: &mut [ColumnGuess]) {
    let is_part =
        |slot: &ColumnGuess| matches!(slot.target().column(), Some(Column::CreatorPart(_)));
    let is_creator =
        |slot: &ColumnGuess| is_part(slot) || slot.maps_to(&Column::from_field_name("creator"));
    if slots.iter().any(|slot| slot.target().creator_group > 0) {
        return;
    }
    let has_names = slots.iter().any(|slot| {
        slot.maps_to(&Column::from_field_name("creator"))
            && (slot.is_fixed || slot.stats.filled > 0)
    });
    slots
        .iter_mut()
        .filter(|slot| {
            is_part(slot) && !slot.is_fixed && !has_names && !slot.words.has_word("creator")
        })
        .for_each(ColumnGuess::map_to_local_field);
    let turns: Vec<u32> = (0..slots.len())
        .map(|at| {
            slots[..=at]
                .iter()
                .filter(|other| other.target() == slots[at].target())
                .count() as u32
        })
        .collect();
    let is_numbered = slots
        .iter()
        .any(|slot| is_part(slot) && slot.words.number.is_some());
    let takes_turns = slots
        .iter()
        .zip(&turns)
        .any(|(slot, turn)| is_part(slot) && *turn > 1);
    let has_parts = slots.iter().any(is_part);
    for (at, slot) in slots
        .iter_mut()
        .enumerate()
        .filter(|(_, slot)| is_creator(slot))
    {
        slot.rule.to[0].creator_group = match slot.rule.role {
            // Its role is its own, whatever a role column says of other names.
            Some(_) if has_parts => 100 + at as u32,
            _ if is_numbered => slot.words.number.unwrap_or(0),
            _ if takes_turns => turns[at],
            _ => 0,
        };
    }
}
