//! The first pass over a Core 4 file: finds its records, gives each an id, and notes their links.

use foldhash::HashSet;

use super::CELL;
use super::links::{
    ReferenceIndex, RelationTarget, VraReference, VraRelation, parse_relations, relation_elements,
};
use crate::error::{Problem, ProblemKind, Result};
use crate::formats::xml::{XmlElement, XmlReader};
use crate::model::id::{Id, short_digest};
use crate::model::record::Kind;
use crate::model::text::{fold_to_alphanumeric, normalize, quoted};

/// Receives a record's element, its kind, and the number of records that enclose it.
type RecordVisitor<'a> = dyn FnMut(&XmlElement, Kind, usize) -> Result<()> + 'a;

/// What the first pass learns about a record.
pub struct VraRecordSummary {
    pub identity: RelationTarget,
    pub line: u32,
    /// The index of the record that this one is nested in.
    pub enclosing_record: Option<usize>,
    pub links: Vec<VraRelation>,
    /// All the record's titles, folded with [`fold_to_alphanumeric`].
    pub title: String,
    /// The references by which relations can name this record.
    references: Vec<VraReference>,
}

/// Returns a summary of each record in document order, and the file's warnings.
pub fn summarize_records(document: XmlReader) -> Result<(Vec<VraRecordSummary>, Vec<Problem>)> {
    let mut records = Vec::new();
    let mut ancestors = Vec::new();
    let mut file_digest = String::new();
    let mut warnings = visit_records(document, &mut |node, kind, depth| {
        let text = node.text();
        let digest = short_digest([text.as_str()]);
        file_digest = short_digest([file_digest.as_str(), &digest]);
        let id = if let Some(id) = stated_id(node) {
            id
        } else if text.is_empty() {
            // Replaced below, once the digest of the entire file is known.
            Id::from_stored(String::new())
        } else {
            Id::generate(kind.id_letter(), [digest.as_str()])
        };
        ancestors.truncate(depth);
        records.push(VraRecordSummary {
            identity: RelationTarget { id, kind },
            line: node.line,
            enclosing_record: ancestors.last().copied(),
            links: relation_elements(node).flat_map(parse_relations).collect(),
            title: fold_to_alphanumeric(&title_text(node)),
            references: references_to(node),
        });
        ancestors.push(records.len() - 1);
        Ok(())
    })?;
    make_ids_unique(&mut records, &file_digest, &mut warnings);
    Ok((records, warnings))
}

pub fn index_references(records: &mut [VraRecordSummary]) -> ReferenceIndex {
    let mut index = ReferenceIndex::default();
    for record in records {
        for reference in std::mem::take(&mut record.references) {
            index.add(reference, record.identity.clone());
        }
    }
    index
}

fn make_ids_unique(
    records: &mut [VraRecordSummary],
    file_digest: &str,
    warnings: &mut Vec<Problem>,
) {
    let mut used = HashSet::default();
    for record in records {
        let letter = record.identity.kind.id_letter();
        let id = &mut record.identity.id;
        // A blank record can be identified only by the file that it is in.
        if id.as_str().is_empty() {
            *id = Id::generate(letter, [file_digest]);
        }
        let original = id.clone();
        while !used.insert(id.folded()) {
            *id = Id::generate(letter, [id.as_str()]);
        }
        if *id != original && !original.is_generated() {
            let message = format!(
                "line {}: an earlier record has the id {}, so this one is {id}",
                record.line,
                quoted(original.as_str()),
            );
            warnings.push(Problem::new(ProblemKind::IdNotUnique, message));
        }
    }
}

/// Parses the record's `id` cell, or else its `id` attribute, or else its `refid`.
fn stated_id(record: &XmlElement) -> Option<Id> {
    let cells = embedded_cells(record);
    let text = match cells.iter().find(|(column, _)| column == "id") {
        Some((_, text)) => text.as_str(),
        None => record.attribute("id").or(record.attribute("refid"))?,
    };
    Id::parse(&normalize(text)).ok()
}

fn references_to(record: &XmlElement) -> Vec<VraReference> {
    let mut references = Vec::new();
    if let Some(id) = record.attribute("id") {
        references.push(VraReference::RelId(id.to_owned()));
    }
    if let Some(refid) = record.attribute("refid") {
        references.push(VraReference::RefId(refid.to_owned()));
    }
    references
}

fn title_text(record: &XmlElement) -> String {
    let titles: Vec<String> = record
        .children_named("titleSet")
        .flat_map(XmlElement::children)
        .map(XmlElement::text)
        .collect();
    titles.join(" ")
}

/// Returns the native sheet cells stored in a record, as (column name, text).
pub fn embedded_cells(record: &XmlElement) -> Vec<(String, String)> {
    let textrefs = record
        .children_named("textrefSet")
        .flat_map(|set| set.children_named("textref"));
    let mut cells = Vec::new();
    for textref in textrefs {
        if textref.attribute("source") == Some(CELL)
            && let Some(column) = textref.child("name")
            && let Some(text) = textref.child("refid")
        {
            cells.push((column.text(), text.direct_text()));
        }
    }
    cells
}

/// Returns the kind of a `collection`, `work` or `image` element.
pub fn record_kind(node: &XmlElement) -> Option<Kind> {
    Kind::parse(&node.name).filter(|kind| *kind != Kind::Intermediate)
}

/// Visits every record in the file, and returns the file's warnings.
pub fn visit_records(mut document: XmlReader, visit: &mut RecordVisitor) -> Result<Vec<Problem>> {
    if record_kind(&document.root).is_some() {
        visit_element(&document.read_root()?, 0, visit)?;
    } else {
        while let Some(child) = document.next_child()? {
            visit_element(&child, 0, visit)?;
        }
    }
    Ok(document.warnings)
}

/// Visits the records in an element, outer ones first. Descends into wrappers such as OAI-PMH's.
fn visit_element(node: &XmlElement, depth: usize, visit: &mut RecordVisitor) -> Result<()> {
    if let Some(kind) = record_kind(node) {
        visit(node, kind, depth)?;
        for child in node.children() {
            if record_kind(child).is_some() {
                visit_element(child, depth + 1, visit)?;
            }
        }
    } else {
        for child in node.children() {
            visit_element(child, depth, visit)?;
        }
    }
    Ok(())
}
