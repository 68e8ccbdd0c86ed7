//! Lists a collection's parts and items in order, for a printed finding aid.

use serde::Serialize;

use super::cells::{box_and_folder, record_title};
use crate::error::Result;
use crate::model::entry::{Entry, ValueOrigin};
use crate::model::record::{Kind, RecordKey};
use crate::model::text::capitalise;
use crate::store::Reader;

/// The first row is the collection itself, at depth 0.
#[derive(Debug, Default, Serialize)]
pub struct FindingAidRow {
    pub depth: usize,
    pub level: String,
    pub number: String,
    pub title: String,
    pub date: String,
    #[serde(rename = "box")]
    pub box_label: String,
    pub folder: String,
    pub restricted: bool,
    /// Whether it is a part that has a line in the table of contents.
    #[serde(skip)]
    pub is_heading: bool,
    #[serde(skip)]
    pub notes: Vec<FindingAidNote>,
}

#[derive(Debug)]
pub struct FindingAidNote {
    pub label: String,
    pub text: String,
    /// Whether it is running text, rather than a short fact.
    pub is_prose: bool,
}

pub fn finding_aid(reader: &Reader, top: RecordKey) -> Result<Vec<FindingAidRow>> {
    let mut rows = Vec::new();
    let mut pending = vec![(top, 0)];
    while let Some((key, depth)) = pending.pop() {
        let entry = reader.entry(key)?;
        let children = rows_beneath(reader, key, entry.record.kind)?;
        pending.extend(children.into_iter().rev().map(|child| (child, depth + 1)));
        if !entry.record.is_digital() || !entry.record.containers.is_empty() {
            rows.push(row_for(&entry, depth));
        }
    }
    Ok(rows)
}

fn rows_beneath(reader: &Reader, key: RecordKey, kind: Kind) -> Result<Vec<RecordKey>> {
    Ok(match kind {
        Kind::Collection => {
            let mut children = Vec::new();
            for child in reader.children(key)? {
                // An Image or an Intermediate Set is listed under its Work, if that is in the same collection.
                let work = reader.record(child)?.of.filter(|work| *work != key);
                if work.map(|work| reader.collection_of(work)).transpose()? != Some(Some(key)) {
                    children.push(child);
                }
            }
            children
        }
        Kind::Image => Vec::new(),
        Kind::Work | Kind::Intermediate => {
            let mut members = Vec::new();
            for member in reader.members(key)? {
                if reader.collection_of(member)? == reader.collection_of(key)? {
                    members.push(member);
                }
            }
            members
        }
    })
}

fn row_for(entry: &Entry, depth: usize) -> FindingAidRow {
    let record = &entry.record;
    let mut places = entry.location.places.clone();
    for place in &mut places {
        place
            .containers
            .retain(|container| container.name.is_public());
    }
    let (boxes, folders): (Vec<String>, Vec<String>) = places.iter().map(box_and_folder).unzip();
    let summary = entry.summary();
    let own_id = (!record.id.is_generated()).then(|| record.id.to_string());
    let is_part = record.kind == Kind::Collection
        && !matches!(record.level.as_deref(), Some("file" | "item"));
    FindingAidRow {
        depth,
        level: record.level.clone().unwrap_or_default(),
        number: record.code.clone().or(own_id).unwrap_or_default(),
        title: record_title(entry),
        date: summary.date.unwrap_or_default(),
        box_label: boxes.join("; "),
        folder: folders.join("; ").trim_matches([';', ' ']).to_owned(),
        restricted: !entry.public,
        is_heading: is_part
            && (record.containers.is_empty() || depth == 1 && record.level.is_some()),
        notes: notes_of(entry, depth == 0),
    }
}

/// Staff-only values are never printed. A part or an item has only its descriptions and restrictions.
fn notes_of(entry: &Entry, is_top: bool) -> Vec<FindingAidNote> {
    let mut notes: Vec<FindingAidNote> = Vec::new();
    for shown in &entry.shown_values {
        let field = &shown.value.field;
        let is_prose = matches!(field.element(), "description" | "rights");
        let is_wanted = match field.name() {
            "title" | "description.transcript" => false,
            _ if is_top => field.element() != "finding_aid",
            name => field.element() == "description" || name == "rights.access",
        };
        if !is_wanted || !shown.value.is_public() || shown.origin != ValueOrigin::Own {
            continue;
        }
        let label = capitalise(&field.label());
        match notes.last_mut() {
            Some(last) if last.label == label => last
                .text
                .extend([if is_prose { "\n\n" } else { "; " }, shown.value.label()]),
            _ => notes.push(FindingAidNote {
                label,
                text: shown.value.label().to_owned(),
                is_prose,
            }),
        }
    }
    notes
}
