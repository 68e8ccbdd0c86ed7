//! Finds the physical original of a scan, and the scans of an original.

use std::ops::Deref;
use std::rc::Rc;

use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::model::location::HousedRecords;
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::relation::RelationType;
use crate::store::Reader;

/// A larger measurement describes a picture's subject, such as a building, not an item in a box.
pub const MAX_ORIGINAL_SIZE_CM: f64 = 500.0;

/// The records in containers that are, or may be, a record's original.
pub struct HousedOriginals {
    records: Rc<HousedRecords>,
    /// False if the records are only likely candidates.
    pub is_certain: bool,
}

impl Deref for HousedOriginals {
    type Target = HousedRecords;

    fn deref(&self) -> &HousedRecords {
        &self.records
    }
}

impl HousedOriginals {
    fn certain(reader: &Reader, keys: Vec<RecordKey>) -> Result<Self> {
        Ok(Self {
            records: Rc::new(reader.with_their_containers(keys)?),
            is_certain: true,
        })
    }

    pub fn first_container(&self) -> Option<ContainerKey> {
        self.containers.first().copied()
    }
}

pub fn find_housed_originals(reader: &Reader, key: RecordKey) -> Result<HousedOriginals> {
    let sources = reader.follow_links(Some(key), |record| record.made_from)?;
    let housed: Vec<RecordKey> = sources
        .iter()
        .filter(|(_, record)| !record.containers.is_empty())
        .map(|(key, _)| *key)
        .collect();
    if !housed.is_empty() {
        return HousedOriginals::certain(reader, housed);
    }
    let Some((root_key, root)) = sources.last() else {
        return HousedOriginals::certain(reader, Vec::new());
    };

    // A scan with no source was made from its Work. Any other record is itself the original.
    let work = root.image_of().unwrap_or(*root_key);
    let original = if root.is_digital() { work } else { *root_key };
    if let Some(housed) = nearest_housed(reader, original)? {
        return HousedOriginals::certain(reader, vec![housed]);
    }

    // A Work's scans may hold the box number of an original that has no record.
    let include_digital = root.kind != Kind::Image;
    Ok(HousedOriginals {
        records: reader.housed_images(work, include_digital)?,
        is_certain: false,
    })
}

/// Returns the record if it is in a container, or else its nearest ancestor collection that is.
fn nearest_housed(reader: &Reader, key: RecordKey) -> Result<Option<RecordKey>> {
    let record = reader.record(key)?;
    let parent = reader.parent_collection(&record)?;
    let ancestors = reader.follow_links(parent, |collection| collection.parent)?;
    if !record.containers.is_empty() {
        return Ok(Some(key));
    }
    Ok(ancestors
        .into_iter()
        .find(|(_, ancestor)| !ancestor.containers.is_empty())
        .map(|(key, _)| key))
}

/// Returns a record's Images that are not digital.
pub fn physical_images(reader: &Reader, work: RecordKey) -> Result<Vec<RecordKey>> {
    let mut images = Vec::new();
    for key in reader.members(work)? {
        let record = reader.record(key)?;
        if record.kind == Kind::Image && !record.is_digital() {
            images.push(key);
        }
    }
    Ok(images)
}

/// Whether the record represents a physical item that belongs in a box.
///
/// A letter does, judging by its size. A building does not, and neither does a Work that is
/// represented by physical Images.
pub fn is_original(reader: &Reader, key: RecordKey, record: &Record) -> Result<bool> {
    match record.kind {
        Kind::Collection => Ok(false),
        Kind::Image => Ok(!record.is_digital()),
        Kind::Work | Kind::Intermediate => {
            if !record.containers.is_empty() {
                return Ok(true);
            }
            if record.kind == Kind::Work && !fits_in_a_box(record) {
                return Ok(false);
            }
            Ok(physical_images(reader, key)?.is_empty())
        }
    }
}

fn fits_in_a_box(record: &Record) -> bool {
    record
        .size_cm()
        .is_some_and(|size| size.iter().all(|cm| *cm <= MAX_ORIGINAL_SIZE_CM))
}

/// Returns, in order, the digital Images that show a record or derive from it at any remove.
pub fn scans_of(reader: &Reader, key: RecordKey) -> Result<Vec<RecordKey>> {
    let mut candidates = reader.members(key)?;
    for link in reader.incoming_links(key)? {
        if link.relation == RelationType::IMAGE_OF.reciprocal() {
            candidates.push(link.target);
        }
    }

    let mut seen: foldhash::HashSet<RecordKey> = candidates.iter().copied().collect();
    let mut sources = vec![key];
    while let Some(source) = sources.pop() {
        for derivative in reader.derivatives(source)? {
            if seen.insert(derivative) {
                candidates.push(derivative);
            }
            sources.push(derivative);
        }
    }

    let mut scans = Vec::new();
    for candidate in candidates {
        if reader.record(candidate)?.is_digital() && reader.is_visible(candidate)? {
            scans.push(candidate);
        }
    }
    Ok(scans)
}
