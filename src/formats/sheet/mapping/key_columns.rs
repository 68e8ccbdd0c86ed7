//! The choices that rest on several columns together: which is the id, the file or the place.

use super::rule::{Join, Rule, Special, Target};
use super::slot::Slot;
use super::survey::{Profile, belongs_to_box};
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::formats::sheet::column::Column;
use crate::formats::sheet::place;
use crate::formats::sheet::table::Table;
use crate::model::container::{BOX, FOLDER};
use crate::model::text::quoted;

/// Joins a column of container types to the column of their numbers, a height to a width,
/// and a size to the unit that its heading gives.
pub fn join_pairs(slots: &mut [Slot], joins: &mut Vec<Join>) {
    let mut join = |slots: &mut [Slot], to: Target, parts: &[(&str, usize)], ending: String| {
        parts
            .iter()
            .for_each(|(_, column)| slots[*column].rule = Rule::to(Special::Joined));
        joins.push(Join {
            to,
            parts: parts
                .iter()
                .map(|(before, column)| ((*before).to_owned(), *column))
                .collect(),
            ending,
        });
    };
    for at in 1..slots.len() {
        let (kind, label) = (&slots[at - 1], &slots[at]);
        let is_type = |cell: &String| !place::read(&format!("{cell} 1:1")).places.is_empty();
        let holds_types =
            !kind.profile.has_more_choices && kind.profile.choices.iter().any(is_type);
        let is_labelled = kind.words.has_any("container type")
            && label.words.has_any("number indicator value label");
        if holds_types
            && is_labelled
            && !kind.is_fixed
            && !label.is_fixed
            && !kind.target().is(Special::Joined)
        {
            join(
                slots,
                Special::Place.into(),
                &[("", at - 1), (" ", at)],
                String::new(),
            );
        }
    }
    let unit_of = |slot: &Slot| {
        ["cm", "mm", "inches", "in"]
            .into_iter()
            .find(|unit| slot.words.has(unit))
    };
    let side = |word: &str| {
        let is_side =
            |slot: &Slot| !slot.is_fixed && slot.words.has(word) && slot.profile.filled > 0;
        let at = slots.iter().position(is_side)?;
        Some((at, unit_of(&slots[at])?))
    };
    if let (Some((height, unit)), Some((width, same))) = (side("height"), side("width"))
        && unit == same
        && height != width
    {
        let to = Target {
            image: slots[height].target().image,
            ..Column::field("measurements.dimensions").into()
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
        let lacks_unit = slot.is(&Column::field("measurements.dimensions"))
            && !slot.is_fixed
            && slot.profile.sizes == 0;
        if let Some(unit) = unit_of(slot).filter(|_| lacks_unit && slot.profile.filled > 0) {
            let to = slot.target().clone();
            join(slots, to, &[("", at)], format!(" {unit}"));
        }
    }
}

/// Without a box column, the column that most often names a box or a folder gives the place.
/// A title or a description may mention some other box, so it never does.
pub fn find_place(slots: &mut [Slot], joins: &[Join]) {
    let gives_place = |target: &Target| {
        target.is(Special::Place) || matches!(target.column(), Some(Column::Container(_)))
    };
    let used = slots
        .iter()
        .filter(|slot| slot.is_fixed || slot.profile.filled > 0)
        .flat_map(|slot| &slot.rule.to);
    if used
        .chain(joins.iter().map(|join| &join.to))
        .any(gives_place)
    {
        return;
    }
    let may_hold = |slot: &&mut Slot| {
        let is_prose = [
            "title",
            "description",
            "rights",
            "subject",
            "link",
            "inscription",
        ]
        .contains(&slot.element());
        let is_named = slot.is(&Column::File)
            || slot.is(&Column::Id)
            || slot.words.has_any("title caption label");
        // A note may speak of where a duplicate is.
        let is_remark = slot
            .words
            .has_any("note notes remark remarks comment comments")
            && !slot.profile.most(slot.profile.only_places);
        !slot.is_fixed
            && !is_remark
            && !is_prose
            && !is_named
            && slot.profile.places * 4 > slot.profile.filled
            && slot.profile.image_names == 0
    };
    if let Some(slot) = slots
        .iter_mut()
        .rev()
        .filter(may_hold)
        .max_by_key(|slot| (slot.profile.places, slot.profile.only_places))
    {
        if slot.target().field().is_none() || slot.profile.all(slot.profile.only_places) {
            slot.send(Special::Place);
        } else {
            slot.rule.to.insert(
                0,
                Target {
                    image: slot.target().image,
                    ..Special::Place.into()
                },
            );
        }
    }
}

/// In a box list, "File" may number the folders, and each box may be written only beside its first.
pub fn read_box_list(slots: &mut [Slot], warnings: &mut Vec<Problem>) {
    let Some(boxes) = slots.iter().position(|slot| slot.is_container(BOX)) else {
        return;
    };
    if !slots.iter().any(|slot| slot.is_container(FOLDER)) {
        let numbers_files = |slot: &&mut Slot| {
            let is_file = matches!(slot.words.gist()[..], ["file"] | ["file", "number"]);
            is_file && !slot.is_fixed && slot.profile.most(slot.profile.whole_numbers)
        };
        slots
            .iter_mut()
            .filter(numbers_files)
            .take(1)
            .for_each(|slot| slot.send(Column::Container(FOLDER.to_owned())));
    }
    let folders = slots
        .iter()
        .find(|slot| slot.is_container(FOLDER))
        .map_or(0, |slot| slot.profile.filled);
    let slot = &mut slots[boxes];
    if !slot.is_fixed
        && slot.profile.repeated.is_none()
        && (1..folders).contains(&slot.profile.filled)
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
pub fn choose_file(slots: &mut [Slot]) {
    let merit = |slot: &Slot| {
        (
            slot.is_fixed,
            slot.profile.image_names > 0,
            slot.profile.filled > 0,
        )
    };
    let chosen = slots
        .iter()
        .enumerate()
        .rev()
        .filter(|(_, slot)| slot.is(&Column::File))
        .max_by_key(|(_, slot)| merit(slot));
    let Some((chosen, gist)) = chosen.map(|(at, slot)| (at, slot.words.words.clone())) else {
        return;
    };
    // "File 1" and "File 2" are the pages of one record.
    let is_rival = |(at, slot): &(usize, &mut Slot)| {
        *at != chosen && !slot.is_fixed && slot.is(&Column::File) && slot.words.words != gist
    };
    slots
        .iter_mut()
        .enumerate()
        .filter(is_rival)
        .for_each(|(_, slot)| slot.keep_local());
}

/// Takes as the id the likeliest column that tells the rows apart, or else the file's name.
pub fn choose_id(slots: &mut [Slot], rows: usize, warnings: &mut Vec<Problem>) {
    let is_paired = slots.iter().any(|slot| slot.target().image);
    let is_own_id = |slot: &Slot| slot.is(&Column::Id) && !slot.target().image;
    let identifies = |slot: &Slot| {
        let Profile {
            filled,
            plain,
            urls,
            repeated,
            ..
        } = &slot.profile;
        // Where each row is an Image, the Work's id comes again for each of its Images.
        filled * 10 >= rows * 9
            && plain == filled
            && *urls == 0
            && (repeated.is_none() || is_paired)
    };
    let rank = |slot: &Slot| match slot.words.gist()[..] {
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
    let is_candidate = |slot: &Slot| {
        !slot.target().image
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
        .find_map(|slot| Some((slot, slot.profile.repeated.as_ref()?)))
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
        } else if Some(at) != chosen && slots[at].is(&Column::Id) {
            slots[at].send(Column::field("id_number"));
        }
    }
    let has_id = chosen.is_some()
        || slots.iter().any(|slot| {
            slot.is(&Column::Kind) || slot.rule.to.iter().any(|target| target.is(Special::FileId))
        });
    let file = slots
        .iter_mut()
        .find(|slot| slot.is(&Column::File) && !slot.is_fixed && identifies(slot));
    if let Some(slot) = file.filter(|_| !has_id && !is_paired) {
        slot.rule.to.push(Special::FileId.into());
    }
}

/// A level means something only in a hierarchy, and a parent only if rows have ids.
pub fn settle_tree(slots: &mut [Slot]) {
    let has_id = slots.iter().any(|slot| {
        slot.rule
            .to
            .iter()
            .any(|target| target.column() == Some(&Column::Id) || target.is(Special::FileId))
    });
    for slot in slots
        .iter_mut()
        .filter(|slot| !slot.is_fixed && slot.target().is(Special::TreeParent))
    {
        if !has_id || slot.profile.filled == 0 || !slot.profile.all(slot.profile.plain) {
            slot.keep_local();
        }
    }
    if !slots
        .iter()
        .any(|slot| slot.target().is(Special::TreeParent) || slot.target().is(Special::TreeDepth))
    {
        let is_idle = |slot: &&mut Slot| !slot.is_fixed && slot.target().is(Special::TreeLevel);
        slots.iter_mut().filter(is_idle).for_each(Slot::keep_local);
    }
}

/// A shelf or a barcode belongs to a box. One that differs within a box is about something else.
pub fn settle_shelves(slots: &mut [Slot], table: &mut Table) -> Result<()> {
    let is_box = |slot: &Slot| slot.is_container(BOX) || slot.target().is(Special::Place);
    let codes = (0..slots.len())
        .filter(|at| matches!(slots[*at].target().column(), Some(Column::Coded(_))));
    let keys: Option<Vec<usize>> = slots
        .iter()
        .position(is_box)
        .map(|at| [at].into_iter().chain(codes).collect());
    for (at, slot) in slots
        .iter_mut()
        .enumerate()
        .filter(|(_, slot)| !slot.is_fixed)
    {
        let is_barcode = slot.is(&Column::Barcode);
        if (is_barcode || slot.is(&Column::Shelf))
            && !keys.as_ref().map_or(Ok(false), |keys| {
                belongs_to_box(table, at, keys, is_barcode)
            })?
        {
            slot.keep_local();
        }
    }
    Ok(())
}

/// Where no column is called a title, a label or a name is one.
pub fn find_title(slots: &mut [Slot]) {
    if slots
        .iter()
        .any(|slot| slot.is(&Column::field("title")) && (slot.is_fixed || slot.profile.filled > 0))
    {
        return;
    }
    let is_title = |slot: &&mut Slot| {
        let is_named = matches!(
            slot.words.gist()[..],
            ["label" | "name" | "nombre" | "item" | "object" | "heading" | "contents"]
        );
        is_named && !slot.is_fixed && slot.profile.filled > slot.profile.whole_numbers
    };
    slots
        .iter_mut()
        .filter(is_title)
        .take(1)
        .for_each(|slot| slot.send(Column::field("title")));
}

/// A record has one id, one box and one series, so a second column for any of them is kept apart.
pub fn keep_singles_single(slots: &mut [Slot], warnings: &mut Vec<Problem>) {
    let mut order: Vec<usize> = (0..slots.len()).collect();
    order.sort_by_key(|at| {
        (
            !slots[*at].is_fixed,
            slots[*at].profile.filled == 0,
            !slots[*at].words.has_any("id identifier number code"),
        )
    });
    let mut taken = Vec::new();
    for at in order {
        let slot = &mut slots[at];
        if slot
            .rule
            .to
            .iter()
            .any(|target| !target.repeats() && taken.contains(target))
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
            slot.keep_local();
        }
        taken.extend(
            slot.rule
                .to
                .iter()
                .filter(|target| !target.repeats())
                .cloned(),
        );
    }
}

/// Pairs each creator's name with its role and other parts: by the numbers in their headings, or
/// where the headings simply repeat, by turns.
pub fn group_creators(slots: &mut [Slot]) {
    let is_part = |slot: &Slot| matches!(slot.target().column(), Some(Column::Part(_)));
    let is_creator = |slot: &Slot| is_part(slot) || slot.is(&Column::field("creator"));
    if slots.iter().any(|slot| slot.target().group > 0) {
        return;
    }
    let has_names = slots.iter().any(|slot| {
        slot.is(&Column::field("creator")) && (slot.is_fixed || slot.profile.filled > 0)
    });
    slots
        .iter_mut()
        .filter(|slot| is_part(slot) && !slot.is_fixed && !has_names && !slot.words.has("creator"))
        .for_each(Slot::keep_local);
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
        slot.rule.to[0].group = match slot.rule.role {
            // Its role is its own, whatever a role column says of other names.
            Some(_) if has_parts => 100 + at as u32,
            _ if is_numbered => slot.words.number.unwrap_or(0),
            _ if takes_turns => turns[at],
            _ => 0,
        };
    }
}
