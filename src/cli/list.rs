//! `list`.

use clap::Args;

use super::context::{Context, Status};
use super::record_summary;
use super::terminal::{aligned, say};
use crate::error::Result;
use crate::formats::json;
use crate::model::record::Audience;
use crate::model::text::counted;
use crate::store::Reader;
use crate::tasks::list::{Branch, Filter, Node, list};

#[derive(Args)]
pub struct List {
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

impl List {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let catalog = context.open()?;
        let reader = catalog.read(Audience::Staff)?;
        let unit = self
            .unit
            .as_deref()
            .map(|unit| reader.require_unit(unit))
            .transpose()?;
        let is_overview = unit.is_none() && self.box_label.is_none() && self.folder.is_none();
        let branches = list(
            &reader,
            &Filter {
                unit,
                box_label: self.box_label,
                folder: self.folder,
            },
        )?;
        if context.json {
            let house = context.house(&catalog, &reader, None)?;
            Branch::all_records(&branches)
                .iter()
                .try_for_each(|key| context.object(&json::record(&house.entry(&reader, *key)?)))?;
        } else if branches.is_empty() {
            say(if is_overview {
                "There are no collections or boxes yet."
            } else {
                "Nothing is kept there."
            });
        } else {
            branches
                .iter()
                .try_for_each(|branch| print(context, &reader, branch, "", is_overview))?;
        }
        Ok(Status::Done)
    }
}

fn print(
    context: &mut Context,
    reader: &Reader,
    branch: &Branch,
    indent: &str,
    is_overview: bool,
) -> Result<()> {
    let (heading, count) = match &branch.node {
        Node::Unit(unit) => {
            let name = unit.code.clone().unwrap_or_else(|| unit.id.to_string());
            let parts = [
                unit.level.as_deref().map(|level| level.replace('_', "-")),
                Some(name),
                unit.title.as_ref().map(|title| format!(" {title}")),
            ];
            let count = reader.count_arranged(unit.key)?;
            (
                parts.into_iter().flatten().collect::<Vec<_>>().join(" "),
                count,
            )
        }
        Node::Container(key) => {
            let container = reader.container(*key)?;
            let marks = [("shelf", &container.shelf), ("barcode", &container.barcode)];
            let marks: String = marks
                .iter()
                .filter_map(|(name, text)| Some(format!(", {name} {}", text.as_ref()?)))
                .collect();
            (
                container.name.describe() + &marks,
                Branch::all_records(std::slice::from_ref(branch)).len() as u64,
            )
        }
    };
    context.line(format_args!(
        "{indent}{heading}  ({})",
        counted(count, "record")
    ))?;
    if is_overview && matches!(branch.node, Node::Container(_)) {
        return Ok(());
    }
    let indent = format!("{indent}  ");
    let rows: Vec<_> = branch
        .records
        .iter()
        .map(|key| Ok(record_summary::row(&reader.brief(*key)?)))
        .collect::<Result<_>>()?;
    aligned(&rows)
        .iter()
        .try_for_each(|line| context.line(format_args!("{indent}{line}")))?;
    branch
        .branches
        .iter()
        .try_for_each(|branch| print(context, reader, branch, &indent, is_overview))
}
