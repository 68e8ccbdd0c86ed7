//! The `report` command, which writes pull lists, labels, contact sheets and other reports.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use clap::{Args, ValueEnum};
use maud::Markup;
use serde::Serialize;

use super::context::{CommandContext, CommandStatus};
use super::output_file::{check_output_path, write_output_file};
use super::selection::SelectionArgs;
use super::terminal::{self, print_stderr};
use super::trace::read_list_file;
use crate::error::Error;
use crate::error::Result;
use crate::formats::json;
use crate::formats::sheet::writer::write_objects_as_csv;
use crate::model::query::{MINUS_SIGN, QueryCondition, StructuralCondition};
use crate::model::record::RecordKey;
use crate::model::text::format_count;
use crate::pages::finding_aid;
use crate::pages::labels::{LABEL_SHEETS, LabelSheet, label_document};
use crate::pages::reports::{self, ReportHeader};
use crate::pages::{activity_report, loan_reports};
use crate::store::{Catalog, Reader};
use crate::tasks::previews::{PreviewCache, THUMBNAIL_SIZE};
use crate::tasks::{list, trace};
use crate::views::printouts;
use crate::views::printouts::Period;
use crate::views::selection::expand_collections;

#[derive(Clone, Copy, ValueEnum)]
enum ReportKind {
    /// The originals to fetch, by shelf and box
    PullList,
    /// Box and folder labels with a QR code, which `trace` and `move --barcode` can read
    Labels,
    /// A small picture of each scan
    ContactSheet,
    /// Items, scanned and awaited, by series and box
    Progress,
    /// What is out, to whom, and when it is due
    Loans,
    /// A slip to leave in the place of each thing that is out
    Slips,
    /// Scans, descriptions, loans and fixity checks in a period, by operator and series
    Activity,
    /// Front matter, contents and a container list of the collection that --in names
    FindingAid,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum ReportFormat {
    Html,
    Csv,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum LabelScope {
    Boxes,
    Folders,
}

#[derive(Args)]
#[command(after_help = "If every word of the QUERY is a record's id, \
                  the report covers only those records.")]
pub struct ReportArgs {
    report: ReportKind,
    #[command(flatten)]
    filter: SelectionArgs,
    /// Only what is in this box
    #[arg(long = "box", value_name = "LABEL")]
    box_label: Option<String>,
    /// Only what is in this folder
    #[arg(long, value_name = "LABEL")]
    folder: Option<String>,
    /// The records listed in this file, one per line, as for `trace`; - for standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["query", "unit", "box_label", "folder"])]
    from: Option<PathBuf>,
    /// [default: csv if the output file ends in .csv, or else html]
    #[arg(long)]
    format: Option<ReportFormat>,
    /// Write to this file, rather than to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// 10 labels of 4 x 2 in on US Letter, 30 of 2.6 x 1 in, or 14 of 99 x 38 mm on A4
    #[arg(
        long,
        value_name = "NAME",
        default_value = LABEL_SHEETS[0].name,
        help_heading = "Labels",
        value_parser = PossibleValuesParser::new(LABEL_SHEETS.map(|sheet| sheet.name))
    )]
    sheet: String,
    /// Leave this many labels blank, on a sheet that is partly used
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Labels")]
    skip: usize,
    /// Print only box labels, or only folder labels
    #[arg(long, help_heading = "Labels")]
    only: Option<LabelScope>,
    /// The first day [default: the first of the year]
    #[arg(long, value_name = "DATE", help_heading = "Activity")]
    since: Option<String>,
    /// The last day [default: today]
    #[arg(long, value_name = "DATE", help_heading = "Activity")]
    until: Option<String>,
}

impl ReportArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let catalog = context.open_catalog()?;
        if let Some(path) = &self.output {
            check_output_path(&catalog, path, self.filter.audience())?;
        }
        let reader = catalog.read(self.filter.audience())?;
        let (keys, status) = match &self.from {
            Some(path) => records_from_list(&catalog, &reader, path)?,
            None if self.covers_whole_catalog()
                || matches!(self.report, ReportKind::FindingAid) =>
            {
                (Vec::new(), CommandStatus::Success)
            }
            None => (self.selected_records(&reader)?, CommandStatus::Success),
        };
        self.write_report(context, &catalog, &reader, &keys)?;
        Ok(status)
    }

    fn write_report(
        &self,
        context: &mut CommandContext,
        catalog: &Catalog,
        reader: &Reader,
        keys: &[RecordKey],
    ) -> Result<()> {
        let header = ReportHeader::new(&reader.settings()?, self.describe_selection());
        match self.report {
            ReportKind::PullList => {
                let rows = printouts::pull_list(reader, keys)?;
                self.write_rows(context, &rows, || reports::pull_list(&header, &rows))
            }
            ReportKind::Progress => {
                let rows = printouts::scanning_progress(reader, keys)?;
                self.write_rows(context, &rows, || reports::progress(&header, &rows))
            }
            ReportKind::Loans | ReportKind::Slips => {
                let rows =
                    printouts::loans(reader, (!self.covers_whole_catalog()).then_some(keys))?;
                self.write_rows(context, &rows, || match self.report {
                    ReportKind::Slips => loan_reports::slips(&rows),
                    _ => loan_reports::loans(&header, &rows),
                })
            }
            ReportKind::FindingAid => {
                let search = &self.filter.search;
                let (Some(unit), true) = (
                    &search.unit,
                    search.query.is_empty() && self.box_label.is_none() && self.folder.is_none(),
                ) else {
                    return Err(Error::usage(
                        "a finding aid is of one whole collection",
                        "name it with --in UNIT, and give no query",
                    ));
                };
                let rows = printouts::finding_aid(reader, reader.require_unit(unit)?)?;
                self.write_rows(context, &rows, || finding_aid::finding_aid(&header, &rows))
            }
            ReportKind::Activity => {
                if !self.covers_whole_catalog() {
                    return Err(Error::usage(
                        "this report is of the whole catalog, and has a row for each series",
                        "choose only a period, with --since and --until",
                    ));
                }
                let period = Period::parse(
                    self.since.as_deref().unwrap_or_default(),
                    self.until.as_deref().unwrap_or_default(),
                )?;
                let rows = printouts::activity(reader, period)?;
                let stored_bytes = reader.stored_bytes()?;
                self.write_rows(context, &rows, || {
                    activity_report::activity(&header, period, &rows, stored_bytes)
                })
            }
            ReportKind::ContactSheet => {
                let cache = PreviewCache::new(catalog);
                let with_pictures = self.is_html(context);
                let rows = printouts::contact_sheet(reader, keys, with_pictures, |scan| {
                    cache.for_scan(scan)?.get_or_render(0, THUMBNAIL_SIZE).ok()
                })?;
                self.write_rows(context, &rows, || reports::contact_sheet(&header, &rows))
            }
            ReportKind::Labels => {
                let mut rows = printouts::container_labels(reader, keys)?;
                match self.only {
                    Some(LabelScope::Boxes) => rows.retain(|row| row.folder.is_empty()),
                    Some(LabelScope::Folders) => rows.retain(|row| !row.folder.is_empty()),
                    None => {}
                }
                let sheet = LabelSheet::find_or_default(&self.sheet);
                self.write_rows(context, &rows, || label_document(sheet, self.skip, &rows))
            }
        }
    }

    /// Whether the report needs no list of records.
    fn covers_whole_catalog(&self) -> bool {
        let search = &self.filter.search;
        matches!(
            self.report,
            ReportKind::Loans | ReportKind::Slips | ReportKind::Activity
        ) && search.query.is_empty()
            && self.from.is_none()
            && [&search.unit, &self.box_label, &self.folder]
                .iter()
                .all(|label| label.is_none())
    }

    /// Returns the records that the query names by id, or else the records that it matches.
    fn selected_records(&self, reader: &Reader) -> Result<Vec<RecordKey>> {
        let search = &self.filter.search;
        let labels = list::box_and_folder_labels(&self.box_label, &self.folder);
        if let Some(keys) = find_all_by_id(reader, &search.query)?
            && !keys.is_empty()
            && search.unit.is_none()
            && labels.is_empty()
        {
            return expand_collections(reader, keys);
        }
        let mut selection = self.filter.selection(reader)?;
        for label in labels {
            let condition = QueryCondition::Structural(StructuralCondition::Container(label));
            selection.query = selection.query.and_condition(condition);
        }
        reader.select_in_export_order(&selection)
    }

    /// Describes the collection, containers and query, for the report's header.
    fn describe_selection(&self) -> String {
        const MAX_QUERY_BYTES: usize = 99;
        let search = &self.filter.search;
        let mut parts = Vec::new();
        if let Some(unit) = &search.unit {
            parts.push(unit.clone());
        }
        for label in list::box_and_folder_labels(&self.box_label, &self.folder) {
            parts.push(label.describe());
        }
        let query = search.query.join(" ").replace(MINUS_SIGN, "-");
        if !query.is_empty() && query.len() <= MAX_QUERY_BYTES {
            parts.push(query);
        }
        parts.join(", ")
    }

    fn format(&self) -> ReportFormat {
        if let Some(format) = self.format {
            return format;
        }
        match self.output.as_deref().and_then(Path::extension) {
            Some(extension) if extension.eq_ignore_ascii_case("csv") => ReportFormat::Csv,
            _ => ReportFormat::Html,
        }
    }

    fn is_html(&self, context: &CommandContext) -> bool {
        !context.json && self.format() == ReportFormat::Html
    }

    /// Writes the rows as JSON or CSV, or else writes the document that `render_html` returns.
    fn write_rows<T: Serialize + Default>(
        &self,
        context: &mut CommandContext,
        rows: &[T],
        render_html: impl FnOnce() -> Markup,
    ) -> Result<()> {
        let is_json = context.json;
        let Some(path) = &self.output else {
            return self.write_to(&mut context.out, rows, is_json, render_html);
        };
        write_output_file(path, |out| self.write_to(out, rows, is_json, render_html))?;

        let noun = match self.report {
            ReportKind::PullList => "item",
            ReportKind::Labels => "label",
            ReportKind::ContactSheet => "scan",
            ReportKind::Progress => "box",
            ReportKind::Loans => "loan",
            ReportKind::Slips => "slip",
            ReportKind::Activity | ReportKind::FindingAid => "row",
        };
        let count = format_count(rows.len() as u64, noun);
        let mut message = format!("Wrote {count} to {}.", path.display());
        if self.is_html(context) {
            message += match self.report {
                ReportKind::Labels => {
                    " Open it in a browser, and print it at 100% with no margins."
                }
                _ => " Open it in a browser to print it.",
            };
        }
        print_stderr(message);
        Ok(())
    }

    fn write_to<T: Serialize + Default>(
        &self,
        out: &mut (dyn Write + Send),
        rows: &[T],
        is_json: bool,
        render_html: impl FnOnce() -> Markup,
    ) -> Result<()> {
        if is_json {
            for row in rows {
                json::write_line(out, row)?;
            }
            return Ok(());
        }
        match self.format() {
            ReportFormat::Csv => write_objects_as_csv(rows, out),
            ReportFormat::Html => Ok(writeln!(out, "{}", render_html().into_string())?),
        }
    }
}

/// Looks up each line of a list. A line that matches nothing is reported and skipped.
fn records_from_list(
    catalog: &Catalog,
    reader: &Reader,
    path: &Path,
) -> Result<(Vec<RecordKey>, CommandStatus)> {
    let mut keys = Vec::new();
    let mut status = CommandStatus::Success;
    for line in read_list_file(path)? {
        match trace::matching_records(catalog, reader, &line) {
            Ok(matches) => keys.extend(matches),
            Err(error) => {
                terminal::print_problem("error", &error.into_refusal()?);
                status = CommandStatus::ProblemsFound;
            }
        }
    }
    Ok((expand_collections(reader, keys)?, status))
}

/// Returns `None` unless every word is a record's id.
fn find_all_by_id(reader: &Reader, words: &[String]) -> Result<Option<Vec<RecordKey>>> {
    let mut keys = Vec::new();
    for word in words {
        let Some(key) = reader.find_by_id(word)? else {
            return Ok(None);
        };
        keys.push(key);
    }
    Ok(Some(keys))
}
