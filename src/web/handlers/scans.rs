//! Recording scans, and checking their files.

use std::path::{Component, Path, PathBuf};

use maud::html;

use crate::error::{Error, Problem, Result};
use crate::model::file::has_image_ending;
use crate::model::record::Audience;
use crate::model::text::{counted, natural};
use crate::pages::staff::scanning::{self, Folder};
use crate::pages::staff::write_report::Outcome;
use crate::store::Catalog;
use crate::store::paths::Base;
use crate::tasks::ingest::{Options, ingest};
use crate::tasks::maintenance;
use crate::views::search_params::Asked;
use crate::web::jobs;
use crate::web::request::{Visit, outcome, settled};
use crate::web::response::{Reply, not_found};

/// A folder beneath the scan root. A link that leads out of it is not one.
fn beneath_root(visit: &Visit, path: &str) -> Result<PathBuf> {
    let root = visit.app.scan_root.as_ref().ok_or_else(not_found)?.folder();
    let is_plain = Path::new(path)
        .components()
        .all(|step| matches!(step, Component::Normal(_)));
    let real = is_plain
        .then(|| root.join(path).canonicalize().ok())
        .flatten();
    real.filter(|real| real.starts_with(root) && real.is_dir())
        .ok_or_else(not_found)
}

fn listing(visit: &Visit, path: &str) -> Result<Folder> {
    let (real, mut folder) = (
        beneath_root(visit, path)?,
        Folder {
            path: path.to_owned(),
            folders: Vec::new(),
            images: 0,
        },
    );
    for entry in real
        .read_dir()
        .map_err(|cause| Error::reading(&real, &cause))?
        .flatten()
    {
        match entry
            .file_name()
            .to_str()
            .filter(|name| !name.starts_with('.') && !visit.catalog.owns(&entry.path()))
        {
            Some(name) if entry.path().is_dir() => folder.folders.push(name.to_owned()),
            name => folder.images += u64::from(name.is_some_and(has_image_ending)),
        }
    }
    folder.folders.sort_by_cached_key(|name| natural(name));
    Ok(folder)
}

pub fn page(visit: &Visit) -> Result<Reply> {
    let folder = visit
        .app
        .scan_root
        .is_some()
        .then(|| listing(visit, visit.query.get("folder")))
        .transpose()?;
    Ok(Reply::Page(scanning::page(
        &visit.site,
        visit.query.get("of"),
        folder.as_ref(),
        visit.app.options.upload_limit,
    )))
}

pub fn folder(visit: &Visit) -> Result<Reply> {
    let path = visit.form.get("folder");
    let what = format!(
        "record the scans in {}",
        if path.is_empty() {
            "the scan folder"
        } else {
            path
        }
    );
    record(visit, beneath_root(visit, path)?, &what, false)
}

pub fn upload(visit: &Visit) -> Result<Reply> {
    let upload = visit.upload.as_ref().ok_or_else(not_found)?;
    let what = format!("upload {}", counted(upload.files.len() as u64, "scan"));
    record(visit, upload.keep(visit.app.uploads.folder())?, &what, true)
}

/// Of a folder that `is_uploaded`, only what has been recorded is kept.
fn record(visit: &Visit, folder: PathBuf, what: &str, is_uploaded: bool) -> Result<Reply> {
    let (writing, site) = (visit.writing(what), visit.site.clone());
    let of = Some(visit.form.get("of").trim().to_owned()).filter(|of| !of.is_empty());
    jobs::start(visit, "Record scans", move |progress| {
        let mut report = settled(ingest(
            &writing,
            std::slice::from_ref(&folder),
            &Options {
                of: of.clone(),
                ..Options::default()
            },
            progress,
        ));
        let catalog = Catalog::open(&writing.catalog)?;
        let (reader, base) = (catalog.read(Audience::Staff)?, Base::new(&catalog.folder()));
        for file in folder
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .filter(|_| is_uploaded)
        {
            if reader.find_file(&base.store(&file.path())?)?.is_none() {
                let _ = std::fs::remove_file(file.path());
            }
        }
        if is_uploaded {
            let _ = std::fs::remove_dir(&folder);
        }
        for file in report
            .errors
            .iter_mut()
            .chain(&mut report.warnings)
            .filter_map(|problem| problem.file.as_mut())
        {
            *file = base
                .resolve(file)
                .strip_prefix(&folder)
                .map_or(file.clone(), |within| within.display().to_string());
        }
        let shown = of
            .or(report.id.as_ref().map(ToString::to_string))
            .and_then(|id| reader.require(&id).ok());
        let shown = shown.map(|key| reader.record(key)).transpose()?;
        let summary = format!(
            "Read {}: {}.",
            counted(report.rows, "file"),
            report.counts()
        );
        let next = html! {
            @if let Some(record) = shown { a.button.primary href=(site.record(record.uuid)) { "Open the record" } }
            a.button href="/scans" { "Record more" }
        };
        Ok(Outcome {
            next,
            ..outcome(report, &summary)
        })
    })
}

pub fn verify(visit: &Visit) -> Result<Reply> {
    let path = visit.app.options.catalog.clone();
    jobs::start(visit, "Check every file", move |progress| {
        let verified = maintenance::verify(&mut Catalog::open(&path)?, None, false, progress)?;
        let summary = format!(
            "Checked the catalog and {}, and found {}.",
            counted(verified.files, "file"),
            counted(verified.findings.len() as u64, "fault")
        );
        let faulty = Asked {
            q: "status:missing OR status:changed".to_owned(),
            ..Asked::default()
        };
        let next = html! { @if !verified.findings.is_empty() { a.button href=(faulty.address("search")) { "Show their records" } } };
        let errors = verified.findings.into_iter().map(|finding| Problem {
            file: finding.file,
            ..Problem::new(finding.kind, finding.message).hint(finding.hint)
        });
        Ok(Outcome {
            summary,
            errors: errors.collect(),
            next,
            ..Outcome::default()
        })
    })
}
