//! `check`, `verify` and `relink`.

use std::path::PathBuf;

use clap::Args;

use super::context::{Context, DryRun, Status};
use super::findings::Findings;
use super::outcome::{self, or_refusal};
use super::selecting::Selecting;
use super::terminal::{Bar, say};
use crate::error::Result;
use crate::model::text::{counted, listed};
use crate::tasks::house::House;
use crate::tasks::paths::Base;
use crate::tasks::{check, fixity};

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    selecting: Selecting,
    /// ala, lsu, queensland, minnesota, vermont, one such as fadgi-prints-3, or a TOML file [default: the catalog's own]
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Only what is wrong with the scans themselves, and not with their description
    #[arg(long)]
    scans: bool,
    /// List every finding, rather than the first 20 of each kind
    #[arg(long)]
    all: bool,
}

impl Check {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let catalog = context.open()?;
        let reader = catalog.read(self.selecting.audience())?;
        let house = House::open(&reader, &Base::new(&catalog.folder()), self.profile.as_deref())?;
        let keys = reader.in_order(&self.selecting.selection(&reader)?)?;
        let mut findings = Findings::listing(if self.all { usize::MAX } else { 20 });
        let take = |finding| findings.add(context, finding);
        match self.scans {
            true => check::of_scans(&reader, &keys, &house.profile)?.into_iter().try_for_each(take)?,
            false => check::check(&reader, &keys, &house, take)?,
        }
        let done = format!("Checked {} against {}", counted(keys.len() as u64, "record"), house.profile.name);
        let status = findings.finish(context, &done)?;
        if let unloaded @ [_, ..] = &check::unloaded(&reader, &house)?[..]
            && !self.scans
        {
            say(format_args!(
                "Terms were not held against {}; `vracat vocab load` loads a vocabulary.",
                listed(unloaded, 10)
            ));
        }
        if house.profile.name.starts_with("fadgi") {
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
        let mut findings = Findings::listing(usize::MAX);
        verified.findings.into_iter().try_for_each(|finding| findings.add(context, finding))?;
        findings.finish(context, &format!("Verified {}", counted(verified.files, "file")))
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
