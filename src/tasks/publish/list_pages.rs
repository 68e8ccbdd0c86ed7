//! Writes the pages that list records: containers, subjects, decades, names and exhibits.

use super::record_pages::PageLinks;
use super::site_writer::SiteWriter;
use crate::error::Result;
use crate::formats::iiif::collection_path;
use crate::model::container::ContainerKey;
use crate::model::exhibit::{Exhibit, slug};
use crate::model::record::RecordKey;
use crate::model::term::label_key;
use crate::model::text::natural_sort_key;
use crate::pages::site as pages;
use crate::store::{Facet, PublicReader, SearchOrder, Selection};
use crate::tasks::iiif;
use crate::views::cards::page_of_cards;
use crate::views::contents::{Contents, container_view};
use crate::views::types::FieldHeading;
use crate::views::{self, authorities, browse, exhibits};

impl SiteWriter<'_> {
    pub(super) fn write_lists(&self, links: PageLinks) -> Result<()> {
        let write_container = |writer: &SiteWriter, key: &ContainerKey| {
            writer.part(("container", key), |writer| writer.write_container(*key))
        };
        self.write_in_parallel(&Vec::from_iter(links.containers), write_container, Ok)?;
        let mut subjects: Vec<_> = links.subjects.into_values().collect();
        subjects.sort_by_cached_key(|(heading, _)| natural_sort_key(&label_key(&heading.text)));
        self.write_headings("Subjects", "subjects", &subjects)?;
        self.write_headings("Decades", "decades", &decades(self.reader)?)?;
        self.write_names()?;
        self.write_exhibits()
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
