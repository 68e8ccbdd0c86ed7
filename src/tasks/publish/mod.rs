//! Writes what is public as a site that needs no server. It reads only as the public, so it has nothing to hide.

mod pictures;
mod search_index;
mod site_folder;
mod site_writer;

use std::path::Path;

use serde::Serialize;

use self::pictures::PictureWriter;
use super::export::ExportPaths;
use super::previews::PreviewCache;
use super::progress::Progress;
use super::report::Report;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::formats::xml::to_uri;
pub use site_folder::is_site_folder;
use site_folder::{SiteFileCounts, SiteFolder};

use crate::model::text::quoted;
use crate::pages::site::Site;
use crate::pages::site::components::is_http_url;
use crate::store::Catalog;
use crate::views::profile::ActiveProfile;
use site_writer::SiteWriter;

#[derive(Serialize)]
pub struct PublishReport {
    pub url: String,
    pub records: u64,
    #[serde(flatten)]
    pub files: SiteFileCounts,
    pub warnings: Vec<Problem>,
    pub dry_run: bool,
}

/// With no `base_url`, the catalog's setting is used.
pub fn publish(
    catalog: &Catalog,
    top: &Path,
    base_url: Option<&str>,
    dry_run: bool,
    progress: &dyn Progress,
) -> Result<PublishReport> {
    let (reader, paths) = (catalog.read_as_public()?, ExportPaths::absolute(catalog));
    let mut house = ActiveProfile::load(&reader, &paths.catalog_folder, None)?;
    let base = base_of(base_url.or(house.settings.get("base_url")))?;
    house.settings.0.insert("base_url".to_owned(), base.clone());
    let site = Site {
        settings: house.settings.clone(),
        base_url: base,
        relative_root: Some(String::new()),
        ..Site::default()
    };
    let (mut folder, mut report, url) = (
        SiteFolder::open(top, dry_run)?,
        Report::default(),
        site.absolute_url(""),
    );
    if house.settings.get("repository").is_none() {
        let problem = Problem::new(
            ProblemKind::NoRepository,
            "the site does not say whose it is, or where to ask for an original",
        );
        report.warn(problem.hint(Hint::new(
            "name the repository, and publish again",
            Remedy::Settings {
                arguments: &["repository=NAME", "repository.email=ADDRESS"],
            },
        )));
    }
    let previews = &PreviewCache::new(catalog);
    let gallery = PictureWriter {
        site: &site,
        previews,
        folder: &mut folder,
        report: &mut report,
        picture_sizes: Default::default(),
    };
    let measures = gallery.write_all(&reader, progress).map_err(unfinished)?;
    let press = SiteWriter {
        reader: &reader,
        active_profile: &house,
        paths,
        site,
        folder: &mut folder,
        picture_sizes: measures,
        written_paths: Vec::new(),
    };
    let records = press.write_all(progress).map_err(unfinished)?;
    if records == 0 {
        let problem = Problem::new(
            ProblemKind::NothingPublic,
            "no record is public, so the site is empty",
        );
        report.warn(problem.hint(Hint::new(
            "find the records that are not; each says why",
            Remedy::Search {
                query: "access:staff".to_owned(),
            },
        )));
    }
    report.finalize();
    Ok(PublishReport {
        url,
        records,
        files: folder.finish()?,
        warnings: report.warnings,
        dry_run,
    })
}

fn unfinished(mut error: Error) -> Error {
    if let Error::Refused(problem) | Error::Failed(problem) = &mut error {
        let warning = "until publishing succeeds, the folder may still hold records that are no longer public";
        problem.hint = Some(problem.hint.take().unwrap_or_default().or_advice(warning));
    }
    error
}

fn base_of(typed: Option<&str>) -> Result<String> {
    let hint = Hint::new(
        "give the address that the folder will have",
        Remedy::Flag("--base-url https://example.org/archive"),
    );
    let typed =
        typed.ok_or_else(|| Error::usage("the site's web address is not known", hint.clone()))?;
    let is_folder = |base: &String| is_http_url(base) && !base.contains(['?', '#']);
    let base = to_uri(
        typed
            .trim()
            .trim_end_matches("/index.html")
            .trim_end_matches('/'),
    )
    .filter(is_folder);
    base.ok_or_else(|| {
        Error::usage(
            format!("{} is not the web address of a folder", quoted(typed)),
            hint,
        )
    })
}
