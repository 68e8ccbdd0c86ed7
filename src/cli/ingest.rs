//! `ingest`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::edit::parse_assignments;
use super::terminal::TerminalProgress;
use super::write_report::{self, report_or_refusal};
use crate::error::Result;
use crate::formats::sheet::read_assignments;
use crate::model::pattern::Pattern;
use crate::model::text::format_count;
use crate::tasks::ingest::{IngestOptions, ingest};

#[derive(Args)]
#[command(group = ArgGroup::new("anchor").args(["unit", "of", "made_from", "pattern"]).multiple(true))]
pub struct IngestArgs {
    /// Image files, or folders of them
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
    #[arg(long = "box", value_name = "LABEL", requires = "anchor")]
    box_label: Option<String>,
    /// The folder that they come from
    #[arg(long, value_name = "LABEL", requires = "anchor")]
    folder: Option<String>,
    /// Read fields from each path, as in "{series}/b{box}_f{folder}_{id}_{sequence}"
    #[arg(long, value_name = "PATTERN")]
    pattern: Option<String>,
    /// Give this to every scan that has nothing of its own there, such as "creator=Doe, J."
    #[arg(long, value_name = "FIELD=TEXT")]
    set: Vec<String>,
    /// Where a recorded file has been scanned again, replace its facts with the new ones
    #[arg(long)]
    replace: bool,
    /// Judge the scans by this profile rather than the catalog's own
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl IngestArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let Self {
            paths,
            of,
            made_from,
            unit,
            box_label,
            folder,
            pattern,
            set,
            replace,
            profile,
            dry_run,
        } = self;
        let pattern = pattern.as_deref().map(Pattern::parse).transpose()?;
        let report = report_or_refusal(parse_assignments(&set).and_then(|set| {
            let set = if set.is_empty() {
                None
            } else {
                Some(read_assignments(&set))
            };
            let options = IngestOptions {
                of,
                made_from,
                unit,
                box_label,
                folder,
                pattern,
                defaults: set,
                replace,
                profile,
            };
            ingest(
                &context.write_options(&dry_run),
                &paths,
                &options,
                &TerminalProgress::new(),
            )
        }))?;
        write_report::print_report(
            context,
            &report,
            &format!("Read {}", format_count(report.rows, "file")),
        )
    }
}
