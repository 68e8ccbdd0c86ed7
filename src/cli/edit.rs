//! The commands that change records: `add`, `edit`, `delete`, `link`, `unlink`, `merge` and
//! `confirm`.

use clap::Args;

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::selection::QueryArgs;
use super::write_report::print_write_result;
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

pub fn parse_assignments(args: &[String]) -> Result<Vec<Assignment>> {
    args.iter().map(|arg| Assignment::parse(arg)).collect()
}

fn parse_kind(text: &str) -> Result<Kind, &'static str> {
    Kind::parse(text).ok_or("write work, intermediate, image or collection")
}

#[derive(Args)]
pub struct AddArgs {
    /// work, intermediate, image or collection
    #[arg(value_parser = parse_kind)]
    kind: Kind,
    /// Any column of the native sheet, such as id=pratt or "title=Central Hall"
    #[arg(required = true, value_name = "FIELD=TEXT")]
    fields: Vec<String>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl AddArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let result = self.add(context);
        print_write_result(context, result)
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
#[command(override_usage = "vracat edit [OPTIONS] <ID> <FIELD=TEXT>...\n       \
                      vracat edit [OPTIONS] --where <QUERY> <FIELD=TEXT>...")]
pub struct EditArgs {
    /// The record's id; then FIELD=TEXT replaces, FIELD+=TEXT appends, and FIELD= clears
    #[arg(value_name = "ID FIELD=TEXT")]
    words: Vec<String>,
    /// Change every record that matches this query, in one batch
    #[arg(long = "where", value_name = "QUERY", allow_hyphen_values = true)]
    selected: Option<String>,
    /// With --where, only within this collection
    #[arg(long = "in", value_name = "UNIT", requires = "selected")]
    unit: Option<String>,
    /// Use one of the profile's standard texts; `show` lists their names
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

/// Builds the search for `--where`. A blank query is refused rather than matching everything,
/// because it may come from an unset variable in a script.
pub fn where_request(query: &str, unit: Option<&str>) -> Result<SearchRequest> {
    if query.trim().is_empty() && unit.is_none() {
        return Err(Error::usage(
            "the query is empty",
            "to change every record, write --where \"id:*\"",
        ));
    }
    Ok(SearchRequest {
        query: query.to_owned(),
        unit: unit.map(String::from),
        include_narrower: false,
    })
}

/// Parses the field named by `--staff-only` or `--public`.
fn markable_field(name: &str) -> Result<Field> {
    match Column::parse(name)? {
        Column::Value(field) if field.is_public() => Ok(field),
        Column::Value(field) => Err(Error::usage(
            format!("{} is never public", field.name()),
            "put text for the public in another field",
        )),
        other => Err(Error::usage(
            format!("{} cannot be marked staff-only or public", other.name()),
            "name a descriptive field, such as description; \
             for the entire record, write access=staff or access=public",
        )),
    }
}

fn nothing_to_change() -> Error {
    Error::usage(
        "there is nothing to change",
        "give an ID or --where QUERY, and then FIELD=TEXT",
    )
}

impl EditArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let (target, fields) = match (&self.selected, &self.words[..]) {
            (Some(query), fields) => (
                EditTarget::Selection(where_request(query, self.unit.as_deref())?),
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
        let result = self.edit(context, &target, fields);
        print_write_result(context, result)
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
        let request = edit::EditRequest {
            input: read_assignments(&parse_assignments(fields)?),
            wording_names: self.choose.clone(),
            staff_only_marks: marks,
            boxes_follow_collection: false,
        };
        edit::edit(&context.write_options(&self.dry_run), target, request)
    }
}

#[derive(Args)]
pub struct DeleteArgs {
    /// The records' ids. A record that others depend on can only be deleted together with them
    #[arg(required = true, value_name = "ID")]
    ids: Vec<String>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl DeleteArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let options = context.write_options(&self.dry_run);
        print_write_result(context, delete::delete(&options, &self.ids))
    }
}

#[derive(Args)]
pub struct LinkArgs {
    /// The first record's id
    #[arg(value_name = "ID")]
    from: String,
    /// How it relates to the second, such as partOf, depicts or "Document for"
    #[arg(value_name = "TYPE")]
    relation: String,
    /// The second record's id
    #[arg(value_name = "ID")]
    to: String,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl LinkArgs {
    pub fn link(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let options = context.write_options(&self.dry_run);
        let result = link::link(&options, &self.from, &self.relation, &self.to);
        print_write_result(context, result)
    }

    pub fn unlink(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let options = context.write_options(&self.dry_run);
        let result = link::unlink(&options, &self.from, &self.relation, &self.to);
        print_write_result(context, result)
    }
}

#[derive(Args)]
pub struct MergeArgs {
    /// The duplicate record, which is deleted
    id: String,
    /// The record to keep, which gets the duplicate's values, Images, links and places
    into: String,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl MergeArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let options = context.write_options(&self.dry_run);
        print_write_result(context, merge::merge(&options, &self.id, &self.into))
    }
}

#[derive(Args)]
pub struct ConfirmArgs {
    #[command(flatten)]
    search: QueryArgs,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl ConfirmArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let options = context.write_options(&self.dry_run);
        let result = merge::confirm_sources(&options, &self.search.search_request());
        print_write_result(context, result)
    }
}
