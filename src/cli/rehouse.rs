//! The `move` and `container` commands, which rehouse records and relabel containers.

use clap::{ArgGroup, Args};

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::edit::where_request;
use super::write_report::print_write_result;
use crate::error::Result;
use crate::tasks::container_selector::ContainerSelector;
use crate::tasks::rehouse::{MoveDestination, MoveSource, edit_container, rehouse};
use crate::tasks::reorder::reorder_records;

#[derive(Args)]
pub struct ContainerSelectorArgs {
    /// The collection that the box is in, if several have a box with that label
    #[arg(long = "in", value_name = "UNIT")]
    unit: Option<String>,
    /// A box, with all of its contents
    #[arg(long = "box", value_name = "LABEL")]
    box_label: Option<String>,
    /// A folder, with all of its contents
    #[arg(long, value_name = "LABEL")]
    folder: Option<String>,
    /// A container, by its barcode or the code on its label
    #[arg(long, value_name = "CODE", conflicts_with_all = ["unit", "box_label", "folder"])]
    barcode: Option<String>,
}

impl From<ContainerSelectorArgs> for ContainerSelector {
    fn from(args: ContainerSelectorArgs) -> Self {
        Self {
            key: None,
            unit: args.unit,
            box_label: args.box_label,
            folder: args.folder,
            barcode: args.barcode,
        }
    }
}

#[derive(Args)]
#[command(
    override_usage = "vracat move [OPTIONS] <ID...|--where|--box|--folder|--barcode> \
                      <--to-box|--to-folder|--to-shelf|--to>",
    group = ArgGroup::new("source")
        .args(["ids", "selected", "box_label", "folder", "barcode"])
        .required(true)
        .multiple(true),
    group = ArgGroup::new("destination")
        .args(["to", "to_box", "to_folder", "to_shelf"])
        .required(true)
        .multiple(true),
)]
pub struct MoveArgs {
    /// Records to move
    #[arg(
        value_name = "ID",
        conflicts_with_all = ["selected", "unit", "box_label", "folder", "barcode"]
    )]
    ids: Vec<String>,
    /// Move every record that matches this query and is in a container
    #[arg(
        long = "where",
        value_name = "QUERY",
        allow_hyphen_values = true,
        conflicts_with_all = ["box_label", "folder", "barcode"]
    )]
    selected: Option<String>,
    #[command(flatten)]
    container: ContainerSelectorArgs,
    /// The box to move to. The folder keeps its label
    #[arg(long, value_name = "LABEL")]
    to_box: Option<String>,
    /// The folder to move to; "" for none
    #[arg(long, value_name = "LABEL")]
    to_folder: Option<String>,
    /// The shelf for the box
    #[arg(long, value_name = "SHELF")]
    to_shelf: Option<String>,
    /// The collection that the new box belongs to, if different. The arrangement does not change
    #[arg(long, value_name = "UNIT")]
    to: Option<String>,
    /// If the destination has a folder with the same label, combine their contents
    #[arg(long)]
    join: bool,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl MoveArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let source = match &self.selected {
            Some(query) => {
                MoveSource::Selection(where_request(query, self.container.unit.as_deref())?)
            }
            None if self.ids.is_empty() => MoveSource::Container(self.container.into()),
            None => MoveSource::Records(self.ids),
        };
        let destination = MoveDestination {
            unit: self.to,
            box_label: self.to_box,
            folder: self.to_folder,
            shelf: self.to_shelf,
            allow_join: self.join,
        };
        let options = context.write_options(&self.dry_run);
        print_write_result(context, rehouse(&options, &source, &destination))
    }
}

#[derive(Args)]
#[command(
    group = ArgGroup::new("container")
        .args(["box_label", "folder", "barcode"])
        .required(true)
        .multiple(true),
)]
pub struct ContainerArgs {
    #[command(flatten)]
    container: ContainerSelectorArgs,
    /// label=TEXT, barcode=TEXT or shelf=TEXT; leave out the text to clear one
    #[arg(required = true, value_name = "KEY=TEXT")]
    assignments: Vec<String>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl ContainerArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let options = context.write_options(&self.dry_run);
        let result = edit_container(&options, &self.container.into(), &self.assignments);
        print_write_result(context, result)
    }
}

#[derive(Args)]
pub struct OrderArgs {
    /// The records, in their new order. They exchange places, and no other record moves
    #[arg(required = true, num_args = 2.., value_name = "ID")]
    ids: Vec<String>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl OrderArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let options = context.write_options(&self.dry_run);
        print_write_result(context, reorder_records(&options, &self.ids))
    }
}
