//! Writes the site's pages, from the same views that the server renders.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;
use maud::Markup;
use uuid::Uuid;

use super::pictures::PictureSizes;
use super::search_index::SearchIndexWriter;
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
    pub paths: ExportPaths,
    pub site: Site,
    pub folder: &'a mut SiteFolder,
    pub picture_sizes: PictureSizes,
    /// The paths for the sitemap. A paginated list has only its first page here.
    pub written_paths: Vec<String>,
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
    pub fn write_all(mut self, progress: &dyn Progress) -> Result<u64> {
        let reader = self.reader;
        let mut links = PageLinks::default();
        let mut search_index = SearchIndexWriter::default();
        let mut written_text = HashSet::default();
        // The cards in the index appear on the search page, so their links are relative to it.
        let search_site = Site {
            relative_root: Some(path_to_root("search")),
            ..self.site.clone()
        };
        let keys = reader.select_sorted(&Selection::default(), SearchOrder::Created, usize::MAX)?;
        progress.start_stage("Writing pages", keys.len() as u64);
        for &key in &keys {
            let view = self.write_record(key)?;
            search_index.add_record(self.folder, &search_site, &view)?;
            self.write_text_pages(&view, &mut written_text, &mut search_index)?;
            links.add_record(reader, &view)?;
            progress.advance(1);
        }
        progress.start_stage("Writing lists", 0);
        for key in links.containers {
            self.write_container(key)?;
        }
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
        sitemap::write(self.folder, &self.site, &self.written_paths)?;
        Ok(keys.len() as u64)
    }

    fn write_page(
        &mut self,
        path: &str,
        number: usize,
        render: impl FnOnce(&Site) -> Result<HtmlPage>,
    ) -> Result<()> {
        self.site.relative_root = Some(path_to_root(path));
        if number == 1 {
            self.written_paths.push(path.to_owned());
        }
        let html = self
            .site
            .render_page(render(&self.site)?, Markup::default());
        self.folder
            .write_file(&Site::static_file_path(path, number), html.0.as_bytes())
    }

    /// Writes every page of a paginated list. `render` returns the page with the given number, and
    /// the total number of pages.
    fn write_pages(
        &mut self,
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

    fn write_record(&mut self, key: RecordKey) -> Result<RecordView> {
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
        let context = ExportContext::new(reader, self.active_profile, &self.paths);
        for (_, download) in downloads {
            let name = format!("{path}/{}", download.file_name);
            self.folder
                .write_file(&name, &download.bytes(&context, key)?)?;
        }
        self.write_iiif(&view)?;
        Ok(view)
    }

    /// Writes a page and IIIF annotations for each of the record's pages that has text and is not yet in
    /// `written`. A master's pages are written with the record that it shows.
    fn write_text_pages(
        &mut self,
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
            let annotations = build_annotations(reader, &self.site, page, size)?;
            self.folder.write_file(
                &annotations_path(page.scan, page.page),
                annotations.to_string().as_bytes(),
            )?;
        }
        Ok(())
    }

    /// Writes a record's IIIF manifest if it has scans, and its IIIF collection if it is one.
    fn write_iiif(&mut self, view: &RecordView) -> Result<()> {
        let uuid = view.card.uuid;
        if view.card.kind != Kind::Image && !view.scan_pages.is_empty() {
            let measure = |page: &ScanPage| {
                let size = self.picture_sizes.get(&(page.scan, page.page));
                Ok(size.copied().unwrap_or((1, 1)))
            };
            let manifest = iiif::build_manifest(&self.site, view, measure)?;
            self.folder
                .write_file(&manifest_path(uuid), manifest.to_string().as_bytes())?;
        }
        if view.card.kind == Kind::Collection {
            let collection = iiif::build_collection(self.reader, &self.site, view)?;
            self.folder
                .write_file(&collection_path(uuid), collection.to_string().as_bytes())?;
        }
        Ok(())
    }

    fn write_container(&mut self, key: ContainerKey) -> Result<()> {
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
        &mut self,
        title: &str,
        section: &'static str,
        headings: &[(FieldHeading, Vec<RecordKey>)],
    ) -> Result<()> {
        let reader = self.reader;
        for (FieldHeading { text, .. }, keys) in headings {
            let path = format!("{section}/{}", slug(text));
            self.write_pages(&path, |site, number| {
                let cards = page_of_cards(reader, keys, number)?;
                let page = pages::browse::heading_records_page(
                    site,
                    text,
                    section,
                    &path,
                    keys.len(),
                    &cards,
                );
                Ok((page, cards.page_count))
            })?;
        }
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

    fn write_names(&mut self) -> Result<()> {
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

    fn write_exhibits(&mut self) -> Result<()> {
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
                iiif::build_exhibit_collection(reader, &self.site, theme, &exhibit, &records)?;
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

impl PageLinks {
    /// Adds a record's containers with their ancestors, and the subjects that it does not inherit.
    fn add_record(&mut self, reader: &PublicReader, view: &RecordView) -> Result<()> {
        let mut pending = view.entry.record.containers.clone();
        while let Some(key) = pending.pop() {
            if self.containers.insert(key)
                && let Some(parent) = reader.container(key)?.parent
            {
                pending.push(parent);
            }
        }
        for value in view.rows.iter().flat_map(|row| &row.values) {
            if value.inherited_from.is_none()
                && let Some(heading) = &value.heading
                && heading.field == "subject"
            {
                let (_, keys) = self
                    .subjects
                    .entry(slug(&heading.text))
                    .or_insert_with(|| (heading.clone(), Vec::new()));
                if keys.last() != Some(&view.entry.key) {
                    keys.push(view.entry.key);
                }
            }
        }
        Ok(())
    }
}
