//! What a command that writes has to say: its counts, its errors and its warnings.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde::Serialize;

use crate::error::Problem;
use crate::error::ProblemKind;
use crate::model::change::Change;
use crate::model::draft::Origin;
use crate::model::id::Id;
use crate::model::text::{format_count, format_list, format_number};

/// Errors beyond this are counted but not listed.
const MOST_ERRORS: usize = 10_000;
/// Warnings of one kind beyond these are summed up. Rows repeat a fault more than files do.
const MOST_ROW_WARNINGS: usize = 3;
const MOST_FILE_WARNINGS: usize = 200;

#[derive(Debug, Default, Serialize)]
pub struct Report {
    /// `None` if nothing was stored.
    pub batch: Option<i64>,
    pub rows: u64,
    pub created: u64,
    pub updated: u64,
    pub unchanged: u64,
    pub deleted: u64,
    /// How many records the public can see now and could not before, new ones included.
    pub made_public: u64,
    pub errors: Vec<Problem>,
    pub warnings: Vec<Problem>,
    pub dry_run: bool,
    /// What was done to each record, for a dry run or a command on a few.
    pub changes: Vec<Change>,
    /// The id of a record that the command stored, a scan for choice.
    pub id: Option<Id>,
    /// Where `--skip-bad` wrote the rows that it left out.
    pub rejects: Vec<PathBuf>,
    /// Whether errors kept everything from being stored.
    #[serde(skip)]
    pub refused: bool,
    #[serde(skip)]
    pub created_catalog: bool,
    /// The rows that have an error, or that link to one that does.
    #[serde(skip)]
    pub bad_rows: BTreeSet<Origin>,
    #[serde(skip)]
    unlisted_errors: u64,
    #[serde(skip)]
    warning_groups: Vec<WarningGroup>,
}

#[derive(Debug)]
struct WarningGroup {
    first: Problem,
    count: usize,
    unlisted_rows: Vec<String>,
}

impl WarningGroup {
    fn most(&self) -> usize {
        if self.first.row.is_some() {
            MOST_ROW_WARNINGS
        } else {
            MOST_FILE_WARNINGS
        }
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

    /// `3 created, 1 updated`.
    pub fn counts_summary(&self) -> String {
        let counts = [
            (self.created, "created"),
            (self.updated, "updated"),
            (self.deleted, "deleted"),
            (self.unchanged, "unchanged"),
        ];
        let is_told =
            |(count, name): &&(u64, &str)| *count > 0 || (self.rows > 0 && *name != "deleted");
        let counts: Vec<String> = counts
            .iter()
            .filter(is_told)
            .map(|(count, name)| format!("{} {name}", format_number(*count)))
            .collect();
        if counts.is_empty() {
            "no record changed".to_owned()
        } else {
            counts.join(", ")
        }
    }

    /// `12 records became public.`, if any did.
    pub fn made_public_sentence(&self) -> Option<String> {
        if self.made_public == 0 {
            return None;
        }
        let verb = if self.dry_run {
            "would become"
        } else {
            "became"
        };
        Some(format!(
            "{} {verb} public.",
            format_count(self.made_public, "record")
        ))
    }

    pub fn add_error(&mut self, origin: Origin, problem: Problem) {
        self.bad_rows.insert(origin);
        if self.errors.len() < MOST_ERRORS {
            self.errors.push(problem);
        } else {
            self.unlisted_errors += 1;
        }
    }

    pub fn warn(&mut self, problem: Problem) {
        let is_alike = |tally: &&mut WarningGroup| {
            tally.first.kind == problem.kind && tally.first.column == problem.column
        };
        let Some(tally) = self.warning_groups.iter_mut().find(is_alike) else {
            self.warning_groups.push(WarningGroup {
                first: problem.clone(),
                count: 1,
                unlisted_rows: Vec::new(),
            });
            return self.warnings.push(problem);
        };
        tally.count += 1;
        if tally.count <= tally.most() {
            self.warnings.push(Problem {
                hint: None,
                ..problem
            });
        } else if tally.unlisted_rows.len() < 8 {
            tally
                .unlisted_rows
                .extend(problem.row.map(|row| row.to_string()));
        }
    }

    /// Puts the problems in order, and sums up those that were too many to list.
    pub fn finalize(&mut self) {
        self.errors.sort_by(|a, b| {
            (a.row.and(a.file.as_ref()), a.row).cmp(&(b.row.and(b.file.as_ref()), b.row))
        });
        if self.unlisted_errors > 0 {
            let count = format_number(std::mem::take(&mut self.unlisted_errors));
            self.errors.push(Problem::new(
                ProblemKind::MoreErrors,
                format!("{count} more errors are not listed"),
            ));
        }
        let mut ordered = Vec::new();
        for tally in std::mem::take(&mut self.warning_groups) {
            let Problem { kind, column, .. } = &tally.first;
            ordered.extend(self.warnings.extract_if(.., |warning| {
                warning.kind == *kind && warning.column == *column
            }));
            if let Some(more @ 1..) = tally.count.checked_sub(tally.most()) {
                let rows = match tally.unlisted_rows.len() {
                    0 => String::new(),
                    known if known < more => {
                        format!(" (rows {}, …)", tally.unlisted_rows.join(", "))
                    }
                    known => {
                        format!(
                            " (row{} {})",
                            if known > 1 { "s" } else { "" },
                            format_list(&tally.unlisted_rows, known)
                        )
                    }
                };
                let (more, all) = (
                    format_number(more as u64),
                    format_number(tally.count as u64),
                );
                let message = format!("{more} more like that{rows}, {all} in all");
                let file = tally.first.row.and(tally.first.file.clone());
                ordered.push(Problem {
                    message,
                    file,
                    row: None,
                    hint: None,
                    ..tally.first
                });
            }
        }
        self.warnings.append(&mut ordered);
    }
}
