//! `move` and `container`.

use clap::{ArgGroup, Args};

use super::context::{Context, DryRun, Status};
use super::edit::{asking, print};
use crate::error::Result;
use crate::tasks::rehouse::{Destination, Load, Named, describe, rehouse};

#[derive(Args)]
struct Naming {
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

impl From<Naming> for Named {
    fn from(
        Naming {
            unit,
            box_label,
            folder,
            barcode,
        }: Naming,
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
pub struct Move {
    /// Records to move
    #[arg(value_name = "ID", conflicts_with_all = ["selected", "unit", "box_label", "folder", "barcode"])]
    ids: Vec<String>,
    /// Every record that this query finds and that is in a container
    #[arg(long = "where", value_name = "QUERY", allow_hyphen_values = true, conflicts_with_all = ["box_label", "folder", "barcode"])]
    selected: Option<String>,
    #[command(flatten)]
    naming: Naming,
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
    dry_run: DryRun,
}

impl Move {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let load = match &self.selected {
            Some(query) => Load::Selected(asking(query, &self.naming.unit)?),
            None if self.ids.is_empty() => Load::Container(self.naming.into()),
            None => Load::Records(self.ids),
        };
        let to = Destination {
            unit: self.to,
            box_label: self.to_box,
            folder: self.to_folder,
            shelf: self.to_shelf,
            joins: self.join,
        };
        print(
            context,
            rehouse(&context.writing(&self.dry_run), &load, &to),
        )
    }
}

#[derive(Args)]
#[command(group = ArgGroup::new("which").args(["box_label", "folder", "barcode"]).required(true).multiple(true))]
pub struct Container {
    #[command(flatten)]
    naming: Naming,
    /// label=TEXT, barcode=TEXT or shelf=TEXT; with no text, it is cleared
    #[arg(required = true, value_name = "KEY=TEXT")]
    assignments: Vec<String>,
    #[command(flatten)]
    dry_run: DryRun,
}

impl Container {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        print(
            context,
            describe(
                &context.writing(&self.dry_run),
                &self.naming.into(),
                &self.assignments,
            ),
        )
    }
}
