//! `init` and `settings`.

use clap::Args;

use super::context::{Context, DryRun, Status};
use super::outcome;
use super::terminal::say;
use crate::error::{Problem, Result};
use crate::model::record::Audience;
use crate::model::settings::{NAMES, PROFILE};
use crate::store::Catalog;
use crate::tasks::settings::set;

#[derive(Args)]
pub struct Init {
    /// The profile that scans are judged by: a built-in one such as fadgi-prints-3, or a TOML file
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    #[command(flatten)]
    dry_run: DryRun,
}

impl Init {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        if context.catalog.exists() {
            context.open()?;
            let problem = Problem::new("exists", "there is a catalog here already; it was left untouched");
            return Err(problem.in_file(&context.catalog).hint("for another, give --catalog a new name").into());
        }
        let assignments: Vec<String> = self.profile.iter().map(|name| format!("{PROFILE}={name}")).collect();
        let report = set(&context.writing(&self.dry_run), Catalog::open_or_start(&context.catalog)?, &assignments)?;
        if report.dry_run && !report.refused {
            say(format_args!("Dry run: would create the catalog {}.", context.catalog.display()));
        }
        outcome::print_problems(context, &report)
    }
}

#[derive(Args)]
pub struct Settings {
    /// profile=NAME sets the profile, and profile= clears it. With none, the settings are shown
    #[arg(value_name = "KEY=TEXT")]
    assignments: Vec<String>,
    #[command(flatten)]
    dry_run: DryRun,
}

impl Settings {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let catalog = context.open()?;
        if !self.assignments.is_empty() {
            return outcome::print(context, &set(&context.writing(&self.dry_run), catalog, &self.assignments)?, "Done");
        }
        let settings = catalog.read(Audience::Staff)?.settings()?;
        if context.json {
            let all: std::collections::BTreeMap<_, _> =
                NAMES.iter().map(|name| (name, settings.0.get(*name))).collect();
            return context.object(&all).map(|()| Status::Done);
        }
        NAMES.iter().try_for_each(|name| {
            context.line(format_args!("{name}={}", settings.0.get(*name).map_or("", String::as_str)))
        })?;
        Ok(Status::Done)
    }
}
