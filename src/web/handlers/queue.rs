//! What the record form does in a queue. The form's URL then has the list's id in `list`, and the
//! record's index in `at`.

use crate::error::Result;
use crate::formats::form::{FormBase, RecordForm};
use crate::model::entry::Entry;
use crate::pages::staff::queue::edit_url;
use crate::store::Reader;
use crate::views::worklist::{QueuePosition, Worklist};
use crate::web::request::RequestContext;
use crate::web::worklists;

/// A list that is no longer kept counts as none, so that what was typed can still be saved.
fn requested_queue(request: &RequestContext) -> Option<(Worklist, usize)> {
    let index = request.query.get("at").parse().ok()?;
    let list = worklists::load(request, request.query.get("list")).ok()?;
    (index < list.keys.len()).then_some((list, index))
}

pub fn queue_position(request: &RequestContext, reader: &Reader) -> Result<Option<QueuePosition>> {
    match requested_queue(request) {
        Some((list, index)) => list.position(reader, index).map(Some),
        None => Ok(None),
    }
}

/// Returns the form of the next or the previous record, as the button says. After the last record
/// comes the whole list.
pub fn url_after_save(request: &RequestContext, entry: &Entry) -> Result<String> {
    let Some((list, index)) = requested_queue(request) else {
        return Ok(request.site.record_url(entry.record.uuid));
    };
    let reader = request.read()?;
    let neighbour = match request.form.get("then") {
        "previous" => list.first_existing(&reader, (0..index).rev())?,
        _ => list.first_existing(&reader, index + 1..list.keys.len())?,
    };
    match neighbour {
        Some((index, key)) => Ok(edit_url(&list.id(), index, reader.record(key)?.uuid)),
        None => Ok(list.url()),
    }
}

/// Copies from the record before this one. The `copy` input names an element, or is `place`,
/// `collection` or `record`.
pub fn copy_from_previous(
    request: &RequestContext,
    base: &FormBase,
    form: &mut RecordForm,
) -> Result<()> {
    let reader = request.read()?;
    if let Some((list, index)) = requested_queue(request)
        && let Some((_, previous)) = list.first_existing(&reader, (0..index).rev())?
    {
        let source = FormBase::from_entry(&reader.entry(previous)?);
        match request.form.get("copy") {
            "record" => form.copy_record(&base.form, &source),
            "place" => form.places.clone_from(&source.form.places),
            "collection" => form.copy_collection(&source, true),
            element => form.copy_element(element, &source),
        }
    }
    Ok(())
}
