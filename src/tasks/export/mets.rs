//! Writes METS: each record's description, each file's technical metadata and events, and their order.

use foldhash::HashSet;

use super::context::{ExportContext, ExportSummary, Output};
use super::package::package_records;
use super::{mods, vra};
use crate::error::Result;
use crate::formats;
use crate::formats::mets::{self, MetsFile, MetsFileUse};
use crate::formats::xml::{XmlElement, XmlWriter};
use crate::model::file_event::{FileEvent, FileEventKind};
use crate::model::record::{Kind, Record, RecordKey};
use crate::store::{Selection, current_timestamp};

pub fn write(
    context: &ExportContext,
    selection: &Selection,
    out: &mut Output,
) -> Result<ExportSummary> {
    write_records(
        context,
        &package_records(context.reader, selection)?,
        None,
        out,
    )
}

/// `checked_at` is when every file was found to match its checksum, if that has just been done.
pub fn write_records(
    context: &ExportContext,
    keys: &[RecordKey],
    checked_at: Option<&str>,
    out: &mut Output,
) -> Result<ExportSummary> {
    let mut exporter = MetsExporter {
        context,
        keys,
        included: keys.iter().copied().collect(),
        writer: XmlWriter::new(out, ""),
    };
    exporter.writer.open(&mets::root_element())?;
    let repository = context.active_profile.settings.get("repository");
    exporter
        .writer
        .write(&mets::header(&current_timestamp(), repository))?;
    let warnings = vra::write_elements(
        context,
        keys,
        &mut exporter.writer,
        |context, entry, element| {
            let vra = formats::vra::root_element().with_children([element]);
            Ok(mets::descriptive_sections(
                entry.record.uuid,
                vra,
                mods::record_element(context, entry.key)?,
            )
            .into())
        },
    )?;
    exporter.write_administrative_sections(checked_at)?;
    exporter.write_file_section()?;
    exporter.write_structural_map()?;
    exporter.writer.close()?;
    Ok(ExportSummary {
        count: keys.len() as u64,
        warnings,
    })
}

struct MetsExporter<'a> {
    context: &'a ExportContext<'a>,
    keys: &'a [RecordKey],
    included: HashSet<RecordKey>,
    writer: XmlWriter<'a>,
}

impl MetsExporter<'_> {
    /// Returns `None` unless the record has a file that has arrived.
    fn file_of<'a>(&self, record: &'a Record) -> Result<Option<MetsFile<'a>>> {
        let (Some(file), Some(content)) = (&record.file, record.file_content()) else {
            return Ok(None);
        };
        Ok(Some(MetsFile {
            uuid: record.uuid,
            content,
            path: self.context.paths.path_for_record(record)?,
            original_name: file.name(),
        }))
    }

    fn write_administrative_sections(&mut self, checked_at: Option<&str>) -> Result<()> {
        let reader = self.context.reader;
        for &key in self.keys {
            let record = reader.record(key)?;
            let Some(file) = self.file_of(&record)? else {
                continue;
            };
            let mut events = reader.file_events(key)?;
            let last_verified = reader
                .entry(key)?
                .fixity
                .and_then(|fixity| fixity.verified_at);
            for at in last_verified
                .into_iter()
                .chain(checked_at.map(String::from))
            {
                events.push(FileEvent {
                    kind: FileEventKind::FixityCheck,
                    at,
                    who: None,
                });
            }
            self.writer
                .write(&mets::administrative_section(&file, &events))?;
        }
        Ok(())
    }

    fn write_file_section(&mut self) -> Result<()> {
        let reader = self.context.reader;
        let mut groups = [
            (MetsFileUse::Master, Vec::new()),
            (MetsFileUse::Access, Vec::new()),
        ];
        for &key in self.keys {
            if reader.record(key)?.file_content().is_some() {
                let (_, keys) = &mut groups[usize::from(!reader.is_master(key)?)];
                keys.push(key);
            }
        }
        if groups.iter().all(|(_, keys)| keys.is_empty()) {
            return Ok(());
        }
        self.writer.open(&XmlElement::new("fileSec"))?;
        for (file_use, keys) in groups.into_iter().filter(|(_, keys)| !keys.is_empty()) {
            self.writer
                .open(&XmlElement::new("fileGrp").with_attribute("USE", file_use.name()))?;
            for key in keys {
                if let Some(file) = self.file_of(&*reader.record(key)?)? {
                    self.writer.write(&mets::file_element(&file))?;
                }
            }
            self.writer.close()?;
        }
        self.writer.close()
    }

    fn write_structural_map(&mut self) -> Result<()> {
        let mut top_keys = Vec::new();
        for &key in self.keys {
            let record = self.context.reader.record(key)?;
            if record.of.is_none() && record.parent.is_none() {
                top_keys.push(key);
            }
        }
        self.writer
            .open(&XmlElement::new("structMap").with_attribute("TYPE", "logical"))?;
        self.writer
            .open(&XmlElement::new("div").with_attribute("TYPE", "package"))?;
        self.write_divisions(top_keys)?;
        self.writer.close()?;
        self.writer.close()
    }

    fn write_divisions(&mut self, mut keys: Vec<RecordKey>) -> Result<()> {
        keys.retain(|key| self.included.contains(key));
        for (key, order) in keys.into_iter().zip(1..) {
            self.writer
                .open(&mets::division(&self.context.reader.entry(key)?, order))?;
            self.write_divisions(self.keys_within(key)?)?;
            self.writer.close()?;
        }
        Ok(())
    }

    /// Returns what a record's division holds: its Images in page order, and what is arranged in it.
    /// An access copy goes within its master, so that the two count as one page.
    fn keys_within(&self, key: RecordKey) -> Result<Vec<RecordKey>> {
        let reader = self.context.reader;
        let record = reader.record(key)?;
        if record.file.is_some() {
            let mut copies = Vec::new();
            for copy in reader.derivatives(key)? {
                if reader.record(copy)?.file.is_some() {
                    copies.push(copy);
                }
            }
            return Ok(copies);
        }
        let mut keys = Vec::new();
        for member in reader.members(key)? {
            if reader.record(member)?.file.is_none() || reader.is_master(member)? {
                keys.push(member);
            }
        }
        if record.kind == Kind::Collection {
            for child in reader.children(key)? {
                if reader.record(child)?.of.is_none() {
                    keys.push(child);
                }
            }
        }
        Ok(keys)
    }
}
