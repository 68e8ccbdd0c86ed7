//! Finds or creates the series and subseries that a box list names by their titles.

use super::coded_collections::{coded_collection_id, find_collection};
use super::state::ApplyState;
use crate::error::Result;
use crate::model::draft::NamedUnit;
use crate::model::field::Field;
use crate::model::id::Id;
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::text::{capitalise, fold_case, natural_sort_key};
use crate::model::value::Value;

/// Returns the innermost of the units, the first of which is beneath `parent`.
pub fn find_or_create(
    state: &mut ApplyState,
    mut parent: Option<RecordKey>,
    units: &[NamedUnit],
) -> Result<Option<RecordKey>> {
    for unit in units {
        parent = Some(find_or_create_unit(state, parent, unit)?);
    }
    Ok(parent)
}

fn find_or_create_unit(
    state: &mut ApplyState,
    parent: Option<RecordKey>,
    unit: &NamedUnit,
) -> Result<RecordKey> {
    let Some(code) = &unit.code else {
        return find_or_create_by_title(state, parent, &unit.level, &unit.title);
    };
    // The row may give the series' code in a column too.
    let mut existing = find_collection(state, parent, Some(&unit.level), code)?;
    if let Some(key) = parent {
        let record = state.batch.record(key)?;
        if record.level.as_ref() == Some(&unit.level)
            && record.code.as_deref().map(natural_sort_key) == Some(natural_sort_key(code))
        {
            existing = Some(key);
        }
    }
    let Some(key) = existing else {
        let id = coded_collection_id(state, parent, &unit.level, code)?;
        return state.batch.create(Record {
            code: Some(code.clone()),
            ..new_unit(id, parent, &unit.level, &unit.title)
        });
    };

    let record = state.batch.record(key)?;
    if unit.title.is_empty() || has_title(&record, &unit.title) {
        return Ok(key);
    }
    if record.texts("title").next().is_none() {
        let values = title_values(&unit.title);
        state.batch.update(key, |record| {
            record.values.splice(0..0, values);
        })?;
        return Ok(key);
    }
    // Another collection's list has used this number for something else.
    let title = format!("{} {code}: {}", capitalise(&unit.level), unit.title);
    find_or_create_by_title(state, record.parent, &unit.level, &title)
}

fn find_or_create_by_title(
    state: &mut ApplyState,
    parent: Option<RecordKey>,
    level: &str,
    title: &str,
) -> Result<RecordKey> {
    if !state.collections_by_title.contains_key(&parent) {
        let mut by_title = foldhash::HashMap::default();
        for key in state.batch.child_collections(parent)? {
            let record = state.batch.record(key)?;
            if record.may_number_boxes()
                && let Some(title) = record.texts("title").next()
            {
                by_title.entry(fold_case(title)).or_insert(key);
            }
        }
        state.collections_by_title.insert(parent, by_title);
    }
    let folded = fold_case(title);
    if let Some(&key) = state.collections_by_title[&parent].get(&folded) {
        return Ok(key);
    }

    let parent_id = match parent {
        Some(parent) => state.batch.record(parent)?.id.folded(),
        None => String::new(),
    };
    let id = state.batch.unused_id(Id::generate(
        Kind::Collection.id_letter(),
        [parent_id.as_str(), &folded],
    ))?;
    let key = state.batch.create(new_unit(id, parent, level, title))?;
    state
        .collections_by_title
        .entry(parent)
        .or_default()
        .insert(folded, key);
    Ok(key)
}

fn has_title(record: &Record, title: &str) -> bool {
    record
        .texts("title")
        .any(|own| own == title || fold_case(own) == fold_case(title))
}

fn title_values(title: &str) -> Vec<Value> {
    if title.is_empty() {
        Vec::new()
    } else {
        vec![Value::new(Field::from_name("title"), title.to_owned())]
    }
}

fn new_unit(id: Id, parent: Option<RecordKey>, level: &str, title: &str) -> Record {
    Record {
        parent,
        level: Some(level.to_owned()),
        values: title_values(title),
        ..Record::new(id, Kind::Collection)
    }
}
