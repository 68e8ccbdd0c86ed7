//! The site's JPEGs, each with its IIIF service. They are made on every core, and only when a scan has changed.

use foldhash::HashMap;
use rayon::prelude::*;
use uuid::Uuid;

use super::site_folder::SiteFolder;
use crate::error::{Problem, Result};
use crate::formats::iiif::{PixelDimensions, image_info_json, service_path, size_names};
use crate::model::file::PreviewSize;
use crate::model::id::short_digest;
use crate::model::record::Record;
use crate::pages::site::Site;
use crate::scan::{Picture, image_size_of};
use crate::store::PublicReader;
use crate::tasks::previews::{PreviewCache, ScanPreviews};
use crate::tasks::progress::Progress;
use crate::tasks::report::Report;

/// Pages whose pictures are in memory at once, which a multi-page file may exceed.
const AT_ONCE: usize = 16;

/// By scan and page, the size of the largest picture.
pub type PictureSizes = HashMap<(Uuid, u32), PixelDimensions>;

/// The JPEGs of [`Size::ALL`], and why they are only stand-ins if they are.
struct RenderedPage([Vec<u8>; 3], Option<Problem>);

pub struct PictureWriter<'a> {
    pub site: &'a Site,
    pub previews: &'a PreviewCache,
    pub folder: &'a mut SiteFolder,
    pub report: &'a mut Report,
    pub picture_sizes: PictureSizes,
}

fn tag(scan: &Record) -> String {
    short_digest(scan.file_content().map(|content| content.sha256.as_str()))
}

/// Each file of a page, with the picture that it holds.
fn files(
    scan: Uuid,
    page: u32,
    sizes: &[PixelDimensions; 3],
) -> impl Iterator<Item = (String, PreviewSize)> {
    let served = move |(name, size)| {
        (
            format!("{}/full/{name}/0/default.jpg", service_path(scan, page)),
            size,
        )
    };
    PreviewSize::ALL
        .map(|size| (size.path(scan, page), size))
        .into_iter()
        .chain(size_names(sizes).into_iter().map(served))
}

impl PictureWriter<'_> {
    pub fn write_all(
        mut self,
        reader: &PublicReader,
        progress: &dyn Progress,
    ) -> Result<PictureSizes> {
        let (keys, mut wanted) = (reader.viewable_scans()?, Vec::new());
        progress.start_stage("Making pictures", keys.len() as u64);
        for key in keys {
            let (scan, mut pages) = (Record::clone(&*reader.record(key)?), Vec::new());
            for page in 0..scan
                .file_content()
                .map_or(0, |content| content.facts.viewable_pages())
            {
                pages.extend((!self.keep(&scan, page)?).then_some(page));
            }
            wanted.extend((!pages.is_empty()).then_some((scan, pages)));
            if wanted.iter().map(|(_, pages)| pages.len()).sum::<usize>() >= AT_ONCE {
                self.make(&std::mem::take(&mut wanted))?;
            }
            progress.advance(1);
        }
        self.make(&wanted).map(|()| self.picture_sizes)
    }

    /// Says whether the site has the page already.
    fn keep(&mut self, scan: &Record, page: u32) -> Result<bool> {
        let sizes = PreviewSize::ALL.map(|size| {
            image_size_of(&self.folder.read_header(&size.path(scan.uuid, page))).unwrap_or_default()
        });
        let tag = tag(scan);
        if !files(scan.uuid, page, &sizes).all(|(name, _)| self.folder.has_tagged_file(&name, &tag))
        {
            return Ok(false);
        }
        files(scan.uuid, page, &sizes).for_each(|(name, _)| self.folder.keep_file(&name));
        self.describe(scan.uuid, page, &sizes).map(|()| true)
    }

    fn make(&mut self, wanted: &[(Record, Vec<u32>)]) -> Result<()> {
        crate::interrupt::check()?;
        let previews = self.previews;
        let make_all = |(scan, pages): &(Record, Vec<u32>)| -> Vec<RenderedPage> {
            previews
                .for_scan(scan)
                .iter()
                .flat_map(|pictures| pages.iter().map(|page| make(pictures, *page)))
                .collect()
        };
        for ((scan, pages), made) in wanted
            .iter()
            .zip(wanted.par_iter().map(make_all).collect::<Vec<_>>())
        {
            for (&page, RenderedPage(jpegs, fault)) in pages.iter().zip(made) {
                // With no tag, a stand-in is tried again next time.
                let tag = if fault.is_none() {
                    tag(scan)
                } else {
                    String::new()
                };
                fault.into_iter().for_each(|fault| self.report.warn(fault));
                let sizes = jpegs
                    .each_ref()
                    .map(|jpeg| image_size_of(jpeg).unwrap_or_default());
                for (name, size) in files(scan.uuid, page, &sizes) {
                    let twin = Some(size.path(scan.uuid, page)).filter(|twin| *twin != name);
                    self.folder.write_tagged_file(
                        &name,
                        &tag,
                        &jpegs[size as usize],
                        twin.as_deref(),
                    )?;
                }
                self.describe(scan.uuid, page, &sizes)?;
            }
        }
        Ok(())
    }

    fn describe(&mut self, scan: Uuid, page: u32, sizes: &[PixelDimensions; 3]) -> Result<()> {
        let service = service_path(scan, page);
        self.picture_sizes.insert((scan, page), sizes[2]);
        let information = image_info_json(&self.site.absolute_url(&service), sizes);
        self.folder.write_file(
            &format!("{service}/info.json"),
            information.to_string().as_bytes(),
        )
    }
}

/// A picture that cannot be made is stood in for by a smaller one, or by plain grey, so that no link is broken.
fn make(pictures: &ScanPreviews, page: u32) -> RenderedPage {
    let (mut jpegs, mut fault): ([Vec<u8>; 3], _) = Default::default();
    for (at, size) in PreviewSize::ALL.into_iter().enumerate() {
        let longest = size.max_side();
        jpegs[at] = match pictures
            .read_cached(page, longest)
            .map_or_else(|| pictures.render(page, longest), Ok)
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
                    .encode_jpeg()
                };
                jpegs[..at]
                    .last()
                    .cloned()
                    .unwrap_or_else(|| grey().unwrap_or_default())
            }
        };
    }
    RenderedPage(jpegs, fault)
}
