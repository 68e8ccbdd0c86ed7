//! `init` and `settings`.

use clap::Args;

use super::context::{Context, DryRun, Status};
use super::terminal::{Bar, aligned, say};
use super::write_report;
use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::record::Audience;
use crate::model::settings::{PROFILE, SETTINGS};
use crate::store::Catalog;
use crate::tasks::sample;
use crate::tasks::settings::set;

#[derive(Args)]
pub struct Init {
    /// The house rules: ala (the default), lsu, queensland, minnesota, vermont, or a TOML file
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Also write the sample sheet and its scans to sample_data, beside the catalog, and import them
    #[arg(long)]
    sample: bool,
    #[command(flatten)]
    dry_run: DryRun,
}

impl Init {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        if context.catalog.exists() {
            context.open()?;
            let problem = Problem::new(
                ProblemKind::Exists,
                "there is a catalog here already; it was left untouched",
            );
            return Err(problem
                .in_file(&context.catalog)
                .hint("for another, give --catalog a new name")
                .into());
        }
        let assignments: Vec<String> = self
            .profile
            .iter()
            .map(|name| format!("{PROFILE}={name}"))
            .collect();
        let writing = context.writing(&self.dry_run);
        let sheet = (self.sample && !writing.dry_run)
            .then(|| sample::write(&context.catalog))
            .transpose()?;
        let report = set(
            &writing,
            Catalog::open_or_start(&context.catalog)?,
            &assignments,
        )?;
        if report.dry_run && !report.refused {
            say(format_args!(
                "Dry run: would create the catalog {}.",
                context.catalog.display()
            ));
        }
        let Some(sheet) = sheet.filter(|_| !report.refused) else {
            return write_report::print_problems(context, &report);
        };
        let mut report = sample::load(&writing, &sheet, &Bar::new())?;
        report.started_catalog = true;
        let status = write_report::print(
            context,
            &report,
            &format!("Wrote and imported {}", sheet.display()),
        )?;
        say(format_args!("Try: {}", context.command(&["serve"])));
        Ok(status)
    }
}

#[derive(Args)]
pub struct Settings {
    /// Such as profile=lsu or "repository=City Archives"; KEY= clears one. With none, all are shown
    #[arg(value_name = "KEY=TEXT")]
    assignments: Vec<String>,
    #[command(flatten)]
    dry_run: DryRun,
}

impl Settings {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let catalog = context.open()?;
        if !self.assignments.is_empty() {
            return write_report::print(
                context,
                &set(&context.writing(&self.dry_run), catalog, &self.assignments)?,
                "Done",
            );
        }
        let settings = catalog.read(Audience::Staff)?.settings()?;
        if context.json {
            let all: std::collections::BTreeMap<_, _> = SETTINGS
                .iter()
                .map(|(name, _)| (name, settings.get(name)))
                .collect();
            return context.object(&all).map(|()| Status::Done);
        }
        let line = |(name, about): &(&str, &str)| match settings.get(name) {
            Some(text) => [format!("{name}={text}"), String::new()],
            None => [format!("{name}="), format!("({about})")],
        };
        aligned(&SETTINGS.each_ref().map(line))
            .iter()
            .try_for_each(|line| context.line(line))?;
        Ok(Status::Done)
    }
}
