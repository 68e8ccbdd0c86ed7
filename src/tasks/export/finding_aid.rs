//! Exports a collection as an EAD finding aid.

use foldhash::HashSet;

use super::archivesspace::ArchivesSpaceCheck;
use super::component_tree::{self, ComponentNode, ComponentSource};
use super::context::{ExportContext, ExportSummary, Output};
use super::ead_components::composed_value;
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::formats::ead::{EadComponent, EadWriter};
use crate::model::crosswalk::EadOptions;
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::template::Template;
use crate::model::text::quoted;
use crate::store::{Reader, Selection};
use crate::tasks::report::Report;
use crate::views::check::check_profile_rules;
use crate::views::profile::RecordContext;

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
        context: *context,
        options,
        ead_writer: EadWriter::new(out, options, settings, context.dtd, tree.height()),
        used_ids: HashSet::default(),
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
    context: ExportContext<'a>,
    options: &'a EadOptions,
    ead_writer: EadWriter<'a>,
    receiver_check: ArchivesSpaceCheck,
    used_ids: HashSet<String>,
    report: Report,
}

impl FindingAidExporter<'_> {
    fn write_collection(&mut self, top: RecordKey, tree: &ComponentNode) -> Result<()> {
        let export = self.context;
        let mut context = export.active_profile.record_context(export.reader, top)?;
        // It is the top of this finding aid, even if it has a parent in the catalog.
        context.entry.record.remove_parent();
        export.add_computed_values(&mut context.entry.shown_values, tree)?;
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
        let mut collection = export.record_component(&context.entry, tree)?;
        self.count_component(&mut collection, missing_field_warnings(&context)?);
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
        self.write_components(tree, context.entry.title())
    }

    /// Writes every component beneath the top, whose title is `top_title`.
    fn write_components(&mut self, tree: &ComponentNode, top_title: Option<&str>) -> Result<()> {
        // The title that the top and each open component passes on.
        let mut titles = vec![top_title.map(str::to_owned)];
        let load = |context: &ExportContext, &(node, depth): &(&ComponentNode, usize)| {
            Ok((load_component(context, node)?, depth))
        };
        let context = self.context;
        context.map_items(&tree.descendants(), load, |(mut loaded, depth)| {
            for _ in titles.drain(depth..) {
                self.ead_writer.close_component()?;
            }
            let inherited_title = titles.last().cloned().flatten();
            let component = &mut loaded.component;
            if self.options.repeats_titles
                && public_title(component).is_none()
                && let Some(title) = &inherited_title
            {
                component
                    .values
                    .push(composed_value("title", title.clone()));
            }
            if let Some(record) = &loaded.record {
                self.count_component(component, loaded.warnings);
                self.receiver_check
                    .check_component(&mut self.report, record, component);
            }
            titles.push(
                public_title(component)
                    .map(str::to_owned)
                    .or(inherited_title),
            );
            self.ead_writer.open_component(component)
        })?;
        for _ in titles.drain(1..) {
            self.ead_writer.close_component()?;
        }
        Ok(())
    }

    /// Counts a record's component, and drops its imported id if another has taken that. Two finding
    /// aids in one export may both have a `ref1`.
    fn count_component(&mut self, component: &mut EadComponent, warnings: Vec<Problem>) {
        self.report.rows += 1;
        for warning in warnings {
            self.report.warn(warning);
        }
        component
            .imported_id
            .take_if(|id| !self.used_ids.insert(id.clone()));
    }
}

struct LoadedComponent {
    component: EadComponent,
    /// `None` for a folder that no record describes.
    record: Option<Record>,
    warnings: Vec<Problem>,
}

fn load_component(context: &ExportContext, node: &ComponentNode) -> Result<LoadedComponent> {
    let ExportContext {
        reader,
        active_profile,
        ..
    } = *context;
    let key = match node.source {
        ComponentSource::Record(key) => key,
        ComponentSource::Folder(folder) => {
            return Ok(LoadedComponent {
                component: context.folder_component(&reader.place(folder)?, node)?,
                record: None,
                warnings: Vec::new(),
            });
        }
    };
    // Only the rules of a profile for finding aids could need its texts.
    let mut record_context = if active_profile.profile.ead.is_some() {
        active_profile.record_context(reader, key)?
    } else {
        active_profile.context_without_texts(reader, key)?
    };
    if record_context.entry.record.kind == Kind::Collection {
        context.add_computed_values(&mut record_context.entry.shown_values, node)?;
    }
    Ok(LoadedComponent {
        component: context.record_component(&record_context.entry, node)?,
        record: Some(Record::clone(&record_context.entry.record)),
        warnings: missing_field_warnings(&record_context)?,
    })
}

/// Warns of the required fields that a record lacks, if the profile is one for finding aids.
fn missing_field_warnings(context: &RecordContext) -> Result<Vec<Problem>> {
    let mut warnings = Vec::new();
    if context.active_profile.profile.ead.is_none() {
        return Ok(warnings);
    }
    let entry = &context.entry;
    for finding in check_profile_rules(context)? {
        if finding.kind == ProblemKind::MissingField {
            let name = quoted(entry.title().unwrap_or(entry.record.id.as_str()));
            let problem = Problem::new(finding.kind, format!("{name}: {}", finding.message));
            warnings.push(problem.in_column(finding.field).hint(finding.hint));
        }
    }
    Ok(warnings)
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
