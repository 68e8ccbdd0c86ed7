//! The `ingest` command, which adds scan files to the catalog.

use std::path::PathBuf;

use clap::{ArgGroup, Args};

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::edit::parse_assignments;
use super::terminal::TerminalProgress;
use super::write_report::{self, report_or_refusal};
use crate::error::Result;
use crate::formats::sheet::read_assignments;
use crate::model::pattern::Pattern;
use crate::model::text::{format_count, format_number};
use crate::scan::AcceptedFiles;
use crate::tasks::ingest::{IngestOptions, ingest};
use crate::tasks::report::Report;
use crate::views::placed_file::PlacedFile;

#[derive(Args)]
#[command(
    group = ArgGroup::new("box_context")
        .args(["unit", "of", "made_from", "pattern"])
        .multiple(true),
)]
pub struct IngestArgs {
    /// Images and PDFs, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The record that the scans show
    #[arg(long, value_name = "ID")]
    of: Option<String>,
    /// The physical item or earlier file that they were made from
    #[arg(long, value_name = "ID")]
    made_from: Option<String>,
    /// The collection that they come from: a path of codes such as 99/1/15, or an id
    #[arg(long = "in", value_name = "UNIT")]
    unit: Option<String>,
    /// The box that they come from. They become pages of the record that is housed there
    #[arg(long = "box", value_name = "LABEL", requires = "box_context")]
    box_label: Option<String>,
    /// The folder that they come from
    #[arg(long, value_name = "LABEL", requires = "box_context")]
    folder: Option<String>,
    /// Read fields from each path, as in "{series}/b{box}_f{folder}_{id}_{sequence}"
    #[arg(long, value_name = "PATTERN")]
    pattern: Option<String>,
    /// A default for every scan that has no value in this field, such as "creator=Doe, J."
    #[arg(long, value_name = "FIELD=TEXT")]
    set: Vec<String>,
    /// If a recorded file has been scanned again, update its technical details
    #[arg(long)]
    replace: bool,
    /// The scan that this one file takes the place of. Its record and its page number stay
    #[arg(long, value_name = "ID", conflicts_with_all = ["box_context", "set"])]
    replaces: Option<String>,
    /// Record every other file too, such as audio, video and office documents
    #[arg(long)]
    all_files: bool,
    /// Check the scans against this profile rather than the catalog's own
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl IngestArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let pattern = self.pattern.as_deref().map(Pattern::parse).transpose()?;
        let report = report_or_refusal(self.ingest(context, pattern))?;
        if !context.json && !report.dry_run {
            print_placements(context, &report.files)?;
        }
        let summary = format!("Read {}", format_count(report.rows, "file"));
        write_report::print_report(context, &report, &summary)
    }

    fn ingest(self, context: &CommandContext, pattern: Option<Pattern>) -> Result<Report> {
        let defaults = if self.set.is_empty() {
            None
        } else {
            Some(read_assignments(&parse_assignments(&self.set)?))
        };
        let ingest_options = IngestOptions {
            of: self.of,
            made_from: self.made_from,
            unit: self.unit,
            box_label: self.box_label,
            folder: self.folder,
            pattern,
            defaults,
            replace: self.replace,
            replaces: self.replaces,
            profile: self.profile,
            accepted: if self.all_files {
                AcceptedFiles::All
            } else {
                AcceptedFiles::Scans
            },
            ..IngestOptions::default()
        };
        let options = context.write_options(&self.dry_run);
        ingest(
            &options,
            &self.paths,
            &ingest_options,
            &TerminalProgress::new(),
        )
    }
}

/// Prints where the first files went. The unmatched ones come first.
fn print_placements(context: &mut CommandContext, files: &[PlacedFile]) -> Result<()> {
    const MAX_LISTED: usize = 50;
    for file in files.iter().take(MAX_LISTED) {
        context.print_line(format_args!(
            "{} {} {}",
            file.path,
            file.placement.describe(),
            file.of_name
        ))?;
    }
    if files.len() > MAX_LISTED {
        let omitted = format_number((files.len() - MAX_LISTED) as u64);
        context.print_line(format_args!("and {omitted} more; --json lists them all"))?;
    }
    Ok(())
}
