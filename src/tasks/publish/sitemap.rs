//! Writes the site's `sitemap.xml`, which is an index of several sitemaps if one is not enough.

use super::parts::PartWriter;
use crate::error::Result;
use crate::formats::xml::{self, XmlElement};
use crate::pages::site::Site;

/// The limit that the sitemap protocol sets.
const MAX_URLS_PER_SITEMAP: usize = 50_000;

pub fn write(files: PartWriter, site: &Site, page_paths: &[Box<str>]) -> Result<()> {
    let needs_index = page_paths.len() > MAX_URLS_PER_SITEMAP;
    let mut sitemap_urls = Vec::new();
    for (index, paths) in page_paths.chunks(MAX_URLS_PER_SITEMAP).enumerate() {
        let name = if needs_index {
            format!("sitemap-{}.xml", index + 1)
        } else {
            "sitemap.xml".to_owned()
        };
        let urls = paths.iter().map(|path| site.permalink(path));
        files.write_file(&name, &url_list("urlset", "url", urls)?)?;
        sitemap_urls.push(site.absolute_url(&name));
    }
    if needs_index {
        let index = url_list("sitemapindex", "sitemap", sitemap_urls)?;
        files.write_file("sitemap.xml", &index)?;
    }
    Ok(())
}

fn url_list(
    root_name: &str,
    entry_name: &str,
    urls: impl IntoIterator<Item = String>,
) -> Result<Vec<u8>> {
    let entries = urls
        .into_iter()
        .map(|url| XmlElement::new(entry_name).with_children([XmlElement::with_text("loc", &url)]));
    let root = XmlElement::new(root_name)
        .with_attribute("xmlns", "http://www.sitemaps.org/schemas/sitemap/0.9")
        .with_children(entries);
    xml::serialize_document(&root)
}
