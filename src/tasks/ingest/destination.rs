//! Decides which record a new scan is of.

use foldhash::{HashMap, HashSet};

use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::model::container::{BOX, FOLDER, Label};
use crate::model::draft::{Draft, ParsedDraft, Patch};
use crate::model::file::{folder_of, name_of, stem_of};
use crate::model::id::Id;
use crate::model::page_name::{PageName, family, meanings, numbered, uninserted};
use crate::model::parse;
use crate::model::pattern::Pattern;
use crate::model::property::Property;
use crate::model::record::Key;
use crate::model::text::{caseless, listed, natural, quoted, tidy};
use crate::store::Reader;
use crate::tasks::list::{Branch, Filter, list};

#[derive(Debug, Default)]
pub struct Options {
    pub of: Option<String>,
    pub made_from: Option<String>,
    pub unit: Option<String>,
    pub box_label: Option<String>,
    pub folder: Option<String>,
    pub pattern: Option<Pattern>,
    /// What to give every scan that has nothing of its own there.
    pub set: Option<ParsedDraft>,
    pub replace: bool,
    pub profile: Option<String>,
}

impl Options {
    /// Whether any flag says where the scans go or what they hold.
    pub fn describes_scans(&self) -> bool {
        self.of.is_some()
            || self.made_from.is_some()
            || self.unit.is_some()
            || self.pattern.is_some()
            || self.set.is_some()
    }
}

/// The links that a scan is to have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Links {
    pub of: Key,
    pub made_from: Option<Key>,
}

impl Links {
    /// A scan of an Image is made from that, and is of whatever that is of.
    pub fn to(reader: &Reader, key: Key) -> Result<Self> {
        let record = reader.record(key)?;
        Ok(record.image_of().map_or(
            Self {
                of: key,
                made_from: None,
            },
            |of| Self {
                of,
                made_from: Some(key),
            },
        ))
    }
}

pub enum Destination {
    Known(Links),
    /// A provisional Work with this id and title is to be made, unless it has been.
    Provisional(Id, String),
}

/// What `--of` and `--made-from` say, if anything.
pub fn chosen(reader: &Reader, options: &Options) -> Result<Option<Links>> {
    let find = |id: &Option<String>| id.as_deref().map(|id| reader.require(id)).transpose();
    let (of, source) = (find(&options.of)?, find(&options.made_from)?);
    let links = of
        .or(source)
        .map(|key| Links::to(reader, key))
        .transpose()?;
    Ok(links.map(|links| Links {
        made_from: source.or(links.made_from),
        ..links
    }))
}

/// A draft that states the collection, box and folder in the options.
pub fn place(reader: &Reader, options: &Options) -> Result<Draft> {
    let mut draft = Draft::default();
    for (container_type, label) in [(BOX, &options.box_label), (FOLDER, &options.folder)] {
        if let Some(label) = label {
            draft
                .housing
                .labels
                .push((container_type.to_owned(), vec![parse::label(&tidy(label))]));
        }
    }
    let Some(unit) = &options.unit else {
        return Ok(draft);
    };
    let codes: Vec<&str> = unit.split('/').collect();
    match reader.require_unit(unit) {
        Ok(key) => draft.arrangement.parent = Patch::Set(reader.record(key)?.id.clone()),
        // Only a full path of codes is enough to make a new series from.
        Err(Error::Refused(_)) if codes.len() == Property::CODED.len() => {
            for (property, code) in Property::CODED.into_iter().zip(codes) {
                property.set(&mut draft, &tidy(code), None)?;
            }
        }
        Err(error) => return Err(error),
    }
    Ok(draft)
}

/// The record that is housed at the place which the draft states.
pub fn housed(reader: &Reader, draft: &Draft) -> Result<Destination> {
    let [box_label, folder] = [BOX, FOLDER].map(|wanted| {
        let (_, labels) = draft
            .housing
            .labels
            .iter()
            .find(|(container_type, _)| container_type == wanted)?;
        labels.first().cloned()
    });
    let labels = [(BOX, &box_label), (FOLDER, &folder)]
        .map(|(kind, label)| label.as_ref().map(|label| Label::new(kind, label)));
    let name = labels
        .iter()
        .flatten()
        .map(Label::describe)
        .collect::<Vec<_>>()
        .join(", ");
    let path = match draft.arrangement.parent.get() {
        Some(parent) => parent.to_string(),
        None => {
            let codes = draft.arrangement.codes.iter().filter_map(Patch::get);
            codes.cloned().collect::<Vec<_>>().join("/")
        }
    };
    let unit = reader.find_unit(&path)?;
    let mut found: Vec<Links> = Vec::new();
    let mut ids = Vec::new();
    let branches = if unit.is_some() {
        list(
            reader,
            &Filter {
                unit,
                box_label,
                folder: folder.clone(),
            },
        )?
    } else {
        Vec::new()
    };
    for key in Branch::all_records(&branches) {
        let record = reader.record(key)?;
        // A scan that carries the box itself stands for its Work.
        let links = Links::to(
            reader,
            record.of.filter(|_| record.is_digital()).unwrap_or(key),
        )?;
        let is_there = folder.is_some()
            || reader
                .places(&record)?
                .iter()
                .any(|place| place.label(FOLDER).is_none());
        if is_there && !found.contains(&links) {
            found.push(links);
            ids.push(quoted(
                reader
                    .record(links.made_from.unwrap_or(links.of))?
                    .id
                    .as_str(),
            ));
        }
    }
    match found[..] {
        [] => Ok(Destination::Provisional(
            Id::made('w', ["place", &natural(&path), &natural(&name)]),
            name,
        )),
        [only] => Ok(Destination::Known(only)),
        _ => Err(Problem::new(
            ProblemKind::SeveralRecords,
            format!("{name} holds several records: {}", listed(&ids, 10)),
        )
        .hint(Hint::new(
            "say which record the scans show",
            Remedy::RecordScans { of: None },
        ))
        .into()),
    }
}

/// The record that the file's name points to, and the file's place among that record's Images.
pub fn named(reader: &Reader, path: &str) -> Result<(Destination, Option<u32>)> {
    let plain = tidy(path);
    for (id, sequence) in meanings(&plain) {
        if let Some(key) = reader.find(id)? {
            return Ok((Destination::Known(Links::to(reader, key)?), sequence));
        }
    }
    let name = PageName::of(path);
    let sequence = name.sequence().filter(|_| name.is_plain);
    let start = format!(
        "{}{}",
        &path[..path.len() - name_of(path).len()],
        family(path)
    );
    // Another side or page may have been given to a record already, which is then this one's too.
    let mut siblings: Vec<Links> = Vec::new();
    for key in reader
        .paths_starting(&start, 100)?
        .into_iter()
        .filter(|_| name.is_plain)
    {
        let scan = reader.record(key)?;
        let (Some(file), Some(of)) = (&scan.file, scan.of) else {
            continue;
        };
        let source = scan
            .made_from
            .map(|source| Ok::<_, Error>((source, reader.record(source)?.is_digital())))
            .transpose()?;
        let links = Links {
            of,
            made_from: source.map(|(source, _)| source),
        };
        let is_alone = reader.record(links.made_from.unwrap_or(of))?.id.folded()
            == caseless(stem_of(file.name()));
        let is_sibling =
            family(&file.path) == family(path) && folder_of(&file.path) == folder_of(path);
        if is_sibling
            && !is_alone
            && !source.is_some_and(|(_, is_file)| is_file)
            && !siblings.contains(&links)
        {
            siblings.push(links);
        }
    }
    Ok(match siblings[..] {
        [only] => (Destination::Known(only), sequence),
        _ => (
            Destination::Provisional(
                Id::made('w', [caseless(&start).as_str()]),
                tidy(family(path)).into_owned(),
            ),
            sequence,
        ),
    })
}

/// Numbers the scans that are sent to a record. They keep the numbers in their names while those
/// are all of one run, so that a page scanned later falls into its place; otherwise they go last.
#[derive(Default)]
pub struct Numbering(HashMap<Key, Pages>);

#[derive(Default)]
struct Pages {
    runs: HashSet<Option<String>>,
    used: HashSet<u32>,
    last: u32,
}

impl Pages {
    fn add(&mut self, path: &str, sequence: Option<u32>) {
        self.runs.insert(numbered(path).map(|(run, _)| run));
        self.used.extend(sequence);
        self.last = self.last.max(sequence.unwrap_or(0));
    }
}

impl Numbering {
    pub fn next(&mut self, reader: &Reader, of: Key, path: &str) -> Result<u32> {
        if let std::collections::hash_map::Entry::Vacant(slot) = self.0.entry(of) {
            let pages = slot.insert(Pages::default());
            for member in reader.members(of)? {
                let member = reader.record(member)?;
                member
                    .file
                    .iter()
                    .for_each(|file| pages.add(&file.path, member.sequence));
            }
        }
        let pages = self.0.entry(of).or_default();
        let fits = |(run, number): &(String, u32)| {
            pages.runs.iter().all(|other| other.as_ref() == Some(run))
                && (uninserted(path).is_some() || !pages.used.contains(number))
        };
        let sequence = numbered(path)
            .filter(fits)
            .map_or(pages.last.saturating_add(1), |(_, number)| number);
        pages.add(path, Some(sequence));
        Ok(sequence)
    }
}
