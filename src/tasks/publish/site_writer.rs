//! Writes the site's pages, from the same views that the server renders.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;
use maud::Markup;
use uuid::Uuid;

use super::pictures::PictureSizes;
use super::search_index::{IndexedRecord, SearchIndexWriter};
use super::site_folder::SiteFolder;
use super::sitemap;
use crate::error::Result;
use crate::formats::iiif::{collection_path, manifest_path};
use crate::formats::iiif_text::annotations_path;
use crate::model::container::ContainerKey;
use crate::model::exhibit::slug;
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

pub struct SiteWriter<'a> {
    pub reader: &'a PublicReader<'a>,
    pub active_profile: &'a ActiveProfile,
    pub paths: &'a ExportPaths,
    pub site: &'a Site,
    pub folder: &'a SiteFolder,
    pub picture_sizes: &'a PictureSizes,
}

/// What the rest of the site needs to know of a record whose pages have been written.
struct WrittenRecord {
    key: RecordKey,
    indexed: IndexedRecord,
    has_text: bool,
    /// The innermost of each place.
    containers: Vec<ContainerKey>,
    /// The subjects that it does not inherit, each with its slug.
    subjects: Vec<(String, FieldHeading)>,
}

/// The containers and subjects that record pages link to, each of which needs a page.
#[derive(Default)]
struct PageLinks {
    containers: BTreeSet<ContainerKey>,
    /// Each subject with its records, by slug.
    subjects: BTreeMap<String, (FieldHeading, Vec<RecordKey>)>,
}

impl SiteWriter<'_> {
    /// Writes everything but the pictures, and returns the number of records.
    pub fn write_all(self, progress: &dyn Progress) -> Result<u64> {
        let reader = self.reader;
        let mut links = PageLinks::default();
        let mut search_index = SearchIndexWriter::new()?;
        let mut written_text = HashSet::default();
        // The cards in the index appear on the search page, so their links are relative to it.
        let search_site = Site {
            relative_root: Some(path_to_root("search")),
            ..self.site.clone()
        };
        let keys = reader.select_sorted(&Selection::default(), SearchOrder::Created, usize::MAX)?;
        progress.start_stage("Writing pages", keys.len() as u64);
        let write_record = |writer: &SiteWriter, key: &RecordKey| {
            let view = writer.write_record(*key)?;
            Ok(WrittenRecord::new(&view, &search_site))
        };
        self.write_in_parallel(&keys, write_record, |record| {
            search_index.add_record(self.folder, &record.indexed)?;
            // Several records may show one page, so these are written in order.
            if record.has_text {
                let view = views::record::record_view(reader, self.active_profile, record.key, 1)?;
                self.write_text_pages(&view, &mut written_text, &mut search_index)?;
            }
            progress.advance(1);
            links.add_record(reader, record)
        })?;
        progress.start_stage("Writing lists", 0);
        let containers = Vec::from_iter(links.containers);
        self.write_in_parallel(&containers, |writer, key| writer.write_container(*key), Ok)?;
        let mut subjects: Vec<_> = links.subjects.into_values().collect();
        subjects.sort_by_cached_key(|(heading, _)| natural_sort_key(&label_key(&heading.text)));
        self.write_headings("Subjects", "subjects", &subjects)?;
        self.write_headings("Decades", "decades", &decades(reader)?)?;
        self.write_names()?;
        self.write_exhibits()?;
        let shards = search_index.finish(self.folder)?;
        self.write_page("search", 1, |site| {
            Ok(pages::search::static_search_page(site, shards))
        })?;
        self.write_page("browse", 1, |site| {
            Ok(pages::browse::arrangement_page(
                site,
                &catalog_outline(reader)?,
            ))
        })?;
        self.write_page("", 1, |site| {
            Ok(pages::browse::home_page(site, &browse::home_view(reader)?))
        })?;
        for asset in &pages::assets::SITE_ASSETS {
            self.folder
                .write_file(&format!("assets/{}", asset.name), asset.text.as_bytes())?;
        }
        sitemap::write(self.folder, self.site)?;
        Ok(keys.len() as u64)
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
            folder,
            picture_sizes,
        } = *self;
        let write = |reader: &PublicReader, item: &I| {
            write(
                &SiteWriter {
                    reader,
                    active_profile,
                    paths,
                    site,
                    folder,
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
        self.folder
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
            self.folder
                .write_large_file(&name, |out| (download.write)(&context, key, out))?;
        }
        self.write_iiif(&view)?;
        Ok(view)
    }

    /// Writes a page and IIIF annotations for each of the record's pages that has text and is not yet in
    /// `written`. A master's pages are written with the record that it shows.
    fn write_text_pages(
        &self,
        view: &RecordView,
        written: &mut HashSet<(Uuid, u32)>,
        search_index: &mut SearchIndexWriter,
    ) -> Result<()> {
        let reader = self.reader;
        let is_listed_elsewhere = view.card.kind == Kind::Image
            && (view.entry.record.file.is_none() || reader.is_master(view.entry.key)?);
        if is_listed_elsewhere {
            return Ok(());
        }
        for (index, page) in view.scan_pages.iter().enumerate() {
            if !page.has_text {
                continue;
            }
            let text = PageTextView::load(reader, &view.card, &view.scan_pages, index)?;
            search_index.add_page(
                self.folder,
                view.entry.record.image_of().unwrap_or(view.entry.key),
                &text,
            )?;
            if !written.insert((page.scan, page.page)) {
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
            self.folder.write_file(
                &annotations_path(page.scan, page.page),
                annotations.to_string().as_bytes(),
            )?;
        }
        Ok(())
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
            self.folder
                .write_file(&manifest_path(uuid), manifest.to_string().as_bytes())?;
        }
        if view.card.kind == Kind::Collection {
            let collection = iiif::build_collection(self.reader, self.site, view)?;
            self.folder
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
        self.write_in_parallel(headings, write_list, Ok)?;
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
            self.write_pages(&authorities::name_path(name), |site, number| {
                let works = view.page_of_works(reader, number)?;
                let page_count = works.page_count;
                Ok((pages::names::name_page(site, &view.term, works), page_count))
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
            let path = format!("exhibits/{}", slug(theme));
            let exhibit = reader.exhibit(&slug(theme))?;
            let records = exhibits::records_by_section(reader, theme, &exhibit)?;
            self.write_pages(&path, |site, number| {
                let view = exhibits::exhibit_view(reader, theme, &exhibit, &records, Some(number))?;
                Ok((
                    pages::exhibits::exhibit_page(site, &view),
                    view.sections.page_count,
                ))
            })?;
            let collection =
                iiif::build_exhibit_collection(reader, self.site, theme, &exhibit, &records)?;
            self.folder
                .write_file(&collection_path(&path), collection.to_string().as_bytes())?;
        }
        self.write_page("exhibits", 1, |site| {
            Ok(pages::exhibits::exhibit_list_page(site, &summaries))
        })
    }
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
    fn add_record(&mut self, reader: &PublicReader, record: WrittenRecord) -> Result<()> {
        let mut pending = record.containers;
        while let Some(key) = pending.pop() {
            if self.containers.insert(key)
                && let Some(parent) = reader.container(key)?.parent
            {
                pending.push(parent);
            }
        }
        for (slug, heading) in record.subjects {
            let (_, keys) = self.subjects.entry(slug).or_insert((heading, Vec::new()));
            if keys.last() != Some(&record.key) {
                keys.push(record.key);
            }
        }
        Ok(())
    }
}
