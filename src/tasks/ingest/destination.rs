//! Decides which record a new scan is of.

use foldhash::{HashMap, HashSet};

use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::model::container::{BOX, ContainerLabel, FOLDER};
use crate::model::draft::{Draft, ParsedDraft, Patch};
use crate::model::file::{file_name_of, folder_of, stem_of};
use crate::model::id::Id;
use crate::model::page_name::{
    PageName, candidate_ids, group_name, split_page_number, strip_insert_letter,
};
use crate::model::parse;
use crate::model::pattern::Pattern;
use crate::model::property::Property;
use crate::model::record::RecordKey;
use crate::model::text::{fold_case, format_list, natural_sort_key, normalize, quoted};
use crate::store::Reader;
use crate::tasks::list::{ListFilter, ListNode, list};

#[derive(Debug, Default)]
pub struct IngestOptions {
    pub of: Option<String>,
    pub made_from: Option<String>,
    pub unit: Option<String>,
    pub box_label: Option<String>,
    pub folder: Option<String>,
    pub pattern: Option<Pattern>,
    /// What to give every scan that has nothing of its own there.
    pub defaults: Option<ParsedDraft>,
    pub replace: bool,
    pub profile: Option<String>,
}

impl IngestOptions {
    /// Whether any flag says where the scans go or what they hold.
    pub fn describes_scans(&self) -> bool {
        self.of.is_some()
            || self.made_from.is_some()
            || self.unit.is_some()
            || self.pattern.is_some()
            || self.defaults.is_some()
    }
}

/// The links that a scan is to have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScanLinks {
    pub of: RecordKey,
    pub made_from: Option<RecordKey>,
}

impl ScanLinks {
    /// A scan of an Image is made from that, and is of whatever that is of.
    pub fn for_target(reader: &Reader, key: RecordKey) -> Result<Self> {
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

pub enum ScanDestination {
    Existing(ScanLinks),
    /// A provisional Work with this id and title is to be made, unless it has been.
    Provisional(Id, String),
}

/// What `--of` and `--made-from` say, if anything.
pub fn links_from_options(reader: &Reader, options: &IngestOptions) -> Result<Option<ScanLinks>> {
    let find = |id: &Option<String>| {
        id.as_deref()
            .map(|id| reader.require_record(id))
            .transpose()
    };
    let (of, source) = (find(&options.of)?, find(&options.made_from)?);
    let links = of
        .or(source)
        .map(|key| ScanLinks::for_target(reader, key))
        .transpose()?;
    Ok(links.map(|links| ScanLinks {
        made_from: source.or(links.made_from),
        ..links
    }))
}

/// A draft that states the collection, box and folder in the options.
pub fn location_draft(reader: &Reader, options: &IngestOptions) -> Result<Draft> {
    let mut draft = Draft::default();
    for (container_type, label) in [(BOX, &options.box_label), (FOLDER, &options.folder)] {
        if let Some(label) = label {
            draft.housing.labels.push((
                container_type.to_owned(),
                vec![parse::label(&normalize(label))],
            ));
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
                property.set(&mut draft, &normalize(code), None)?;
            }
        }
        Err(error) => return Err(error),
    }
    Ok(draft)
}

/// The record that is housed at the place which the draft states.
pub fn find_by_container(reader: &Reader, draft: &Draft) -> Result<ScanDestination> {
    let [box_label, folder] = [BOX, FOLDER].map(|wanted| {
        let (_, labels) = draft
            .housing
            .labels
            .iter()
            .find(|(container_type, _)| container_type == wanted)?;
        labels.first().cloned()
    });
    let labels = [(BOX, &box_label), (FOLDER, &folder)]
        .map(|(kind, label)| label.as_ref().map(|label| ContainerLabel::new(kind, label)));
    let name = labels
        .iter()
        .flatten()
        .map(ContainerLabel::describe)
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
    let mut found: Vec<ScanLinks> = Vec::new();
    let mut ids = Vec::new();
    let branches = if unit.is_some() {
        list(
            reader,
            &ListFilter {
                unit,
                box_label,
                folder: folder.clone(),
            },
        )?
    } else {
        Vec::new()
    };
    for key in ListNode::all_records(&branches) {
        let record = reader.record(key)?;
        // A scan that carries the box itself stands for its Work.
        let links = ScanLinks::for_target(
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
        [] => Ok(ScanDestination::Provisional(
            Id::generate(
                'w',
                ["place", &natural_sort_key(&path), &natural_sort_key(&name)],
            ),
            name,
        )),
        [only] => Ok(ScanDestination::Existing(only)),
        _ => Err(Problem::new(
            ProblemKind::SeveralRecords,
            format!("{name} holds several records: {}", format_list(&ids, 10)),
        )
        .hint(Hint::new(
            "say which record the scans show",
            Remedy::RecordScans { of: None },
        ))
        .into()),
    }
}

/// The record that the file's name points to, and the file's place among that record's Images.
pub fn find_by_file_name(reader: &Reader, path: &str) -> Result<(ScanDestination, Option<u32>)> {
    let plain = normalize(path);
    for (id, sequence) in candidate_ids(&plain) {
        if let Some(key) = reader.find_by_id(id)? {
            return Ok((
                ScanDestination::Existing(ScanLinks::for_target(reader, key)?),
                sequence,
            ));
        }
    }
    let name = PageName::parse(path);
    let sequence = name.sequence().filter(|_| name.has_clear_suffix);
    let start = format!(
        "{}{}",
        &path[..path.len() - file_name_of(path).len()],
        group_name(path)
    );
    // Another side or page may have been given to a record already, which is then this one's too.
    let mut siblings: Vec<ScanLinks> = Vec::new();
    for key in reader
        .find_by_path_prefix(&start, 100)?
        .into_iter()
        .filter(|_| name.has_clear_suffix)
    {
        let scan = reader.record(key)?;
        let (Some(file), Some(of)) = (&scan.file, scan.of) else {
            continue;
        };
        let source = scan
            .made_from
            .map(|source| Ok::<_, Error>((source, reader.record(source)?.is_digital())))
            .transpose()?;
        let links = ScanLinks {
            of,
            made_from: source.map(|(source, _)| source),
        };
        let is_alone = reader.record(links.made_from.unwrap_or(of))?.id.folded()
            == fold_case(stem_of(file.name()));
        let is_sibling =
            group_name(&file.path) == group_name(path) && folder_of(&file.path) == folder_of(path);
        if is_sibling
            && !is_alone
            && !source.is_some_and(|(_, is_file)| is_file)
            && !siblings.contains(&links)
        {
            siblings.push(links);
        }
    }
    Ok(match siblings[..] {
        [only] => (ScanDestination::Existing(only), sequence),
        _ => (
            ScanDestination::Provisional(
                Id::generate('w', [fold_case(&start).as_str()]),
                normalize(group_name(path)).into_owned(),
            ),
            sequence,
        ),
    })
}

/// Numbers the scans that are sent to a record. They keep the numbers in their names while those
/// are all of one run, so that a page scanned later falls into its place; otherwise they go last.
#[derive(Default)]
pub struct PageNumbering(HashMap<RecordKey, UsedPageNumbers>);

#[derive(Default)]
struct UsedPageNumbers {
    name_runs: HashSet<Option<String>>,
    used: HashSet<u32>,
    highest: u32,
}

impl UsedPageNumbers {
    fn add(&mut self, path: &str, sequence: Option<u32>) {
        self.name_runs
            .insert(split_page_number(path).map(|(run, _)| run));
        self.used.extend(sequence);
        self.highest = self.highest.max(sequence.unwrap_or(0));
    }
}

impl PageNumbering {
    pub fn next_sequence(&mut self, reader: &Reader, of: RecordKey, path: &str) -> Result<u32> {
        if let std::collections::hash_map::Entry::Vacant(slot) = self.0.entry(of) {
            let pages = slot.insert(UsedPageNumbers::default());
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
            pages
                .name_runs
                .iter()
                .all(|other| other.as_ref() == Some(run))
                && (strip_insert_letter(path).is_some() || !pages.used.contains(number))
        };
        let sequence = split_page_number(path)
            .filter(fits)
            .map_or(pages.highest.saturating_add(1), |(_, number)| number);
        pages.add(path, Some(sequence));
        Ok(sequence)
    }
}
