//! Resolves the relations in a VRA file that refer to records outside that file.

use crate::error::Result;
use crate::formats::input::{ImportFile, XmlRecordReader};
use crate::formats::vra::{VraReader, VraReference};
use crate::model::field::Field;
use crate::model::id::Id;
use crate::model::query::{Phrase, Query, QueryCondition};
use crate::model::record::{Kind, RecordKey};
use crate::model::selector::Selector;
use crate::store::{Reader, Selection};

/// The field that holds the `refid` of a record that was imported from VRA.
const REFID_FIELD: &str = "id_number.former_id";

/// Looks for each unresolved reference in the other VRA inputs, and then in the catalog.
pub fn resolve(reader: &Reader, inputs: &mut [ImportFile]) -> Result<()> {
    let mut files: Vec<&mut VraReader> = Vec::new();
    for input in inputs {
        if let ImportFile::Xml(xml) = input
            && let XmlRecordReader::Vra(vra) = &mut xml.reader
        {
            files.push(vra);
        }
    }
    let mut resolved = Vec::new();
    for (index, file) in files.iter().enumerate() {
        for reference in file.unresolved_references() {
            let mut targets = Vec::new();
            for (other_index, other) in files.iter().enumerate() {
                if other_index != index {
                    targets.extend(other.find_records(&reference));
                }
            }
            if targets.is_empty() {
                targets = find_in_catalog(reader, &reference)?;
            }
            for (id, kind) in targets {
                resolved.push((index, reference.clone(), id, kind));
            }
        }
    }
    for (index, reference, id, kind) in resolved {
        files[index].add_external_record(reference, id, kind);
    }
    Ok(())
}

/// Returns the records that have the reference as their `refid` or id, except provisional ones.
fn find_in_catalog(reader: &Reader, reference: &VraReference) -> Result<Vec<(Id, Kind)>> {
    let (name, mut keys) = match reference {
        VraReference::RelId(name) => (name, Vec::new()),
        VraReference::RefId(name) => (name, find_by_refid(reader, name)?),
    };
    if let Some(key) = reader.find_by_id(name)? {
        keys.push(key);
    }
    let mut targets = Vec::new();
    for key in keys {
        let record = reader.record(key)?;
        if !record.provisional {
            targets.push((record.id.clone(), record.kind));
        }
    }
    Ok(targets)
}

fn find_by_refid(reader: &Reader, refid: &str) -> Result<Vec<RecordKey>> {
    let Some(phrase) = Phrase::new(refid) else {
        return Ok(Vec::new());
    };
    let selector = Selector::Field(Field::from_name(REFID_FIELD));
    let selection = Selection {
        query: Query::Is(QueryCondition::Field(selector, phrase)),
        ..Selection::default()
    };
    // The search matches by words, so each result is checked for the exact text.
    let mut keys = Vec::new();
    for key in reader.select_in_export_order(&selection)? {
        let record = reader.record(key)?;
        if record.texts(REFID_FIELD).any(|text| text == refid) {
            keys.push(key);
        }
    }
    Ok(keys)
}
