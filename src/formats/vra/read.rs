//! Streams a Core 4 file as drafts. The file is read twice, because a relation may name a record
//! that comes later.

use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};

use super::draft::{VraDraftBuilder, VraFileIndex};
use super::links::{RelationTarget, VraReference};
use super::summary::{summarize_records, visit_records};
use crate::error::{Problem, Result};
use crate::formats::xml::XmlReader;
use crate::model::draft::Draft;
use crate::model::id::Id;
use crate::model::input_problems::InputProblems;
use crate::model::record::Kind;

pub struct VraReader {
    path: PathBuf,
    encoding: Option<String>,
    index: VraFileIndex,
}

impl VraReader {
    /// Makes the first pass over the file, and returns the reader with the file's warnings.
    pub fn open(
        document: XmlReader,
        path: &Path,
        encoding: Option<&str>,
    ) -> Result<(Self, Vec<Problem>)> {
        let (records, warnings) = summarize_records(document)?;
        let reader = Self {
            path: path.to_owned(),
            encoding: encoding.map(String::from),
            index: VraFileIndex::new(records),
        };
        Ok((reader, warnings))
    }

    /// Returns the line on which each record starts.
    pub fn record_lines(&self) -> Vec<u32> {
        let records = &self.index.records;
        records.iter().map(|record| record.line).collect()
    }

    /// Returns the records in this file that a reference names.
    pub fn find_records(&self, reference: &VraReference) -> Vec<(Id, Kind)> {
        let targets = self.index.references.targets(reference);
        targets
            .iter()
            .map(|target| (target.id.clone(), target.kind))
            .collect()
    }

    /// Returns the references that match no record in the file, without duplicates.
    pub fn unresolved_references(&self) -> Vec<VraReference> {
        let mut unresolved = Vec::new();
        let mut seen = HashSet::default();
        for record in &self.index.records {
            for link in &record.links {
                let target = self.index.references.resolve(link, &record.identity.id);
                if target.is_some() {
                    continue;
                }
                for reference in &link.references {
                    if seen.insert(reference) {
                        unresolved.push(reference.clone());
                    }
                }
            }
        }
        unresolved
    }

    /// Makes a reference resolve to a record outside the file.
    pub fn add_external_record(&mut self, reference: VraReference, id: Id, kind: Kind) {
        let target = RelationTarget { id, kind };
        self.index.references.add(reference, target);
    }

    /// Calls `handle` with each record's draft. If the record is the first to need a provisional
    /// Work, that Work's draft comes before it.
    pub fn for_each_record(
        &self,
        mut handle: impl FnMut(Vec<Draft>, InputProblems) -> Result<()>,
    ) -> Result<()> {
        let records = &self.index.records;
        let titles: HashMap<String, &str> = records
            .iter()
            .map(|record| (record.identity.id.folded(), record.title.as_str()))
            .collect();
        let mut summaries = records.iter();
        let mut placeholder_ids = HashSet::default();
        let document = XmlReader::open(&self.path, self.encoding.as_deref())?;
        visit_records(document, &mut |node, _, _| {
            let Some(summary) = summaries.next() else {
                return Ok(());
            };
            let mut builder = VraDraftBuilder::new(&self.index, &titles, summary);
            builder.read(node);
            let drafts = if let Some(work) = builder.placeholder_work
                && placeholder_ids.insert(work.id.as_ref().map(Id::folded))
            {
                vec![work, builder.draft]
            } else {
                vec![builder.draft]
            };
            handle(drafts, builder.problems)
        })?;
        Ok(())
    }
}
