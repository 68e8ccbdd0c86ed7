//! `report`.

use std::io::Write;
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Args, ValueEnum};
use maud::Markup;
use serde::Serialize;

use super::context::{CommandContext, CommandStatus};
use super::export::{check_output_path, write_output_file};
use super::selection::SelectionArgs;
use super::terminal::{self, print_stderr};
use super::trace::read_list_file;
use crate::error::Result;
use crate::formats::json;
use crate::formats::sheet::writer::write_objects_as_csv;
use crate::model::query::{MINUS_SIGN, Query, QueryCondition, StructuralCondition};
use crate::model::record::RecordKey;
use crate::model::text::format_count;
use crate::pages::labels::{LABEL_SHEETS, LabelSheet, label_document};
use crate::pages::reports::{self, ReportHeader};
use crate::store::{Reader, Selection};
use crate::tasks::previews::{PreviewCache, THUMBNAIL_SIZE};
use crate::tasks::{list, trace};
use crate::views::printouts;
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
#[command(
    after_help = "If every word of the QUERY is a record's id, the report is of just those records."
)]
pub struct ReportArgs {
    report: ReportKind,
    #[command(flatten)]
    selecting: SelectionArgs,
    /// Only what is in this box
    #[arg(long = "box", value_name = "LABEL")]
    box_label: Option<String>,
    /// Only what is in this folder
    #[arg(long, value_name = "LABEL")]
    folder: Option<String>,
    /// The records in this list, which has on each line whatever `trace` takes; - for standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["query", "unit", "box_label", "folder"])]
    from: Option<PathBuf>,
    /// [default: csv if the output's name ends so, or else html]
    #[arg(long)]
    format: Option<ReportFormat>,
    /// Write to this file, rather than to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// 10 labels of 4 x 2 in on US Letter, 30 of 2.6 x 1 in, or 14 of 99 x 38 mm on A4
    #[arg(long, value_name = "NAME", default_value = LABEL_SHEETS[0].name, help_heading = "Labels",
          value_parser = PossibleValuesParser::new(LABEL_SHEETS.map(|stock| stock.name)))]
    sheet: String,
    /// Leave this many labels blank, on a sheet that is partly used
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Labels")]
    skip: usize,
    /// Labels for only these
    #[arg(long, help_heading = "Labels")]
    only: Option<LabelScope>,
}

impl ReportArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let catalog = context.open_catalog()?;
        self.output
            .iter()
            .try_for_each(|path| check_output_path(&catalog, path))?;
        let reader = catalog.read(self.selecting.audience())?;
        let (keys, status) = self.records(&reader)?;
        let heading = ReportHeader::new(&reader.settings()?, self.in_words());
        match self.report {
            ReportKind::PullList => {
                self.write(context, &printouts::pull_list(&reader, &keys)?, |rows| {
                    reports::pull_list(&heading, rows)
                })
            }
            ReportKind::Progress => self.write(
                context,
                &printouts::scanning_progress(&reader, &keys)?,
                |rows| reports::progress(&heading, rows),
            ),
            ReportKind::ContactSheet => {
                let previews = PreviewCache::new(&catalog);
                let rows = printouts::contact_sheet(
                    &reader,
                    &keys,
                    !context.json && self.format() == ReportFormat::Html,
                    |scan| {
                        previews
                            .for_scan(scan)?
                            .get_or_render(0, THUMBNAIL_SIZE)
                            .ok()
                    },
                )?;
                self.write(context, &rows, |rows| {
                    reports::contact_sheet(&heading, rows)
                })
            }
            ReportKind::Labels => {
                let mut rows = printouts::container_labels(&reader, &keys)?;
                rows.retain(|row| {
                    self.only
                        .is_none_or(|only| row.folder.is_empty() == (only == LabelScope::Boxes))
                });
                self.write(context, &rows, |rows| {
                    label_document(LabelSheet::find_or_default(&self.sheet), self.skip, rows)
                })
            }
        }?;
        Ok(status)
    }

    /// A line of a list that matches nothing is reported, and the rest is printed all the same.
    fn records(&self, reader: &Reader) -> Result<(Vec<RecordKey>, CommandStatus)> {
        if let Some(path) = &self.from {
            let (mut keys, mut has_faults) = (Vec::new(), false);
            for line in read_list_file(path)? {
                match trace::matching_records(reader, &line) {
                    Ok(found) => keys.extend(found),
                    Err(error) => {
                        has_faults = error
                            .into_refusal()
                            .map(|problem| terminal::print_problem("error", &problem))
                            .map(|()| true)?
                    }
                }
            }
            return Ok((
                expand_collections(reader, keys)?,
                CommandStatus::from_has_problems(has_faults),
            ));
        }
        let (querying, labels) = (
            &self.selecting.querying,
            list::box_and_folder_labels(&self.box_label, &self.folder),
        );
        let named: Option<Result<Vec<RecordKey>>> = querying
            .query
            .iter()
            .map(|word| reader.find_by_id(word).transpose())
            .collect();
        let keys = match named
            .transpose()?
            .filter(|keys| !keys.is_empty() && querying.unit.is_none() && labels.is_empty())
        {
            Some(keys) => expand_collections(reader, keys)?,
            None => {
                let selection = self.selecting.selection(reader)?;
                let query = labels
                    .into_iter()
                    .map(StructuralCondition::Container)
                    .map(QueryCondition::Structural)
                    .fold(selection.query, Query::and_condition);
                reader.select_in_export_order(&Selection { query, ..selection })?
            }
        };
        Ok((keys, CommandStatus::Success))
    }

    fn in_words(&self) -> String {
        let querying = &self.selecting.querying;
        let containers = list::box_and_folder_labels(&self.box_label, &self.folder)
            .into_iter()
            .map(|label| label.describe());
        let query = Some(querying.query.join(" ").replace(MINUS_SIGN, "-"))
            .filter(|query| !query.is_empty() && query.len() < 100);
        querying
            .unit
            .clone()
            .into_iter()
            .chain(containers)
            .chain(query)
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn format(&self) -> ReportFormat {
        let is_csv = self
            .output
            .as_ref()
            .and_then(|path| path.extension())
            .is_some_and(|ending| ending.eq_ignore_ascii_case("csv"));
        self.format.unwrap_or(if is_csv {
            ReportFormat::Csv
        } else {
            ReportFormat::Html
        })
    }

    fn write<T: Serialize + Default>(
        &self,
        context: &mut CommandContext,
        rows: &[T],
        page: impl FnOnce(&[T]) -> Markup,
    ) -> Result<()> {
        let is_json = context.json;
        let write = |out: &mut (dyn Write + Send)| match self.format() {
            _ if is_json => rows.iter().try_for_each(|row| json::write_line(out, row)),
            ReportFormat::Csv => write_objects_as_csv(rows, out),
            ReportFormat::Html => Ok(writeln!(out, "{}", page(rows).into_string())?),
        };
        let Some(path) = &self.output else {
            return write(&mut context.out);
        };
        write_output_file(path, write)?;
        let noun = ["item", "label", "scan", "box"][self.report as usize];
        let advice = match self.report {
            _ if is_json || self.format() == ReportFormat::Csv => "",
            ReportKind::Labels => " Open it in a browser, and print it at 100% with no margins.",
            _ => " Open it in a browser to print it.",
        };
        print_stderr(format_args!(
            "Wrote {} to {}.{advice}",
            format_count(rows.len() as u64, noun),
            path.display()
        ));
        Ok(())
    }
}
