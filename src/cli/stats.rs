//! The `stats` command, which counts records, files and containers.

use super::context::{CommandContext, CommandStatus};
use crate::error::Result;
use crate::model::record::Audience;
use crate::model::text::format_number;

pub fn run(context: &mut CommandContext) -> Result<CommandStatus> {
    let stats = context.open_catalog()?.read(Audience::Staff)?.stats()?;
    if context.json {
        context.print_json(&stats)?;
        return Ok(CommandStatus::Success);
    }
    let counts = [
        ("Primary Works", stats.works),
        ("Intermediate Sets", stats.intermediates),
        ("Images", stats.images),
        ("Collections", stats.collections),
        ("Files", stats.files),
        ("Files awaited", stats.awaited),
        ("Boxes", stats.boxes),
        ("Folders", stats.folders),
    ];
    for (name, count) in counts {
        context.print_line(format_args!("{name:<18}{:>10}", format_number(count)))?;
    }
    Ok(CommandStatus::Success)
}
