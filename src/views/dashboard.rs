//! Summarizes the entire catalog for the dashboard: scanning progress, findings and file status.

use std::cmp::Reverse;

use uuid::Uuid;

use super::cards::load_card;
use super::check::check_records;
use super::printouts::{self, ProgressRow, total_progress};
use super::profile::ActiveProfile;
use super::selection::SearchRequest;
use crate::error::ProblemKind;
use crate::error::Result;
use crate::model::finding::Finding;
use crate::model::record::RecordKey;
use crate::store::{Reader, SearchOrder, Selection};
use crate::views::file_problems::file_problems;
use crate::views::types::FileProblem;

const MAX_EXAMPLES: usize = 25;

/// The part of the dashboard that requires reading every record.
#[derive(Default)]
pub struct DashboardSummary {
    /// A row for each series.
    pub progress: Vec<ProgressRow>,
    /// Missing fields last. Otherwise errors before warnings, and larger groups first.
    pub finding_groups: Vec<FindingGroup>,
}

/// The findings that share a code and a field.
pub struct FindingGroup {
    pub count: u64,
    pub records: Vec<RecordKey>,
    /// The first few findings. Never empty.
    pub examples: Vec<FindingExample>,
}

impl FindingGroup {
    pub fn is_missing_field(&self) -> bool {
        self.first_finding().kind == ProblemKind::MissingField
    }

    pub fn first_finding(&self) -> &Finding {
        &self.examples[0].finding
    }
}

/// A finding, with what is needed to link to its record.
pub struct FindingExample {
    pub uuid: Uuid,
    pub title: String,
    pub finding: Finding,
}

pub struct FileStatusCounts {
    /// The numbers of present, missing, changed and awaited files.
    pub counts: [u64; 4],
    /// When the least recently verified file was last found intact.
    pub oldest_verified_at: Option<String>,
    /// The first few missing or changed files.
    pub problems: Vec<FileProblem>,
}

pub fn summarize(reader: &Reader, profile: &ActiveProfile) -> Result<DashboardSummary> {
    let keys = reader.select_sorted(&Selection::default(), SearchOrder::Created, usize::MAX)?;
    let progress = printouts::scanning_progress(reader, &keys)?
        .chunk_by(|a, b| a.series == b.series)
        .map(series_total)
        .collect();

    let mut finding_groups = Vec::new();
    check_records(reader, &keys, profile, |finding| {
        add_to_group(reader, &mut finding_groups, finding)
    })?;
    finding_groups.sort_by_key(|group| {
        (
            group.is_missing_field(),
            group.first_finding().severity,
            Reverse(group.count),
        )
    });
    Ok(DashboardSummary {
        progress,
        finding_groups,
    })
}

fn series_total(boxes: &[ProgressRow]) -> ProgressRow {
    ProgressRow {
        series: boxes[0].series.clone(),
        series_title: boxes[0].series_title.clone(),
        ..total_progress(boxes)
    }
}

fn add_to_group(reader: &Reader, groups: &mut Vec<FindingGroup>, finding: Finding) -> Result<()> {
    let existing = groups.iter_mut().find(|group| {
        let first = group.first_finding();
        first.kind == finding.kind && first.field == finding.field
    });
    let key = reader.find_by_id(finding.id.as_str())?;
    if let Some(group) = existing {
        group.count += 1;
        group.records.extend(key);
        if group.examples.len() < MAX_EXAMPLES
            && let Some(example) = load_example(reader, finding)?
        {
            group.examples.push(example);
        }
    } else if let Some(example) = load_example(reader, finding)? {
        groups.push(FindingGroup {
            count: 1,
            records: Vec::from_iter(key),
            examples: vec![example],
        });
    }
    Ok(())
}

fn load_example(reader: &Reader, finding: Finding) -> Result<Option<FindingExample>> {
    let Some(key) = reader.find_by_id(finding.id.as_str())? else {
        return Ok(None);
    };
    let card = load_card(reader, key)?;
    Ok(Some(FindingExample {
        uuid: card.uuid,
        title: format!("{} ({})", card.title, card.type_label),
        finding,
    }))
}

pub fn file_status_counts(reader: &Reader) -> Result<FileStatusCounts> {
    let files = reader.fixity_summary()?;
    Ok(FileStatusCounts {
        counts: [files.present, files.missing, files.changed, files.awaited],
        oldest_verified_at: files.oldest_verified_at,
        problems: file_problems(
            reader,
            &reader.scans_with_file_problems(MAX_EXAMPLES as u32)?,
        )?,
    })
}

/// Records that need someone's attention.
pub struct ToDo {
    pub label: &'static str,
    /// The search that finds them.
    pub query: String,
    /// The numbers of Works, Images and collections.
    pub counts: [u64; 3],
    /// Whether the work is to look at scans, rather than to read or write descriptions.
    pub is_about_scans: bool,
}

/// The most urgent kinds of work are listed even if they have no records.
pub fn to_do_list(reader: &Reader, user_name: &str, may_approve: bool) -> Result<Vec<ToDo>> {
    let is_review_on = reader.is_review_on()?;
    let unfinished = match (is_review_on, may_approve) {
        (false, _) => "",
        (true, true) => " -review.status:approved",
        (true, false) => " review.status:draft",
    };
    let assigned = format!(
        "review.assignee:\"{}\"{unfinished}",
        user_name.replace('"', "")
    );
    let mut list = Vec::new();
    for (label, query, is_about_scans, is_always_listed) in [
        ("My queue", assigned.as_str(), false, true),
        (
            "Awaiting approval",
            "review.status:submitted",
            false,
            is_review_on,
        ),
        ("Rescans wanted", "quality:rescan", true, true),
        (
            "Damaged or missing files",
            "status:missing OR status:changed",
            true,
            true,
        ),
        ("Rescans to accept", "quality:replacement", true, false),
        (
            "Not yet described",
            "is:provisional kind:work",
            false,
            false,
        ),
        (
            "Drafts",
            "review.status:draft -is:provisional -kind:image",
            false,
            false,
        ),
    ] {
        let search = SearchRequest {
            query: query.to_owned(),
            ..SearchRequest::default()
        };
        let counts = reader.count_by_kind(&search.to_selection(reader)?.0)?;
        if is_always_listed || counts != [0; 3] {
            list.push(ToDo {
                label,
                query: search.query,
                counts,
                is_about_scans,
            });
        }
    }
    Ok(list)
}
