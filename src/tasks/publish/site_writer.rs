//! Writes the site's pages, from the same views that the server renders.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

use foldhash::HashSet;
use maud::Markup;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::parts::PartWriter;
use super::pictures::PictureSizes;
use super::search_index::{IndexedRecord, IndexedText, SearchIndexWriter, write_snippet_file};
use super::sitemap;
use crate::error::Result;
use crate::formats::iiif::{collection_path, manifest_path};
use crate::formats::iiif_text::annotations_path;
use crate::model::container::ContainerKey;
use crate::model::exhibit::{Exhibit, slug};
use crate::model::query::Query;
use crate::model::record::{Kind, RecordKey};
use crate::model::term::label_key;
use crate::model::text::natural_sort_key;
use crate::pages::site::page_text::{text_page, text_path};
use crate::pages::site::{self as pages, HtmlPage, Site};
use crate::store::{Facet, PublicReader, SearchOrder, Selection};
use crate::tasks::export::{ExportContext, ExportPaths, downloads_of};
use crate::tasks::iiif;
use crate::tasks::iiif_text::build_annotations;
use crate::tasks::progress::Progress;
use crate::views::authorities;
use crate::views::cards::page_of_cards;
use crate::views::contents::{Contents, catalog_outline, container_view};
use crate::views::page_text::PageTextView;
use crate::views::profile::ActiveProfile;
use crate::views::types::{ContentsView, FieldHeading, RecordView, ScanPage};
use crate::views::{self, browse, exhibits};

/// A finding aid repeats everything beneath its series, so one at every level of a deep arrangement
/// would make the site grow with the square of the depth. Four levels reach a subseries.
const MAX_FINDING_AID_DEPTH: usize = 4;

/// Records are written in parts of at most this many. A collection is a part by itself.
const RECORDS_PER_PART: usize = 32;

#[derive(Clone, Copy)]
pub struct SiteWriter<'a> {
    pub reader: &'a PublicReader<'a>,
    pub active_profile: &'a ActiveProfile,
    pub paths: &'a ExportPaths,
    pub site: &'a Site,
    pub files: PartWriter<'a>,
    pub picture_sizes: &'a PictureSizes,
}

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
struct PageLinks {
    containers: BTreeSet<ContainerKey>,
    /// Each subject with its records, by slug.
    subjects: BTreeMap<String, (FieldHeading, Vec<RecordKey>)>,
}

impl SiteWriter<'_> {
    /// Writes everything but the pictures. `keys` are all the public records, in order.
    pub fn write_all(self, keys: &[RecordKey], progress: &dyn Progress) -> Result<()> {
        let reader = self.reader;
        let mut search_index = SearchIndexWriter::new(reader, self.files)?;
        progress.start_stage("Writing pages", keys.len() as u64);
        let links = self.write_records(keys, &mut search_index, progress)?;
        progress.start_stage("Writing lists", 0);
        let write_container = |writer: &SiteWriter, key: &ContainerKey| {
            writer.part(("container", key), |writer| writer.write_container(*key))
        };
        self.write_in_parallel(&Vec::from_iter(links.containers), write_container, Ok)?;
        let mut subjects: Vec<_> = links.subjects.into_values().collect();
        subjects.sort_by_cached_key(|(heading, _)| natural_sort_key(&label_key(&heading.text)));
        self.write_headings("Subjects", "subjects", &subjects)?;
        self.write_headings("Decades", "decades", &decades(reader)?)?;
        self.write_names()?;
        self.write_exhibits()?;
        let shards = search_index.finish()?;
        self.write_page("search", 1, |site| {
            Ok(pages::search::static_search_page(site, shards))
        })?;
        self.part("browse", |writer| {
            writer.write_page("browse", 1, |site| {
                Ok(pages::browse::arrangement_page(
                    site,
                    &catalog_outline(reader)?,
                ))
            })
        })?;
        self.write_page("", 1, |site| {
            Ok(pages::browse::home_page(site, &browse::home_view(reader)?))
        })?;
        for asset in &pages::assets::SITE_ASSETS {
            self.files
                .write_file(&format!("assets/{}", asset.name), asset.text.as_bytes())?;
        }
        let page_paths = self.files.page_paths()?;
        self.part(("sitemap", &page_paths), |writer| {
            sitemap::write(writer.files, self.site, &page_paths)
        })
    }

    /// Keeps a part of the site if it is unchanged, and otherwise calls `write`.
    fn part<T: Serialize + DeserializeOwned>(
        &self,
        inputs: impl Hash,
        write: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<T> {
        self.files
            .keep_or_write(self.reader, inputs, |files| write(&Self { files, ..*self }))
    }

    fn write_records(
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

    fn write_in_parallel<I: Sync, T: Send>(
        &self,
        items: &[I],
        write: impl Fn(&SiteWriter, &I) -> Result<T> + Sync,
        consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let Self {
            reader,
            active_profile,
            paths,
            site,
            files,
            picture_sizes,
        } = *self;
        let write = |reader: &PublicReader, item: &I| {
            write(
                &SiteWriter {
                    reader,
                    active_profile,
                    paths,
                    site,
                    files,
                    picture_sizes,
                },
                item,
            )
        };
        reader.map_publicly_in_parallel(items, write, consume)
    }

    fn write_page(
        &self,
        path: &str,
        number: usize,
        render: impl FnOnce(&Site) -> Result<HtmlPage>,
    ) -> Result<()> {
        let site = Site {
            relative_root: Some(path_to_root(path)),
            ..self.site.clone()
        };
        let html = site.render_page(render(&site)?, Markup::default());
        self.files
            .write_file(&Site::static_file_path(path, number), html.0.as_bytes())
    }

    /// Writes every page of a paginated list. `render` returns the page with the given number, and
    /// the total number of pages.
    fn write_pages(
        &self,
        path: &str,
        mut render: impl FnMut(&Site, usize) -> Result<(HtmlPage, usize)>,
    ) -> Result<()> {
        let mut number = 0;
        let mut count = 1;
        while number < count {
            number += 1;
            self.write_page(path, number, |site| {
                let (page, page_count) = render(site, number)?;
                count = page_count;
                Ok(page)
            })?;
        }
        Ok(())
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

    fn write_container(&self, key: ContainerKey) -> Result<()> {
        let reader = self.reader;
        let Some(mut view) = container_view(reader, key, 1)? else {
            return Ok(());
        };
        let count = view.contents.page_count();
        let contents = if count > 1 {
            Some(Contents::of_container(reader, key)?)
        } else {
            None
        };
        self.write_pages(&format!("containers/{}", key.0), |site, number| {
            if number > 1
                && let Some(contents) = &contents
            {
                view.contents = contents.page(reader, number)?;
            }
            Ok((pages::browse::container_page(site, &view), count))
        })
    }

    /// Writes the list of records for each heading, and the index of the headings.
    fn write_headings(
        &self,
        title: &str,
        section: &'static str,
        headings: &[(FieldHeading, Vec<RecordKey>)],
    ) -> Result<()> {
        let write_list = |writer: &SiteWriter, (heading, keys): &(FieldHeading, Vec<RecordKey>)| {
            let path = format!("{section}/{}", slug(&heading.text));
            writer.write_pages(&path, |site, number| {
                let cards = page_of_cards(writer.reader, keys, number)?;
                let page = pages::browse::heading_records_page(
                    site,
                    &heading.text,
                    section,
                    &path,
                    keys.len(),
                    &cards,
                );
                Ok((page, cards.page_count))
            })
        };
        let write_part = |writer: &SiteWriter, list: &(FieldHeading, Vec<RecordKey>)| {
            let (heading, keys) = list;
            writer.part((section, &heading.text, keys), |writer| {
                write_list(writer, list)
            })
        };
        self.write_in_parallel(headings, write_part, Ok)?;
        let counted: Vec<_> = headings
            .iter()
            .map(|(heading, keys)| (heading.clone(), keys.len() as u64))
            .collect();
        self.write_pages(section, |site, number| {
            let headings = browse::page_of_headings(&counted, number)?;
            Ok((
                pages::browse::heading_index_page(site, title, section, &headings),
                headings.page_count,
            ))
        })
    }

    fn write_names(&self) -> Result<()> {
        let reader = self.reader;
        let names = authorities::visible_authorities(reader)?;
        for (key, name) in &names {
            let view = authorities::authority_view(reader, *key)?;
            self.part(("name", key.0, &view.works), |writer| {
                writer.write_pages(&authorities::name_path(name), |site, number| {
                    let works = view.page_of_works(reader, number)?;
                    let page_count = works.page_count;
                    Ok((pages::names::name_page(site, &view.term, works), page_count))
                })
            })?;
        }
        self.write_pages("names", |site, number| {
            let names = authorities::page_of_names(&names, number)?;
            Ok((
                pages::names::name_index_page(site, &names),
                names.page_count,
            ))
        })
    }

    fn write_exhibits(&self) -> Result<()> {
        let reader = self.reader;
        let summaries = exhibits::exhibit_summaries(reader, usize::MAX)?;
        for theme in summaries.iter().map(|summary| &summary.theme) {
            let exhibit = reader.exhibit(&slug(theme))?;
            let records = exhibits::records_by_section(reader, theme, &exhibit)?;
            self.part(("exhibit", theme, &records), |writer| {
                writer.write_exhibit(theme, &exhibit, &records)
            })?;
        }
        self.write_page("exhibits", 1, |site| {
            Ok(pages::exhibits::exhibit_list_page(site, &summaries))
        })
    }

    fn write_exhibit(
        &self,
        theme: &str,
        exhibit: &Exhibit,
        records: &[(String, RecordKey)],
    ) -> Result<()> {
        let reader = self.reader;
        let path = format!("exhibits/{}", slug(theme));
        self.write_pages(&path, |site, number| {
            let view = exhibits::exhibit_view(reader, theme, exhibit, records, Some(number))?;
            Ok((
                pages::exhibits::exhibit_page(site, &view),
                view.sections.page_count,
            ))
        })?;
        let collection =
            iiif::build_exhibit_collection(reader, self.site, theme, exhibit, records)?;
        self.files
            .write_file(&collection_path(&path), collection.to_string().as_bytes())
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

/// Returns the relative URL of the site's root, from the page at `path`.
fn path_to_root(path: &str) -> String {
    "../".repeat(
        path.split('/')
            .filter(|segment| !segment.is_empty())
            .count(),
    )
}

/// Returns each decade with its records in date order.
fn decades(reader: &PublicReader) -> Result<Vec<(FieldHeading, Vec<RecordKey>)>> {
    let mut decades = Vec::new();
    for (heading, _) in browse::heading_counts(reader, &Facet::Decade)? {
        let in_decade = views::search::facet_value_query(&heading, &mut Vec::new());
        let selection = Selection {
            query: browse::selection_without_images()
                .query
                .and_query(in_decade),
            ..Selection::default()
        };
        let keys = reader.select_sorted(&selection, SearchOrder::Date, usize::MAX)?;
        decades.push((heading, keys));
    }
    Ok(decades)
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
