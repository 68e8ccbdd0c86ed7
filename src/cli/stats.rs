//! `stats`.

use super::context::{CommandContext, CommandStatus};
use crate::error::Result;
use crate::model::record::Audience;
use crate::model::text::format_number;

pub fn run(context: &mut CommandContext) -> Result<CommandStatus> {
    let stats = context.open_catalog()?.read(Audience::Staff)?.stats()?;
    if context.json {
        return context.print_json(&stats).map(|()| CommandStatus::Success);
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
    counts.iter().try_for_each(|(name, count)| {
        context.print_line(format_args!("{name:<18}{:>10}", format_number(*count)))
    })?;
    Ok(CommandStatus::Success)
}
