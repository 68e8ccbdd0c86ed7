//! The dashboard, history and undo.

use std::sync::Arc;

use maud::html;

use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::account::Role;
use crate::model::change::BatchInfo;
use crate::pages::site::Page;
use crate::pages::site::components::pager;
use crate::pages::staff::dashboard;
use crate::pages::staff::write_report::{self as pages, MOST_CHANGES, Outcome};
use crate::store::{Reader, Selection};
use crate::tasks::history;
use crate::views::dashboard::Survey;
use crate::views::{self, cards};
use crate::web::jobs;
use crate::web::request::{Visit, outcome, settled};
use crate::web::response::Reply;

const RECENT: usize = 8;
/// With more records than these, the dashboard does not wait for its survey; and a larger undo is watched.
const FEW: u64 = 2_000;

/// A cataloguer may undo their own work, and an admin anyone's.
fn may_undo(visit: &Visit, batch: &BatchInfo) -> bool {
    visit.site.may(if batch.who == visit.name() {
        Role::Cataloguer
    } else {
        Role::Admin
    })
}

/// It is made once after each change, by whoever asks first.
fn surveyed(visit: &Visit, reader: &Reader) -> Result<Arc<Survey>> {
    let (mut kept, latest) = (visit.app.survey.lock(), reader.latest_batch()?);
    if let Some((_, survey)) = kept.as_ref().filter(|(batch, _)| *batch == latest) {
        return Ok(Arc::clone(survey));
    }
    let survey = Arc::new(views::dashboard::survey(reader, &visit.house(reader)?)?);
    Ok(Arc::clone(&kept.insert((latest, survey)).1))
}

pub fn dashboard(visit: &Visit) -> Result<Reply> {
    let reader = visit.read()?;
    let survey = (reader.count(&Selection::default())? <= FEW)
        .then(|| surveyed(visit, &reader))
        .transpose()?;
    let recent: Vec<BatchInfo> = reader.batches()?.into_iter().take(RECENT).collect();
    let batches = pages::batches(&visit.site, &recent, |batch| may_undo(visit, batch));
    Ok(Reply::Page(dashboard::page(
        &visit.site,
        survey.as_deref(),
        &views::dashboard::files(&reader)?,
        batches,
    )))
}

pub fn survey(visit: &Visit) -> Result<Reply> {
    visit.take_time();
    Ok(Reply::Piece(dashboard::surveyed(&*surveyed(
        visit,
        &visit.read()?,
    )?)))
}

pub fn batches(visit: &Visit) -> Result<Reply> {
    let paged = cards::page_of(
        &visit.read()?.batches()?,
        visit.page_number(),
        MOST_CHANGES,
        |batch| Ok(batch.clone()),
    )?;
    let body = html! {
        header.heading { h1 { "Changes" } }
        (pages::batches(&visit.site, &paged.items, |batch| may_undo(visit, batch)))
        (pager(&paged, |page| visit.site.paged("batches", page)))
    };
    Ok(Reply::Page(Page::new("Changes", "dashboard", body)))
}

pub fn batch(visit: &Visit) -> Result<Reply> {
    let reader = visit.read()?;
    let batch = history::find(&reader, Some(visit.step()?))?;
    Ok(Reply::Page(pages::batch(
        &visit.site,
        &batch,
        may_undo(visit, &batch),
        &reader.changes(batch.batch, MOST_CHANGES + 1)?,
    )))
}

pub fn undo(visit: &Visit) -> Result<Reply> {
    let batch = history::find(&visit.read()?, Some(visit.step()?))?;
    if !may_undo(visit, &batch) {
        return Err(
            Problem::new(ProblemKind::Forbidden, "this change is someone else's")
                .hint("ask them, or an admin, to undo it")
                .into(),
        );
    }
    let (writing, is_few) = (
        visit.writing(&format!("undo batch {}", batch.batch)),
        batch.touched as u64 <= FEW,
    );
    let undo = move || {
        let report = settled(history::undo(&writing, Some(batch.batch)).map(|(report, _)| report));
        let summary = format!("Undid “{}”: {}.", batch.what, report.counts());
        // It is undone in its turn from the list of changes, not by a second press of the same button.
        Outcome {
            batch: None,
            ..outcome(report, &summary)
        }
    };
    if !is_few {
        return jobs::start(visit, "Undo", move |_| Ok(undo()));
    }
    let (undone, back) = (undo(), visit.back());
    let record = back
        .strip_prefix("/records/")
        .and_then(|rest| rest.get(..36)?.parse().ok());
    let is_gone = record
        .map(|uuid| visit.read()?.find_uuid(uuid))
        .transpose()?
        .is_some_and(|key| key.is_none());
    Ok(visit.then(
        if is_gone || back.starts_with("/jobs/") {
            "/dashboard".to_owned()
        } else {
            back
        },
        undone,
    ))
}
