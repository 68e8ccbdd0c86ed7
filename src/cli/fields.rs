//! `fields`: the reference to the native sheet, from the same tables that import reads.

use serde::Serialize;

use super::context::{CommandContext, CommandStatus};
use crate::error::Result;
use crate::formats::sheet::column::FIXED_COLUMNS;
use crate::model::field::{ELEMENTS, Field, ValueType};
use crate::model::relation::RELATION_PAIRS;

/// The columns that come in families.
const FAMILIES: [(&str, &str); 8] = [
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

pub fn run(context: &mut CommandContext) -> Result<CommandStatus> {
    let line = |section, name, about: String| FieldReferenceRow {
        section,
        name,
        about,
        qualifiers: Vec::new(),
    };
    let columns = FIXED_COLUMNS
        .iter()
        .map(|(name, _, about)| (*name, *about))
        .chain(FAMILIES);
    let mut lines: Vec<FieldReferenceRow> = columns
        .map(|(name, about)| line("Columns", name, about.to_owned()))
        .collect();
    for element in ELEMENTS {
        let list = if element.value_type == ValueType::Terms {
            " (a list)"
        } else {
            ""
        };
        let inherited = if Field::from_name(element.name).is_inherited() {
            " (inherited)"
        } else {
            ""
        };
        let about = format!("{}{list}{inherited}", element.description);
        lines.push(FieldReferenceRow {
            qualifiers: element.qualifiers().collect(),
            ..line("Fields", element.name, about)
        });
    }
    lines.push(line(
        "Fields",
        "local.NAME",
        "Any field of your own; never public".to_owned(),
    ));
    lines.extend(RELATION_PAIRS.map(|[name, reciprocal]| {
        line(
            "Relation types, and their reciprocals",
            name,
            reciprocal.to_owned(),
        )
    }));
    if context.json {
        return lines
            .iter()
            .try_for_each(|line| context.print_json(line))
            .map(|()| CommandStatus::Success);
    }
    for (at, section) in lines.chunk_by(|a, b| a.section == b.section).enumerate() {
        context.print_line(format_args!(
            "{}{}:",
            if at > 0 { "\n" } else { "" },
            section[0].section
        ))?;
        for line in section {
            context.print_line(format_args!("  {:<21}{}", line.name, line.about))?;
            for qualifiers in line.qualifiers.chunks(4) {
                context.print_line(format_args!("  {:<21}  .{}", "", qualifiers.join("  .")))?;
            }
        }
    }
    Ok(CommandStatus::Success)
}
