//! Exports a collection as an EAD finding aid, computing missing dates and extents from its
//! contents.

use foldhash::HashSet;
use percent_encoding::{AsciiSet, utf8_percent_encode};

use super::archivesspace::ArchivesSpaceCheck;
use super::component_tree::{self, ComponentNode, ComponentSource};
use super::content_totals::{CONTENT_DATE_FIELDS, ContentTotals};
use super::context::{ExportContext, ExportPaths, ExportSummary, Output};
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::formats::ead::{DigitalObjectLink, EadComponent, EadWriter};
use crate::model::container::looks_like_number;
use crate::model::crosswalk::EadOptions;

use crate::model::entry::{Entry, ShownValue, ValueOrigin};
use crate::model::field::COMPONENT_ID;
use crate::model::field::Field;
use crate::model::file::PreviewSize;
use crate::model::location::Place;
use crate::model::record::{Audience, Kind, Record, RecordKey};
use crate::model::template::Template;
use crate::model::text::quoted;
use crate::model::visible::Visible;
use crate::store::{Reader, Selection};
use crate::tasks::report::Report;
use crate::views::check::check_profile_rules;
use crate::views::originals::scans_of;
use crate::views::profile::{ActiveProfile, RecordContext};

/// Characters of a file's name that a URI would read as its own syntax.
const URI_SYNTAX: &AsciiSet = &AsciiSet::EMPTY.add(b'%').add(b'#').add(b'?');

pub fn write(
    context: &ExportContext,
    selection: &Selection,
    out: &mut Output,
) -> Result<ExportSummary> {
    let reader = context.reader;
    let active_profile = context.active_profile;
    let top = match selection.within {
        Some(top) => top,
        None => only_top_collection(reader)?,
    };
    let tree = component_tree::build(reader, selection, top)?;
    let default_options = EadOptions::default();
    let options = active_profile
        .profile
        .ead
        .as_ref()
        .unwrap_or(&default_options);
    let settings = &active_profile.settings;
    let mut exporter = FindingAidExporter {
        reader,
        active_profile,
        options,
        paths: context.paths,
        ead_writer: EadWriter::new(out, options, settings, context.dtd, tree.height()),
        used_ids: foldhash::HashSet::default(),
        receiver_check: ArchivesSpaceCheck::new(context.dtd),
        report: Report::default(),
    };
    exporter.write_collection(top, &tree)?;
    exporter.ead_writer.finish()?;
    exporter.report.finalize();
    Ok(ExportSummary {
        count: exporter.report.rows,
        warnings: exporter.report.warnings,
    })
}

/// A collection's page offers a finding aid if it is at the top or is a series.
pub fn is_offered_for(record: &Record) -> bool {
    record.kind == Kind::Collection
        && (record.parent.is_none() || record.level.as_deref() == Some("series"))
}

pub fn download(context: &ExportContext, key: RecordKey, out: &mut Output) -> Result<()> {
    let selection = Selection {
        within: Some(key),
        ..Selection::default()
    };
    write(context, &selection, out)?;
    Ok(())
}

/// Returns the catalog's top-level collection, or an error unless there is exactly one.
fn only_top_collection(reader: &Reader) -> Result<RecordKey> {
    let mut collections = Vec::new();
    for key in reader.child_collections(None)? {
        // A provisional collection that only numbers loose boxes has nothing to describe.
        if !reader.record(key)?.provisional || reader.has_children(key)? {
            collections.push(key);
        }
    }
    if let [only] = collections[..] {
        return Ok(only);
    }
    let message = format!(
        "a finding aid is of one collection, and the catalog has {} at the top",
        collections.len()
    );
    let hint = Hint::new("name one", Remedy::Flag("--in UNIT"))
        .or("to see them, list the collections", Remedy::ListCollections);
    Err(Error::usage(message, hint))
}

struct FindingAidExporter<'a> {
    reader: &'a Reader<'a>,
    active_profile: &'a ActiveProfile,
    options: &'a EadOptions,
    paths: &'a ExportPaths,
    ead_writer: EadWriter<'a>,
    receiver_check: ArchivesSpaceCheck,
    used_ids: foldhash::HashSet<String>,
    report: Report,
}

impl FindingAidExporter<'_> {
    fn write_collection(&mut self, top: RecordKey, tree: &ComponentNode) -> Result<()> {
        let mut context = self.active_profile.record_context(self.reader, top)?;
        // It is the top of this finding aid, even if it has a parent in the catalog.
        context.entry.record.remove_parent();
        self.add_computed_values(&mut context.entry.shown_values, tree)?;
        for (field, template) in &self.options.defaults {
            let has_value = context.entry.first_text(field).is_some()
                || (field == "rights.use" && context.entry.first_text("rights").is_some());
            if let Some(text) = context.render_template(template)?
                && !has_value
            {
                context.entry.shown_values.push(composed_value(field, text));
            }
        }
        if self.options.publicid.is_some() {
            // The `publicid` uses this id as part of a file name.
            for shown in &mut context.entry.shown_values {
                if shown.value.field.name() == "finding_aid.id" {
                    shown.value.remove_characters(&[' ', '_']);
                }
            }
        }
        let publicid = render_optional(&context, self.options.publicid.as_ref())?;
        let index_note = render_optional(&context, self.options.index_note.as_ref())?;
        if self.options.publicid.is_some() && publicid.is_none() {
            let problem = Problem::new(
                ProblemKind::MissingField,
                "the eadid has no publicid, because a setting or the title is missing",
            );
            self.report.warn(problem.hint(Hint::new(
                "set the repository's name, unit, code and country",
                Remedy::Settings { arguments: &[] },
            )));
        }
        let mut collection = self.record_component(&context, tree)?;
        collection.numbers_boxes = false;
        let record = &context.entry.record;
        let has_number = collection
            .values
            .iter()
            .any(|shown| shown.value.field.element() == "id_number");
        if collection.unit_id.is_none() && !has_number && !record.id.is_generated() {
            collection.unit_id = Some(record.id.to_string());
        }
        self.receiver_check
            .check_collection(&mut self.report, record, &collection);
        self.ead_writer.write_start(
            &context.entry,
            &collection,
            publicid.as_deref(),
            index_note.as_deref(),
        )?;
        self.write_children(tree, context.entry.title())
    }

    /// Writes every component under a node. `inherited_title` is that of the nearest ancestor.
    fn write_children(
        &mut self,
        node: &ComponentNode,
        inherited_title: Option<&str>,
    ) -> Result<()> {
        for child in &node.children {
            let mut component = match child.source {
                ComponentSource::Record(key) => {
                    let mut context = self.active_profile.record_context(self.reader, key)?;
                    if context.entry.record.kind == Kind::Collection {
                        self.add_computed_values(&mut context.entry.shown_values, child)?;
                    }
                    self.record_component(&context, child)?
                }
                ComponentSource::Folder(folder) => {
                    self.folder_component(&self.reader.place(folder)?, child)?
                }
            };
            if self.options.repeats_titles
                && public_title(&component).is_none()
                && let Some(title) = inherited_title
            {
                let title = composed_value("title", title.to_owned());
                component.values.push(title);
            }
            if let ComponentSource::Record(key) = child.source {
                self.receiver_check.check_component(
                    &mut self.report,
                    &*self.reader.record(key)?,
                    &component,
                );
            }
            self.ead_writer.open_component(&component)?;
            self.write_children(child, public_title(&component).or(inherited_title))?;
            self.ead_writer.close_component()?;
        }
        Ok(())
    }

    fn folder_component(&self, place: &Place, node: &ComponentNode) -> Result<EadComponent> {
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

    /// Returns the id that the component was imported with, unless it is not a valid XML id or
    /// another component has taken it. Two finding aids in one export may both have a `ref1`.
    fn claim_imported_id(&mut self, entry: &Entry) -> Option<String> {
        let id = entry
            .record
            .values
            .iter()
            .find(|value| value.field.name() == COMPONENT_ID && value.is_public())?
            .text
            .clone();
        let is_valid = id.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && id
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c));
        if is_valid && self.used_ids.insert(id.clone()) {
            Some(id)
        } else {
            None
        }
    }

    /// Builds a record's component, counts it, and warns about required fields that it lacks.
    fn record_component(
        &mut self,
        context: &RecordContext,
        node: &ComponentNode,
    ) -> Result<EadComponent> {
        self.report.rows += 1;
        if self.active_profile.profile.ead.is_some() {
            self.warn_of_missing_fields(context)?;
        }
        let entry = &context.entry;
        let record = &entry.record;
        let mut component = EadComponent {
            xml_id: Some(format!("{}_{}", record.kind.id_letter(), record.uuid)),
            imported_id: self.claim_imported_id(entry),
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

    fn warn_of_missing_fields(&mut self, context: &RecordContext) -> Result<()> {
        let entry = &context.entry;
        for finding in check_profile_rules(context)? {
            if finding.kind == ProblemKind::MissingField {
                let name = quoted(entry.title().unwrap_or(entry.record.id.as_str()));
                let problem = Problem::new(finding.kind, format!("{name}: {}", finding.message))
                    .in_column(finding.field)
                    .hint(finding.hint);
                self.report.warn(problem);
            }
        }
        Ok(())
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
            self.add_scan_links(&self.reader.entry(scan)?, &mut links)?;
        }
        Ok(links)
    }

    /// Adds links to a scan's previews, and a staff-only link to its file.
    fn add_scan_links(&self, scan: &Entry, links: &mut Vec<DigitalObjectLink>) -> Result<()> {
        let record = &scan.record;
        let base_url = self.active_profile.settings.get("base_url");
        let is_staff = self.reader.audience() == Audience::Staff;
        let title = match &record.file {
            Some(file) if is_staff && record.id.is_generated() => file.name(),
            _ => record.id.as_str(),
        };
        let has_previews = record.file_content().is_some()
            && (base_url.is_some() || !is_staff)
            && self.reader.is_master(scan.key)?;
        if has_previews {
            for size in PreviewSize::ALL {
                links.push(DigitalObjectLink {
                    role: size.name(),
                    href: size.url(base_url, record.uuid),
                    title: title.to_owned(),
                    is_internal: !scan.public,
                });
            }
        }
        if let Some(path) = self.paths.path_for_record(&scan.record)? {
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
    fn add_computed_values(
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

/// Makes a value that exists only in the export, but is treated as the record's own.
fn composed_value(field: &str, text: String) -> ShownValue {
    ShownValue {
        value: Visible::composed(Field::from_name(field), text),
        origin: ValueOrigin::Own,
        term: None,
        main_heading_vocabulary: None,
    }
}

fn render_optional(context: &RecordContext, template: Option<&Template>) -> Result<Option<String>> {
    match template {
        Some(template) => context.render_template(template),
        None => Ok(None),
    }
}

fn public_title(component: &EadComponent) -> Option<&str> {
    component
        .values
        .iter()
        .find(|shown| shown.value.field.name() == "title" && shown.value.is_public())
        .map(|shown| shown.value.text.as_str())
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
