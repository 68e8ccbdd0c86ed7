//! What a handler is given: an authorized request, its user and a catalog connection.

use std::net::IpAddr;
use std::sync::Arc;

use super::app::{AppState, PooledCatalog, StaffState};
use super::params::FormParams;
use super::response::{Response, not_found};
use super::upload::Upload;
use crate::error::Result;
use crate::model::account::Role;
use crate::model::record::{Audience, RecordKey};
use crate::pages::site::Site;
use crate::pages::staff::write_report::{MAX_CHANGES_SHOWN, OutcomeView};
use crate::store::paths::BaseFolder;
use crate::store::{BatchLabel, PublicReader, Reader};
use crate::tasks::report::Report;
use crate::tasks::write::transaction::WriteOptions;
use crate::views::profile::ActiveProfile;

/// The parsed contents of an HTTP request.
pub struct RequestData {
    /// The values of the route's `{placeholders}`, in order.
    pub path_params: Vec<String>,
    pub query: FormParams,
    pub form: FormParams,
    pub upload: Option<Arc<Upload>>,
    pub client_ip: IpAddr,
    pub session_cookie: String,
    /// The ETag of the browser's cached copy.
    pub if_none_match: String,
    pub accepts_json_ld: bool,
}

pub struct RequestContext<'a> {
    pub app: &'a AppState,
    pub catalog: PooledCatalog<'a>,
    pub site: Site,
    pub data: RequestData,
}

impl std::ops::Deref for RequestContext<'_> {
    type Target = RequestData;

    fn deref(&self) -> &RequestData {
        &self.data
    }
}

impl RequestContext<'_> {
    /// Returns a reader for the user's audience. Handlers do not name the audience themselves, so
    /// they cannot show more than the user may see.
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

    /// Loads the catalog's profile. The `base_url` setting defaults to the request's own origin.
    pub fn active_profile(&self, reader: &Reader) -> Result<ActiveProfile> {
        let catalog_folder = BaseFolder::new(&self.catalog.folder());
        let (mut profile, _) = ActiveProfile::load_or_default(reader, &catalog_folder, None)?;
        let base_url = profile.settings.0.entry("base_url".to_owned());
        base_url.or_insert_with(|| self.site.base_url.clone());
        Ok(profile)
    }

    pub fn disable_timeout_for_staff(&self) {
        if self.site.staff.is_some() {
            self.catalog.disable_timeout();
        }
    }

    /// Parses the first path parameter. A malformed one is reported as "not found".
    pub fn parse_path_param<T: std::str::FromStr>(&self) -> Result<T> {
        self.path_params
            .first()
            .and_then(|param| param.parse().ok())
            .ok_or_else(not_found)
    }

    /// Finds the record whose UUID is in the path. A hidden record is reported as "not found".
    pub fn record_key(&self, reader: &Reader) -> Result<RecordKey> {
        reader
            .find_by_uuid(self.parse_path_param()?)?
            .ok_or_else(not_found)
    }

    pub fn page_number(&self) -> usize {
        self.query.get("page").parse().unwrap_or(1)
    }

    /// Empty for an anonymous visitor.
    pub fn user_name(&self) -> &str {
        self.site.staff.as_ref().map_or("", |staff| &staff.name)
    }

    pub fn with_staff_state<T>(&self, f: impl FnOnce(&mut StaffState) -> T) -> T {
        let mut states = self.app.staff_states.lock();
        f(states.entry(self.user_name().to_owned()).or_default())
    }

    /// Returns the options for a change by this user. History will show the `description`.
    ///
    /// Also lifts the time limit on queries, since waiting for another writer would use it up.
    pub fn write_options(&self, description: &str) -> WriteOptions {
        self.catalog.disable_timeout();
        WriteOptions {
            catalog_path: self.app.options.catalog_path.clone(),
            label: BatchLabel {
                is_contributor: !self.site.has_role(Role::Cataloguer),
                ..BatchLabel::new(self.user_name().to_owned(), description)
            },
            dry_run: false,
        }
    }

    /// Returns the form's `back` input if it is a path on this server, and otherwise `/`.
    pub fn return_url(&self) -> String {
        self.local_url("back")
    }

    /// Like [`Self::return_url`], but prefers the form's `next` input unless the change was refused.
    pub fn url_after(&self, report: &Report) -> String {
        if self.form.has("next") && !report.refused {
            self.local_url("next")
        } else {
            self.return_url()
        }
    }

    fn local_url(&self, input: &str) -> String {
        let url = self.form.get(input);
        let is_local = url.starts_with('/')
            && !url.starts_with("//")
            && url.bytes().all(|b| b.is_ascii_graphic() && b != b'\\');
        if is_local {
            url.to_owned()
        } else {
            "/".to_owned()
        }
    }

    /// Redirects to `url`, and shows the outcome at the top of that page.
    pub fn redirect_with_notice(&self, url: String, outcome: OutcomeView) -> Response {
        self.with_staff_state(|state| state.notice = Some(outcome));
        Response::Redirect(url)
    }
}

/// Turns any error, such as a locked catalog, into a refused report, so that the form is shown
/// again and can be resubmitted.
pub fn report_or_failure(result: Result<Report>) -> Report {
    result.unwrap_or_else(|error| Report::from_refusal(error.into_problem()))
}

/// Prepares a report for display. `success_message` is its summary, unless nothing was changed.
pub fn outcome_view(mut report: Report, success_message: &str) -> OutcomeView {
    report.changes.truncate(MAX_CHANGES_SHOWN + 1);
    let is_unchanged = report.refused || (report.batch.is_none() && !report.dry_run);
    let mut summary = if is_unchanged {
        "Nothing was changed.".to_owned()
    } else {
        success_message.to_owned()
    };
    if let Some(sentence) = report.made_public_sentence() {
        summary = format!("{summary} {sentence}");
    }
    OutcomeView {
        summary,
        errors: report.errors,
        warnings: report.warnings,
        changes: report.changes,
        files: report.files,
        undo_batch: report.batch,
        ..OutcomeView::default()
    }
}
