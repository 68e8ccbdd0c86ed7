//! Writes the site's pages, from the same views that the server renders.

use std::hash::Hash;

use maud::Markup;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::parts::PartWriter;
use super::pictures::PictureSizes;
use super::search_index::SearchIndexWriter;
use super::sitemap;
use crate::error::Result;
use crate::model::record::RecordKey;
use crate::pages::site::{self as pages, HtmlPage, Site};
use crate::store::PublicReader;
use crate::tasks::export::ExportPaths;
use crate::tasks::progress::Progress;
use crate::views::browse;
use crate::views::contents::catalog_outline;
use crate::views::profile::ActiveProfile;

#[derive(Clone, Copy)]
pub struct SiteWriter<'a> {
    pub reader: &'a PublicReader<'a>,
    pub active_profile: &'a ActiveProfile,
    pub paths: &'a ExportPaths,
    pub site: &'a Site,
    pub files: PartWriter<'a>,
    pub picture_sizes: &'a PictureSizes,
}

impl SiteWriter<'_> {
    /// Writes everything but the pictures. `keys` are all the public records, in order.
    pub fn write_all(self, keys: &[RecordKey], progress: &dyn Progress) -> Result<()> {
        let reader = self.reader;
        let mut search_index = SearchIndexWriter::new(reader, self.files)?;
        progress.start_stage("Writing pages", keys.len() as u64);
        let links = self.write_records(keys, &mut search_index, progress)?;
        progress.start_stage("Writing lists", 0);
        self.write_lists(links)?;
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
    pub(super) fn part<T: Serialize + DeserializeOwned>(
        &self,
        inputs: impl Hash,
        write: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<T> {
        self.files
            .keep_or_write(self.reader, inputs, |files| write(&Self { files, ..*self }))
    }

    pub(super) fn write_in_parallel<I: Sync, T: Send>(
        &self,
        items: &[I],
        write: impl Fn(&SiteWriter, &I) -> Result<T> + Sync,
        consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        // A reader cannot be shared between threads, so `write` must not capture `self`.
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

    pub(super) fn write_page(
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
    pub(super) fn write_pages(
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
}

/// Returns the relative URL of the site's root, from the page at `path`.
pub fn path_to_root(path: &str) -> String {
    "../".repeat(
        path.split('/')
            .filter(|segment| !segment.is_empty())
            .count(),
    )
}
