//! Writes each record's page, downloads, IIIF and pages of text.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;
use maud::Markup;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::search_index::{IndexedRecord, IndexedText, SearchIndexWriter, write_snippet_file};
use super::site_writer::{SiteWriter, path_to_root};
use crate::error::Result;
use crate::formats::iiif::{collection_path, manifest_path};
use crate::formats::iiif_text::annotations_path;
use crate::model::container::ContainerKey;
use crate::model::exhibit::slug;
use crate::model::query::Query;
use crate::model::record::{Kind, RecordKey};
use crate::pages::site::page_text::{text_page, text_path};
use crate::pages::site::{self as pages, Site};
use crate::store::{PublicReader, SearchOrder, Selection};
use crate::tasks::export::{ExportContext, downloads_of};
use crate::tasks::iiif;
use crate::tasks::iiif_text::build_annotations;
use crate::tasks::progress::Progress;
use crate::views;
use crate::views::contents::Contents;
use crate::views::page_text::PageTextView;
use crate::views::types::{ContentsView, FieldHeading, RecordView, ScanPage};

/// A finding aid repeats everything beneath its series, so one at every level of a deep arrangement
/// would make the site grow with the square of the depth. Four levels reach a subseries.
const MAX_FINDING_AID_DEPTH: usize = 4;

/// Records are written in parts of at most this many. A collection is a part by itself.
const RECORDS_PER_PART: usize = 32;

/// What the rest of the site needs to know of a record whose pages have been written.
#[derive(Serialize, Deserialize)]
struct WrittenRecord {
    key: RecordKey,
    indexed: IndexedRecord,
    has_text: bool,
    /// The innermost of each place.
    containers: Vec<ContainerKey>,
    /// The subjects that it does not inherit, each with its slug.
    subjects: Vec<(String, FieldHeading)>,
}

/// A page of text that has been added to a record.
#[derive(Serialize, Deserialize)]
struct WrittenText {
    scan_and_page: (Uuid, u32),
    indexed: IndexedText,
}

/// The pages of text so far. Several records may show one page, which counts for each.
#[derive(Default)]
struct TextPages {
    count: u32,
    written: HashSet<(Uuid, u32)>,
}

/// The containers and subjects that record pages link to, each of which needs a page.
#[derive(Default)]
pub struct PageLinks {
    pub containers: BTreeSet<ContainerKey>,
    /// Each subject with its records, by slug.
    pub subjects: BTreeMap<String, (FieldHeading, Vec<RecordKey>)>,
}

impl SiteWriter<'_> {
    pub(super) fn write_records(
        &self,
        keys: &[RecordKey],
        search_index: &mut SearchIndexWriter,
        progress: &dyn Progress,
    ) -> Result<PageLinks> {
        // The cards in the index appear on the search page, so their links are relative to it.
        let search_site = Site {
            relative_root: Some(path_to_root("search")),
            ..self.site.clone()
        };
        let write_group = |writer: &SiteWriter, group: &&[RecordKey]| {
            writer.part(("records", group), |writer| {
                let mut records = Vec::new();
                for key in *group {
                    records.push(WrittenRecord::new(
                        &writer.write_record(*key)?,
                        &search_site,
                    ));
                }
                Ok(records)
            })
        };
        let mut links = PageLinks::default();
        let mut text_pages = TextPages::default();
        self.write_in_parallel(&record_groups(self.reader, keys)?, write_group, |records| {
            for record in records {
                links.add_record(self.reader, &record)?;
                if record.has_text {
                    // Several records may show one page, so these are written in order.
                    let texts = self.part(("text", record.key, text_pages.count), |writer| {
                        writer.write_text_pages(record.key, &text_pages)
                    })?;
                    for text in texts {
                        text_pages.count += 1;
                        text_pages.written.insert(text.scan_and_page);
                        search_index.add_text(text.indexed)?;
                    }
                }
                search_index.add_record(record.indexed)?;
                progress.advance(1);
            }
            Ok(())
        })?;
        Ok(links)
    }

    fn write_record(&self, key: RecordKey) -> Result<RecordView> {
        let reader = self.reader;
        let mut view = views::record::record_view(reader, self.active_profile, key, 1)?;
        let path = format!("records/{}", view.card.uuid);
        let count = view.contents.as_ref().map_or(1, ContentsView::page_count);
        let contents = if count > 1 {
            Some(Contents::of_collection(reader, key)?)
        } else {
            None
        };
        let mut downloads = downloads_of(&view.entry.record);
        if view.entry.location.units.len() > MAX_FINDING_AID_DEPTH {
            downloads.retain(|(_, download)| !download.includes_descendants);
        }
        // A PDF repeats every picture, so it is worth its space only if it can be searched.
        let has_text = view.scan_pages.iter().any(|page| page.has_text);
        downloads
            .retain(|(_, download)| download.suits(&view) && (has_text || !download.needs_pages));
        let links: Vec<_> = downloads
            .iter()
            .map(|(_, download)| download.link())
            .collect();

        self.write_pages(&path, |site, number| {
            if number > 1
                && let Some(contents) = &contents
            {
                view.contents = Some(contents.page(reader, number)?);
            }
            let page = pages::record::record_page(
                site,
                &view,
                &links,
                Markup::default(),
                Markup::default(),
            );
            Ok((page, count))
        })?;
        let context = ExportContext::new(reader, self.active_profile, self.paths);
        for (_, download) in downloads {
            let name = format!("{path}/{}", download.file_name);
            self.files
                .write_large_file(&name, |out| (download.write)(&context, key, out))?;
        }
        self.write_iiif(&view)?;
        Ok(view)
    }

    /// Writes a page and IIIF annotations for each of the record's pages that has text, unless they
    /// have been written already. A master's pages are written with the record that it shows.
    fn write_text_pages(&self, key: RecordKey, earlier: &TextPages) -> Result<Vec<WrittenText>> {
        let reader = self.reader;
        let view = views::record::record_view(reader, self.active_profile, key, 1)?;
        let mut texts = Vec::new();
        let is_listed_elsewhere = view.card.kind == Kind::Image
            && (view.entry.record.file.is_none() || reader.is_master(key)?);
        if is_listed_elsewhere {
            return Ok(texts);
        }
        let indexed_under = view.entry.record.image_of().unwrap_or(key);
        for (index, page) in view.scan_pages.iter().enumerate() {
            if !page.has_text {
                continue;
            }
            let text = PageTextView::load(reader, &view.card, &view.scan_pages, index)?;
            let index_in_site = earlier.count + texts.len() as u32;
            texts.push(WrittenText {
                scan_and_page: (page.scan, page.page),
                indexed: write_snippet_file(self.files, index_in_site, indexed_under, &text)?,
            });
            if earlier.written.contains(&(page.scan, page.page)) {
                continue;
            }
            self.write_page(&text_path(page.scan, page.page), 1, |site| {
                Ok(text_page(site, &text, "", &[]))
            })?;
            let size = self
                .picture_sizes
                .get(&(page.scan, page.page))
                .copied()
                .unwrap_or((1, 1));
            let annotations = build_annotations(reader, self.site, page, size)?;
            self.files.write_file(
                &annotations_path(page.scan, page.page),
                annotations.to_string().as_bytes(),
            )?;
        }
        Ok(texts)
    }

    /// Writes a record's IIIF manifest if it has scans, and its IIIF collection if it is one.
    fn write_iiif(&self, view: &RecordView) -> Result<()> {
        let uuid = view.card.uuid;
        if view.card.kind != Kind::Image && !view.scan_pages.is_empty() {
            let measure = |page: &ScanPage| {
                let size = self.picture_sizes.get(&(page.scan, page.page));
                Ok(size.copied().unwrap_or((1, 1)))
            };
            let manifest = iiif::build_manifest(self.site, view, measure)?;
            self.files
                .write_file(&manifest_path(uuid), manifest.to_string().as_bytes())?;
        }
        if view.card.kind == Kind::Collection {
            let collection = iiif::build_collection(self.reader, self.site, view)?;
            self.files
                .write_file(&collection_path(uuid), collection.to_string().as_bytes())?;
        }
        Ok(())
    }
}

/// Splits the records into parts. A collection's files show all that is in it, so they change often.
fn record_groups<'a>(reader: &PublicReader, keys: &'a [RecordKey]) -> Result<Vec<&'a [RecordKey]>> {
    let selection = Selection {
        query: Query::of_kinds(&[Kind::Collection]),
        ..Selection::default()
    };
    let collections: HashSet<RecordKey> =
        HashSet::from_iter(reader.select_sorted(&selection, SearchOrder::Created, usize::MAX)?);
    let runs = keys.chunk_by(|a, b| !collections.contains(a) && !collections.contains(b));
    Ok(runs.flat_map(|run| run.chunks(RECORDS_PER_PART)).collect())
}

impl WrittenRecord {
    fn new(view: &RecordView, search_site: &Site) -> Self {
        let own_values = view
            .rows
            .iter()
            .flat_map(|row| &row.values)
            .filter(|value| value.inherited_from.is_none());
        let subjects = own_values
            .filter_map(|value| value.heading.as_ref())
            .filter(|heading| heading.field == "subject");
        Self {
            key: view.entry.key,
            indexed: IndexedRecord::new(search_site, view),
            has_text: view.scan_pages.iter().any(|page| page.has_text),
            containers: view.entry.record.containers.clone(),
            subjects: subjects
                .map(|heading| (slug(&heading.text), heading.clone()))
                .collect(),
        }
    }
}

impl PageLinks {
    /// Adds a record's containers with their ancestors, and its subjects.
    fn add_record(&mut self, reader: &PublicReader, record: &WrittenRecord) -> Result<()> {
        let mut pending = record.containers.clone();
        while let Some(key) = pending.pop() {
            if self.containers.insert(key)
                && let Some(parent) = reader.container(key)?.parent
            {
                pending.push(parent);
            }
        }
        for (slug, heading) in &record.subjects {
            let (_, keys) = self
                .subjects
                .entry(slug.clone())
                .or_insert_with(|| (heading.clone(), Vec::new()));
            if keys.last() != Some(&record.key) {
                keys.push(record.key);
            }
        }
        Ok(())
    }
}
