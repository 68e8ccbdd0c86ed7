//! Lays a collection out as a finding aid: its components, and what is worked out from their contents.

use foldhash::{HashMap, HashSet};
use percent_encoding::{AsciiSet, utf8_percent_encode};

use super::context::{ExportContext, ExportPaths, ExportSummary, Output};
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::formats::ead::{DigitalObjectLink, EadComponent, EadWriter};
use crate::model::container::{BOX, ContainerKey, FOLDER, looks_like_number};
use crate::model::crosswalk::EadOptions;
use crate::model::date::DateSpan;
use crate::model::entry::{ShownValue, ValueOrigin};
use crate::model::field::Field;
use crate::model::file::PreviewSize;
use crate::model::location::Place;
use crate::model::query::Query;
use crate::model::record::{Audience, Kind, Record, RecordKey};
use crate::model::text::{format_count, quoted};
use crate::model::value::Value;
use crate::model::visible::Visible;
use crate::store::{Reader, Selection};
use crate::tasks::report::Report;
use crate::views::check::check_profile_rules;
use crate::views::originals::scans_of;
use crate::views::profile::{ActiveProfile, RecordContext};

/// Characters of a file's name that a URI would read as its own syntax.
const URI_SYNTAX: &AsciiSet = &AsciiSet::EMPTY.add(b'%').add(b'#').add(b'?');

/// A component: a record, or a folder that none describes.
enum ComponentSource {
    Record(RecordKey),
    Folder(ContainerKey),
}

struct ComponentNode {
    source: ComponentSource,
    children: Vec<ComponentNode>,
}

/// What a branch holds in all.
#[derive(Default)]
struct ContentTotals {
    date_span: Option<DateSpan>,
    item_count: u64,
    containers: HashSet<ContainerKey>,
}

pub fn write(
    context: &ExportContext,
    selection: &Selection,
    out: &mut Output,
) -> Result<ExportSummary> {
    let ExportContext {
        reader,
        house,
        paths,
        dtd,
        ..
    } = *context;
    let top = match (selection.within, &tops(reader)?[..]) {
        (Some(top), _) | (None, &[top]) => top,
        (None, all) => {
            let message = format!(
                "a finding aid is of one collection, and the catalog has {} at the top",
                all.len()
            );
            return Err(Error::usage(
                message,
                Hint::new("name one", Remedy::Flag("--in UNIT"))
                    .or("to see them, list the collections", Remedy::ListCollections),
            ));
        }
    };
    let mut layout = ComponentTreeBuilder {
        reader,
        included_records: kept(reader, selection)?,
        component_by_folder: HashMap::default(),
        moved_by_component: HashMap::default(),
    };
    layout.survey(top)?;
    let mut tree = layout.branch(top)?;
    layout.adopt(&mut tree);
    let plain = EadOptions::default();
    let shape = house.profile.ead.as_ref().unwrap_or(&plain);
    let aid = EadWriter::new(out, shape, &house.settings, dtd, depth(&tree) - 1);
    let mut writing = FindingAidExporter {
        reader,
        active_profile: house,
        shape,
        paths,
        ead_writer: aid,
        report: Report::default(),
    };
    writing.whole(top, &tree)?;
    writing.ead_writer.finish()?;
    writing.report.finalize();
    Ok(ExportSummary {
        count: writing.report.rows,
        warnings: writing.report.warnings,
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

/// A collection that only numbers loose boxes has nothing to describe.
fn tops(reader: &Reader) -> Result<Vec<RecordKey>> {
    let mut tops = Vec::new();
    for key in reader.child_collections(None)? {
        tops.extend((!reader.record(key)?.provisional || reader.has_children(key)?).then_some(key));
    }
    Ok(tops)
}

/// The records that a query selects, with all that they hang from. `None` is all.
fn kept(reader: &Reader, selection: &Selection) -> Result<Option<HashSet<RecordKey>>> {
    if selection.query == Query::default() {
        return Ok(None);
    }
    let (mut kept, mut pending) = (
        HashSet::default(),
        reader.select_in_export_order(selection)?,
    );
    while let Some(key) = pending.pop() {
        let record = reader.record(key)?;
        pending.extend(
            [record.parent, record.of, record.made_from]
                .into_iter()
                .flatten()
                .filter(|_| !kept.contains(&key)),
        );
        kept.insert(key);
    }
    Ok(Some(kept))
}

fn depth(branch: &ComponentNode) -> usize {
    1 + branch.children.iter().map(depth).max().unwrap_or(0)
}

struct ComponentTreeBuilder<'a> {
    reader: &'a Reader<'a>,
    included_records: Option<HashSet<RecordKey>>,
    /// By folder, the component that describes it.
    component_by_folder: HashMap<ContainerKey, RecordKey>,
    /// By such a component, the Works from elsewhere that are in its folder.
    moved_by_component: HashMap<RecordKey, Vec<ComponentNode>>,
}

impl ComponentTreeBuilder<'_> {
    /// What stands directly beneath a record. Scans are no components, and what is of a record but arranged apart stands apart.
    fn parts(&self, key: RecordKey) -> Result<Vec<RecordKey>> {
        let mut parts = Vec::new();
        let children = self.reader.children(key)?;
        let arranged = children.len();
        for (at, part) in children
            .into_iter()
            .chain(self.reader.members(key)?)
            .enumerate()
        {
            let record = self.reader.record(part)?;
            let is_here = at < arranged || record.parent.is_none();
            parts.extend(
                (is_here
                    && !record.is_digital()
                    && self
                        .included_records
                        .as_ref()
                        .is_none_or(|kept| kept.contains(&part)))
                .then_some(part),
            );
        }
        Ok(parts)
    }

    fn survey(&mut self, key: RecordKey) -> Result<()> {
        let record = self.reader.record(key)?;
        if record.kind == Kind::Collection {
            record
                .containers
                .iter()
                .for_each(|container| _ = self.component_by_folder.insert(*container, key));
            self.parts(key)?
                .into_iter()
                .try_for_each(|part| self.survey(part))?;
        }
        Ok(())
    }

    /// The folder to put a record under. One that came from a finding aid has its place already.
    fn folder_of(&self, record: &Record) -> Result<Option<ContainerKey>> {
        let is_placed = record.kind == Kind::Collection
            || (record.id.is_generated() && record.sequence.is_some());
        match record.containers[..] {
            [only] if !is_placed && self.reader.container(only)?.name.kind == FOLDER => {
                Ok(Some(only))
            }
            _ => Ok(None),
        }
    }

    fn branch(&mut self, key: RecordKey) -> Result<ComponentNode> {
        let own = self.reader.record(key)?;
        let (mut within, mut folders) = (
            Vec::new(),
            HashMap::<ContainerKey, Vec<ComponentNode>>::default(),
        );
        for part in self.parts(key)? {
            let branch = self.branch(part)?;
            let folder = self
                .folder_of(&*self.reader.record(part)?)?
                .filter(|folder| own.kind == Kind::Collection && !own.containers.contains(folder));
            match folder.map(|folder| (folder, self.component_by_folder.get(&folder))) {
                None => within.push(branch),
                Some((_, Some(component))) => self
                    .moved_by_component
                    .entry(*component)
                    .or_default()
                    .push(branch),
                Some((folder, None)) => folders.entry(folder).or_default().push(branch),
            }
        }
        let mut folders = folders
            .into_iter()
            .map(|(folder, works)| {
                Ok((
                    self.reader.place(folder)?.shelf_order_key().1[1..].to_vec(),
                    folder,
                    works,
                ))
            })
            .collect::<Result<Vec<_>>>()?;
        folders.sort_by(|a, b| a.0.cmp(&b.0));
        within.extend(
            folders
                .into_iter()
                .map(|(_, folder, within)| ComponentNode {
                    source: ComponentSource::Folder(folder),
                    children: within,
                }),
        );
        Ok(ComponentNode {
            source: ComponentSource::Record(key),
            children: within,
        })
    }

    fn adopt(&mut self, branch: &mut ComponentNode) {
        if let ComponentSource::Record(key) = branch.source {
            branch
                .children
                .extend(self.moved_by_component.remove(&key).unwrap_or_default());
        }
        branch
            .children
            .iter_mut()
            .for_each(|inner| self.adopt(inner));
    }
}

struct FindingAidExporter<'a> {
    reader: &'a Reader<'a>,
    active_profile: &'a ActiveProfile,
    shape: &'a EadOptions,
    paths: &'a ExportPaths,
    ead_writer: EadWriter<'a>,
    report: Report,
}

fn own(field: &str, text: String) -> ShownValue {
    ShownValue {
        value: Visible::composed(Field::from_name(field), text),
        origin: ValueOrigin::Own,
        term: None,
    }
}

impl FindingAidExporter<'_> {
    fn whole(&mut self, top: RecordKey, tree: &ComponentNode) -> Result<()> {
        let mut case = self.active_profile.record_context(self.reader, top)?;
        // Whatever is above it in the catalog, it is the top of this finding aid.
        case.entry.record.remove_parent();
        self.work_out(&mut case.entry.shown_values, tree)?;
        for (field, template) in &self.shape.defaults {
            let is_lacking = case.entry.first_text(field).is_none()
                && !(field == "rights.use" && case.entry.first_text("rights").is_some());
            case.entry.shown_values.extend(
                case.render_template(template)?
                    .filter(|_| is_lacking)
                    .map(|text| own(field, text)),
            );
        }
        // It is part of a file's name there.
        for shown in case
            .entry
            .shown_values
            .iter_mut()
            .filter(|shown| shown.value.field.name() == "finding_aid.id")
        {
            if self.shape.publicid.is_some() {
                shown.value.remove_characters(&[' ', '_']);
            }
        }
        let fill = |template: &Option<_>| {
            template
                .as_ref()
                .map(|template| case.render_template(template))
                .transpose()
                .map(Option::flatten)
        };
        let (publicid, index_note) = (fill(&self.shape.publicid)?, fill(&self.shape.index_note)?);
        if self.shape.publicid.is_some() && publicid.is_none() {
            let problem = Problem::new(
                ProblemKind::MissingField,
                "the eadid has no publicid, for want of a setting or a title",
            );
            self.report.warn(problem.hint(Hint::new(
                "set the repository's name, unit, code and country",
                Remedy::Settings { arguments: &[] },
            )));
        }
        let whole = self.component(&case, tree)?;
        self.ead_writer
            .write_start(&case.entry, &whole, publicid.as_deref(), index_note)?;
        self.within(tree, case.entry.title())
    }

    fn within(&mut self, branch: &ComponentNode, title_above: Option<&str>) -> Result<()> {
        for inner in &branch.children {
            let mut component = match inner.source {
                ComponentSource::Record(key) => {
                    let mut case = self.active_profile.record_context(self.reader, key)?;
                    if case.entry.record.kind == Kind::Collection {
                        self.work_out(&mut case.entry.shown_values, inner)?;
                    }
                    self.component(&case, inner)?
                }
                ComponentSource::Folder(folder) => {
                    self.folder(&self.reader.place(folder)?, inner)?
                }
            };
            let title_of = |component: &EadComponent| {
                component
                    .values
                    .iter()
                    .find(|shown| shown.value.field.name() == "title" && shown.value.is_public())
                    .map(|shown| shown.value.text.clone())
            };
            if title_of(&component).is_none() && self.shape.repeats_titles {
                component
                    .values
                    .extend(title_above.map(|title| own("title", title.to_owned())));
            }
            self.ead_writer.open_component(&component)?;
            self.within(inner, title_of(&component).as_deref().or(title_above))?;
            self.ead_writer.close_component()?;
        }
        Ok(())
    }

    fn folder(&self, place: &Place, branch: &ComponentNode) -> Result<EadComponent> {
        let labels: Vec<_> = place
            .containers
            .iter()
            .map(|container| container.name.clone())
            .collect();
        let name = labels.last().map(|name| {
            if looks_like_number(&name.label) {
                name.describe()
            } else {
                name.label.clone()
            }
        });
        let mut values = vec![own("title", name.unwrap_or_default())];
        self.work_out(&mut values, branch)?;
        Ok(EadComponent {
            level: Some("file".to_owned()),
            values,
            places: vec![labels],
            ..EadComponent::default()
        })
    }

    /// Also reports what the profile requires of it and it lacks.
    fn component(&mut self, case: &RecordContext, branch: &ComponentNode) -> Result<EadComponent> {
        let (entry, record) = (&case.entry, &case.entry.record);
        self.report.rows += 1;
        for finding in if self.active_profile.profile.ead.is_some() {
            check_profile_rules(case)?
        } else {
            Vec::new()
        } {
            if finding.kind == ProblemKind::MissingField {
                let name = quoted(entry.title().unwrap_or(record.id.as_str()));
                self.report.warn(
                    Problem::new(finding.kind, format!("{name}: {}", finding.message))
                        .in_column(finding.field)
                        .hint(finding.hint),
                );
            }
        }
        let is_collection = record.kind == Kind::Collection;
        let labels = |place: &Place| {
            place
                .containers
                .iter()
                .map(|container| container.name.clone())
                .filter(|label| label.is_public())
                .collect()
        };
        Ok(EadComponent {
            xml_id: Some(format!("{}_{}", record.kind.id_letter(), record.uuid)),
            level: if is_collection {
                record.level.clone()
            } else {
                Some("item".to_owned())
            },
            unit_id: if is_collection {
                record.code.clone()
            } else {
                (!record.id.is_generated()).then(|| record.id.to_string())
            },
            is_internal: !entry.public,
            values: entry
                .shown_values
                .iter()
                .filter(|shown| {
                    shown.origin == ValueOrigin::Own || shown.value.field.name() == "title"
                })
                .cloned()
                .collect(),
            places: entry.location.places.iter().map(labels).collect(),
            scans: self.scans(entry.key, branch)?,
        })
    }

    /// The scans of a record, less those of the physical items beneath it. The path of a file is for staff only.
    fn scans(&self, key: RecordKey, branch: &ComponentNode) -> Result<Vec<DigitalObjectLink>> {
        let (mut keys, mut scans) = (scans_of(self.reader, key)?, Vec::new());
        for inner in &branch.children {
            if let ComponentSource::Record(item) = inner.source
                && !keys.is_empty()
            {
                let theirs: HashSet<RecordKey> = scans_of(self.reader, item)?.into_iter().collect();
                keys.retain(|scan| !theirs.contains(scan));
            }
        }
        let (base_url, is_staff) = (
            self.active_profile.settings.get("base_url"),
            self.reader.audience() == Audience::Staff,
        );
        for key in keys {
            let entry = self.reader.entry(key)?;
            let title = if entry.record.id.is_generated() && is_staff {
                entry.record.file.as_ref().map(|file| file.name())
            } else {
                None
            };
            let scan = |role, href, is_hidden| DigitalObjectLink {
                role,
                href,
                title: title.unwrap_or(entry.record.id.as_str()).to_owned(),
                is_internal: is_hidden,
            };
            let is_shown = entry.record.file_content().is_some()
                && (base_url.is_some() || !is_staff)
                && self.reader.is_master(key)?;
            let sizes = PreviewSize::ALL.into_iter().filter(|_| is_shown);
            scans.extend(sizes.map(|size| {
                scan(
                    size.name(),
                    size.url(base_url, entry.record.uuid),
                    !entry.public,
                )
            }));
            scans.extend(self.paths.path_for_entry(&entry)?.map(|path| {
                scan(
                    "file",
                    utf8_percent_encode(&path, URI_SYNTAX).to_string(),
                    true,
                )
            }));
        }
        Ok(scans)
    }

    /// Adds the dates and the extent of what a branch holds, where nobody has typed them.
    fn work_out(&self, values: &mut Vec<ShownValue>, branch: &ComponentNode) -> Result<()> {
        let has = |names: &[&str]| {
            values
                .iter()
                .any(|shown| names.contains(&shown.value.field.name()))
        };
        let (has_date, has_extent) = (
            has(&["date", "date.inclusive", "date.creation"]),
            has(&["extent"]),
        );
        if branch.children.is_empty() || (has_date && has_extent) {
            return Ok(());
        }
        let mut contents = ContentTotals::default();
        branch
            .children
            .iter()
            .try_for_each(|inner| self.gather(inner, &mut contents))?;
        if let Some(span) = contents.date_span.filter(|_| !has_date) {
            let year = |day: i64| match day.div_euclid(10_000) {
                year @ ..0 => format!("{} BCE", -year),
                year => year.to_string(),
            };
            let mut years = vec![year(span.first), year(span.last)];
            years.dedup();
            values.insert(0, own("date", years.join("-")));
        }
        let mut boxes = 0;
        for container in &contents.containers {
            boxes += u64::from(self.reader.container(*container)?.name.kind == BOX);
        }
        let counts = [
            (boxes, BOX),
            (contents.containers.len() as u64 - boxes, FOLDER),
            (contents.item_count, "item"),
        ];
        let is_told = |(count, noun): &&(u64, &str)| {
            *count > 0 && !(matches!(branch.source, ComponentSource::Folder(_)) && *noun != "item")
        };
        let counts: Vec<String> = counts
            .iter()
            .filter(is_told)
            .map(|(count, noun)| format_count(*count, noun))
            .collect();
        values
            .extend((!has_extent && !counts.is_empty()).then(|| own("extent", counts.join(", "))));
        Ok(())
    }

    fn gather(&self, branch: &ComponentNode, contents: &mut ContentTotals) -> Result<()> {
        if let ComponentSource::Record(key) = branch.source {
            let record = self.reader.record(key)?;
            let is_dating = |value: &&Value| {
                value.is_public()
                    && matches!(
                        value.field.name(),
                        "date" | "date.inclusive" | "date.creation"
                    )
            };
            for span in record
                .values
                .iter()
                .filter(is_dating)
                .filter_map(|date| DateSpan::from_bounds(date.earliest, date.latest))
                .map(DateSpan::without_open_ends)
            {
                let known = contents.date_span.unwrap_or(span);
                contents.date_span = Some(DateSpan {
                    first: known.first.min(span.first),
                    last: known.last.max(span.last),
                });
            }
            contents.item_count += u64::from(
                record.kind != Kind::Collection
                    && (!record.containers.is_empty() || branch.children.is_empty()),
            );
            let mut pending = record.containers.clone();
            while let Some(key) = pending.pop() {
                let container = self.reader.container(key)?;
                contents.containers.extend(
                    [BOX, FOLDER]
                        .contains(&container.name.kind.as_str())
                        .then_some(key),
                );
                pending.extend(container.parent);
            }
        }
        branch
            .children
            .iter()
            .try_for_each(|inner| self.gather(inner, contents))
    }
}
