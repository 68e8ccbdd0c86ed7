//! Resolves the relations in a VRA file that refer to records outside that file.

use crate::error::Result;
use crate::formats::input::{ImportFile, XmlRecordReader};
use crate::formats::vra::{VraReader, VraReference};
use crate::model::id::Id;
use crate::model::record::Kind;
use crate::store::Reader;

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
        VraReference::RefId(name) => (name, reader.find_by_exact_text(REFID_FIELD, name)?),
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
