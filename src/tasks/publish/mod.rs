//! Publishes the catalog as a static site. All data comes from a public reader, so nothing here has
//! to filter out staff-only material.

mod files;
mod list_pages;
mod parts;
mod pictures;
mod record_pages;
mod search_index;
mod site_folder;
mod site_writer;
mod sitemap;

use std::path::Path;

use serde::Serialize;

use self::parts::PartWriter;
use self::pictures::PictureWriter;
use self::site_folder::{SiteFileCounts, SiteFolder, count_record_folders};
use self::site_writer::SiteWriter;
use super::export::ExportPaths;
use super::previews::PreviewCache;
use super::progress::Progress;
use super::report::Report;
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::formats::xml::to_uri;
use crate::model::date::today;
use crate::model::text::{format_count, quoted};
use crate::pages::site::Site;
use crate::pages::site::components::is_http_url;
use crate::store::{Catalog, SearchOrder, Selection};
use crate::views::profile::ActiveProfile;

pub use site_folder::{check_is_own_site, is_in_site_folder};

#[derive(Serialize)]
pub struct PublishReport {
    pub url: String,
    pub records: u64,
    #[serde(flatten)]
    pub files: SiteFileCounts,
    pub warnings: Vec<Problem>,
    pub dry_run: bool,
}

/// Writes the site into the folder `root`. `base_url` defaults to the catalog's setting.
pub fn publish(
    catalog: &Catalog,
    root: &Path,
    base_url: Option<&str>,
    dry_run: bool,
    progress: &dyn Progress,
) -> Result<PublishReport> {
    let reader = catalog.read_as_public()?;
    let paths = ExportPaths::absolute(catalog);
    let mut active_profile = ActiveProfile::load(&reader, &paths.catalog_folder, None)?;
    let base = parse_base_url(base_url.or(active_profile.settings.get("base_url")))?;
    active_profile
        .settings
        .0
        .insert("base_url".to_owned(), base.clone());
    let site = Site {
        settings: active_profile.settings.clone(),
        base_url: base,
        relative_root: Some(String::new()),
        ..Site::default()
    };
    let url = site.absolute_url("");
    let folder = SiteFolder::open(catalog, root, dry_run)?;
    let mut report = Report::default();
    if active_profile.settings.get("repository").is_none() {
        report.warn(no_repository_warning());
    }
    let previews = &PreviewCache::new(catalog);
    let picture_writer = PictureWriter {
        site: &site,
        previews,
        folder: &folder,
        report: &mut report,
        picture_sizes: Default::default(),
    };
    let picture_sizes = picture_writer
        .write_all(&reader, progress)
        .map_err(warn_of_stale_files)?;
    // A PDF is made from the pictures, of which some may just have replaced substitutes.
    if folder.written_count() > 0 {
        folder.with_cache(|cache| cache.remove_all_parts())?;
    }
    let keys = reader.select_sorted(&Selection::default(), SearchOrder::Created, usize::MAX)?;
    let digests = reader.content_digests()?;
    // An embargo ends without a change to the catalog, and a profile's texts may name the year.
    let common_inputs = (
        &keys,
        today().year(),
        &url,
        format!("{:?}", active_profile.profile),
        &picture_sizes,
    );
    let site_writer = SiteWriter {
        reader: &reader,
        active_profile: &active_profile,
        paths: &paths,
        site: &site,
        files: PartWriter::start(&folder, &digests, common_inputs)?,
        picture_sizes: &picture_sizes,
    };
    site_writer
        .write_all(&keys, progress)
        .map_err(warn_of_stale_files)?;
    if keys.is_empty() {
        report.warn(nothing_public_warning());
    }
    let files = folder.finish()?;
    let unlisted_count = count_record_folders(root).saturating_sub(keys.len());
    if unlisted_count > 0 && !dry_run {
        report.warn(unlisted_pages_warning(root, unlisted_count));
    }
    report.finalize();
    Ok(PublishReport {
        url,
        records: keys.len() as u64,
        files,
        warnings: report.warnings,
        dry_run,
    })
}

fn no_repository_warning() -> Problem {
    let problem = Problem::new(
        ProblemKind::NoRepository,
        "the site does not say whose it is, or where to ask for an original",
    );
    problem.hint(Hint::new(
        "name the repository, and publish again",
        Remedy::Settings {
            arguments: &["repository=NAME", "repository.email=ADDRESS"],
        },
    ))
}

fn nothing_public_warning() -> Problem {
    let problem = Problem::new(
        ProblemKind::NothingPublic,
        "no record is public, so the site is empty",
    );
    problem.hint(Hint::new(
        "find the records that are not; each says why",
        Remedy::Search {
            query: "access:staff".to_owned(),
        },
    ))
}

/// Such pages come back if an older copy of the site is restored without its list.
fn unlisted_pages_warning(root: &Path, count: usize) -> Problem {
    let message = format!(
        "this folder also has files for {} that this site does not show, and they may be restricted",
        format_count(count as u64, "record")
    );
    Problem::new(ProblemKind::UnlistedPages, message)
        .in_file(root)
        .hint("do not put it on the web; delete the folder, and publish again")
}

/// Adds a hint to an error that interrupts publishing, since old files are only removed at the end.
fn warn_of_stale_files(mut error: Error) -> Error {
    if let Error::Refused(problem) | Error::Failed(problem) = &mut error {
        let warning = "until publishing succeeds, the folder may still hold records that are \
                       no longer public";
        problem.hint = Some(problem.hint.take().unwrap_or_default().or_advice(warning));
    }
    error
}

fn parse_base_url(text: Option<&str>) -> Result<String> {
    let hint = Hint::new(
        "give the address that the folder will have",
        Remedy::Flag("--base-url https://example.org/archive"),
    );
    let Some(text) = text else {
        return Err(Error::usage("the site's web address is not known", hint));
    };
    let trimmed = text
        .trim()
        .trim_end_matches("/index.html")
        .trim_end_matches('/');
    match to_uri(trimmed) {
        Some(url) if is_http_url(&url) && !url.contains(['?', '#']) => Ok(url),
        _ => {
            let message = format!("{} is not the web address of a folder", quoted(text));
            Err(Error::usage(message, hint))
        }
    }
}
