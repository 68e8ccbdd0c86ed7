//! Builds the components of a finding aid, computing missing dates and extents from their contents.

use foldhash::HashSet;
use percent_encoding::{AsciiSet, utf8_percent_encode};

use super::component_tree::{CONTENT_DATE_FIELDS, ComponentNode, ComponentSource};
use super::content_totals::ContentTotals;
use super::context::ExportContext;
use crate::error::Result;
use crate::formats::ead::{DigitalObjectLink, EadComponent};
use crate::model::container::looks_like_number;
use crate::model::entry::{Entry, ShownValue, ValueOrigin};
use crate::model::field::{COMPONENT_ID, Field};
use crate::model::file::PreviewSize;
use crate::model::location::Place;
use crate::model::record::{Audience, Kind, Record, RecordKey};
use crate::model::visible::Visible;
use crate::views::originals::scans_of;

/// Characters of a file's name that a URI would read as its own syntax.
const URI_SYNTAX: &AsciiSet = &AsciiSet::EMPTY.add(b'%').add(b'#').add(b'?');

impl ExportContext<'_> {
    pub(super) fn folder_component(
        &self,
        place: &Place,
        node: &ComponentNode,
    ) -> Result<EadComponent> {
        let title = match place.containers.last().map(|container| &container.name) {
            Some(folder) if looks_like_number(&folder.label) => folder.describe(),
            Some(folder) => folder.label.clone(),
            None => String::new(),
        };
        let mut values = vec![composed_value("title", title)];
        self.add_computed_values(&mut values, node)?;
        Ok(EadComponent {
            level: Some("file".to_owned()),
            values,
            places: vec![place.containers.clone()],
            ..EadComponent::default()
        })
    }

    pub(super) fn record_component(
        &self,
        entry: &Entry,
        node: &ComponentNode,
    ) -> Result<EadComponent> {
        let record = &entry.record;
        let mut component = EadComponent {
            xml_id: Some(format!("{}_{}", record.kind.id_letter(), record.uuid)),
            imported_id: imported_id(record),
            is_internal: !entry.public,
            scans: self.scan_links(entry.key, node)?,
            ..EadComponent::default()
        };
        if record.kind == Kind::Collection {
            component.level = record.level.clone();
            component.unit_id = record.code.clone();
            component.numbers_boxes = !self.reader.child_containers(entry.key, None)?.is_empty();
        } else {
            component.level = Some("item".to_owned());
            if !record.id.is_generated() {
                component.unit_id = Some(record.id.to_string());
            }
        }
        for shown in &entry.shown_values {
            if shown.origin == ValueOrigin::Own || shown.value.field.name() == "title" {
                component.values.push(shown.clone());
            }
        }
        for place in &entry.location.places {
            let containers = place
                .containers
                .iter()
                .filter(|container| container.name.is_public());
            component.places.push(containers.cloned().collect());
        }
        Ok(component)
    }

    /// Returns links to a record's scans, except for the scans of its child components.
    fn scan_links(&self, key: RecordKey, node: &ComponentNode) -> Result<Vec<DigitalObjectLink>> {
        let mut scans = scans_of(self.reader, key)?;
        for child in &node.children {
            if let ComponentSource::Record(child_key) = child.source
                && !scans.is_empty()
            {
                let child_scans: HashSet<RecordKey> =
                    scans_of(self.reader, child_key)?.into_iter().collect();
                scans.retain(|scan| !child_scans.contains(scan));
            }
        }
        let mut links = Vec::new();
        for scan in scans {
            self.add_scan_links(scan, &mut links)?;
        }
        Ok(links)
    }

    /// Adds links to a scan's previews, and a staff-only link to its file.
    fn add_scan_links(&self, scan: RecordKey, links: &mut Vec<DigitalObjectLink>) -> Result<()> {
        let record = self.reader.record(scan)?;
        let is_internal = !self.reader.is_public(scan)?;
        let base_url = self.active_profile.settings.get("base_url");
        let is_staff = self.reader.audience() == Audience::Staff;
        let title = match &record.file {
            Some(file) if is_staff && record.id.is_generated() => file.name(),
            _ => record.id.as_str(),
        };
        let has_previews = record.file_content().is_some()
            && (base_url.is_some() || !is_staff)
            && self.reader.is_master(scan)?;
        if has_previews {
            for size in PreviewSize::ALL {
                links.push(DigitalObjectLink {
                    role: size.name(),
                    href: size.url(base_url, record.uuid),
                    title: title.to_owned(),
                    is_internal,
                });
            }
        }
        if let Some(path) = self.paths.path_for_record(&record)? {
            links.push(DigitalObjectLink {
                role: "file",
                href: utf8_percent_encode(&path, URI_SYNTAX).to_string(),
                title: title.to_owned(),
                is_internal: true,
            });
        }
        Ok(())
    }

    /// Adds a date and an extent computed from a node's contents, unless staff have entered them.
    pub(super) fn add_computed_values(
        &self,
        values: &mut Vec<ShownValue>,
        node: &ComponentNode,
    ) -> Result<()> {
        let has_date = has_any_field(values, &CONTENT_DATE_FIELDS);
        let has_extent = has_any_field(values, &["extent"]);
        if node.children.is_empty() || (has_date && has_extent) {
            return Ok(());
        }
        let mut totals = ContentTotals::default();
        for child in &node.children {
            totals.add(self.reader, child)?;
        }
        if !has_date && let Some(span) = totals.date_span {
            let mut years = vec![year_text(span.first), year_text(span.last)];
            years.dedup();
            values.insert(0, composed_value("date", years.join("-")));
        }
        if !has_extent {
            for extent in totals.extent_texts(&node.source) {
                values.push(composed_value("extent", extent));
            }
        }
        Ok(())
    }
}

/// Returns the id that the component was imported with, if it is a valid XML id.
fn imported_id(record: &Record) -> Option<String> {
    let mut values = record.values.iter();
    let id = &values
        .find(|value| value.field.name() == COMPONENT_ID && value.is_public())?
        .text;
    let is_valid = id.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && id
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c));
    is_valid.then(|| id.clone())
}

/// Makes a value that exists only in the export, but is treated as the record's own.
pub fn composed_value(field: &str, text: String) -> ShownValue {
    ShownValue {
        value: Visible::composed(Field::from_name(field), text),
        origin: ValueOrigin::Own,
        term: None,
        main_heading_vocabulary: None,
    }
}

fn has_any_field(values: &[ShownValue], fields: &[&str]) -> bool {
    values
        .iter()
        .any(|shown| fields.contains(&shown.value.field.name()))
}

/// Returns the year of a day that is encoded as `YYYYMMDD`.
fn year_text(day: i64) -> String {
    let year = day.div_euclid(10_000);
    if year < 0 {
        format!("{} BCE", -year)
    } else {
        year.to_string()
    }
}
