//! Lays a collection out as a finding aid: its components, and what is worked out from their contents.

use foldhash::{HashMap, HashSet};
use percent_encoding::{AsciiSet, utf8_percent_encode};

use super::context::{ExportContext, Exported, Output, Paths};
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::formats::ead::{Component, FindingAid, Scan};
use crate::model::container::{BOX, ContainerKey, FOLDER, looks_like_number};
use crate::model::crosswalk::EadShape;
use crate::model::date::Span;
use crate::model::entry::{Basis, Shown};
use crate::model::field::Field;
use crate::model::file::Size;
use crate::model::location::Place;
use crate::model::query::Query;
use crate::model::record::{Audience, Key, Kind, Record};
use crate::model::text::{counted, quoted};
use crate::model::value::Value;
use crate::model::visible::Visible;
use crate::store::{Reader, Selection};
use crate::tasks::report::Report;
use crate::views::check::shortfalls;
use crate::views::originals::scans_of;
use crate::views::profile::{Case, House};

/// Characters of a file's name that a URI would read as its own syntax.
const URI_SYNTAX: &AsciiSet = &AsciiSet::EMPTY.add(b'%').add(b'#').add(b'?');

/// A component: a record, or a folder that none describes.
enum Part {
    Record(Key),
    Folder(ContainerKey),
}

struct Branch {
    part: Part,
    within: Vec<Branch>,
}

/// What a branch holds in all.
#[derive(Default)]
struct Contents {
    span: Option<Span>,
    items: u64,
    containers: HashSet<ContainerKey>,
}

pub fn write(context: &ExportContext, selection: &Selection, out: &mut Output) -> Result<Exported> {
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
    let mut layout = Layout {
        reader,
        kept: kept(reader, selection)?,
        describing: HashMap::default(),
        adopted: HashMap::default(),
    };
    layout.survey(top)?;
    let mut tree = layout.branch(top)?;
    layout.adopt(&mut tree);
    let plain = EadShape::default();
    let shape = house.profile.ead.as_ref().unwrap_or(&plain);
    let aid = FindingAid::new(out, shape, &house.settings, dtd, depth(&tree) - 1);
    let mut writing = Writing {
        reader,
        house,
        shape,
        paths,
        aid,
        report: Report::default(),
    };
    writing.whole(top, &tree)?;
    writing.aid.finish()?;
    writing.report.close();
    Ok(Exported {
        count: writing.report.rows,
        warnings: writing.report.warnings,
    })
}

/// A collection's page offers a finding aid if it is at the top or is a series.
pub fn is_offered_for(record: &Record) -> bool {
    record.kind == Kind::Collection
        && (record.parent.is_none() || record.level.as_deref() == Some("series"))
}

pub fn download(context: &ExportContext, key: Key, out: &mut Output) -> Result<()> {
    let selection = Selection {
        within: Some(key),
        ..Selection::default()
    };
    write(context, &selection, out)?;
    Ok(())
}

/// A collection that only numbers loose boxes has nothing to describe.
fn tops(reader: &Reader) -> Result<Vec<Key>> {
    let mut tops = Vec::new();
    for key in reader.collections(None)? {
        tops.extend((!reader.record(key)?.provisional || reader.has_children(key)?).then_some(key));
    }
    Ok(tops)
}

/// The records that a query selects, with all that they hang from. `None` is all.
fn kept(reader: &Reader, selection: &Selection) -> Result<Option<HashSet<Key>>> {
    if selection.query == Query::default() {
        return Ok(None);
    }
    let (mut kept, mut pending) = (HashSet::default(), reader.in_order(selection)?);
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

fn depth(branch: &Branch) -> usize {
    1 + branch.within.iter().map(depth).max().unwrap_or(0)
}

struct Layout<'a> {
    reader: &'a Reader<'a>,
    kept: Option<HashSet<Key>>,
    /// By folder, the component that describes it.
    describing: HashMap<ContainerKey, Key>,
    /// By such a component, the Works from elsewhere that are in its folder.
    adopted: HashMap<Key, Vec<Branch>>,
}

impl Layout<'_> {
    /// What stands directly beneath a record. Scans are no components, and what is of a record but arranged apart stands apart.
    fn parts(&self, key: Key) -> Result<Vec<Key>> {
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
                    && self.kept.as_ref().is_none_or(|kept| kept.contains(&part)))
                .then_some(part),
            );
        }
        Ok(parts)
    }

    fn survey(&mut self, key: Key) -> Result<()> {
        let record = self.reader.record(key)?;
        if record.kind == Kind::Collection {
            record
                .containers
                .iter()
                .for_each(|container| _ = self.describing.insert(*container, key));
            self.parts(key)?
                .into_iter()
                .try_for_each(|part| self.survey(part))?;
        }
        Ok(())
    }

    /// The folder to put a record under. One that came from a finding aid has its place already.
    fn folder_of(&self, record: &Record) -> Result<Option<ContainerKey>> {
        let is_placed =
            record.kind == Kind::Collection || (record.id.is_made() && record.sequence.is_some());
        match record.containers[..] {
            [only] if !is_placed && self.reader.container(only)?.name.kind == FOLDER => {
                Ok(Some(only))
            }
            _ => Ok(None),
        }
    }

    fn branch(&mut self, key: Key) -> Result<Branch> {
        let own = self.reader.record(key)?;
        let (mut within, mut folders) =
            (Vec::new(), HashMap::<ContainerKey, Vec<Branch>>::default());
        for part in self.parts(key)? {
            let branch = self.branch(part)?;
            let folder = self
                .folder_of(&*self.reader.record(part)?)?
                .filter(|folder| own.kind == Kind::Collection && !own.containers.contains(folder));
            match folder.map(|folder| (folder, self.describing.get(&folder))) {
                None => within.push(branch),
                Some((_, Some(component))) => {
                    self.adopted.entry(*component).or_default().push(branch)
                }
                Some((folder, None)) => folders.entry(folder).or_default().push(branch),
            }
        }
        let mut folders = folders
            .into_iter()
            .map(|(folder, works)| {
                Ok((
                    self.reader.place(folder)?.walking_order().1[1..].to_vec(),
                    folder,
                    works,
                ))
            })
            .collect::<Result<Vec<_>>>()?;
        folders.sort_by(|a, b| a.0.cmp(&b.0));
        within.extend(folders.into_iter().map(|(_, folder, within)| Branch {
            part: Part::Folder(folder),
            within,
        }));
        Ok(Branch {
            part: Part::Record(key),
            within,
        })
    }

    fn adopt(&mut self, branch: &mut Branch) {
        if let Part::Record(key) = branch.part {
            branch
                .within
                .extend(self.adopted.remove(&key).unwrap_or_default());
        }
        branch.within.iter_mut().for_each(|inner| self.adopt(inner));
    }
}

struct Writing<'a> {
    reader: &'a Reader<'a>,
    house: &'a House,
    shape: &'a EadShape,
    paths: &'a Paths,
    aid: FindingAid<'a>,
    report: Report,
}

fn own(field: &str, text: String) -> Shown {
    Shown {
        value: Visible::composed(Field::named(field), text),
        basis: Basis::Own,
        term: None,
    }
}

impl Writing<'_> {
    fn whole(&mut self, top: Key, tree: &Branch) -> Result<()> {
        let mut case = self.house.case(self.reader, top)?;
        // Whatever is above it in the catalog, it is the top of this finding aid.
        case.entry.record.remove_parent();
        self.work_out(&mut case.entry.shown, tree)?;
        for (field, template) in &self.shape.defaults {
            let is_lacking = case.entry.text(field).is_none()
                && !(field == "rights.use" && case.entry.text("rights").is_some());
            case.entry.shown.extend(
                case.fill(template)?
                    .filter(|_| is_lacking)
                    .map(|text| own(field, text)),
            );
        }
        // It is part of a file's name there.
        for shown in case
            .entry
            .shown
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
                .map(|template| case.fill(template))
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
        self.aid
            .begin(&case.entry, &whole, publicid.as_deref(), index_note)?;
        self.within(tree, case.entry.title())
    }

    fn within(&mut self, branch: &Branch, title_above: Option<&str>) -> Result<()> {
        for inner in &branch.within {
            let mut component = match inner.part {
                Part::Record(key) => {
                    let mut case = self.house.case(self.reader, key)?;
                    if case.entry.record.kind == Kind::Collection {
                        self.work_out(&mut case.entry.shown, inner)?;
                    }
                    self.component(&case, inner)?
                }
                Part::Folder(folder) => self.folder(&self.reader.place(folder)?, inner)?,
            };
            let title_of = |component: &Component| {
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
            self.aid.open(&component)?;
            self.within(inner, title_of(&component).as_deref().or(title_above))?;
            self.aid.close()?;
        }
        Ok(())
    }

    fn folder(&self, place: &Place, branch: &Branch) -> Result<Component> {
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
        Ok(Component {
            level: Some("file".to_owned()),
            values,
            places: vec![labels],
            ..Component::default()
        })
    }

    /// Also reports what the profile requires of it and it lacks.
    fn component(&mut self, case: &Case, branch: &Branch) -> Result<Component> {
        let (entry, record) = (&case.entry, &case.entry.record);
        self.report.rows += 1;
        for finding in if self.house.profile.ead.is_some() {
            shortfalls(case)?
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
        Ok(Component {
            anchor: Some(format!("{}_{}", record.kind.letter(), record.uuid)),
            level: if is_collection {
                record.level.clone()
            } else {
                Some("item".to_owned())
            },
            number: if is_collection {
                record.code.clone()
            } else {
                (!record.id.is_made()).then(|| record.id.to_string())
            },
            is_hidden: !entry.public,
            values: entry
                .shown
                .iter()
                .filter(|shown| shown.basis == Basis::Own || shown.value.field.name() == "title")
                .cloned()
                .collect(),
            places: entry.location.places.iter().map(labels).collect(),
            scans: self.scans(entry.key, branch)?,
        })
    }

    /// The scans of a record, less those of the physical items beneath it. The path of a file is for staff only.
    fn scans(&self, key: Key, branch: &Branch) -> Result<Vec<Scan>> {
        let (mut keys, mut scans) = (scans_of(self.reader, key)?, Vec::new());
        for inner in &branch.within {
            if let Part::Record(item) = inner.part
                && !keys.is_empty()
            {
                let theirs: HashSet<Key> = scans_of(self.reader, item)?.into_iter().collect();
                keys.retain(|scan| !theirs.contains(scan));
            }
        }
        let (base_url, is_staff) = (
            self.house.settings.get("base_url"),
            self.reader.audience() == Audience::Staff,
        );
        for key in keys {
            let entry = self.reader.entry(key)?;
            let title = if entry.record.id.is_made() && is_staff {
                entry.record.file.as_ref().map(|file| file.name())
            } else {
                None
            };
            let scan = |role, href, is_hidden| Scan {
                role,
                href,
                title: title.unwrap_or(entry.record.id.as_str()).to_owned(),
                is_hidden,
            };
            let is_shown = entry.record.content().is_some()
                && (base_url.is_some() || !is_staff)
                && self.reader.is_master(key)?;
            let sizes = Size::ALL.into_iter().filter(|_| is_shown);
            scans.extend(sizes.map(|size| {
                scan(
                    size.name(),
                    size.address(base_url, entry.record.uuid),
                    !entry.public,
                )
            }));
            scans.extend(self.paths.of(&entry)?.map(|path| {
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
    fn work_out(&self, values: &mut Vec<Shown>, branch: &Branch) -> Result<()> {
        let has = |names: &[&str]| {
            values
                .iter()
                .any(|shown| names.contains(&shown.value.field.name()))
        };
        let (has_date, has_extent) = (
            has(&["date", "date.inclusive", "date.creation"]),
            has(&["extent"]),
        );
        if branch.within.is_empty() || (has_date && has_extent) {
            return Ok(());
        }
        let mut contents = Contents::default();
        branch
            .within
            .iter()
            .try_for_each(|inner| self.gather(inner, &mut contents))?;
        if let Some(span) = contents.span.filter(|_| !has_date) {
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
            (contents.items, "item"),
        ];
        let is_told = |(count, noun): &&(u64, &str)| {
            *count > 0 && !(matches!(branch.part, Part::Folder(_)) && *noun != "item")
        };
        let counts: Vec<String> = counts
            .iter()
            .filter(is_told)
            .map(|(count, noun)| counted(*count, noun))
            .collect();
        values
            .extend((!has_extent && !counts.is_empty()).then(|| own("extent", counts.join(", "))));
        Ok(())
    }

    fn gather(&self, branch: &Branch, contents: &mut Contents) -> Result<()> {
        if let Part::Record(key) = branch.part {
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
                .filter_map(|date| Span::of(date.earliest, date.latest))
                .map(Span::closed)
            {
                let known = contents.span.unwrap_or(span);
                contents.span = Some(Span {
                    first: known.first.min(span.first),
                    last: known.last.max(span.last),
                });
            }
            contents.items += u64::from(
                record.kind != Kind::Collection
                    && (!record.containers.is_empty() || branch.within.is_empty()),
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
            .within
            .iter()
            .try_for_each(|inner| self.gather(inner, contents))
    }
}
