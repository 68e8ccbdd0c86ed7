//! `verify`, `relink`, `backup` and `rebuild`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::findings::FindingsPrinter;
use super::terminal::{TerminalProgress, print_problem};
use super::write_report::{self, report_or_refusal};
use crate::error::Result;
use crate::interrupt;
use crate::model::text::format_count;
use crate::tasks::fixity::{self, VerificationResult};
use crate::tasks::maintenance;

#[derive(Clone, Copy, ValueEnum)]
enum VerifyScope {
    Catalog,
    Files,
}

#[derive(Args)]
pub struct VerifyArgs {
    /// Only files not seen whole within this time, such as 30d, 12h or 6mo; a bare number is days
    #[arg(long, value_name = "AGE", value_parser = moment_ago)]
    older_than: Option<jiff::Timestamp>,
    /// Do only one half of the work
    #[arg(long, value_name = "WHAT")]
    only: Option<VerifyScope>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

fn moment_ago(age: &str) -> Result<jiff::Timestamp, &'static str> {
    let age = if age.parse::<u32>().is_ok() {
        format!("{age}d")
    } else {
        age.to_owned()
    };
    let moment = age
        .parse::<jiff::Span>()
        .and_then(|age| jiff::ZonedDateTime::now().checked_sub(age.abs()));
    moment
        .map(|moment| moment.timestamp())
        .map_err(|_| "write an age such as 30d, 12h or 6mo")
}

impl VerifyArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        interrupt::install_handler();
        let (mut catalog, dry_run) = (context.open_catalog()?, self.dry_run.dry_run);
        let verified = match self.only {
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
        let (mut findings, files) = (
            FindingsPrinter::new(usize::MAX),
            format_count(verified.file_count, "file"),
        );
        verified
            .findings
            .into_iter()
            .try_for_each(|finding| findings.add(context, finding))?;
        let what = match self.only {
            Some(VerifyScope::Catalog) => "the catalog".to_owned(),
            Some(VerifyScope::Files) => files,
            None => format!("{files} and the catalog"),
        };
        findings.finish(context, &format!("Verified {what}"))
    }
}

#[derive(Args)]
pub struct RelinkArgs {
    /// Where the files may be now
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl RelinkArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let report = report_or_refusal(fixity::relink(
            &context.write_options(&self.dry_run),
            &self.folders,
            &TerminalProgress::new(),
        ))?;
        write_report::print_report(
            context,
            &report,
            &format!("Looked for {}", format_count(report.rows, "file")),
        )
    }
}

#[derive(Args)]
pub struct BackupArgs {
    /// The copy's name. It holds the records, their history and the accounts, but not the scans
    file: PathBuf,
    /// Write over an older backup, once the new one has been checked
    #[arg(long)]
    replace: bool,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl BackupArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        interrupt::install_handler();
        let (DryRunArgs { dry_run }, name) = (self.dry_run, self.file.display());
        maintenance::back_up(&context.open_catalog()?, &self.file, self.replace, dry_run)?;
        match (context.json, dry_run) {
            (true, _) => context
                .print_json(&serde_json::json!({ "file": name.to_string(), "dry_run": dry_run })),
            (_, true) => {
                context.print_line(format_args!("Dry run: would copy the catalog to {name}."))
            }
            _ => context.print_line(format_args!(
                "Copied the catalog to {name}, and checked the copy. Scans are not in it."
            )),
        }
        .map(|()| CommandStatus::Success)
    }
}

#[derive(Args)]
pub struct RebuildArgs {
    /// Make every preview and fingerprint again, and not only those that are missing
    #[arg(long)]
    previews: bool,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl RebuildArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        interrupt::install_handler();
        let done = maintenance::rebuild(
            &mut context.open_catalog()?,
            self.previews,
            self.dry_run.dry_run,
            &TerminalProgress::new(),
        )?;
        done.warnings
            .iter()
            .for_each(|warning| print_problem("warning", warning));
        let verb = if done.dry_run {
            "Dry run: would rebuild"
        } else {
            "Rebuilt"
        };
        let line = format!(
            "{verb} the index of {}, and the previews of {}.",
            format_count(done.records, "record"),
            format_count(done.previews, "scan")
        );
        if context.json {
            context.print_json(&done)
        } else {
            context.print_line(line)
        }
        .map(|()| CommandStatus::Success)
    }
}
