//! The site's JPEGs, each with its IIIF service. They are made on every core, and only when a scan has changed.

use foldhash::HashMap;
use rayon::prelude::*;
use uuid::Uuid;

use super::folder::Folder;
use crate::error::{Problem, Result};
use crate::formats::iiif::{Pixels, image_information, service_path, size_names};
use crate::model::file::Size;
use crate::model::id::short_digest;
use crate::model::record::Record;
use crate::pages::site::Site;
use crate::scan::{Picture, size_of};
use crate::store::PublicReader;
use crate::tasks::previews::{Pictures, Previews};
use crate::tasks::progress::Progress;
use crate::tasks::report::Report;

/// Pages whose pictures are in memory at once, which a multi-page file may exceed.
const AT_ONCE: usize = 16;

/// By scan and page, the size of the largest picture.
pub type Measures = HashMap<(Uuid, u32), Pixels>;

/// The JPEGs of [`Size::ALL`], and why they are only stand-ins if they are.
struct Made([Vec<u8>; 3], Option<Problem>);

pub struct Gallery<'a> {
    pub site: &'a Site,
    pub previews: &'a Previews,
    pub folder: &'a mut Folder,
    pub report: &'a mut Report,
    pub measures: Measures,
}

fn tag(scan: &Record) -> String {
    short_digest(scan.content().map(|content| content.sha256.as_str()))
}

/// Each file of a page, with the picture that it holds.
fn files(scan: Uuid, page: u32, sizes: &[Pixels; 3]) -> impl Iterator<Item = (String, Size)> {
    let served = move |(name, size)| {
        (
            format!("{}/full/{name}/0/default.jpg", service_path(scan, page)),
            size,
        )
    };
    Size::ALL
        .map(|size| (size.path(scan, page), size))
        .into_iter()
        .chain(size_names(sizes).into_iter().map(served))
}

impl Gallery<'_> {
    pub fn hang(mut self, reader: &PublicReader, progress: &dyn Progress) -> Result<Measures> {
        let (keys, mut wanted) = (reader.pictured()?, Vec::new());
        progress.stage("Making pictures", keys.len() as u64);
        for key in keys {
            let (scan, mut pages) = (Record::clone(&*reader.record(key)?), Vec::new());
            for page in 0..scan.content().map_or(0, |content| content.facts.pictures()) {
                pages.extend((!self.keep(&scan, page)?).then_some(page));
            }
            wanted.extend((!pages.is_empty()).then_some((scan, pages)));
            if wanted.iter().map(|(_, pages)| pages.len()).sum::<usize>() >= AT_ONCE {
                self.make(&std::mem::take(&mut wanted))?;
            }
            progress.advance(1);
        }
        self.make(&wanted).map(|()| self.measures)
    }

    /// Says whether the site has the page already.
    fn keep(&mut self, scan: &Record, page: u32) -> Result<bool> {
        let sizes = Size::ALL.map(|size| {
            size_of(&self.folder.start_of(&size.path(scan.uuid, page))).unwrap_or_default()
        });
        let tag = tag(scan);
        if !files(scan.uuid, page, &sizes).all(|(name, _)| self.folder.has(&name, &tag)) {
            return Ok(false);
        }
        files(scan.uuid, page, &sizes).for_each(|(name, _)| self.folder.keep(&name));
        self.describe(scan.uuid, page, &sizes).map(|()| true)
    }

    fn make(&mut self, wanted: &[(Record, Vec<u32>)]) -> Result<()> {
        crate::interrupt::check()?;
        let previews = self.previews;
        let make_all = |(scan, pages): &(Record, Vec<u32>)| -> Vec<Made> {
            previews
                .of_scan(scan)
                .iter()
                .flat_map(|pictures| pages.iter().map(|page| make(pictures, *page)))
                .collect()
        };
        for ((scan, pages), made) in wanted
            .iter()
            .zip(wanted.par_iter().map(make_all).collect::<Vec<_>>())
        {
            for (&page, Made(jpegs, fault)) in pages.iter().zip(made) {
                // With no tag, a stand-in is tried again next time.
                let tag = if fault.is_none() {
                    tag(scan)
                } else {
                    String::new()
                };
                fault.into_iter().for_each(|fault| self.report.warn(fault));
                let sizes = jpegs
                    .each_ref()
                    .map(|jpeg| size_of(jpeg).unwrap_or_default());
                for (name, size) in files(scan.uuid, page, &sizes) {
                    let twin = Some(size.path(scan.uuid, page)).filter(|twin| *twin != name);
                    self.folder
                        .put_tagged(&name, &tag, &jpegs[size as usize], twin.as_deref())?;
                }
                self.describe(scan.uuid, page, &sizes)?;
            }
        }
        Ok(())
    }

    fn describe(&mut self, scan: Uuid, page: u32, sizes: &[Pixels; 3]) -> Result<()> {
        let service = service_path(scan, page);
        self.measures.insert((scan, page), sizes[2]);
        let information = image_information(&self.site.whole(&service), sizes);
        self.folder.put(
            &format!("{service}/info.json"),
            information.to_string().as_bytes(),
        )
    }
}

/// A picture that cannot be made is stood in for by a smaller one, or by plain grey, so that no link is broken.
fn make(pictures: &Pictures, page: u32) -> Made {
    let (mut jpegs, mut fault): ([Vec<u8>; 3], _) = Default::default();
    for (at, size) in Size::ALL.into_iter().enumerate() {
        let longest = size.longest();
        jpegs[at] = match pictures
            .cached(page, longest)
            .map_or_else(|| pictures.make(page, longest), Ok)
        {
            Ok(jpeg) => jpeg,
            Err(error) => {
                let problem = error.into_problem();
                fault = Some(Problem {
                    message: format!(
                        "{}, so the site has a poorer picture or none",
                        problem.message
                    ),
                    ..problem
                });
                let grey = || {
                    Picture {
                        width: 400,
                        height: 300,
                        channels: 1,
                        samples: vec![200; 400 * 300],
                    }
                    .jpeg()
                };
                jpegs[..at]
                    .last()
                    .cloned()
                    .unwrap_or_else(|| grey().unwrap_or_default())
            }
        };
    }
    Made(jpegs, fault)
}
