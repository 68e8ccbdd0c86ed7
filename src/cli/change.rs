//! `add`, `edit`, `delete`, `link` and `unlink`.

use clap::Args;

use super::context::{Context, DryRun, Status};
use super::outcome::{self, or_refusal};
use crate::error::Result;
use crate::formats::sheet::Assignment;
use crate::model::record::Kind;
use crate::tasks::edit;
use crate::tasks::report::Report;

pub fn assignments(typed: &[String]) -> Result<Vec<Assignment>> {
    typed.iter().map(|typed| Assignment::parse(typed)).collect()
}

fn print(context: &mut Context, outcome: Result<Report>) -> Result<Status> {
    outcome::print(context, &or_refusal(outcome)?, "Done")
}

#[derive(Args)]
pub struct Add {
    /// work, intermediate, image or collection
    #[arg(value_parser = |text: &str| Kind::parse(text).ok_or("write work, intermediate, image or collection"))]
    kind: Kind,
    /// Any column of the native sheet, such as id=pratt or "title=Central Hall"
    #[arg(required = true, value_name = "FIELD=TEXT")]
    fields: Vec<String>,
    #[command(flatten)]
    dry_run: DryRun,
}

impl Add {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let writing = context.writing(&self.dry_run);
        print(context, assignments(&self.fields).and_then(|fields| edit::add(&writing, self.kind, &fields)))
    }
}

#[derive(Args)]
pub struct Edit {
    /// The record's id
    id: String,
    /// FIELD=TEXT replaces, FIELD+=TEXT appends, and FIELD= clears
    #[arg(required = true, value_name = "FIELD=TEXT")]
    fields: Vec<String>,
    #[command(flatten)]
    dry_run: DryRun,
}

impl Edit {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let writing = context.writing(&self.dry_run);
        print(context, assignments(&self.fields).and_then(|fields| edit::edit(&writing, &self.id, &fields)))
    }
}

#[derive(Args)]
pub struct Delete {
    /// The records' ids. One that others depend on can go only together with them
    #[arg(required = true, value_name = "ID")]
    ids: Vec<String>,
    #[command(flatten)]
    dry_run: DryRun,
}

impl Delete {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        print(context, edit::delete(&context.writing(&self.dry_run), &self.ids))
    }
}

#[derive(Args)]
pub struct Relate {
    /// The first record's id
    #[arg(value_name = "ID")]
    from: String,
    /// What it is to the second, such as partOf, depicts or "Document for"
    #[arg(value_name = "TYPE")]
    relation: String,
    /// The second record's id
    #[arg(value_name = "ID")]
    to: String,
    #[command(flatten)]
    dry_run: DryRun,
}

impl Relate {
    pub fn run(self, context: &mut Context, keep: bool) -> Result<Status> {
        print(context, edit::relate(&context.writing(&self.dry_run), &self.from, &self.relation, &self.to, keep))
    }
}
