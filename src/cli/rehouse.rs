//! `move` and `container`.

use clap::{ArgGroup, Args};

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::edit::{print_write_result, where_request};
use crate::error::Result;
use crate::tasks::rehouse::{
    ContainerSelector, MoveDestination, MoveSource, edit_container, rehouse,
};

#[derive(Args)]
struct ContainerSelectorArgs {
    /// The collection that it is in, if more than one has such a box
    #[arg(long = "in", value_name = "UNIT")]
    unit: Option<String>,
    /// A box, with all that is in it
    #[arg(long = "box", value_name = "LABEL")]
    box_label: Option<String>,
    /// A folder, with all that is in it
    #[arg(long, value_name = "LABEL")]
    folder: Option<String>,
    /// A container, by its barcode or the code on its label
    #[arg(long, value_name = "CODE", conflicts_with_all = ["unit", "box_label", "folder"])]
    barcode: Option<String>,
}

impl From<ContainerSelectorArgs> for ContainerSelector {
    fn from(
        ContainerSelectorArgs {
            unit,
            box_label,
            folder,
            barcode,
        }: ContainerSelectorArgs,
    ) -> Self {
        Self {
            unit,
            box_label,
            folder,
            barcode,
        }
    }
}

#[derive(Args)]
#[command(
    override_usage = "vracat move [OPTIONS] <ID...|--where|--box|--folder|--barcode> <--to-box|--to-folder|--to-shelf|--to>",
    group = ArgGroup::new("load").args(["ids", "selected", "box_label", "folder", "barcode"]).required(true).multiple(true),
    group = ArgGroup::new("destination").args(["to", "to_box", "to_folder", "to_shelf"]).required(true).multiple(true),
)]
pub struct MoveArgs {
    /// Records to move
    #[arg(value_name = "ID", conflicts_with_all = ["selected", "unit", "box_label", "folder", "barcode"])]
    ids: Vec<String>,
    /// Every record that this query finds and that is in a container
    #[arg(long = "where", value_name = "QUERY", allow_hyphen_values = true, conflicts_with_all = ["box_label", "folder", "barcode"])]
    selected: Option<String>,
    #[command(flatten)]
    naming: ContainerSelectorArgs,
    /// The box to move to. The folder keeps its label
    #[arg(long, value_name = "LABEL")]
    to_box: Option<String>,
    /// The folder to move to; "" for none
    #[arg(long, value_name = "LABEL")]
    to_folder: Option<String>,
    /// The shelf for the box
    #[arg(long, value_name = "SHELF")]
    to_shelf: Option<String>,
    /// The collection whose box that is, if it is another's. The records stay arranged as they are
    #[arg(long, value_name = "UNIT")]
    to: Option<String>,
    /// Where a folder meets one with the same label, put their contents together
    #[arg(long)]
    join: bool,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl MoveArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let load = match &self.selected {
            Some(query) => MoveSource::Selection(where_request(query, &self.naming.unit)?),
            None if self.ids.is_empty() => MoveSource::Container(self.naming.into()),
            None => MoveSource::Records(self.ids),
        };
        let to = MoveDestination {
            unit: self.to,
            box_label: self.to_box,
            folder: self.to_folder,
            shelf: self.to_shelf,
            allow_join: self.join,
        };
        print_write_result(
            context,
            rehouse(&context.write_options(&self.dry_run), &load, &to),
        )
    }
}

#[derive(Args)]
#[command(group = ArgGroup::new("which").args(["box_label", "folder", "barcode"]).required(true).multiple(true))]
pub struct ContainerArgs {
    #[command(flatten)]
    naming: ContainerSelectorArgs,
    /// label=TEXT, barcode=TEXT or shelf=TEXT; with no text, it is cleared
    #[arg(required = true, value_name = "KEY=TEXT")]
    assignments: Vec<String>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl ContainerArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        print_write_result(
            context,
            edit_container(
                &context.write_options(&self.dry_run),
                &self.naming.into(),
                &self.assignments,
            ),
        )
    }
}
