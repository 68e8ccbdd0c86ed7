//! Records scans from files and folders.

use std::path::PathBuf;

use rayon::prelude::*;

use super::apply::{Applier, Rules};
use super::paths::Base;
use super::progress::Progress;
use super::report::Report;
use super::writing::{Listing, Writing};
use crate::error::Result;
use crate::formats::sheet::{Assignment, Notes, draft_from};
use crate::model::draft::{Draft, FileRef, Origin, Patch};
use crate::model::field::Field;
use crate::model::file::{name_of, stem_of};
use crate::model::id::Id;
use crate::model::record::{Kind, scan_values};
use crate::model::text::natural;
use crate::model::value::Value;
use crate::scan::{self, walk};
use crate::store::{Batch, Catalog};

#[derive(Debug, Default)]
pub struct Options {
    pub of: Option<String>,
    pub made_from: Option<String>,
    pub set: Vec<Assignment>,
}

/// One bad file never stops the rest: it is listed among the report's errors.
pub fn ingest(writing: &Writing, paths: &[PathBuf], options: &Options, progress: &dyn Progress) -> Result<Report> {
    let mut catalog = Catalog::open_or_start(&writing.catalog)?;
    let base = Base::new(&catalog.folder());
    let found: Vec<Result<PathBuf>> = walk::files(paths).collect();
    progress.stage("Measuring", found.len() as u64);
    let measure = |path: PathBuf| {
        Ok(FileRef { path: base.store(&path)?, content: Some(Box::new(scan::measure(&path)?)), ..FileRef::default() })
    };
    let measured: Vec<Result<FileRef>> =
        found.into_par_iter().map(|path| path.and_then(measure)).inspect(|_| progress.advance(1)).collect();
    writing.batch(&mut catalog, Listing::InDryRun, |batch, report| {
        let mut files = Vec::new();
        for file in measured {
            report.rows += 1;
            match file {
                Ok(file) if batch.find_file(&file.path)?.is_some() => report.unchanged += 1,
                Ok(file) => files.push(file),
                Err(error) => report.error(Origin::default(), error.into_refusal()?),
            }
        }
        files.sort_by_cached_key(|file| natural(&file.path));
        files.dedup_by(|a, b| a.path == b.path);
        let mut notes = Notes::default();
        let drafts = drafts(batch, files, options, &mut notes)?;
        let rules = Rules::default();
        let mut applier = Applier::new(batch, report, &rules)?;
        applier.note(Origin::default(), notes);
        drafts.iter().try_for_each(|draft| applier.offer(draft))?;
        applier.finish()
    })
}

fn drafts(batch: &Batch, files: Vec<FileRef>, options: &Options, notes: &mut Notes) -> Result<Vec<Draft>> {
    let source = options.made_from.as_deref().map(|id| batch.require(id)).transpose()?;
    let of = options.of.as_deref().map(|id| batch.require(id)).transpose()?;
    let of = of.or(source
        .map(|source| Ok::<_, crate::error::Error>(batch.record(source)?.of.unwrap_or(source)))
        .transpose()?);
    let id = |key| Ok::<_, crate::error::Error>(batch.record(key)?.id.clone());
    let mut template = Draft { kind: Some(Kind::Image), ..draft_from(&options.set, notes) };
    template.edits.values.splice(..0, scan_values());
    let mut drafts = Vec::new();
    for file in files {
        let work = match of {
            Some(of) => id(of)?,
            None => {
                let id = Id::made('w', [file.path.as_str()]);
                let mut work = Draft { id: Some(id.clone()), provisional: Some(true), ..Draft::default() };
                work.edits.replace(Value::new(Field::named("title"), stem_of(name_of(&file.path)).to_owned()));
                drafts.push(work);
                id
            }
        };
        let made_from = source.map(id).transpose()?.into();
        drafts.push(Draft { of: Patch::Set(work), made_from, files: Patch::Set(vec![file]), ..template.clone() });
    }
    Ok(drafts)
}
