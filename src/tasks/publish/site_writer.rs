//! Writes the site's pages, from the same views that the server draws.

use std::collections::{BTreeMap, BTreeSet};

use maud::Markup;

use super::folder::Folder;
use super::pictures::Measures;
use super::search_index::Finder;
use crate::error::Result;
use crate::formats::iiif::{collection_path, manifest_path};
use crate::formats::xml::{self, Node};
use crate::model::container::ContainerKey;
use crate::model::exhibit::slug;
use crate::model::record::{Key, Kind};
use crate::model::term::label_key;
use crate::model::text::natural;
use crate::pages::site::{self as pages, Page, Site};
use crate::store::{Facet, Order, PublicReader, Selection};
use crate::tasks::export::{ExportContext, Paths, download_links, downloads_of};
use crate::tasks::iiif;
use crate::tasks::progress::Progress;
use crate::views::cards::page_of_cards;
use crate::views::profile::House;
use crate::views::types::{Heading, Leaf, RecordView};
use crate::views::{self, browse, exhibits};

/// The protocol's own limit.
const ADDRESSES_IN_A_SITEMAP: usize = 50_000;

pub struct Press<'a> {
    pub reader: &'a PublicReader<'a>,
    pub house: &'a House,
    pub paths: Paths,
    pub site: Site,
    pub folder: &'a mut Folder,
    pub measures: Measures,
    /// The path of each page, or of the first of several.
    pub printed: Vec<String>,
}

/// What the records' pages link to.
#[derive(Default)]
struct Linked {
    containers: BTreeSet<ContainerKey>,
    /// By slug.
    subjects: BTreeMap<String, (Heading, Vec<Key>)>,
}

impl Press<'_> {
    /// Returns how many records there were.
    pub fn run(mut self, progress: &dyn Progress) -> Result<u64> {
        let (reader, mut linked, mut finder) = (self.reader, Linked::default(), Finder::default());
        let (keys, searching) = (
            reader.sorted(&Selection::default(), Order::Entered, usize::MAX)?,
            self.at("search"),
        );
        progress.stage("Writing pages", keys.len() as u64);
        for &key in &keys {
            let view = self.record(key)?;
            finder.add(self.folder, &searching, &view)?;
            linked.note(reader, &view)?;
            progress.advance(1);
        }
        progress.stage("Writing lists", 0);
        linked
            .containers
            .into_iter()
            .try_for_each(|key| self.container(key))?;
        let mut subjects: Vec<_> = linked.subjects.into_values().collect();
        subjects.sort_by_cached_key(|(heading, _)| natural(&label_key(&heading.text)));
        self.headings("Subjects", "subjects", &subjects)?;
        self.headings("Decades", "decades", &decades(reader)?)?;
        self.exhibits()?;
        let shards = finder.finish(self.folder)?;
        self.page("search", 1, |site| {
            Ok(pages::search::without_server(site, shards))
        })?;
        self.page("browse", 1, |site| {
            Ok(pages::browse::arrangement(
                site,
                &browse::outline(reader, None)?,
            ))
        })?;
        self.page("", 1, |site| {
            Ok(pages::browse::home(site, &browse::home(reader)?))
        })?;
        for asset in &pages::assets::FOR_SITES {
            self.folder
                .put(&format!("assets/{}", asset.name), asset.text.as_bytes())?;
        }
        self.sitemap().map(|()| keys.len() as u64)
    }

    fn at(&self, path: &str) -> Site {
        Site {
            up: Some(way_up(path)),
            ..self.site.clone()
        }
    }

    fn page(
        &mut self,
        path: &str,
        number: usize,
        draw: impl FnOnce(&Site) -> Result<Page>,
    ) -> Result<()> {
        self.site.up = Some(way_up(path));
        self.printed.extend((number == 1).then(|| path.to_owned()));
        let html = self.site.frame(draw(&self.site)?, Markup::default());
        self.folder
            .put(&Site::file_of(path, number), html.0.as_bytes())
    }

    /// `draw` also says how many pages there are.
    fn pages(
        &mut self,
        path: &str,
        mut draw: impl FnMut(&Site, usize) -> Result<(Page, usize)>,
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

    fn record(&mut self, key: Key) -> Result<RecordView> {
        let reader = self.reader;
        let mut view = views::record::view(reader, self.house, key, 1)?;
        let (uuid, path) = (view.card.uuid, format!("records/{}", view.card.uuid));
        let count = view
            .contents
            .as_ref()
            .map_or(1, |contents| contents.items.pages);
        let items = if count > 1 {
            browse::items_of(reader, key)?
        } else {
            Vec::new()
        };
        let links = download_links(&view.entry.record);
        self.pages(&path, |site, number| {
            if let Some(contents) = view.contents.as_mut().filter(|_| number > 1) {
                contents.items = page_of_cards(reader, &items, number)?;
            }
            Ok((
                pages::record::page(site, &view, &links, Markup::default(), Markup::default()),
                count,
            ))
        })?;
        let context = ExportContext::new(reader, self.house, &self.paths);
        for (_, download) in downloads_of(&view.entry.record) {
            self.folder.put(
                &format!("{path}/{}", download.file_name),
                &download.bytes(&context, key)?,
            )?;
        }
        if view.card.kind != Kind::Image && !view.leaves.is_empty() {
            let measure = |leaf: &Leaf| {
                Ok(self
                    .measures
                    .get(&(leaf.scan, leaf.page))
                    .copied()
                    .unwrap_or((1, 1)))
            };
            self.folder.put(
                &manifest_path(uuid),
                iiif::manifest(&self.site, &view, measure)?
                    .to_string()
                    .as_bytes(),
            )?;
        }
        if view.card.kind == Kind::Collection {
            self.folder.put(
                &collection_path(uuid),
                iiif::collection(reader, &self.site, &view)?
                    .to_string()
                    .as_bytes(),
            )?;
        }
        Ok(view)
    }

    fn container(&mut self, key: ContainerKey) -> Result<()> {
        let reader = self.reader;
        let Some(mut view) = browse::container(reader, key, 1)? else {
            return Ok(());
        };
        let items = if view.contents.items.pages > 1 {
            browse::items_in(reader, key)?
        } else {
            Vec::new()
        };
        self.pages(&format!("containers/{}", key.0), |site, number| {
            if number > 1 {
                view.contents.items = page_of_cards(reader, &items, number)?;
            }
            Ok((
                pages::browse::container(site, &view),
                view.contents.items.pages,
            ))
        })
    }

    fn headings(
        &mut self,
        title: &str,
        section: &'static str,
        all: &[(Heading, Vec<Key>)],
    ) -> Result<()> {
        let reader = self.reader;
        for (Heading { text, .. }, keys) in all {
            let path = format!("{section}/{}", slug(text));
            self.pages(&path, |site, number| {
                let cards = page_of_cards(reader, keys, number)?;
                Ok((
                    pages::browse::under(site, text, section, &path, keys.len(), &cards),
                    cards.pages,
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
                pages::browse::index(site, title, section, &headings),
                headings.pages,
            ))
        })
    }

    fn exhibits(&mut self) -> Result<()> {
        let reader = self.reader;
        let posters = exhibits::posters(reader, usize::MAX)?;
        for theme in posters.iter().map(|poster| &poster.theme) {
            let (path, exhibit) = (
                format!("exhibits/{}", slug(theme)),
                self.site.settings.exhibit(theme),
            );
            let hung = exhibits::hung(reader, theme, &exhibit)?;
            self.pages(&path, |site, number| {
                let view = exhibits::view(reader, theme, &exhibit, &hung, Some(number))?;
                Ok((pages::exhibits::one(site, &view), view.sections.pages))
            })?;
            let collection = iiif::exhibit(reader, &self.site, theme, &exhibit, &hung)?;
            self.folder
                .put(&collection_path(&path), collection.to_string().as_bytes())?;
        }
        self.page("exhibits", 1, |site| {
            Ok(pages::exhibits::all(site, &posters))
        })
    }

    fn sitemap(&mut self) -> Result<()> {
        let list = |name: &str, each: &str, addresses: &mut dyn Iterator<Item = String>| {
            let entry =
                |address: String| Node::new(each).holding([Node::with_text("loc", &address)]);
            xml::document(
                &Node::new(name)
                    .with("xmlns", "http://www.sitemaps.org/schemas/sitemap/0.9")
                    .holding(addresses.map(entry)),
            )
        };
        let (site, parts) = (&self.site, self.printed.chunks(ADDRESSES_IN_A_SITEMAP));
        let names: Vec<String> = match parts.len() {
            1 => vec!["sitemap.xml".to_owned()],
            count => (1..=count)
                .map(|number| format!("sitemap-{number}.xml"))
                .collect(),
        };
        for (name, paths) in names.iter().zip(parts) {
            self.folder.put(
                name,
                &list(
                    "urlset",
                    "url",
                    &mut paths.iter().map(|path| site.permalink(path)),
                )?,
            )?;
        }
        if names.len() > 1 {
            self.folder.put(
                "sitemap.xml",
                &list(
                    "sitemapindex",
                    "sitemap",
                    &mut names.iter().map(|name| site.whole(name)),
                )?,
            )?;
        }
        Ok(())
    }
}

fn way_up(path: &str) -> String {
    "../".repeat(path.split('/').filter(|step| !step.is_empty()).count())
}

fn decades(reader: &PublicReader) -> Result<Vec<(Heading, Vec<Key>)>> {
    let with_records = |(heading, _): (Heading, u64)| {
        let query = browse::no_images()
            .query
            .both(views::search::under(&heading, &mut Vec::new()));
        Ok((
            heading,
            reader.sorted(
                &Selection {
                    query,
                    ..Selection::default()
                },
                Order::Date,
                usize::MAX,
            )?,
        ))
    };
    browse::headings(reader, &Facet::Decade)?
        .into_iter()
        .map(with_records)
        .collect()
}

impl Linked {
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
