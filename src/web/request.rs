//! One request that has been let in, with what its handler needs.

use std::net::IpAddr;
use std::sync::Arc;

use super::app::{AppState, PooledCatalog, StaffState};
use super::params::FormParams;
use super::response::{Response, not_found};
use super::upload::Upload;
use crate::error::Result;
use crate::model::record::{Audience, RecordKey};
use crate::pages::site::Site;
use crate::pages::staff::write_report::{MAX_CHANGES_SHOWN, OutcomeView};
use crate::store::PublicReader;
use crate::store::paths::BaseFolder;
use crate::store::{BatchLabel, Reader};
use crate::tasks::report::Report;
use crate::tasks::write::transaction::WriteOptions;
use crate::views::profile::ActiveProfile;

/// What the request said.
pub struct RequestData {
    /// The parts of the path that its route leaves open.
    pub path_params: Vec<String>,
    pub query: FormParams,
    pub form: FormParams,
    pub upload: Option<Arc<Upload>>,
    pub client_ip: IpAddr,
    pub session_cookie: String,
    /// The tag of the copy that the browser has.
    pub if_none_match: String,
}

pub struct RequestContext<'a> {
    pub app: &'a Arc<AppState>,
    pub catalog: PooledCatalog<'a>,
    pub site: Site,
    pub request: RequestData,
}

impl std::ops::Deref for RequestContext<'_> {
    type Target = RequestData;

    fn deref(&self) -> &RequestData {
        &self.request
    }
}

impl RequestContext<'_> {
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

    pub fn active_profile(&self, reader: &Reader) -> Result<ActiveProfile> {
        let (mut house, _) =
            ActiveProfile::load_or_default(reader, &BaseFolder::new(&self.catalog.folder()), None)?;
        house
            .settings
            .0
            .entry("base_url".to_owned())
            .or_insert_with(|| self.site.base_url.clone());
        Ok(house)
    }

    /// Lifts the time limit, for staff.
    pub fn disable_timeout_for_staff(&self) {
        if self.site.staff.is_some() {
            self.catalog.disable_timeout();
        }
    }

    /// The first open part of the path, as a number or a UUID.
    pub fn parse_path_param<T: std::str::FromStr>(&self) -> Result<T> {
        self.path_params
            .first()
            .and_then(|step| step.parse().ok())
            .ok_or_else(not_found)
    }

    /// The record that the path names. A hidden one is answered as one that is not there.
    pub fn record_key(&self, reader: &Reader) -> Result<RecordKey> {
        reader
            .find_by_uuid(self.parse_path_param()?)?
            .ok_or_else(not_found)
    }

    pub fn page_number(&self) -> usize {
        self.query.get("page").parse().unwrap_or(1)
    }

    pub fn user_name(&self) -> &str {
        self.site.staff.as_ref().map_or("", |staff| &staff.name)
    }

    pub fn with_staff_state<T>(&self, work: impl FnOnce(&mut StaffState) -> T) -> T {
        work(
            self.app
                .staff_states
                .lock()
                .entry(self.user_name().to_owned())
                .or_default(),
        )
    }

    /// `what` is what history will call it.
    pub fn write_options(&self, what: &str) -> WriteOptions {
        let stamp = BatchLabel::new(self.user_name().to_owned(), what);
        WriteOptions {
            catalog_path: self.app.options.catalog_path.clone(),
            label: stamp,
            dry_run: false,
        }
    }

    /// Where the form says that it came from, if that is on this server.
    pub fn return_url(&self) -> String {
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
    pub fn redirect_with_notice(&self, address: String, outcome: OutcomeView) -> Response {
        self.with_staff_state(|desk| desk.notice = Some(outcome));
        Response::Redirect(address)
    }
}

/// A failure, such as a locked catalog, is told like a refusal, so that the form can be sent again.
pub fn report_or_failure(outcome: Result<Report>) -> Report {
    outcome.unwrap_or_else(|error| Report::from_refusal(error.into_problem()))
}

/// `done` is its summary, if anything was changed.
pub fn outcome_view(mut report: Report, done: &str) -> OutcomeView {
    report.changes.truncate(MAX_CHANGES_SHOWN + 1);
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
    OutcomeView {
        summary,
        errors,
        warnings,
        changes,
        undo_batch: batch,
        ..OutcomeView::default()
    }
}
