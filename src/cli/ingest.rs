//! `ingest`.

use std::path::PathBuf;

use clap::Args;

use super::change::assignments;
use super::context::{Context, DryRun, Status};
use super::outcome::{self, or_refusal};
use super::terminal::Bar;
use crate::error::Result;
use crate::model::text::counted;
use crate::tasks::ingest::{Options, ingest};

#[derive(Args)]
pub struct Ingest {
    /// Image files, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The Work, Intermediate Set or collection that the scans show
    #[arg(long, value_name = "ID")]
    of: Option<String>,
    /// The physical item or earlier file that they were made from
    #[arg(long, value_name = "ID")]
    made_from: Option<String>,
    /// Give this to every new scan, such as "creator=Doe, J."
    #[arg(long, value_name = "FIELD=TEXT")]
    set: Vec<String>,
    #[command(flatten)]
    dry_run: DryRun,
}

impl Ingest {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let options = Options { of: self.of, made_from: self.made_from, set: assignments(&self.set)? };
        let report = or_refusal(ingest(&context.writing(&self.dry_run), &self.paths, &options, &Bar::new()))?;
        outcome::print(context, &report, &format!("Read {}", counted(report.rows, "file")))
    }
}
