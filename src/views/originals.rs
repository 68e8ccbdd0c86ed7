//! Between an original and its scans, in both directions.

use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::relation::RelationType;
use crate::store::Reader;

/// Anything longer, in centimetres, is what a picture shows and not something in a box.
pub const MAX_ORIGINAL_SIZE_CM: f64 = 500.0;

/// The records that are in a container, and are or may be the original.
pub struct HousedOriginals {
    pub keys: Vec<RecordKey>,
    pub is_certain: bool,
}

pub fn find_housed_originals(reader: &Reader, key: RecordKey) -> Result<HousedOriginals> {
    let sources = reader.follow_links(Some(key), |record| record.made_from)?;
    let housed: Vec<RecordKey> = sources
        .iter()
        .filter(|(_, record)| !record.containers.is_empty())
        .map(|(key, _)| *key)
        .collect();
    let Some((first_key, first)) = sources.last().filter(|_| housed.is_empty()) else {
        return Ok(HousedOriginals {
            keys: housed,
            is_certain: true,
        });
    };

    // A scan with no source is of the thing that it shows; any other record is the thing itself.
    let work = first.image_of().unwrap_or(*first_key);
    if let Some(holder) =
        nearest_housed(reader, if first.is_digital() { work } else { *first_key })?
    {
        return Ok(HousedOriginals {
            keys: vec![holder],
            is_certain: true,
        });
    }
    let mut likely = Vec::new();
    for key in reader
        .members_in_containers(work)?
        .into_iter()
        .chain([work])
    {
        let record = reader.record(key)?;
        // A Work's own scans may carry the box of an original that has no record.
        let is_physical = record.kind != Kind::Intermediate
            && (!record.is_digital() || first.kind != Kind::Image);
        likely.extend((is_physical && !record.containers.is_empty()).then_some(key));
    }
    Ok(HousedOriginals {
        keys: likely,
        is_certain: false,
    })
}

/// The record if it is in a container, or else the nearest collection above it that is.
fn nearest_housed(reader: &Reader, key: RecordKey) -> Result<Option<RecordKey>> {
    let record = reader.record(key)?;
    let above = reader.follow_links(reader.parent_collection(&record)?, |collection| {
        collection.parent
    })?;
    Ok([(key, record)]
        .into_iter()
        .chain(above)
        .find(|(_, record)| !record.containers.is_empty())
        .map(|(key, _)| key))
}

impl HousedOriginals {
    /// The innermost container of each of their places, with the record that is in it.
    pub fn containers(&self, reader: &Reader) -> Result<Vec<(ContainerKey, RecordKey)>> {
        let mut containers = Vec::new();
        for &key in &self.keys {
            containers.extend(
                reader
                    .record(key)?
                    .containers
                    .iter()
                    .map(|container| (*container, key)),
            );
        }
        Ok(containers)
    }
}

/// A record's Images that are not digital.
pub fn physical_images(reader: &Reader, of: RecordKey) -> Result<Vec<RecordKey>> {
    let mut physical = Vec::new();
    for key in reader.members(of)? {
        let record = reader.record(key)?;
        physical.extend((record.kind == Kind::Image && !record.is_digital()).then_some(key));
    }
    Ok(physical)
}

/// Whether the record stands for a thing that belongs in a box. A letter does, as its size shows; a
/// building does not, nor any Work that has physical Images to stand for it.
pub fn is_original(reader: &Reader, key: RecordKey, record: &Record) -> Result<bool> {
    let is_small = || {
        record
            .size_cm()
            .is_some_and(|size| size.iter().all(|cm| *cm <= MAX_ORIGINAL_SIZE_CM))
    };
    Ok(match record.kind {
        Kind::Collection => false,
        Kind::Image => !record.is_digital(),
        _ if !record.containers.is_empty() => true,
        Kind::Work if !is_small() => false,
        _ => physical_images(reader, key)?.is_empty(),
    })
}

/// The digital Images of a record, or made from it however indirectly, in their order.
pub fn scans_of(reader: &Reader, key: RecordKey) -> Result<Vec<RecordKey>> {
    let shown_in = reader
        .incoming_links(key)?
        .into_iter()
        .filter(|link| link.relation == RelationType::IMAGE_OF.reciprocal());
    let mut found = reader.members(key)?;
    found.extend(shown_in.map(|link| link.target));
    let mut seen: foldhash::HashSet<RecordKey> = found.iter().copied().collect();
    let mut sources = vec![key];
    while let Some(source) = sources.pop() {
        let made = reader.derivatives(source)?;
        found.extend(made.iter().filter(|made| seen.insert(**made)));
        sources.extend(made);
    }
    let mut scans = Vec::new();
    for key in found {
        scans.extend((reader.record(key)?.is_digital() && reader.is_visible(key)?).then_some(key));
    }
    Ok(scans)
}
