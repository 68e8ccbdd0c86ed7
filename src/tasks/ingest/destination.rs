//! Decides which record a new scan is of: from the options, from its box and folder, or from its
//! file name.

use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::container::{BOX, ContainerLabel, FOLDER};
use crate::model::draft::{Draft, ParsedDraft, Patch};
use crate::model::file::{FileFacts, has_image_extension, is_url};
use crate::model::file::{file_name_of, folder_of, stem_of};
use crate::model::id::Id;
use crate::model::page_name::{PageName, candidate_ids, group_name};
use crate::model::parse;
use crate::model::path_match::{is_generic_name, may_be_same_scan};
use crate::model::pattern::Pattern;
use crate::model::property::Property;
use crate::model::record::RecordKey;
use crate::model::text::{fold_case, format_list, natural_sort_key, normalize, quoted};
use crate::scan::AcceptedFiles;
use crate::store::Reader;
use crate::tasks::ingest::{PathBuf, PendingFile};
use crate::tasks::list::{ListFilter, ListNode, list};

/// The maximum number of recorded files that are examined as other pages of a new scan.
const MAX_SIBLINGS: u32 = 100;

#[derive(Debug, Default)]
pub struct IngestOptions {
    pub of: Option<String>,
    pub made_from: Option<String>,
    pub unit: Option<String>,
    pub box_label: Option<String>,
    pub folder: Option<String>,
    pub pattern: Option<Pattern>,
    /// The values for every scan that has none of its own in those fields.
    pub defaults: Option<ParsedDraft>,
    pub replace: bool,
    /// The scan that the one file takes the place of.
    pub replaces: Option<String>,
    /// The folder that holds the files, if they were uploaded.
    pub upload_folder: Option<PathBuf>,
    /// Whether a copy of a missing or damaged file takes its place, instead of being skipped.
    pub relinks_lost_files: bool,
    /// Whether a file with the name of a scan that is to be made again waits beside that scan, to be
    /// accepted or declined.
    pub holds_rescans: bool,
    /// Whether every file is such a rescan, of the scan that `of` names.
    pub is_rescan: bool,
    pub profile: Option<String>,
    pub accepted: AcceptedFiles,
}

impl IngestOptions {
    /// Whether any option says where the scans belong or what they show.
    pub fn describes_scans(&self) -> bool {
        self.of.is_some()
            || self.made_from.is_some()
            || self.unit.is_some()
            || self.pattern.is_some()
            || self.defaults.is_some()
    }
}

/// The `of` and `made_from` of a new scan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScanLinks {
    pub of: RecordKey,
    pub made_from: Option<RecordKey>,
}

impl ScanLinks {
    /// Returns the links for a scan of the record `key`. If that record is an Image, the scan is
    /// made from it and is of its Work.
    pub fn for_target(reader: &Reader, key: RecordKey) -> Result<Self> {
        match reader.record(key)?.image_of() {
            Some(work) => Ok(Self {
                of: work,
                made_from: Some(key),
            }),
            None => Ok(Self {
                of: key,
                made_from: None,
            }),
        }
    }

    /// Returns the record that was scanned: the source if there is one, or else the Work.
    pub fn original(self) -> RecordKey {
        self.made_from.unwrap_or(self.of)
    }
}

pub enum ScanDestination {
    Existing(ScanLinks),
    /// A provisional Work, to be created unless a record already has the id.
    Provisional {
        id: Id,
        title: String,
    },
}

/// Returns the links that `--of` and `--made-from` ask for, if either was given.
pub fn links_from_options(reader: &Reader, options: &IngestOptions) -> Result<Option<ScanLinks>> {
    let of = match &options.of {
        Some(id) => Some(reader.require_record(id)?),
        None => None,
    };
    let source = match &options.made_from {
        Some(id) => Some(reader.require_record(id)?),
        None => None,
    };
    let Some(target) = of.or(source) else {
        return Ok(None);
    };
    let mut links = ScanLinks::for_target(reader, target)?;
    links.made_from = source.or(links.made_from);
    Ok(Some(links))
}

/// Returns a draft that states the collection, box and folder given in the options.
pub fn location_draft(reader: &Reader, options: &IngestOptions) -> Result<Draft> {
    let mut draft = Draft::default();
    for (container_type, label) in [(BOX, &options.box_label), (FOLDER, &options.folder)] {
        if let Some(label) = label {
            let labels = vec![parse::label(&normalize(label))];
            let column = (container_type.to_owned(), labels);
            draft.housing.labels.push(column);
        }
    }
    let Some(unit) = &options.unit else {
        return Ok(draft);
    };
    let codes: Vec<&str> = unit.split('/').collect();
    match reader.require_unit(unit) {
        Ok(key) => draft.arrangement.parent = Patch::Set(reader.record(key)?.id.clone()),
        // Only a full path of codes is enough to create a new series.
        Err(Error::Refused(_)) if codes.len() == Property::CODED.len() => {
            for (property, code) in Property::CODED.into_iter().zip(codes) {
                property.set(&mut draft, &normalize(code), None)?;
            }
        }
        Err(error) => return Err(error),
    }
    Ok(draft)
}

/// Finds the one record in the box and folder that the draft states. Several are an error.
pub fn find_by_container(reader: &Reader, draft: &Draft) -> Result<ScanDestination> {
    let unit_path = stated_unit_path(draft);
    let filter = ListFilter {
        unit: reader.find_unit(&unit_path)?,
        box_label: first_label(draft, BOX),
        folder: first_label(draft, FOLDER),
    };
    let candidates = if filter.unit.is_some() {
        links_to_housed_records(reader, &filter)?
    } else {
        Vec::new()
    };
    let name = describe_containers(&filter);
    match candidates[..] {
        [] => {
            let unit_key = natural_sort_key(&unit_path);
            let id = Id::generate('w', ["place", &unit_key, &natural_sort_key(&name)]);
            Ok(ScanDestination::Provisional { id, title: name })
        }
        [only] => Ok(ScanDestination::Existing(only)),
        _ => {
            let mut ids = Vec::new();
            for links in candidates {
                ids.push(quoted(reader.record(links.original())?.display_name()));
            }
            let message = format!("{name} holds several records: {}", format_list(&ids, 10));
            let hint = Hint::new(
                "say which record the scans show",
                Remedy::RecordScans { of: None },
            );
            let problem = Problem::new(ProblemKind::SeveralRecords, message).hint(hint);
            Err(problem.into())
        }
    }
}

/// Returns the draft's collection, as an id or as a path of codes such as `99/1/15`.
fn stated_unit_path(draft: &Draft) -> String {
    if let Some(parent) = draft.arrangement.parent.get() {
        return parent.to_string();
    }
    let codes = draft.arrangement.codes.iter().filter_map(Patch::get);
    codes.cloned().collect::<Vec<_>>().join("/")
}

fn first_label(draft: &Draft, container_type: &str) -> Option<String> {
    let columns = &draft.housing.labels;
    let (_, labels) = columns.iter().find(|(kind, _)| kind == container_type)?;
    labels.first().cloned()
}

fn describe_containers(filter: &ListFilter) -> String {
    let mut parts = Vec::new();
    for (container_type, label) in [(BOX, &filter.box_label), (FOLDER, &filter.folder)] {
        if let Some(label) = label {
            parts.push(ContainerLabel::new(container_type, label).describe());
        }
    }
    parts.join(", ")
}

/// Returns the distinct links that a scan of each record in the filter's container would have. If
/// the filter has no folder, only records that are outside any folder count.
fn links_to_housed_records(reader: &Reader, filter: &ListFilter) -> Result<Vec<ScanLinks>> {
    let mut candidates = Vec::new();
    for key in ListNode::all_records(&list(reader, filter)?) {
        let record = reader.record(key)?;
        // A scan that carries the box itself represents its Work.
        let target = match record.of {
            Some(work) if record.is_digital() => work,
            _ => key,
        };
        let links = ScanLinks::for_target(reader, target)?;
        if filter.folder.is_none() {
            let places = reader.places(&record)?;
            if places.iter().all(|place| place.label(FOLDER).is_some()) {
                continue;
            }
        }
        if !candidates.contains(&links) {
            candidates.push(links);
        }
    }
    Ok(candidates)
}

/// Returns the record that the file's name points to, and the file's position among its Images.
pub fn find_by_file_name(
    reader: &Reader,
    file: &PendingFile,
    facts: &FileFacts,
) -> Result<(ScanDestination, Option<u32>)> {
    let path = file.stored_path.as_str();
    let normalized = normalize(path);
    if !has_image_extension(path)
        && let Some(key) = record_that_links_to(reader, file)?
    {
        return Ok((
            ScanDestination::Existing(ScanLinks::for_target(reader, key)?),
            None,
        ));
    }
    for (id, sequence) in candidate_ids(&normalized) {
        let mut key = reader.find_by_id(id)?;
        if key.is_none()
            && !is_generic_name(id)
            && let [only] = reader.find_by_id_number(id)?[..]
        {
            key = Some(only);
        }
        if let Some(key) = key {
            let links = ScanLinks::for_target(reader, key)?;
            if !has_this_name_from_another_folder(reader, links.of, file)? {
                return Ok((ScanDestination::Existing(links), sequence));
            }
        }
    }

    let folder = &path[..path.len() - file_name_of(path).len()];
    let item_name = if facts.is_whole_document() {
        stem_of(file_name_of(path))
    } else {
        group_name(path)
    };
    let prefix = format!("{folder}{item_name}");
    let name = PageName::parse(path);
    let mut sequence = None;
    if name.has_clear_suffix && !facts.is_whole_document() {
        sequence = name.sequence();
        // If the other sides or pages already belong to one record, this scan belongs there too.
        if let [only] = links_of_siblings(reader, path, &prefix)?[..] {
            return Ok((ScanDestination::Existing(only), sequence));
        }
    }
    let destination = ScanDestination::Provisional {
        id: Id::generate('w', [fold_case(&prefix).as_str()]),
        title: normalize(item_name).into_owned(),
    };
    Ok((destination, sequence))
}

/// A sheet keeps a file that is not an image as a link. Returns the one record that has this file so.
fn record_that_links_to(reader: &Reader, file: &PendingFile) -> Result<Option<RecordKey>> {
    let path = normalize(&file.original_path);
    let name = file_name_of(&path);
    let is_this_file = |link: &str| {
        let link = link.replace('\\', "/");
        !is_url(&link)
            && fold_case(file_name_of(&link)) == fold_case(name)
            && may_be_same_scan(&link, None, &path)
    };
    match reader.find_by_link(name, is_this_file)?[..] {
        [only] => Ok(Some(only)),
        _ => Ok(None),
    }
}

/// Whether the record has or awaits a file with a generic name such as `0001.tif`, in folders that
/// show that it is not this file.
fn has_this_name_from_another_folder(
    reader: &Reader,
    of: RecordKey,
    file: &PendingFile,
) -> Result<bool> {
    let path = &file.original_path;
    if !is_generic_name(path) {
        return Ok(false);
    }
    let scans = reader.find_member_by_stem(of, stem_of(file_name_of(path)))?;
    for &key in &scans {
        if let Some(recorded) = &reader.record(key)?.file
            && may_be_same_scan(&recorded.path, recorded.stated_folders, path)
        {
            return Ok(false);
        }
    }
    Ok(!scans.is_empty())
}

/// Returns the distinct links of the recorded masters that are other pages of the same item as
/// `path`. `prefix` is the path without its page suffix.
fn links_of_siblings(reader: &Reader, path: &str, prefix: &str) -> Result<Vec<ScanLinks>> {
    let mut siblings = Vec::new();
    for key in reader.find_by_path_prefix(prefix, MAX_SIBLINGS)? {
        let scan = reader.record(key)?;
        let (Some(file), Some(of)) = (&scan.file, scan.of) else {
            continue;
        };
        let links = ScanLinks {
            of,
            made_from: scan.made_from,
        };
        let original = reader.record(links.original())?;
        let is_copy = scan.made_from.is_some() && original.is_digital();
        let has_its_own_record = original.id.folded() == fold_case(stem_of(file.name()));
        let is_sibling =
            group_name(&file.path) == group_name(path) && folder_of(&file.path) == folder_of(path);
        if is_sibling && !has_its_own_record && !is_copy && !siblings.contains(&links) {
            siblings.push(links);
        }
    }
    Ok(siblings)
}
