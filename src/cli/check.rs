//! `check`, `verify` and `relink`.

use std::path::PathBuf;

use clap::Args;

use super::context::{Context, DryRun, Status};
use super::outcome::{self, or_refusal};
use super::search::Selecting;
use super::terminal::{Bar, say};
use crate::error::Result;
use crate::model::quality::{Finding, Severity};
use crate::model::text::counted;
use crate::tasks::paths::Base;
use crate::tasks::{check, fixity, settings};

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    selecting: Selecting,
    /// A built-in profile such as fadgi-prints-3, or a TOML file [default: the catalog's own]
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
}

impl Check {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let catalog = context.open()?;
        let reader = catalog.read(self.selecting.audience())?;
        let profile = settings::profile(&reader, &Base::new(&catalog.folder()), self.profile.as_deref())?;
        let keys = reader.in_order(&self.selecting.selection(&reader)?)?;
        let status = print(
            context,
            &check::of_scans(&reader, &keys, &profile)?,
            &format!("Checked {}", counted(keys.len() as u64, "record")),
        )?;
        if profile.name.starts_with("fadgi") {
            say(
                "A file's headers can rule a FADGI level out, but never award it: stars also rest on tone, colour, noise and sharpness.",
            );
        }
        Ok(status)
    }
}

#[derive(Args)]
pub struct Verify {
    /// Only files not seen whole within this time, such as 30d, 12h or 6mo; a bare number is days
    #[arg(long, value_name = "AGE", value_parser = moment_ago)]
    older_than: Option<jiff::Timestamp>,
    #[command(flatten)]
    dry_run: DryRun,
}

fn moment_ago(age: &str) -> Result<jiff::Timestamp, &'static str> {
    let age = if age.parse::<u32>().is_ok() { format!("{age}d") } else { age.to_owned() };
    let moment = age.parse::<jiff::Span>().and_then(|age| jiff::ZonedDateTime::now().checked_sub(age.abs()));
    moment.map(|moment| moment.timestamp()).map_err(|_| "write an age such as 30d, 12h or 6mo")
}

impl Verify {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let verified = fixity::verify(&mut context.open()?, self.older_than, self.dry_run.dry_run, &Bar::new())?;
        print(context, &verified.findings, &format!("Verified {}", counted(verified.files, "file")))
    }
}

#[derive(Args)]
pub struct Relink {
    /// Where the files may be now
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    #[command(flatten)]
    dry_run: DryRun,
}

impl Relink {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let report = or_refusal(fixity::relink(&context.writing(&self.dry_run), &self.folders, &Bar::new()))?;
        outcome::print(context, &report, &format!("Looked for {}", counted(report.rows, "file")))
    }
}

/// For people, findings are grouped by code, with how to mend the first of each.
fn print(context: &mut Context, findings: &[Finding], done: &str) -> Result<Status> {
    let mut grouped: Vec<&Finding> = findings.iter().collect();
    grouped.sort_by_key(|finding| (finding.severity != Severity::Error, finding.code));
    let groups: Vec<&[&Finding]> = grouped.chunk_by(|a, b| a.code == b.code).collect();
    if context.json {
        findings.iter().try_for_each(|finding| context.object(finding))?;
    } else {
        for group in &groups {
            let severity = if group[0].severity == Severity::Error { "error" } else { "warning" };
            context.line(format_args!("{}: {}", group[0].code, counted(group.len() as u64, severity)))?;
            for Finding { id, file, message, .. } in *group {
                let file = file
                    .as_ref()
                    .filter(|file| !message.contains(*file))
                    .map(|file| format!(" ({file})"))
                    .unwrap_or_default();
                context.line(format_args!("  {id}{file}: {message}"))?;
            }
            context.line(format_args!("  hint: {}", group[0].hint))?;
        }
    }
    context.flush()?;
    say(format_args!(
        "{done}: {}.",
        if findings.is_empty() { "nothing is wrong".to_owned() } else { counted(findings.len() as u64, "finding") }
    ));
    Ok(Status::unless(findings.iter().any(|finding| finding.severity == Severity::Error)))
}
