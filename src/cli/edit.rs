//! `add`, `edit`, `delete`, `link`, `unlink`, `merge` and `confirm`.

use clap::Args;

use super::context::{Context, DryRun, Status};
use super::selection::Querying;
use super::write_report::{self, or_refusal};
use crate::error::{Error, Result};
use crate::formats::sheet::Assignment;
use crate::model::record::Kind;
use crate::tasks::edit::{self, Which};
use crate::tasks::merge;
use crate::tasks::report::Report;
use crate::views::selection::Asking;

pub fn assignments(typed: &[String]) -> Result<Vec<Assignment>> {
    typed.iter().map(|typed| Assignment::parse(typed)).collect()
}

pub fn print(context: &mut Context, outcome: Result<Report>) -> Result<Status> {
    write_report::print(context, &or_refusal(outcome)?, "Done")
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
        print(
            context,
            assignments(&self.fields).and_then(|fields| edit::add(&writing, self.kind, &fields)),
        )
    }
}

#[derive(Args)]
#[command(
    override_usage = "vracat edit [OPTIONS] <ID> <FIELD=TEXT>...\n       vracat edit [OPTIONS] --where <QUERY> <FIELD=TEXT>..."
)]
pub struct Edit {
    /// The record's id; then FIELD=TEXT replaces, FIELD+=TEXT appends, and FIELD= clears
    #[arg(value_name = "ID FIELD=TEXT")]
    words: Vec<String>,
    /// Change every record that this query finds, in one batch
    #[arg(long = "where", value_name = "QUERY", allow_hyphen_values = true)]
    selected: Option<String>,
    /// With --where, only within this collection
    #[arg(long = "in", value_name = "UNIT", requires = "selected")]
    unit: Option<String>,
    /// Use a wording that the profile offers, as `show` lists them
    #[arg(long, value_name = "NAME")]
    choose: Vec<String>,
    #[command(flatten)]
    dry_run: DryRun,
}

/// A query for a change. A blank one may be a script's empty variable, so it must not mean everything.
pub fn asking(query: &str, unit: &Option<String>) -> Result<Asking> {
    if query.trim().is_empty() && unit.is_none() {
        return Err(Error::usage(
            "the query is empty",
            "to change every record, write --where \"id:*\"",
        ));
    }
    Ok(Asking {
        query: query.to_owned(),
        unit: unit.clone(),
        narrower: false,
    })
}

impl Edit {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let (which, fields) = match (&self.selected, &self.words[..]) {
            (Some(query), fields) => (Some(Which::Selected(asking(query, &self.unit)?)), fields),
            (None, [id, fields @ ..]) => (Some(Which::One(id.clone())), fields),
            (None, none) => (None, none),
        };
        let Some(which) = which.filter(|_| !fields.is_empty() || !self.choose.is_empty()) else {
            return Err(Error::usage(
                "there is nothing to change",
                "give an ID or --where QUERY, and then FIELD=TEXT",
            ));
        };
        let writing = context.writing(&self.dry_run);
        print(
            context,
            assignments(fields)
                .and_then(|fields| edit::edit(&writing, &which, &fields, &self.choose)),
        )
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
        print(
            context,
            edit::delete(&context.writing(&self.dry_run), &self.ids),
        )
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
        print(
            context,
            edit::relate(
                &context.writing(&self.dry_run),
                &self.from,
                &self.relation,
                &self.to,
                keep,
            ),
        )
    }
}

#[derive(Args)]
pub struct Merge {
    /// The duplicate, which goes
    id: String,
    /// The record that stays, and gets the duplicate's values, Images, links and places
    into: String,
    #[command(flatten)]
    dry_run: DryRun,
}

impl Merge {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        print(
            context,
            merge::merge(&context.writing(&self.dry_run), &self.id, &self.into),
        )
    }
}

#[derive(Args)]
pub struct Confirm {
    #[command(flatten)]
    querying: Querying,
    #[command(flatten)]
    dry_run: DryRun,
}

impl Confirm {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        print(
            context,
            merge::confirm(&context.writing(&self.dry_run), &self.querying.asking()),
        )
    }
}
