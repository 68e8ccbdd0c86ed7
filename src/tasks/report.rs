//! The result of a command that writes: its counts, errors and warnings.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde::Serialize;

use crate::error::{Problem, ProblemKind};
use crate::model::change::Change;
use crate::model::draft::Origin;
use crate::model::id::Id;
use crate::model::text::{format_count, format_list, format_number};
use crate::model::value::is_default;
use crate::views::placed_file::PlacedFile;

/// Errors beyond this many are counted but not listed.
const MAX_ERRORS: usize = 10_000;
/// Similar warnings about rows beyond this many are summarized. Rows tend to repeat one mistake.
const MAX_ROW_WARNINGS: usize = 3;
/// Similar warnings about files beyond this many are summarized.
const MAX_FILE_WARNINGS: usize = 200;
/// The maximum number of rows that a summary of warnings names.
const MAX_ROWS_IN_SUMMARY: usize = 8;

#[derive(Debug, Default, Serialize)]
pub struct Report {
    /// The number of the batch, or `None` if nothing was stored.
    pub batch: Option<i64>,
    pub rows: u64,
    pub created: u64,
    pub updated: u64,
    pub unchanged: u64,
    pub deleted: u64,
    /// How many records the public can see now and could not before, new ones included.
    pub made_public: u64,
    /// How many pages were given a text.
    #[serde(skip_serializing_if = "is_default")]
    pub text_pages: u64,
    pub errors: Vec<Problem>,
    pub warnings: Vec<Problem>,
    pub dry_run: bool,
    /// The changes to each record, for a dry run or for a command that changes few records.
    pub changes: Vec<Change>,
    /// The id of one record that the command stored, preferably a scan.
    pub id: Option<Id>,
    /// Where an ingest put each file, with the unmatched ones first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<PlacedFile>,
    /// The files to which `--skip-bad` wrote the rows that it skipped.
    pub rejects: Vec<PathBuf>,
    /// Whether errors prevented anything from being stored.
    #[serde(skip)]
    pub refused: bool,
    #[serde(skip)]
    pub created_catalog: bool,
    /// The rows that have an error, or that link to a row that does.
    #[serde(skip)]
    pub bad_rows: BTreeSet<Origin>,
    #[serde(skip)]
    unlisted_errors: u64,
    #[serde(skip)]
    warning_groups: Vec<WarningGroup>,
}

/// The warnings that have the same kind and column.
#[derive(Debug)]
struct WarningGroup {
    first: Problem,
    count: usize,
    /// The row numbers of the first few warnings that are not listed.
    unlisted_rows: Vec<String>,
}

impl WarningGroup {
    fn includes(&self, warning: &Problem) -> bool {
        self.first.kind == warning.kind && self.first.column == warning.column
    }

    fn max_listed(&self) -> usize {
        if self.first.row.is_some() {
            MAX_ROW_WARNINGS
        } else {
            MAX_FILE_WARNINGS
        }
    }

    /// Returns one warning that represents those not listed, if there are any.
    fn into_summary(self) -> Option<Problem> {
        let unlisted_count = self.count.saturating_sub(self.max_listed());
        if unlisted_count == 0 {
            return None;
        }
        let rows = &self.unlisted_rows;
        let rows = if rows.is_empty() {
            String::new()
        } else if rows.len() < unlisted_count {
            format!(" (rows {}, …)", rows.join(", "))
        } else {
            let noun = if rows.len() > 1 { "rows" } else { "row" };
            format!(" ({noun} {})", format_list(rows, rows.len()))
        };
        let unlisted = format_number(unlisted_count as u64);
        let total = format_number(self.count as u64);
        Some(Problem {
            message: format!("{unlisted} more like that{rows}, {total} in all"),
            file: file_of_row(&self.first).cloned(),
            row: None,
            hint: None,
            ..self.first
        })
    }
}

/// Returns the problem's file only if the problem is about a row of that file.
fn file_of_row(problem: &Problem) -> Option<&String> {
    if problem.row.is_some() {
        problem.file.as_ref()
    } else {
        None
    }
}

impl Report {
    pub fn from_refusal(problem: Problem) -> Self {
        Self {
            errors: vec![problem],
            refused: true,
            ..Self::default()
        }
    }

    /// Formats the counts, as in `3 created, 1 updated`.
    pub fn counts_summary(&self) -> String {
        let counts = [
            (self.created, "created"),
            (self.updated, "updated"),
            (self.deleted, "deleted"),
            (self.unchanged, "unchanged"),
        ];
        let mut parts = Vec::new();
        for (count, name) in counts {
            // A command that reads rows shows zeros too, except for deletions.
            if count > 0 || (self.rows > 0 && name != "deleted") {
                parts.push(format!("{} {name}", format_number(count)));
            }
        }
        if self.text_pages > 0 {
            parts.push(format!(
                "text for {}",
                format_count(self.text_pages, "page")
            ));
        }
        if parts.is_empty() {
            "no record changed".to_owned()
        } else {
            parts.join(", ")
        }
    }

    /// Returns a sentence such as `12 records became public.`, if any did or a dry run creates any.
    pub fn made_public_sentence(&self) -> Option<String> {
        if self.made_public == 0 {
            return (self.dry_run && self.created > 0)
                .then(|| "No record would become public.".to_owned());
        }
        let verb = if self.dry_run {
            "would become"
        } else {
            "became"
        };
        let records = format_count(self.made_public, "record");
        Some(format!("{records} {verb} public."))
    }

    /// Resets the record counts and the example id, for a batch that was rolled back.
    pub fn clear_results(&mut self) {
        self.created = 0;
        self.updated = 0;
        self.unchanged = 0;
        self.deleted = 0;
        self.text_pages = 0;
        self.id = None;
        self.files.clear();
    }

    pub fn add_error(&mut self, origin: Origin, problem: Problem) {
        self.bad_rows.insert(origin);
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(problem);
        } else {
            self.unlisted_errors += 1;
        }
    }

    /// Adds a warning. Of similar warnings, only the first few are listed, and only the first
    /// keeps its hint.
    pub fn warn(&mut self, warning: Problem) {
        let groups = &mut self.warning_groups;
        let Some(group) = groups.iter_mut().find(|group| group.includes(&warning)) else {
            groups.push(WarningGroup {
                first: warning.clone(),
                count: 1,
                unlisted_rows: Vec::new(),
            });
            self.warnings.push(warning);
            return;
        };
        group.count += 1;
        if group.count <= group.max_listed() {
            // Each of these has a remedy of its own.
            let keeps_hint = matches!(
                warning.kind,
                ProblemKind::SameName | ProblemKind::FolderDiffers
            );
            let hint = if keeps_hint { warning.hint } else { None };
            self.warnings.push(Problem { hint, ..warning });
        } else if let Some(row) = warning.row
            && group.unlisted_rows.len() < MAX_ROWS_IN_SUMMARY
        {
            group.unlisted_rows.push(row.to_string());
        }
    }

    /// Sorts the errors by file and row, groups the warnings, and summarizes what is not listed.
    pub fn finalize(&mut self) {
        self.errors
            .sort_by(|a, b| (file_of_row(a), a.row).cmp(&(file_of_row(b), b.row)));
        if self.unlisted_errors > 0 {
            let count = format_number(std::mem::take(&mut self.unlisted_errors));
            let message = format!("{count} more errors are not listed");
            self.errors
                .push(Problem::new(ProblemKind::MoreErrors, message));
        }
        let mut grouped = Vec::new();
        for group in std::mem::take(&mut self.warning_groups) {
            let listed = self
                .warnings
                .extract_if(.., |warning| group.includes(warning));
            grouped.extend(listed);
            if let Some(summary) = group.into_summary() {
                grouped.push(summary);
            }
        }
        self.warnings.append(&mut grouped);
    }
}
