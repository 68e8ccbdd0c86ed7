//! Writes what is public as a site that needs no server. It reads only as the public, so it has nothing to hide.

mod folder;
mod pictures;
mod search_index;
mod site_writer;

use std::path::Path;

use serde::Serialize;

pub use self::folder::is_site;
use self::folder::{Counts, Folder};
use self::pictures::Gallery;
use super::export::Paths;
use super::previews::Previews;
use super::progress::Progress;
use super::report::Report;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::formats::xml::uri;

use crate::model::text::quoted;
use crate::pages::site::Site;
use crate::pages::site::components::is_web_address;
use crate::store::Catalog;
use crate::views::profile::House;
use site_writer::Press;

#[derive(Serialize)]
pub struct Published {
    pub url: String,
    pub records: u64,
    #[serde(flatten)]
    pub files: Counts,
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
) -> Result<Published> {
    let (reader, paths) = (catalog.read_as_public()?, Paths::in_full(catalog));
    let mut house = House::open(&reader, &paths.catalog, None)?;
    let base = base_of(base_url.or(house.settings.get("base_url")))?;
    house.settings.0.insert("base_url".to_owned(), base.clone());
    let site = Site {
        settings: house.settings.clone(),
        base,
        up: Some(String::new()),
        ..Site::default()
    };
    let (mut folder, mut report, url) = (
        Folder::open(top, dry_run)?,
        Report::default(),
        site.whole(""),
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
    let previews = &Previews::of(catalog);
    let gallery = Gallery {
        site: &site,
        previews,
        folder: &mut folder,
        report: &mut report,
        measures: Default::default(),
    };
    let measures = gallery.hang(&reader, progress).map_err(unfinished)?;
    let press = Press {
        reader: &reader,
        house: &house,
        paths,
        site,
        folder: &mut folder,
        measures,
        printed: Vec::new(),
    };
    let records = press.run(progress).map_err(unfinished)?;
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
    report.close();
    Ok(Published {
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
    let is_folder = |base: &String| is_web_address(base) && !base.contains(['?', '#']);
    let base = uri(typed
        .trim()
        .trim_end_matches("/index.html")
        .trim_end_matches('/'))
    .filter(is_folder);
    base.ok_or_else(|| {
        Error::usage(
            format!("{} is not the web address of a folder", quoted(typed)),
            hint,
        )
    })
}
