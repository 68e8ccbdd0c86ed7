//! One request that has been let in, with what its handler needs.

use std::net::IpAddr;
use std::sync::Arc;

use super::app::{App, Desk, Lent};
use super::params::Fields;
use super::response::{Reply, not_found};
use super::upload::Upload;
use crate::error::Result;
use crate::model::record::{Audience, Key};
use crate::pages::site::Site;
use crate::pages::staff::write_report::{MOST_CHANGES, Outcome};
use crate::store::PublicReader;
use crate::store::paths::Base;
use crate::store::{Reader, Stamp};
use crate::tasks::report::Report;
use crate::tasks::write::transaction::Writing;
use crate::views::profile::House;

/// What the request said.
pub struct Asking {
    /// The parts of the path that its route leaves open.
    pub steps: Vec<String>,
    pub query: Fields,
    pub form: Fields,
    pub upload: Option<Arc<Upload>>,
    pub from: IpAddr,
    pub cookie: String,
    /// The tag of the copy that the browser has.
    pub cached: String,
}

pub struct Visit<'a> {
    pub app: &'a Arc<App>,
    pub catalog: Lent<'a>,
    pub site: Site,
    pub asking: Asking,
}

impl std::ops::Deref for Visit<'_> {
    type Target = Asking;

    fn deref(&self) -> &Asking {
        &self.asking
    }
}

impl Visit<'_> {
    /// A handler never names the audience, so it cannot choose one that is too wide.
    pub fn read(&self) -> Result<Reader<'_>> {
        if self.site.staff.is_some() {
            self.catalog.read(Audience::Staff)
        } else {
            self.catalog.read(Audience::Public)
        }
    }

    pub fn read_as_public(&self) -> Result<PublicReader<'_>> {
        self.catalog.read_as_public()
    }

    pub fn house(&self, reader: &Reader) -> Result<House> {
        let (mut house, _) =
            House::open_leniently(reader, &Base::new(&self.catalog.folder()), None)?;
        house
            .settings
            .0
            .entry("base_url".to_owned())
            .or_insert_with(|| self.site.base.clone());
        Ok(house)
    }

    /// Lifts the time limit, for staff.
    pub fn take_time(&self) {
        if self.site.staff.is_some() {
            self.catalog.lift_time_limit();
        }
    }

    /// The first open part of the path, as a number or a UUID.
    pub fn step<T: std::str::FromStr>(&self) -> Result<T> {
        self.steps
            .first()
            .and_then(|step| step.parse().ok())
            .ok_or_else(not_found)
    }

    /// The record that the path names. A hidden one is answered as one that is not there.
    pub fn record(&self, reader: &Reader) -> Result<Key> {
        reader.find_uuid(self.step()?)?.ok_or_else(not_found)
    }

    pub fn page_number(&self) -> usize {
        self.query.get("page").parse().unwrap_or(1)
    }

    pub fn name(&self) -> &str {
        self.site.staff.as_ref().map_or("", |staff| &staff.name)
    }

    pub fn at_desk<T>(&self, work: impl FnOnce(&mut Desk) -> T) -> T {
        work(
            self.app
                .desks
                .lock()
                .entry(self.name().to_owned())
                .or_default(),
        )
    }

    /// `what` is what history will call it.
    pub fn writing(&self, what: &str) -> Writing {
        let stamp = Stamp::new(self.name().to_owned(), what);
        Writing {
            catalog: self.app.options.catalog.clone(),
            stamp,
            dry_run: false,
        }
    }

    /// Where the form says that it came from, if that is on this server.
    pub fn back(&self) -> String {
        let is_own = |path: &&str| {
            path.starts_with('/')
                && !path.starts_with("//")
                && path.bytes().all(|b| b.is_ascii_graphic() && b != b'\\')
        };
        Some(self.form.get("back"))
            .filter(is_own)
            .unwrap_or("/")
            .to_owned()
    }

    /// Sends the visitor on, with the outcome at the top of the page.
    pub fn then(&self, address: String, outcome: Outcome) -> Reply {
        self.at_desk(|desk| desk.notice = Some(outcome));
        Reply::See(address)
    }
}

/// A failure, such as a locked catalog, is told like a refusal, so that the form can be sent again.
pub fn settled(outcome: Result<Report>) -> Report {
    outcome.unwrap_or_else(|error| Report::refusal(error.into_problem()))
}

/// `done` is its summary, if anything was changed.
pub fn outcome(mut report: Report, done: &str) -> Outcome {
    report.changes.truncate(MOST_CHANGES + 1);
    let is_unchanged = report.refused || (report.batch.is_none() && !report.dry_run);
    let mut summary = if is_unchanged {
        "Nothing was changed."
    } else {
        done
    }
    .to_owned();
    if let Some(sentence) = report.made_public_sentence() {
        summary = format!("{summary} {sentence}");
    }
    let Report {
        errors,
        warnings,
        changes,
        batch,
        ..
    } = report;
    Outcome {
        summary,
        errors,
        warnings,
        changes,
        batch,
        ..Outcome::default()
    }
}
