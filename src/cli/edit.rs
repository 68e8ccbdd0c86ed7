//! `add`, `edit`, `delete`, `link`, `unlink`, `merge` and `confirm`.

use clap::Args;

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::selection::QueryArgs;
use super::write_report::{self, report_or_refusal};
use crate::error::{Error, Result};
use crate::formats::sheet::column::Column;
use crate::formats::sheet::{Assignment, read_assignments};
use crate::model::field::Field;
use crate::model::id::Id;
use crate::model::record::Kind;
use crate::tasks::edit::{self, EditTarget};
use crate::tasks::report::Report;
use crate::tasks::{delete, link, merge};
use crate::views::selection::SearchRequest;

pub fn parse_assignments(typed: &[String]) -> Result<Vec<Assignment>> {
    typed.iter().map(|typed| Assignment::parse(typed)).collect()
}

pub fn print_write_result(
    context: &mut CommandContext,
    outcome: Result<Report>,
) -> Result<CommandStatus> {
    write_report::print_report(context, &report_or_refusal(outcome)?, "Done")
}

#[derive(Args)]
pub struct AddArgs {
    /// work, intermediate, image or collection
    #[arg(value_parser = |text: &str| Kind::parse(text).ok_or("write work, intermediate, image or collection"))]
    kind: Kind,
    /// Any column of the native sheet, such as id=pratt or "title=Central Hall"
    #[arg(required = true, value_name = "FIELD=TEXT")]
    fields: Vec<String>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl AddArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let outcome = self.add(context);
        print_write_result(context, outcome)
    }

    fn add(&self, context: &CommandContext) -> Result<Report> {
        let fields = parse_assignments(&self.fields)?;
        let texts = fields
            .iter()
            .flat_map(|field| [field.name.as_str(), field.text.as_str()]);
        let mut input = read_assignments(&fields);
        input.draft.kind = Some(self.kind);
        input.draft.generated_id = Some(Id::generate(self.kind.id_letter(), texts));
        edit::add(&context.write_options(&self.dry_run), input)
    }
}

#[derive(Args)]
#[command(
    override_usage = "vracat edit [OPTIONS] <ID> <FIELD=TEXT>...\n       vracat edit [OPTIONS] --where <QUERY> <FIELD=TEXT>..."
)]
pub struct EditArgs {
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
    /// Hide this field's values from the public
    #[arg(long, value_name = "FIELD")]
    staff_only: Vec<String>,
    /// Remove the staff-only mark from this field's values
    #[arg(long, value_name = "FIELD")]
    public: Vec<String>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

/// A query for a change. A blank one may be a script's empty variable, so it must not mean everything.
pub fn where_request(query: &str, unit: &Option<String>) -> Result<SearchRequest> {
    if query.trim().is_empty() && unit.is_none() {
        return Err(Error::usage(
            "the query is empty",
            "to change every record, write --where \"id:*\"",
        ));
    }
    Ok(SearchRequest {
        query: query.to_owned(),
        unit: unit.clone(),
        include_narrower: false,
    })
}

/// The field for `--staff-only` or `--public`.
fn markable_field(name: &str) -> Result<Field> {
    match Column::parse(name)? {
        Column::Value(field) if field.is_public() => Ok(field),
        Column::Value(field) => Err(Error::usage(
            format!("{} is never public", field.name()),
            "put text for the public in another field",
        )),
        other => Err(Error::usage(
            format!("{} cannot be marked staff-only or public", other.name()),
            "name a descriptive field, such as description; for the whole record, write access=staff or access=public",
        )),
    }
}

impl EditArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let nothing_to_change = || {
            Error::usage(
                "there is nothing to change",
                "give an ID or --where QUERY, and then FIELD=TEXT",
            )
        };
        let (target, fields) = match (&self.selected, &self.words[..]) {
            (Some(query), fields) => (
                EditTarget::Selection(where_request(query, &self.unit)?),
                fields,
            ),
            (None, [id, fields @ ..]) => (EditTarget::Single(id.clone()), fields),
            (None, []) => return Err(nothing_to_change()),
        };
        if fields.is_empty()
            && self.choose.is_empty()
            && self.staff_only.is_empty()
            && self.public.is_empty()
        {
            return Err(nothing_to_change());
        }
        let outcome = self.edit(context, &target, fields);
        print_write_result(context, outcome)
    }

    fn edit(
        &self,
        context: &CommandContext,
        target: &EditTarget,
        fields: &[String],
    ) -> Result<Report> {
        let mut marks = Vec::new();
        for name in &self.staff_only {
            marks.push((markable_field(name)?, true));
        }
        for name in &self.public {
            marks.push((markable_field(name)?, false));
        }
        let edit = edit::EditRequest {
            input: read_assignments(&parse_assignments(fields)?),
            wording_names: self.choose.clone(),
            staff_only_marks: marks,
        };
        edit::edit(&context.write_options(&self.dry_run), target, edit)
    }
}

#[derive(Args)]
pub struct DeleteArgs {
    /// The records' ids. One that others depend on can go only together with them
    #[arg(required = true, value_name = "ID")]
    ids: Vec<String>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl DeleteArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        print_write_result(
            context,
            delete::delete(&context.write_options(&self.dry_run), &self.ids),
        )
    }
}

#[derive(Args)]
pub struct LinkArgs {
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
    dry_run: DryRunArgs,
}

impl LinkArgs {
    pub fn run(self, context: &mut CommandContext, keep: bool) -> Result<CommandStatus> {
        let task = if keep { link::link } else { link::unlink };
        let outcome = task(
            &context.write_options(&self.dry_run),
            &self.from,
            &self.relation,
            &self.to,
        );
        print_write_result(context, outcome)
    }
}

#[derive(Args)]
pub struct MergeArgs {
    /// The duplicate, which goes
    id: String,
    /// The record that stays, and gets the duplicate's values, Images, links and places
    into: String,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl MergeArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        print_write_result(
            context,
            merge::merge(&context.write_options(&self.dry_run), &self.id, &self.into),
        )
    }
}

#[derive(Args)]
pub struct ConfirmArgs {
    #[command(flatten)]
    querying: QueryArgs,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl ConfirmArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        print_write_result(
            context,
            merge::confirm_sources(
                &context.write_options(&self.dry_run),
                &self.querying.search_request(),
            ),
        )
    }
}
