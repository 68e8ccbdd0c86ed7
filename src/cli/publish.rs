//! The `publish` command, which writes the public records as a static web site.

use std::path::PathBuf;

use clap::Args;

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::terminal::{TerminalProgress, print_warnings};
use crate::error::Result;
use crate::model::text::{format_count, format_number};
use crate::tasks::publish::{check_is_own_site, publish};

#[derive(Args)]
pub struct PublishArgs {
    /// A new or empty folder, or one that was published to before
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The web address that the folder will have. Without it, the base_url setting is used
    #[arg(long, value_name = "URL")]
    base_url: Option<String>,
    /// Replace the site in the folder even if it was published from another catalog
    #[arg(long)]
    replace: bool,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl PublishArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        crate::interrupt::install_handler();
        let catalog = context.open_catalog()?;
        if !self.replace {
            check_is_own_site(&catalog, &self.folder)?;
        }
        let report = publish(
            &catalog,
            &self.folder,
            self.base_url.as_deref(),
            self.dry_run.dry_run,
            &TerminalProgress::new(),
        )?;
        if context.json {
            context.print_json(&report)?;
            return Ok(CommandStatus::Success);
        }
        print_warnings(&report.warnings);
        let verb = if report.dry_run {
            "Dry run: would publish"
        } else {
            "Published"
        };
        context.print_line(format_args!(
            "{verb} {}: {} written, {} unchanged, {} removed.",
            format_count(report.records, "record"),
            format_count(report.files.written, "file"),
            format_number(report.files.unchanged),
            format_number(report.files.removed)
        ))?;
        if !report.dry_run {
            context.print_line(format_args!(
                "Open {} to look it over, then copy the folder to {}",
                self.folder.join("index.html").display(),
                report.url
            ))?;
        }
        Ok(CommandStatus::Success)
    }
}
