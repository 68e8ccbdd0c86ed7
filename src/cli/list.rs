//! `list`.

use clap::Args;

use super::context::{CommandContext, CommandStatus};
use super::record_summary;
use super::terminal::{align_columns, print_stderr};
use crate::error::Result;
use crate::formats::json;
use crate::model::record::Audience;
use crate::model::text::format_count;
use crate::store::Reader;
use crate::tasks::list::{ListFilter, ListItem, ListNode, list};

#[derive(Args)]
pub struct ListArgs {
    /// A collection: a path of codes such as 99/1/15, or an id. Without one, only boxes are listed
    #[arg(value_name = "UNIT")]
    unit: Option<String>,
    /// Only this box
    #[arg(long = "box", value_name = "LABEL")]
    box_label: Option<String>,
    /// Only this folder; 3 also finds what is in folders 2-4
    #[arg(long, value_name = "LABEL")]
    folder: Option<String>,
}

impl ListArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let catalog = context.open_catalog()?;
        let reader = catalog.read(Audience::Staff)?;
        let unit = self
            .unit
            .as_deref()
            .map(|unit| reader.require_unit(unit))
            .transpose()?;
        let is_overview = unit.is_none() && self.box_label.is_none() && self.folder.is_none();
        let branches = list(
            &reader,
            &ListFilter {
                unit,
                box_label: self.box_label,
                folder: self.folder,
            },
        )?;
        if context.json {
            let house = context.active_profile(&catalog, &reader, None)?;
            ListNode::all_records(&branches)
                .iter()
                .try_for_each(|key| {
                    context.print_json(&json::record_json(&house.entry(&reader, *key)?))
                })?;
        } else if branches.is_empty() {
            print_stderr(if is_overview {
                "There are no collections or boxes yet."
            } else {
                "Nothing is kept there."
            });
        } else {
            branches
                .iter()
                .try_for_each(|branch| print(context, &reader, branch, "", is_overview))?;
        }
        Ok(CommandStatus::Success)
    }
}

fn print(
    context: &mut CommandContext,
    reader: &Reader,
    branch: &ListNode,
    indent: &str,
    is_overview: bool,
) -> Result<()> {
    let (heading, count) = match &branch.item {
        ListItem::Unit(unit) => {
            let name = unit.code.clone().unwrap_or_else(|| unit.id.to_string());
            let parts = [
                unit.level.as_deref().map(|level| level.replace('_', "-")),
                Some(name),
                unit.title.as_ref().map(|title| format!(" {title}")),
            ];
            let count = reader.count_in_collection(unit.key)?;
            (
                parts.into_iter().flatten().collect::<Vec<_>>().join(" "),
                count,
            )
        }
        ListItem::Container(key) => {
            let container = reader.container(*key)?;
            let marks = [("shelf", &container.shelf), ("barcode", &container.barcode)];
            let marks: String = marks
                .iter()
                .filter_map(|(name, text)| Some(format!(", {name} {}", text.as_ref()?)))
                .collect();
            (
                container.name.describe() + &marks,
                ListNode::all_records(std::slice::from_ref(branch)).len() as u64,
            )
        }
    };
    context.print_line(format_args!(
        "{indent}{heading}  ({})",
        format_count(count, "record")
    ))?;
    if is_overview && matches!(branch.item, ListItem::Container(_)) {
        return Ok(());
    }
    let indent = format!("{indent}  ");
    let rows: Vec<_> = branch
        .records
        .iter()
        .map(|key| Ok(record_summary::summary_row(&reader.brief(*key)?)))
        .collect::<Result<_>>()?;
    align_columns(&rows)
        .iter()
        .try_for_each(|line| context.print_line(format_args!("{indent}{line}")))?;
    branch
        .children
        .iter()
        .try_for_each(|branch| print(context, reader, branch, &indent, is_overview))
}
