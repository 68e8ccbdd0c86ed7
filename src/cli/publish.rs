//! `publish`.

use std::path::PathBuf;

use clap::Args;

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::terminal::{TerminalProgress, print_problem};
use crate::error::Result;
use crate::model::text::{format_count, format_number};
use crate::tasks::publish::{PublishReport, publish};

#[derive(Args)]
pub struct PublishArgs {
    /// A new or empty folder, or one that was published to before
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The web address that the folder will have. Without it, the base_url setting is used
    #[arg(long, value_name = "URL")]
    base_url: Option<String>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl PublishArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        crate::interrupt::install_handler();
        let done = publish(
            &context.open_catalog()?,
            &self.folder,
            self.base_url.as_deref(),
            self.dry_run.dry_run,
            &TerminalProgress::new(),
        )?;
        if context.json {
            return context.print_json(&done).map(|()| CommandStatus::Success);
        }
        let PublishReport {
            url,
            records,
            files,
            warnings,
            dry_run,
        } = done;
        warnings
            .iter()
            .for_each(|warning| print_problem("warning", warning));
        context.print_line(format_args!(
            "{} {}: {} written, {} unchanged, {} removed.",
            if dry_run {
                "Dry run: would publish"
            } else {
                "Published"
            },
            format_count(records, "record"),
            format_count(files.written, "file"),
            format_number(files.unchanged),
            format_number(files.removed)
        ))?;
        if !dry_run {
            let home = self.folder.join("index.html");
            context.print_line(format_args!(
                "Open {} to look it over, then copy the folder to {url}",
                home.display()
            ))?;
        }
        Ok(CommandStatus::Success)
    }
}
