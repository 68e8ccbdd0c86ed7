//! `stats`.

use super::context::{Context, Status};
use crate::error::Result;
use crate::model::record::Audience;
use crate::model::text::grouped;

pub fn run(context: &mut Context) -> Result<Status> {
    let stats = context.open()?.read(Audience::Staff)?.stats()?;
    if context.json {
        return context.object(&stats).map(|()| Status::Done);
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
        context.line(format_args!("{name:<18}{:>10}", grouped(*count)))
    })?;
    Ok(Status::Done)
}
