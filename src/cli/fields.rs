//! The `fields` command, which documents the native sheet's columns from the same tables
//! that import uses.

use serde::Serialize;

use super::context::{CommandContext, CommandStatus};
use crate::error::Result;
use crate::formats::sheet::column::FIXED_COLUMNS;
use crate::model::field::{ELEMENTS, Field, ValueType};
use crate::model::relation::RELATION_PAIRS;

/// The container, relation and creator columns, which [`FIXED_COLUMNS`] does not list.
const OTHER_COLUMNS: [(&str, &str); 8] = [
    ("box", "The box that it is in"),
    ("folder", "The folder that it is in"),
    (
        "container.TYPE",
        "Any other container, such as container.drawer",
    ),
    (
        "relation.TYPE",
        "Links of one type, as ids: relation.partOf",
    ),
    (
        "creator.role",
        "Parallel to creator; a single value serves every name",
    ),
    (
        "creator.corporate",
        "Likewise; a corporate body needs no personal name",
    ),
    ("creator.attribution", "Likewise"),
    ("creator.email", "Likewise; never public"),
];

#[derive(Serialize)]
struct FieldReferenceRow {
    section: &'static str,
    name: &'static str,
    about: String,
    qualifiers: Vec<&'static str>,
}

impl FieldReferenceRow {
    fn new(section: &'static str, name: &'static str, about: &str) -> Self {
        Self {
            section,
            name,
            about: about.to_owned(),
            qualifiers: Vec::new(),
        }
    }
}

pub fn run(context: &mut CommandContext) -> Result<CommandStatus> {
    let rows = reference_rows();
    if context.json {
        for row in &rows {
            context.print_json(row)?;
        }
        return Ok(CommandStatus::Success);
    }
    for (index, section) in rows.chunk_by(|a, b| a.section == b.section).enumerate() {
        if index > 0 {
            context.print_line("")?;
        }
        context.print_line(format_args!("{}:", section[0].section))?;
        for row in section {
            context.print_line(format_args!("  {:<21}{}", row.name, row.about))?;
            for qualifiers in row.qualifiers.chunks(4) {
                context.print_line(format_args!("  {:<21}  .{}", "", qualifiers.join("  .")))?;
            }
        }
    }
    Ok(CommandStatus::Success)
}

fn reference_rows() -> Vec<FieldReferenceRow> {
    let mut rows = Vec::new();
    for (name, _, about) in FIXED_COLUMNS.iter() {
        rows.push(FieldReferenceRow::new("Columns", name, about));
    }
    for (name, about) in OTHER_COLUMNS {
        rows.push(FieldReferenceRow::new("Columns", name, about));
    }

    for element in ELEMENTS {
        let mut row = FieldReferenceRow::new("Fields", element.name, element.description);
        if element.value_type == ValueType::Terms {
            row.about += " (a list)";
        }
        if Field::from_name(element.name).is_inherited() {
            row.about += " (inherited)";
        }
        row.qualifiers = element.qualifiers().collect();
        rows.push(row);
    }
    let about_local = "Any field of your own; never public";
    rows.push(FieldReferenceRow::new("Fields", "local.NAME", about_local));

    for [name, reciprocal] in RELATION_PAIRS {
        let section = "Relation types, and their reciprocals";
        rows.push(FieldReferenceRow::new(section, name, reciprocal));
    }
    rows
}
