//! Importing, in steps: the file, its columns, a dry run, and the import.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use maud::html;

use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::file_system;
use crate::formats::input::Input;
use crate::formats::sheet::mapping::Map;
use crate::formats::sheet::table::Overrides;
use crate::model::id::Id;
use crate::pages::staff::importing;
use crate::pages::staff::write_report::Outcome;
use crate::store::paths::{Base, modified};
use crate::tasks::import::{Options, import};
use crate::tasks::write::transaction::Writing;
use crate::web::jobs;
use crate::web::params::Fields;
use crate::web::request::{Visit, outcome, settled};
use crate::web::response::{Reply, not_found};
use crate::web::sessions::random_text;
use crate::web::upload::Upload;

/// So many of a user's files wait to be imported; an older one must be sent again.
const MOST_WAITING: usize = 5;

fn name_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// Names the file as the user knows it, without the folder that it was uploaded to.
fn for_browser(problem: &mut Problem) {
    problem.file = problem.file.as_deref().map(|file| name_of(Path::new(file)));
}

fn refused(visit: &Visit, mut problem: Problem) -> Reply {
    for_browser(&mut problem);
    let errors = [problem];
    Reply::form(
        importing::start(&visit.site, &errors, visit.app.options.upload_limit),
        &errors,
    )
}

pub fn start(visit: &Visit) -> Result<Reply> {
    Ok(Reply::Page(importing::start(
        &visit.site,
        &[],
        visit.app.options.upload_limit,
    )))
}

pub fn upload(visit: &Visit) -> Result<Reply> {
    let Some(upload) = visit
        .upload
        .clone()
        .filter(|upload| upload.files.len() == 1)
    else {
        return Ok(refused(
            visit,
            Problem::new(ProblemKind::BadUpload, "several files were sent")
                .hint("import one at a time, and record its scans before or after"),
        ));
    };
    let id = random_text()?;
    visit.at_desk(|desk| {
        desk.sheets.truncate(MOST_WAITING - 1);
        desk.sheets.push_front((id.clone(), upload));
    });
    Ok(Reply::See(format!("/import/{id}")))
}

fn waiting(visit: &Visit) -> Result<Arc<Upload>> {
    let found = visit.at_desk(|desk| {
        desk.sheets
            .iter()
            .find(|(id, _)| *id == visit.steps[0])
            .map(|(_, upload)| Arc::clone(upload))
    });
    found.ok_or_else(not_found)
}

/// The encoding that the visitor has chosen, if any.
fn overrides(choices: &Fields) -> Overrides {
    let encoding = match choices.get("encoding") {
        "" => None,
        name => Some(name.to_owned()),
    };
    Overrides {
        encoding,
        ..Overrides::default()
    }
}

/// The page for choosing where the columns go, or the reason why the file cannot be read.
fn mapping_page(visit: &Visit, action: &str, path: &Path, choices: &Fields) -> Reply {
    let name = name_of(path);
    let mut problem = match Input::open(path, &overrides(choices), None, &[]) {
        Ok(input) => {
            return Reply::Page(importing::mapping(
                &visit.site,
                action,
                &name,
                &input,
                &choices.0,
            ));
        }
        Err(error) => error.into_problem(),
    };
    let encoding_may_help =
        problem.kind == ProblemKind::BadEncoding || !choices.get("encoding").is_empty();
    if !encoding_may_help {
        return refused(visit, problem);
    }
    for_browser(&mut problem);
    let errors = [problem];
    let page =
        importing::choose_encoding(&visit.site, action, &name, &errors, choices.get("encoding"));
    Reply::form(page, &errors)
}

/// As the program reads it by itself, but for the visitor's choice of encoding and columns.
fn open(path: &Path, choices: &Fields) -> Result<Input> {
    let overrides = overrides(choices);
    let input = Input::open(path, &overrides, None, &[])?;
    let Input::Sheet(sheet) = &input else {
        return Ok(input);
    };
    let sent = sheet
        .mapping
        .names
        .iter()
        .enumerate()
        .map(|(at, name)| (name, choices.get(&format!("to.{at}"))));
    let sent: Vec<_> = sent.filter(|(_, target)| !target.is_empty()).collect();
    if sent.is_empty() {
        return Ok(input);
    }
    let mut map = Map::parse(
        &sheet.mapping.to_toml(&sheet.table.captions, &[]),
        &name_of(path),
    )?;
    sent.into_iter()
        .for_each(|(name, target)| map.send(name, target));
    Input::open(path, &overrides, Some(&map), &[])
}

pub fn step(visit: &Visit) -> Result<Reply> {
    let (upload, action, choices) = (
        waiting(visit)?,
        format!("/import/{}", visit.steps[0]),
        visit.form.clone(),
    );
    let name = name_of(&upload.files[0]);
    let dry_run = match choices.get("step") {
        "try" => true,
        "import" => false,
        _ => return Ok(mapping_page(visit, &action, &upload.files[0], &choices)),
    };
    let (writing, site) = (
        Writing {
            dry_run,
            ..visit.writing(&format!("import {name}"))
        },
        visit.site.clone(),
    );
    let mut options = Options {
        files: visit.app.options.scan_root.clone(),
        fences: visit
            .app
            .scan_root
            .iter()
            .chain([&visit.app.uploads])
            .cloned()
            .collect(),
        update: choices.has("update"),
        skip_bad: choices.has("skip_bad"),
        strict: choices.has("strict"),
        ..Options::default()
    };
    let title = if dry_run {
        format!("What importing {name} would do")
    } else {
        format!("Import {name}")
    };
    jobs::start(visit, &title, move |progress| {
        progress.stage("Reading the file", 0);
        let prefix = Some(choices.get("id_prefix").trim())
            .filter(|prefix| !prefix.is_empty())
            .map(Id::parse)
            .transpose();
        let mut report = settled(prefix.and_then(|prefix| {
            options.id_prefix = prefix.map(|prefix| prefix.to_string()).unwrap_or_default();
            import(
                &writing,
                &mut [open(&upload.files[0], &choices)?],
                &options,
                progress,
            )
        }));
        report
            .errors
            .iter_mut()
            .chain(&mut report.warnings)
            .for_each(for_browser);
        let summary = if dry_run {
            format!("Nothing is stored yet. It would be: {}.", report.counts())
        } else {
            format!("Imported: {}.", report.counts())
        };
        let next = html! {
            @if dry_run || report.refused { (importing::confirm(&site, &action, &choices.0, !report.refused)) } @else {
                a.button.primary href="/search" { "See the records" }
                @if !report.rejects.is_empty() { a.button href={ (action) "/rejected" } { "Download the rows that were left out" } }
            }
        };
        Ok(Outcome {
            next,
            ..outcome(report, &summary)
        })
    })
}

/// The latest sheet of bad rows that an import wrote beside the file.
pub fn rejected(visit: &Visit) -> Result<Reply> {
    let upload = waiting(visit)?;
    let sheet = &upload.files[0];
    let mut written = Vec::new();
    for path in file_system::entries(Base::beside(sheet).folder())? {
        if path.file_name() != sheet.file_name()
            && let Some(metadata) = file_system::metadata(&path)?
        {
            written.push((modified(&metadata), path));
        }
    }
    let Some((_, latest)) = written.into_iter().max() else {
        return Err(not_found());
    };
    let file = File::open(&latest).map_err(|cause| Error::reading(&latest, &cause))?;
    Ok(Reply::Download(
        "rejected.csv",
        "text/csv; charset=utf-8",
        file,
    ))
}
