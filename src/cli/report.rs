//! `report`.

use std::io::Write;
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Args, ValueEnum};
use maud::Markup;
use serde::Serialize;

use super::context::{Context, Status};
use super::export::{check_output, write_file};
use super::selection::Selecting;
use super::terminal::{self, say};
use super::trace::lines_of;
use crate::error::Result;
use crate::formats::json;
use crate::formats::sheet::save::write_objects;
use crate::model::query::{Feature, NOT, Query, Test};
use crate::model::record::Key;
use crate::model::text::counted;
use crate::pages::labels::{STOCKS, Stock, labels};
use crate::pages::reports::{self, Heading};
use crate::store::{Reader, Selection};
use crate::tasks::previews::{Previews, THUMBNAIL};
use crate::tasks::{list, trace};
use crate::views::printouts;
use crate::views::selection::with_contents;

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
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
enum Format {
    Html,
    Csv,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Only {
    Boxes,
    Folders,
}

#[derive(Args)]
#[command(
    after_help = "If every word of the QUERY is a record's id, the report is of just those records."
)]
pub struct Report {
    report: Kind,
    #[command(flatten)]
    selecting: Selecting,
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
    format: Option<Format>,
    /// Write to this file, rather than to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// 10 labels of 4 x 2 in on US Letter, 30 of 2.6 x 1 in, or 14 of 99 x 38 mm on A4
    #[arg(long, value_name = "NAME", default_value = STOCKS[0].name, help_heading = "Labels",
          value_parser = PossibleValuesParser::new(STOCKS.map(|stock| stock.name)))]
    sheet: String,
    /// Leave this many labels blank, on a sheet that is partly used
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Labels")]
    skip: usize,
    /// Labels for only these
    #[arg(long, help_heading = "Labels")]
    only: Option<Only>,
}

impl Report {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let catalog = context.open()?;
        self.output
            .iter()
            .try_for_each(|path| check_output(&catalog, path))?;
        let reader = catalog.read(self.selecting.audience())?;
        let (keys, status) = self.records(&reader)?;
        let heading = Heading::today(&reader.settings()?, self.in_words());
        match self.report {
            Kind::PullList => self.write(context, &printouts::pull_list(&reader, &keys)?, |rows| {
                reports::pull_list(&heading, rows)
            }),
            Kind::Progress => self.write(context, &printouts::progress(&reader, &keys)?, |rows| {
                reports::progress(&heading, rows)
            }),
            Kind::ContactSheet => {
                let previews = Previews::of(&catalog);
                let rows = printouts::contact_sheet(
                    &reader,
                    &keys,
                    !context.json && self.format() == Format::Html,
                    |scan| previews.of_scan(scan)?.jpeg(0, THUMBNAIL).ok(),
                )?;
                self.write(context, &rows, |rows| {
                    reports::contact_sheet(&heading, rows)
                })
            }
            Kind::Labels => {
                let mut rows = printouts::labels(&reader, &keys)?;
                rows.retain(|row| {
                    self.only
                        .is_none_or(|only| row.folder.is_empty() == (only == Only::Boxes))
                });
                self.write(context, &rows, |rows| {
                    labels(Stock::named(&self.sheet), self.skip, rows)
                })
            }
        }?;
        Ok(status)
    }

    /// A line of a list that matches nothing is reported, and the rest is printed all the same.
    fn records(&self, reader: &Reader) -> Result<(Vec<Key>, Status)> {
        if let Some(path) = &self.from {
            let (mut keys, mut has_faults) = (Vec::new(), false);
            for line in lines_of(path)? {
                match trace::records(reader, &line) {
                    Ok(found) => keys.extend(found),
                    Err(error) => {
                        has_faults = error
                            .into_refusal()
                            .map(|problem| terminal::problem("error", &problem))
                            .map(|()| true)?
                    }
                }
            }
            return Ok((with_contents(reader, keys)?, Status::unless(has_faults)));
        }
        let (querying, labels) = (
            &self.selecting.querying,
            list::labels(&self.box_label, &self.folder),
        );
        let named: Option<Result<Vec<Key>>> = querying
            .query
            .iter()
            .map(|word| reader.find(word).transpose())
            .collect();
        let keys = match named
            .transpose()?
            .filter(|keys| !keys.is_empty() && querying.unit.is_none() && labels.is_empty())
        {
            Some(keys) => with_contents(reader, keys)?,
            None => {
                let selection = self.selecting.selection(reader)?;
                let query = labels
                    .into_iter()
                    .map(Feature::Container)
                    .map(Test::Feature)
                    .fold(selection.query, Query::and);
                reader.in_order(&Selection { query, ..selection })?
            }
        };
        Ok((keys, Status::Done))
    }

    fn in_words(&self) -> String {
        let querying = &self.selecting.querying;
        let containers = list::labels(&self.box_label, &self.folder)
            .into_iter()
            .map(|label| label.describe());
        let query = Some(querying.query.join(" ").replace(NOT, "-"))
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

    fn format(&self) -> Format {
        let is_csv = self
            .output
            .as_ref()
            .and_then(|path| path.extension())
            .is_some_and(|ending| ending.eq_ignore_ascii_case("csv"));
        self.format
            .unwrap_or(if is_csv { Format::Csv } else { Format::Html })
    }

    fn write<T: Serialize + Default>(
        &self,
        context: &mut Context,
        rows: &[T],
        page: impl FnOnce(&[T]) -> Markup,
    ) -> Result<()> {
        let is_json = context.json;
        let write = |out: &mut (dyn Write + Send)| match self.format() {
            _ if is_json => rows.iter().try_for_each(|row| json::write_line(out, row)),
            Format::Csv => write_objects(rows, out),
            Format::Html => Ok(writeln!(out, "{}", page(rows).into_string())?),
        };
        let Some(path) = &self.output else {
            return write(&mut context.out);
        };
        write_file(path, write)?;
        let noun = ["item", "label", "scan", "box"][self.report as usize];
        let advice = match self.report {
            _ if is_json || self.format() == Format::Csv => "",
            Kind::Labels => " Open it in a browser, and print it at 100% with no margins.",
            _ => " Open it in a browser to print it.",
        };
        say(format_args!(
            "Wrote {} to {}.{advice}",
            counted(rows.len() as u64, noun),
            path.display()
        ));
        Ok(())
    }
}
