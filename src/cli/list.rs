//! The `list` command, which prints collections, containers and their contents as a tree.

use clap::Args;

use super::context::{CommandContext, CommandStatus};
use super::record_summary;
use super::terminal::print_stderr;
use crate::error::Result;
use crate::model::location::{Container, Unit};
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
        let unit = match &self.unit {
            Some(name) => Some(reader.require_unit(name)?),
            None => None,
        };
        let is_overview = unit.is_none() && self.box_label.is_none() && self.folder.is_none();
        let filter = ListFilter {
            unit,
            box_label: self.box_label,
            folder: self.folder,
        };
        let nodes = list(&reader, &filter)?;
        if context.json {
            context.print_records_as_json(&catalog, &reader, &ListNode::all_records(&nodes))?;
        } else if !nodes.is_empty() {
            for node in &nodes {
                print_node(context, &reader, node, "", is_overview)?;
            }
        } else if is_overview {
            print_stderr("There are no collections or boxes yet.");
        } else {
            print_stderr("Nothing is kept there.");
        }
        Ok(CommandStatus::Success)
    }
}

/// Prints a node and everything under it. An overview omits the contents of containers.
fn print_node(
    context: &mut CommandContext,
    reader: &Reader,
    node: &ListNode,
    indent: &str,
    is_overview: bool,
) -> Result<()> {
    let heading = match &node.item {
        ListItem::Unit(unit) => unit_heading(unit),
        ListItem::Container(key) => {
            let container = reader.container(*key)?;
            container_heading(&container)
        }
    };
    let count = match &node.item {
        ListItem::Unit(unit) => reader.count_in_collection(unit.key)?,
        ListItem::Container(_) => ListNode::all_records(std::slice::from_ref(node)).len() as u64,
    };
    let records = format_count(count, "record");
    context.print_line(format_args!("{indent}{heading}  ({records})"))?;
    if is_overview && matches!(node.item, ListItem::Container(_)) {
        return Ok(());
    }

    let indent = format!("{indent}  ");
    let mut rows = Vec::new();
    for key in &node.records {
        rows.push(record_summary::summary_row(&reader.brief(*key)?));
    }
    context.print_table(&indent, &rows)?;
    for child in &node.children {
        print_node(context, reader, child, &indent, is_overview)?;
    }
    Ok(())
}

fn unit_heading(unit: &Unit) -> String {
    let name = unit.code.as_deref().unwrap_or(unit.id.as_str());
    let mut heading = match &unit.level {
        Some(level) => format!("{} {name}", level.replace('_', "-")),
        None => name.to_owned(),
    };
    if let Some(title) = &unit.title {
        heading += &format!("  {title}");
    }
    heading
}

fn container_heading(container: &Container) -> String {
    let mut heading = container.name.describe();
    if let Some(shelf) = &container.shelf {
        heading += &format!(", shelf {shelf}");
    }
    if let Some(barcode) = &container.barcode {
        heading += &format!(", barcode {barcode}");
    }
    if let Some(note) = container.custody.describe() {
        heading += &format!(". {note}");
    }
    heading
}
