//! Writes the site's pages, from the same views that the server draws.

use std::collections::{BTreeMap, BTreeSet};

use maud::Markup;

use super::pictures::PictureSizes;
use super::search_index::SearchIndexWriter;
use super::site_folder::SiteFolder;
use crate::error::Result;
use crate::formats::iiif::{collection_path, manifest_path};
use crate::formats::xml::{self, XmlElement};
use crate::model::container::ContainerKey;
use crate::model::exhibit::slug;
use crate::model::record::{Kind, RecordKey};
use crate::model::term::label_key;
use crate::model::text::natural_sort_key;
use crate::pages::site::{self as pages, HtmlPage, Site};
use crate::store::{Facet, PublicReader, SearchOrder, Selection};
use crate::tasks::export::{ExportContext, ExportPaths, download_links, downloads_of};
use crate::tasks::iiif;
use crate::tasks::progress::Progress;
use crate::views::cards::page_of_cards;
use crate::views::profile::ActiveProfile;
use crate::views::types::{FieldHeading, RecordView, ScanPage};
use crate::views::{self, browse, exhibits};

/// The protocol's own limit.
const ADDRESSES_IN_A_SITEMAP: usize = 50_000;

pub struct SiteWriter<'a> {
    pub reader: &'a PublicReader<'a>,
    pub active_profile: &'a ActiveProfile,
    pub paths: ExportPaths,
    pub site: Site,
    pub folder: &'a mut SiteFolder,
    pub picture_sizes: PictureSizes,
    /// The path of each page, or of the first of several.
    pub written_paths: Vec<String>,
}

/// What the records' pages link to.
#[derive(Default)]
struct PageLinks {
    containers: BTreeSet<ContainerKey>,
    /// By slug.
    subjects: BTreeMap<String, (FieldHeading, Vec<RecordKey>)>,
}

impl SiteWriter<'_> {
    /// Returns how many records there were.
    pub fn write_all(mut self, progress: &dyn Progress) -> Result<u64> {
        let (reader, mut linked, mut finder) = (
            self.reader,
            PageLinks::default(),
            SearchIndexWriter::default(),
        );
        let (keys, searching) = (
            reader.select_sorted(&Selection::default(), SearchOrder::Created, usize::MAX)?,
            self.at("search"),
        );
        progress.start_stage("Writing pages", keys.len() as u64);
        for &key in &keys {
            let view = self.record(key)?;
            finder.add_record(self.folder, &searching, &view)?;
            linked.note(reader, &view)?;
            progress.advance(1);
        }
        progress.start_stage("Writing lists", 0);
        linked
            .containers
            .into_iter()
            .try_for_each(|key| self.container(key))?;
        let mut subjects: Vec<_> = linked.subjects.into_values().collect();
        subjects.sort_by_cached_key(|(heading, _)| natural_sort_key(&label_key(&heading.text)));
        self.headings("Subjects", "subjects", &subjects)?;
        self.headings("Decades", "decades", &decades(reader)?)?;
        self.exhibits()?;
        let shards = finder.finish(self.folder)?;
        self.page("search", 1, |site| {
            Ok(pages::search::static_search_page(site, shards))
        })?;
        self.page("browse", 1, |site| {
            Ok(pages::browse::arrangement_page(
                site,
                &browse::collection_outline(reader, None)?,
            ))
        })?;
        self.page("", 1, |site| {
            Ok(pages::browse::home_page(site, &browse::home_view(reader)?))
        })?;
        for asset in &pages::assets::SITE_ASSETS {
            self.folder
                .write_file(&format!("assets/{}", asset.name), asset.text.as_bytes())?;
        }
        self.sitemap().map(|()| keys.len() as u64)
    }

    fn at(&self, path: &str) -> Site {
        Site {
            relative_root: Some(way_up(path)),
            ..self.site.clone()
        }
    }

    fn page(
        &mut self,
        path: &str,
        number: usize,
        draw: impl FnOnce(&Site) -> Result<HtmlPage>,
    ) -> Result<()> {
        self.site.relative_root = Some(way_up(path));
        self.written_paths
            .extend((number == 1).then(|| path.to_owned()));
        let html = self.site.render_page(draw(&self.site)?, Markup::default());
        self.folder
            .write_file(&Site::static_file_path(path, number), html.0.as_bytes())
    }

    /// `draw` also says how many pages there are.
    fn pages(
        &mut self,
        path: &str,
        mut draw: impl FnMut(&Site, usize) -> Result<(HtmlPage, usize)>,
    ) -> Result<()> {
        let (mut number, mut count) = (0, 1);
        while number < count {
            number += 1;
            self.page(path, number, |site| {
                let (page, all) = draw(site, number)?;
                count = all;
                Ok(page)
            })?;
        }
        Ok(())
    }

    fn record(&mut self, key: RecordKey) -> Result<RecordView> {
        let reader = self.reader;
        let mut view = views::record::record_view(reader, self.active_profile, key, 1)?;
        let (uuid, path) = (view.card.uuid, format!("records/{}", view.card.uuid));
        let count = view
            .contents
            .as_ref()
            .map_or(1, |contents| contents.items.page_count);
        let items = if count > 1 {
            browse::collection_items(reader, key)?
        } else {
            Vec::new()
        };
        let links = download_links(&view.entry.record);
        self.pages(&path, |site, number| {
            if let Some(contents) = view.contents.as_mut().filter(|_| number > 1) {
                contents.items = page_of_cards(reader, &items, number)?;
            }
            Ok((
                pages::record::record_page(
                    site,
                    &view,
                    &links,
                    Markup::default(),
                    Markup::default(),
                ),
                count,
            ))
        })?;
        let context = ExportContext::new(reader, self.active_profile, &self.paths);
        for (_, download) in downloads_of(&view.entry.record) {
            self.folder.write_file(
                &format!("{path}/{}", download.file_name),
                &download.bytes(&context, key)?,
            )?;
        }
        if view.card.kind != Kind::Image && !view.scan_pages.is_empty() {
            let measure = |leaf: &ScanPage| {
                Ok(self
                    .picture_sizes
                    .get(&(leaf.scan, leaf.page))
                    .copied()
                    .unwrap_or((1, 1)))
            };
            self.folder.write_file(
                &manifest_path(uuid),
                iiif::build_manifest(&self.site, &view, measure)?
                    .to_string()
                    .as_bytes(),
            )?;
        }
        if view.card.kind == Kind::Collection {
            self.folder.write_file(
                &collection_path(uuid),
                iiif::build_collection(reader, &self.site, &view)?
                    .to_string()
                    .as_bytes(),
            )?;
        }
        Ok(view)
    }

    fn container(&mut self, key: ContainerKey) -> Result<()> {
        let reader = self.reader;
        let Some(mut view) = browse::container_view(reader, key, 1)? else {
            return Ok(());
        };
        let items = if view.contents.items.page_count > 1 {
            browse::container_items(reader, key)?
        } else {
            Vec::new()
        };
        self.pages(&format!("containers/{}", key.0), |site, number| {
            if number > 1 {
                view.contents.items = page_of_cards(reader, &items, number)?;
            }
            Ok((
                pages::browse::container_page(site, &view),
                view.contents.items.page_count,
            ))
        })
    }

    fn headings(
        &mut self,
        title: &str,
        section: &'static str,
        all: &[(FieldHeading, Vec<RecordKey>)],
    ) -> Result<()> {
        let reader = self.reader;
        for (FieldHeading { text, .. }, keys) in all {
            let path = format!("{section}/{}", slug(text));
            self.pages(&path, |site, number| {
                let cards = page_of_cards(reader, keys, number)?;
                Ok((
                    pages::browse::heading_records_page(
                        site,
                        text,
                        section,
                        &path,
                        keys.len(),
                        &cards,
                    ),
                    cards.page_count,
                ))
            })?;
        }
        let counted: Vec<_> = all
            .iter()
            .map(|(heading, keys)| (heading.clone(), keys.len() as u64))
            .collect();
        self.pages(section, |site, number| {
            let headings = browse::page_of_headings(&counted, number)?;
            Ok((
                pages::browse::heading_index_page(site, title, section, &headings),
                headings.page_count,
            ))
        })
    }

    fn exhibits(&mut self) -> Result<()> {
        let reader = self.reader;
        let posters = exhibits::exhibit_summaries(reader, usize::MAX)?;
        for theme in posters.iter().map(|poster| &poster.theme) {
            let (path, exhibit) = (
                format!("exhibits/{}", slug(theme)),
                self.site.settings.exhibit(theme),
            );
            let hung = exhibits::records_by_section(reader, theme, &exhibit)?;
            self.pages(&path, |site, number| {
                let view = exhibits::exhibit_view(reader, theme, &exhibit, &hung, Some(number))?;
                Ok((
                    pages::exhibits::exhibit_page(site, &view),
                    view.sections.page_count,
                ))
            })?;
            let collection =
                iiif::build_exhibit_collection(reader, &self.site, theme, &exhibit, &hung)?;
            self.folder
                .write_file(&collection_path(&path), collection.to_string().as_bytes())?;
        }
        self.page("exhibits", 1, |site| {
            Ok(pages::exhibits::exhibit_list_page(site, &posters))
        })
    }

    fn sitemap(&mut self) -> Result<()> {
        let list = |name: &str, each: &str, addresses: &mut dyn Iterator<Item = String>| {
            let entry = |address: String| {
                XmlElement::new(each).with_children([XmlElement::with_text("loc", &address)])
            };
            xml::serialize_document(
                &XmlElement::new(name)
                    .with_attribute("xmlns", "http://www.sitemaps.org/schemas/sitemap/0.9")
                    .with_children(addresses.map(entry)),
            )
        };
        let (site, parts) = (
            &self.site,
            self.written_paths.chunks(ADDRESSES_IN_A_SITEMAP),
        );
        let names: Vec<String> = match parts.len() {
            1 => vec!["sitemap.xml".to_owned()],
            count => (1..=count)
                .map(|number| format!("sitemap-{number}.xml"))
                .collect(),
        };
        for (name, paths) in names.iter().zip(parts) {
            self.folder.write_file(
                name,
                &list(
                    "urlset",
                    "url",
                    &mut paths.iter().map(|path| site.permalink(path)),
                )?,
            )?;
        }
        if names.len() > 1 {
            self.folder.write_file(
                "sitemap.xml",
                &list(
                    "sitemapindex",
                    "sitemap",
                    &mut names.iter().map(|name| site.absolute_url(name)),
                )?,
            )?;
        }
        Ok(())
    }
}

fn way_up(path: &str) -> String {
    "../".repeat(path.split('/').filter(|step| !step.is_empty()).count())
}

fn decades(reader: &PublicReader) -> Result<Vec<(FieldHeading, Vec<RecordKey>)>> {
    let with_records = |(heading, _): (FieldHeading, u64)| {
        let query = browse::selection_without_images()
            .query
            .and_query(views::search::facet_value_query(&heading, &mut Vec::new()));
        Ok((
            heading,
            reader.select_sorted(
                &Selection {
                    query,
                    ..Selection::default()
                },
                SearchOrder::Date,
                usize::MAX,
            )?,
        ))
    };
    browse::heading_counts(reader, &Facet::Decade)?
        .into_iter()
        .map(with_records)
        .collect()
}

impl PageLinks {
    fn note(
        &mut self,
        reader: &PublicReader,
        RecordView { entry, rows, .. }: &RecordView,
    ) -> Result<()> {
        let mut containers = entry.record.containers.clone();
        while let Some(key) = containers.pop() {
            containers.extend(if self.containers.insert(key) {
                reader.container(key)?.parent
            } else {
                None
            });
        }
        let own = rows
            .iter()
            .flat_map(|row| &row.values)
            .filter(|said| said.inherited_from.is_none());
        for heading in own
            .filter_map(|said| said.heading.as_ref())
            .filter(|heading| heading.field == "subject")
        {
            let (_, keys) = self
                .subjects
                .entry(slug(&heading.text))
                .or_insert_with(|| (heading.clone(), Vec::new()));
            keys.extend((keys.last() != Some(&entry.key)).then_some(entry.key));
        }
        Ok(())
    }
}
