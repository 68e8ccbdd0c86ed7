//! Writes records as JSON for scripts. The keys are a stable interface: add keys, but never rename
//! or remove one.

use std::collections::BTreeMap;
use std::io::Write;

use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};
use uuid::Uuid;

use crate::model::container::ContainerLabel;
use crate::model::custody::Custody;
use crate::model::display::ScanDisplay;
use crate::model::entry::{Entry, RecordRef, ShownValue, ValueOrigin};
use crate::model::field::ValueType;
use crate::model::file::FileFacts;
use crate::model::id::Id;
use crate::model::location::{Location, Place, Unit, level_codes};
use crate::model::profile::CITATION;
use crate::model::record::{Access, Kind};
use crate::model::relation::RelationType;
use crate::model::review::Review;
use crate::model::value::is_default;
use crate::model::value::{URI, VOCABULARY};

#[derive(Serialize)]
pub struct RecordJson<'a> {
    id: &'a Id,
    uuid: Uuid,
    kind: Kind,
    title: Option<&'a str>,
    of: Option<&'a Id>,
    made_from: Option<&'a Id>,
    sequence: Option<u32>,
    public: bool,
    access: Access,
    access_until: Option<&'a str>,
    provisional: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    review: Option<&'a Review>,
    #[serde(skip_serializing_if = "is_default")]
    display: ScanDisplay,
    /// The record's own, or else its container's.
    #[serde(skip_serializing_if = "is_default")]
    custody: Custody,
    values: Vec<ValueJson<'a>>,
    relations: Vec<RelationJson<'a>>,
    location: LocationJson<'a>,
    file: Option<FileJson<'a>>,
    citation: Option<&'a str>,
    /// The texts that the profile composes, other than the citation, by name.
    composed: BTreeMap<&'a str, &'a str>,
}

#[derive(Serialize)]
struct RelationJson<'a> {
    #[serde(rename = "type")]
    relation: RelationType,
    id: &'a Id,
}

#[derive(Serialize)]
struct FileJson<'a> {
    path: Option<&'a str>,
    #[serde(flatten)]
    facts: FactsJson<'a>,
    sha256: Option<&'a str>,
    status: &'static str,
    /// The day on which the file was last verified as intact.
    verified: Option<&'a str>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum FactsJson<'a> {
    Measured(&'a FileFacts),
    Unknown(serde_json::Value),
}

#[derive(Serialize)]
pub struct LocationJson<'a> {
    group: Option<&'a str>,
    sub_group: Option<&'a str>,
    series: Option<&'a str>,
    #[serde(rename = "box")]
    box_label: Option<&'a str>,
    folder: Option<&'a str>,
    shelf: Option<&'a str>,
    barcode: Option<&'a str>,
    box_scope: Option<&'a Id>,
    units: &'a [Unit],
    containers: Vec<&'a ContainerLabel>,
}

/// A record that a search found, with the pages that have the words.
#[derive(Serialize)]
pub struct HitJson<'a, M> {
    #[serde(flatten)]
    pub record: RecordJson<'a>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub matches: Vec<M>,
}

/// Writes one object on a line of its own.
pub fn write_line(out: &mut dyn Write, object: &impl Serialize) -> crate::error::Result<()> {
    let mut line = serde_json::to_vec(object).map_err(std::io::Error::from)?;
    line.push(b'\n');
    Ok(out.write_all(&line)?)
}

pub fn record_json(entry: &Entry) -> RecordJson<'_> {
    let record = &entry.record;
    let relations = entry.relations.iter().map(|link| RelationJson {
        relation: link.relation,
        id: &link.other.id,
    });
    RecordJson {
        id: &record.id,
        uuid: record.uuid,
        kind: record.kind,
        title: entry.title(),
        of: id_of(&entry.of),
        made_from: id_of(&entry.made_from),
        sequence: record.sequence,
        public: entry.public,
        access: record.access,
        access_until: record.access_until.as_deref(),
        provisional: record.provisional,
        review: entry.shows_review.then_some(&record.review),
        display: record.display,
        custody: entry.custody(),
        values: entry.shown_values.iter().map(ValueJson).collect(),
        relations: relations.collect(),
        location: location_json(&entry.location),
        citation: entry.composed_text(CITATION),
        composed: entry
            .composed_texts
            .iter()
            .filter(|composed| composed.name != CITATION)
            .map(|composed| (composed.name.as_str(), composed.text.as_str()))
            .collect(),
        file: file_json(entry),
    }
}

fn id_of(record: &Option<RecordRef>) -> Option<&Id> {
    record.as_ref().map(|record| &record.id)
}

fn file_json(entry: &Entry) -> Option<FileJson<'_>> {
    let file = entry.record.file.as_ref()?;
    let facts = match &file.content {
        Some(content) => FactsJson::Measured(&content.facts),
        None => unknown_facts(),
    };
    let verified_at = entry
        .fixity
        .as_ref()
        .and_then(|fixity| fixity.verified_at.as_deref());
    Some(FileJson {
        path: Some(file.path.as_str()).filter(|path| !path.is_empty()),
        facts,
        sha256: file.content.as_ref().map(|content| content.sha256.as_str()),
        status: entry.file_status(),
        verified: verified_at.and_then(|timestamp| timestamp.get(..10)),
    })
}

/// Returns the facts of a file that has not been found yet: the usual keys, with null values and
/// empty lists.
fn unknown_facts<'a>() -> FactsJson<'a> {
    let mut facts = serde_json::json!(FileFacts::default());
    if let Some(object) = facts.as_object_mut() {
        for value in object.values_mut() {
            if !value.is_array() {
                *value = serde_json::Value::Null;
            }
        }
    }
    FactsJson::Unknown(facts)
}

/// `containers` lists the containers of every place. The keys for the box, folder, shelf, barcode
/// and scope describe only the first place.
pub fn location_json(location: &Location) -> LocationJson<'_> {
    let [group, sub_group, series] = level_codes(&location.units);
    let first = location.places.first();
    LocationJson {
        group,
        sub_group,
        series,
        box_label: location.box_label(),
        folder: location.folder_label(),
        shelf: first.and_then(Place::shelf),
        barcode: first.and_then(|place| place.containers.first()?.barcode.as_deref()),
        box_scope: first
            .and_then(|place| place.scope.last())
            .map(|unit| &unit.id),
        units: &location.units,
        containers: location
            .places
            .iter()
            .flat_map(|place| &place.containers)
            .map(|container| &container.name)
            .collect(),
    }
}

struct ValueJson<'a>(&'a ShownValue);

impl Serialize for ValueJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let ShownValue {
            value,
            origin,
            term,
            ..
        } = self.0;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("field", &value.field)?;
        map.serialize_entry("text", value.label())?;
        if value.field.value_type() == ValueType::Date {
            map.serialize_entry("earliest", &value.earliest)?;
            map.serialize_entry("latest", &value.latest)?;
            map.serialize_entry("approximate", &value.details.approximate)?;
        }
        if !value.details.cm.is_empty() {
            map.serialize_entry("cm", &value.details.cm)?;
        }
        for (name, text) in &value.details.attributes {
            if name != VOCABULARY && name != URI {
                map.serialize_entry(name, text)?;
            }
        }
        if let Some(vocabulary) = self.0.vocabulary() {
            map.serialize_entry(VOCABULARY, vocabulary)?;
        }
        if let Some(uri) = self.0.uri() {
            map.serialize_entry(URI, uri)?;
        }
        if let Some(term) = term {
            map.serialize_entry("term", &term.label)?;
        }
        if value.staff_only {
            map.serialize_entry("staff_only", &true)?;
        }
        match origin {
            ValueOrigin::Own => {}
            ValueOrigin::Inherited(id) => map.serialize_entry("inherited_from", id)?,
            ValueOrigin::Measured => map.serialize_entry("measured", &true)?,
        }
        map.end()
    }
}
