//! Tracing, the pull list and labels.

use uuid::Uuid;

use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::model::record::Key;
use crate::pages::labels::{self, Stock};
use crate::pages::reports::{self, Heading};
use crate::pages::staff::trace::{self, Traced};
use crate::store::Reader;
use crate::tasks::trace::{MatchedBy, Trace, trace_copy};
use crate::views::cards::{card, cards, originals};
use crate::views::printouts;
use crate::views::selection::with_contents;
use crate::web::request::Visit;
use crate::web::response::{Reply, not_found};

const MOST_MATCHES: usize = 100;

fn traced(reader: &Reader, found: &Trace) -> Result<Traced> {
    let key = found.chain[0].key;
    let how = match (found.matched_by, found.likeness) {
        (_, Some(likeness)) if likeness.page > 1 => {
            format!(
                "Page {} looks {:.0}% alike",
                likeness.page,
                likeness.score * 100.0
            )
        }
        (_, Some(likeness)) => format!("Looks {:.0}% alike", likeness.score * 100.0),
        (MatchedBy::Checksum, _) => "The very same file".to_owned(),
        (MatchedBy::Name, _) => "By its file name".to_owned(),
        (MatchedBy::Barcode, _) => "In that container".to_owned(),
        _ => "By its id".to_owned(),
    };
    Ok(Traced {
        card: card(reader, key)?,
        how,
        originals: originals(reader, key)?,
    })
}

pub fn trace(visit: &Visit) -> Result<Reply> {
    let (reader, typed) = (visit.read()?, visit.query.get("q").trim());
    let copies = visit.upload.iter().flat_map(|upload| &upload.files);
    let copies = copies.map(|path| {
        (
            path.file_name().unwrap_or_default().to_string_lossy(),
            Some(path.as_path()),
        )
    });
    let (mut found, mut errors) = (Vec::new(), Vec::new());
    for (text, copy) in copies
        .chain((!typed.is_empty()).then_some((typed.into(), None)))
        .take(MOST_MATCHES)
    {
        match trace_copy(&reader, &text, copy) {
            Ok(traces) => found.extend(traces),
            Err(error) => errors.push(error.into_refusal()?),
        }
    }
    let found: Vec<Traced> = found
        .iter()
        .take(MOST_MATCHES)
        .map(|found| traced(&reader, found))
        .collect::<Result<_>>()?;
    let mut site = visit.site.clone();
    // A page that answered a picture cannot be asked for again.
    if visit.upload.is_some() {
        "/pull-list".clone_into(&mut site.here);
    }
    Ok(Reply::Page(trace::trace(
        &site,
        typed,
        &found,
        &errors,
        visit.app.options.upload_limit,
    )))
}

/// What is on the visitor's list and has not been deleted since.
fn listed(visit: &Visit, reader: &Reader) -> Result<Vec<Key>> {
    visit
        .site
        .staff
        .iter()
        .flat_map(|staff| &staff.pull_list)
        .filter_map(|uuid| reader.find_uuid(*uuid).transpose())
        .collect()
}

fn housed(reader: &Reader, container: &str) -> Result<Vec<Key>> {
    let key = ContainerKey(container.parse().map_err(|_| not_found())?);
    if reader.may_see_container(key)? {
        reader.housed_within(key)
    } else {
        Err(not_found())
    }
}

pub fn pull_list(visit: &Visit) -> Result<Reply> {
    let reader = visit.read()?;
    Ok(Reply::Page(trace::pull_list(
        &visit.site,
        &cards(&reader, &listed(visit, &reader)?)?,
    )))
}

pub fn change_pull_list(visit: &Visit) -> Result<Reply> {
    let reader = visit.read()?;
    let mut keys = if visit.form.has("clear") {
        Vec::new()
    } else {
        listed(visit, &reader)?
    };
    keys.extend(
        visit
            .form
            .get("add")
            .parse()
            .ok()
            .map(|uuid| reader.find_uuid(uuid))
            .transpose()?
            .flatten(),
    );
    for container in visit.form.all("container") {
        keys.extend(housed(&reader, container)?);
    }
    let mut seen = foldhash::HashSet::from_iter(visit.form.get("remove").parse::<Uuid>());
    let mut uuids: Vec<Uuid> = keys
        .into_iter()
        .map(|key| Ok(reader.record(key)?.uuid))
        .collect::<Result<_>>()?;
    uuids.retain(|uuid| seen.insert(*uuid));
    visit.at_desk(|desk| desk.pull_list = uuids);
    Ok(Reply::See(visit.back()))
}

pub fn print_pull_list(visit: &Visit) -> Result<Reply> {
    let reader = visit.read()?;
    let rows = printouts::pull_list(&reader, &with_contents(&reader, listed(visit, &reader)?)?)?;
    Ok(Reply::Printout(reports::pull_list(
        &Heading::today(&visit.site.settings, format!("for {}", visit.name())),
        &rows,
    )))
}

pub fn labels(visit: &Visit) -> Result<Reply> {
    let reader = visit.read()?;
    let keys = match visit.query.get("container") {
        "" => with_contents(&reader, listed(visit, &reader)?)?,
        container => housed(&reader, container)?,
    };
    let skip = visit.query.get("skip").parse().unwrap_or(0);
    Ok(Reply::Printout(labels::labels(
        Stock::named(visit.query.get("sheet")),
        skip,
        &printouts::labels(&reader, &keys)?,
    )))
}
