//! The maintenance commands: `verify`, `relink`, `backup` and `rebuild`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::findings::FindingsPrinter;
use super::terminal::{TerminalProgress, print_warnings};
use super::write_report::{self, report_or_refusal};
use crate::error::Result;
use crate::interrupt;
use crate::model::text::format_count;
use crate::tasks::backup;
use crate::tasks::fixity::{self, VerificationResult};
use crate::tasks::maintenance;

#[derive(Clone, Copy, ValueEnum)]
enum VerifyScope {
    Catalog,
    Files,
}

#[derive(Args)]
pub struct VerifyArgs {
    /// Only files not verified within this time, such as 30d, 12h or 6mo; a number alone means days
    #[arg(long, value_name = "AGE", value_parser = parse_age_cutoff)]
    older_than: Option<jiff::Timestamp>,
    /// Check only the catalog, or only the files
    #[arg(long, value_name = "WHAT")]
    only: Option<VerifyScope>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

/// Parses an age such as `30d`, and returns the time that long ago.
fn parse_age_cutoff(age: &str) -> Result<jiff::Timestamp, &'static str> {
    let age = if age.parse::<u32>().is_ok() {
        format!("{age}d")
    } else {
        age.to_owned()
    };
    let cutoff = age
        .parse::<jiff::Span>()
        .and_then(|age| jiff::ZonedDateTime::now().checked_sub(age.abs()));
    cutoff
        .map(|cutoff| cutoff.timestamp())
        .map_err(|_| "write an age such as 30d, 12h or 6mo")
}

impl VerifyArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        interrupt::install_handler();
        let mut catalog = context.open_catalog()?;
        let dry_run = self.dry_run.dry_run;
        let result = match self.only {
            Some(VerifyScope::Catalog) => VerificationResult {
                file_count: 0,
                findings: maintenance::audit(&catalog, &TerminalProgress::new())?,
            },
            Some(VerifyScope::Files) => fixity::verify_files(
                &mut catalog,
                self.older_than,
                dry_run,
                &TerminalProgress::new(),
            )?,
            None => maintenance::verify(
                &mut catalog,
                self.older_than,
                dry_run,
                &TerminalProgress::new(),
            )?,
        };
        let mut printer = FindingsPrinter::new(usize::MAX);
        for finding in result.findings {
            printer.add(context, finding)?;
        }
        let files = format_count(result.file_count, "file");
        let summary = match self.only {
            Some(VerifyScope::Catalog) => "Verified the catalog".to_owned(),
            Some(VerifyScope::Files) => format!("Verified {files}"),
            None => format!("Verified {files} and the catalog"),
        };
        printer.finish(context, &summary)
    }
}

#[derive(Args)]
pub struct RelinkArgs {
    /// The folders to search for the files
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl RelinkArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let options = context.write_options(&self.dry_run);
        let result = fixity::relink(&options, &self.folders, &TerminalProgress::new());
        let report = report_or_refusal(result)?;
        let summary = format!("Looked for {}", format_count(report.rows, "file"));
        write_report::print_report(context, &report, &summary)
    }
}

#[derive(Args)]
pub struct BackupArgs {
    /// The backup file. It holds the records, their history and the accounts, but not the scans
    file: PathBuf,
    /// Overwrite an older backup, once the new one has been verified
    #[arg(long)]
    replace: bool,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl BackupArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        interrupt::install_handler();
        let dry_run = self.dry_run.dry_run;
        backup::back_up(&context.open_catalog()?, &self.file, self.replace, dry_run)?;
        let name = self.file.display().to_string();
        if context.json {
            context.print_json(&serde_json::json!({ "file": name, "dry_run": dry_run }))?;
        } else if dry_run {
            context.print_line(format_args!("Dry run: would copy the catalog to {name}."))?;
        } else {
            context.print_line(format_args!(
                "Copied the catalog to {name}, and checked the copy. Scans are not in it."
            ))?;
        }
        Ok(CommandStatus::Success)
    }
}

#[derive(Args)]
pub struct RebuildArgs {
    /// Regenerate every preview and fingerprint, not only the missing ones
    #[arg(long)]
    previews: bool,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl RebuildArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        interrupt::install_handler();
        let report = maintenance::rebuild(
            &mut context.open_catalog()?,
            self.previews,
            self.dry_run.dry_run,
            &TerminalProgress::new(),
        )?;
        print_warnings(&report.warnings);
        if context.json {
            context.print_json(&report)?;
            return Ok(CommandStatus::Success);
        }
        let verb = if report.dry_run {
            "Dry run: would rebuild"
        } else {
            "Rebuilt"
        };
        context.print_line(format_args!(
            "{verb} the index of {}, and the previews of {}.",
            format_count(report.records, "record"),
            format_count(report.previews, "scan")
        ))?;
        Ok(CommandStatus::Success)
    }
}
