//! Records the scans in a folder as a background job, and prepares its report.

use crate::model::text::format_number;
use crate::pages::site::selection::{open_list_url, search_source};
use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use maud::{Markup, html};
use walkdir::WalkDir;

use super::job_list::Job;
use super::request::{outcome_view, report_or_failure};
use crate::error::Result;
use crate::model::record::Audience;
use crate::model::text::format_count;
use crate::pages::site::Site;
use crate::pages::staff::write_report::OutcomeView;
use crate::store::paths::BaseFolder;
use crate::store::{Catalog, Reader};
use crate::tasks::ingest::{IngestOptions, ingest};
use crate::tasks::progress::Progress;
use crate::tasks::report::Report;
use crate::tasks::write::transaction::WriteOptions;

pub struct IngestJob {
    pub folder: PathBuf,
    pub write_options: WriteOptions,
    pub ingest_options: IngestOptions,
    pub site: Site,
    /// The page on which a rescan that was dropped there is compared with the old scan.
    pub review_url: Option<String>,
    /// The job for the files that were dropped just before these. Its report is shown with this one.
    pub earlier_job: Option<Arc<Job>>,
}

impl IngestJob {
    pub fn run(&self, progress: &dyn Progress) -> Result<OutcomeView> {
        let earlier = self
            .earlier_job
            .as_ref()
            .map(|job| Box::new(job.outcome.wait().clone()));
        let paths = std::slice::from_ref(&self.folder);
        let lost_before = self.count_lost_files()?;
        let mut report = report_or_failure(ingest(
            &self.write_options,
            paths,
            &self.ingest_options,
            progress,
        ));
        let catalog = Catalog::open(&self.write_options.catalog_path)?;
        let reader = catalog.read(Audience::Staff)?;
        let catalog_folder = BaseFolder::new(&catalog.folder());
        if self.ingest_options.upload_folder.is_some() {
            self.remove_unrecorded_files(&reader, &catalog_folder)?;
        }
        self.shorten_paths(&mut report, &catalog_folder);
        let found_again = lost_before.saturating_sub(self.count_lost_files()?);
        let mut summary = format!(
            "Read {}, and recorded {}.",
            format_count(report.rows, "file"),
            format_number(report.files.len() as u64)
        );
        if report.unchanged > 0 {
            summary += &format!(" Recorded before: {}.", format_number(report.unchanged));
        }
        if report.text_pages > 0 {
            summary += &format!(
                " Stored the text of {}.",
                format_count(report.text_pages, "page")
            );
        }
        if found_again > 0 {
            summary += &format!(
                " Missing or damaged, and found again: {}.",
                format_number(found_again)
            );
        }
        let next_actions = self.next_actions(&reader, &report)?;
        let is_only_observed = report.batch.is_none() && !report.refused;
        let mut outcome = outcome_view(report, &summary);
        if is_only_observed {
            outcome.summary = summary;
        }
        Ok(OutcomeView {
            next_actions,
            earlier,
            ..outcome
        })
    }

    fn count_lost_files(&self) -> Result<u64> {
        let catalog = Catalog::open(&self.write_options.catalog_path)?;
        let summary = catalog.read(Audience::Staff)?.fixity_summary()?;
        Ok(summary.missing + summary.changed)
    }

    /// Also removes each folder that is left empty.
    fn remove_unrecorded_files(&self, reader: &Reader, catalog_folder: &BaseFolder) -> Result<()> {
        for entry in WalkDir::new(&self.folder)
            .contents_first(true)
            .into_iter()
            .flatten()
        {
            if entry.file_type().is_dir() {
                let _ = fs::remove_dir(entry.path());
            } else if reader
                .find_by_path(&catalog_folder.to_stored_path(entry.path())?)?
                .is_none()
            {
                let _ = fs::remove_file(entry.path());
            }
        }
        Ok(())
    }

    /// Makes the paths in the report relative to the ingested folder.
    fn shorten_paths(&self, report: &mut Report, catalog_folder: &BaseFolder) {
        let problems = report.errors.iter_mut().chain(&mut report.warnings);
        let problem_paths = problems.filter_map(|problem| problem.file.as_mut());
        for path in problem_paths.chain(report.files.iter_mut().map(|file| &mut file.path)) {
            if let Ok(relative) = catalog_folder.resolve(path).strip_prefix(&self.folder) {
                *path = relative.display().to_string();
            }
        }
    }

    fn next_actions(&self, reader: &Reader, report: &Report) -> Result<Markup> {
        let chosen_id = self.ingest_options.of.as_deref();
        let reported_id = report.id.as_ref().map(|id| id.as_str());
        let mut record_url = None;
        if let Some(id) = chosen_id.or(reported_id)
            && let Ok(key) = reader.require_record(id)
        {
            record_url = Some(self.site.record_url(reader.record(key)?.uuid));
        }
        let source = report
            .batch
            .map(|batch| search_source(&format!("batch:{batch}")));
        let title = "The new scans";
        Ok(html! {
            @if let Some(url) = &self.review_url {
                a.button.primary href=(url) autofocus { "Compare it with the old scan" }
            } @else if let Some(source) = &source {
                a.button href=(open_list_url(source, "review", title)) { "Review the scans" }
                a.button href=(open_list_url(source, "describe", title)) { "Describe them" }
            }
            @if self.review_url.is_none() && let Some(url) = record_url {
                a.button.primary href=(url) { @if chosen_id.is_none() && report.files.len() > 1 { "Open the first scan" } @else { "Open the record" } }
            }
            a.button href="/scans" { "Record more" }
        })
    }
}
