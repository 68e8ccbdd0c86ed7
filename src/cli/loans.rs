//! The `checkout`, `checkin`, `mark` and `inventory` commands.

use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueEnum};

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::rehouse::ContainerSelectorArgs;
use super::terminal::print_stderr;
use super::trace::read_list_file;
use super::write_report::print_write_result;
use crate::error::Result;
use crate::model::custody::LossStatus;
use crate::model::finding::Severity;
use crate::model::parse::optional_day;
use crate::model::record::Audience;
use crate::model::text::{format_count, format_number};
use crate::tasks::inventory::correct_shelf;
use crate::tasks::loans::{CustodyChange, LoanExtent, MaterialSelector, change_custody};
use crate::views::inventory::check_shelf;

#[derive(Clone, Copy, ValueEnum)]
enum WholeContainer {
    Box,
    Folder,
}

#[derive(Args)]
#[command(group = ArgGroup::new("material").args(["ids", "from", "box_label", "folder", "barcode"]).required(true).multiple(true))]
pub struct MaterialArgs {
    /// Items, or scans or Works that stand for their originals
    #[arg(value_name = "ID", conflicts_with_all = ["unit", "box_label", "folder", "barcode"])]
    ids: Vec<String>,
    /// Also the ids in this file, one per line; - for standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["unit", "box_label", "folder", "barcode"])]
    from: Option<PathBuf>,
    /// The entire box or folder of each record
    #[arg(long, conflicts_with_all = ["box_label", "folder", "barcode"])]
    whole: Option<WholeContainer>,
    #[command(flatten)]
    container: ContainerSelectorArgs,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl MaterialArgs {
    pub fn check_in(self, context: &mut CommandContext) -> Result<CommandStatus> {
        self.change(context, Ok(CustodyChange::CheckIn))
    }

    fn change(
        mut self,
        context: &mut CommandContext,
        change: Result<CustodyChange>,
    ) -> Result<CommandStatus> {
        if let Some(path) = &self.from {
            self.ids.extend(read_list_file(path)?);
        }
        let extent = match self.whole {
            None => LoanExtent::Item,
            Some(WholeContainer::Folder) => LoanExtent::Folder,
            Some(WholeContainer::Box) => LoanExtent::Box,
        };
        let selector = if self.ids.is_empty() && self.from.is_none() {
            MaterialSelector::Container(self.container.into())
        } else {
            MaterialSelector::Ids(self.ids, extent)
        };
        let options = context.write_options(&self.dry_run);
        print_write_result(
            context,
            change.and_then(|change| change_custody(&options, &selector, &change)),
        )
    }
}

#[derive(Args)]
pub struct CheckoutArgs {
    #[command(flatten)]
    material: MaterialArgs,
    /// The person or place that takes it
    #[arg(long, value_name = "TEXT")]
    to: String,
    /// The day by which it should be back
    #[arg(long, value_name = "DATE")]
    due: Option<String>,
}

impl CheckoutArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let change = optional_day(&self.due.unwrap_or_default())
            .and_then(|due| CustodyChange::check_out(&self.to, due));
        self.material.change(context, change)
    }
}

#[derive(Args)]
pub struct MarkArgs {
    #[command(flatten)]
    material: MaterialArgs,
    /// `present` takes back either of the others
    #[arg(long = "as", value_name = "STATUS", value_parser = ["missing", "deaccessioned", "present"])]
    status: String,
    /// [default: today]
    #[arg(long, value_name = "DATE")]
    on: Option<String>,
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
}

impl MarkArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let change = match LossStatus::parse(&self.status) {
            Some(status) => optional_day(&self.on.unwrap_or_default()).and_then(|since| {
                CustodyChange::mark(status, since, &self.reason.unwrap_or_default())
            }),
            None => Ok(CustodyChange::Unmark),
        };
        self.material.change(context, change)
    }
}

#[derive(Args)]
pub struct InventoryArgs {
    /// The shelf that was scanned
    #[arg(long, value_name = "TEXT")]
    shelf: String,
    /// A scanned barcode on each line; - for standard input
    file: PathBuf,
    /// Make the catalog agree with the shelf: move, check in, and mark as missing or present
    #[arg(long)]
    correct: bool,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl InventoryArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let codes = read_list_file(&self.file)?;
        if self.correct {
            let options = context.write_options(&self.dry_run);
            return print_write_result(
                context,
                correct_shelf(&options, &self.shelf, &codes, |_| true),
            );
        }
        let catalog = context.open_catalog()?;
        let check = check_shelf(&catalog.read(Audience::Staff)?, &self.shelf, &codes)?;
        for finding in &check.findings {
            if context.json {
                context.print_json(finding)?;
            } else {
                let code = finding.kind.code();
                context.print_line(format_args!(
                    "{code}: {}: {}\n  hint: {}",
                    finding.id, finding.message, finding.hint
                ))?;
            }
        }
        context.flush()?;
        print_stderr(format_args!(
            "Shelf {}: {} in place, {} known to be away, {}.",
            check.shelf,
            format_count(check.in_place, "box"),
            format_number(check.away),
            format_count(check.findings.len() as u64, "finding")
        ));
        if !check.is_known {
            print_stderr("The catalog has no box on this shelf. Check its name.");
        }
        if check
            .findings
            .iter()
            .any(|finding| finding.correction().is_some())
        {
            print_stderr("To make the catalog agree with the shelf, add --correct.");
        }
        let has_errors = check
            .findings
            .iter()
            .any(|finding| finding.severity == Severity::Error);
        Ok(CommandStatus::from_has_problems(has_errors))
    }
}
