//! `verify`, `relink`, `backup` and `rebuild`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::context::{Context, DryRun, Status};
use super::findings::Findings;
use super::terminal::{Bar, problem};
use super::write_report::{self, or_refusal};
use crate::error::Result;
use crate::interrupt;
use crate::model::text::counted;
use crate::tasks::fixity::{self, Verified};
use crate::tasks::maintenance;

#[derive(Clone, Copy, ValueEnum)]
enum Half {
    Catalog,
    Files,
}

#[derive(Args)]
pub struct Verify {
    /// Only files not seen whole within this time, such as 30d, 12h or 6mo; a bare number is days
    #[arg(long, value_name = "AGE", value_parser = moment_ago)]
    older_than: Option<jiff::Timestamp>,
    /// Do only one half of the work
    #[arg(long, value_name = "WHAT")]
    only: Option<Half>,
    #[command(flatten)]
    dry_run: DryRun,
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

impl Verify {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        interrupt::watch();
        let (mut catalog, dry_run) = (context.open()?, self.dry_run.dry_run);
        let verified = match self.only {
            Some(Half::Catalog) => Verified {
                files: 0,
                findings: maintenance::audit(&catalog, &Bar::new())?,
            },
            Some(Half::Files) => {
                fixity::verify(&mut catalog, self.older_than, dry_run, &Bar::new())?
            }
            None => maintenance::verify(&mut catalog, self.older_than, dry_run, &Bar::new())?,
        };
        let (mut findings, files) = (
            Findings::listing(usize::MAX),
            counted(verified.files, "file"),
        );
        verified
            .findings
            .into_iter()
            .try_for_each(|finding| findings.add(context, finding))?;
        let what = match self.only {
            Some(Half::Catalog) => "the catalog".to_owned(),
            Some(Half::Files) => files,
            None => format!("{files} and the catalog"),
        };
        findings.finish(context, &format!("Verified {what}"))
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
        let report = or_refusal(fixity::relink(
            &context.writing(&self.dry_run),
            &self.folders,
            &Bar::new(),
        ))?;
        write_report::print(
            context,
            &report,
            &format!("Looked for {}", counted(report.rows, "file")),
        )
    }
}

#[derive(Args)]
pub struct Backup {
    /// The copy's name. It holds the records, their history and the accounts, but not the scans
    file: PathBuf,
    /// Write over an older backup, once the new one has been checked
    #[arg(long)]
    replace: bool,
    #[command(flatten)]
    dry_run: DryRun,
}

impl Backup {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        interrupt::watch();
        let (DryRun { dry_run }, name) = (self.dry_run, self.file.display());
        maintenance::back_up(&context.open()?, &self.file, self.replace, dry_run)?;
        match (context.json, dry_run) {
            (true, _) => {
                context.object(&serde_json::json!({ "file": name.to_string(), "dry_run": dry_run }))
            }
            (_, true) => context.line(format_args!("Dry run: would copy the catalog to {name}.")),
            _ => context.line(format_args!(
                "Copied the catalog to {name}, and checked the copy. Scans are not in it."
            )),
        }
        .map(|()| Status::Done)
    }
}

#[derive(Args)]
pub struct Rebuild {
    /// Make every preview and fingerprint again, and not only those that are missing
    #[arg(long)]
    previews: bool,
    #[command(flatten)]
    dry_run: DryRun,
}

impl Rebuild {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        interrupt::watch();
        let done = maintenance::rebuild(
            &mut context.open()?,
            self.previews,
            self.dry_run.dry_run,
            &Bar::new(),
        )?;
        done.warnings
            .iter()
            .for_each(|warning| problem("warning", warning));
        let verb = if done.dry_run {
            "Dry run: would rebuild"
        } else {
            "Rebuilt"
        };
        let line = format!(
            "{verb} the index of {}, and the previews of {}.",
            counted(done.records, "record"),
            counted(done.previews, "scan")
        );
        if context.json {
            context.object(&done)
        } else {
            context.line(line)
        }
        .map(|()| Status::Done)
    }
}
