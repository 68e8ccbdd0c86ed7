//! Finds the scans that a picture is a copy of, or of a part of.
//!
//! Local features find most copies. The fingerprint of the whole frame finds those of scans that have
//! few features, or none yet.

use foldhash::HashSet;
use rayon::prelude::*;

use super::previews::{PreviewCache, THUMBNAIL_SIZE};
use crate::error::Result;
use crate::model::display::ScanDisplay;
use crate::model::file::ScanFile;
use crate::model::record::RecordKey;
use crate::scan::Picture;
use crate::scan::features::{
    self, Alignment, Candidate, Likeness, Plane, QueryFeature, SCAN_SIDE, VoteCounter,
};
use crate::scan::fingerprint::{FingerprintMatcher, MIN_SIMILARITY};
use crate::store::{Catalog, FeatureIndex, PageFeatures, Reader};

/// A copy is reduced to this size. It is larger than a scan's, since the picture may fill only a part.
pub const COPY_SIDE: u32 = 1280;

const MAX_COPY_FEATURES: usize = 1800;

/// Only this many of the copy's best features are looked up in the index.
const MAX_VOTERS: usize = 1200;
const MAX_ALIGNED: usize = 40;

/// The pixels are compared for this many of the best alignments.
const MAX_PIXEL_COMPARISONS: usize = 12;

/// The number of pages with the closest coarse fingerprints that are compared in detail.
const MAX_FINGERPRINT_COMPARISONS: usize = 200;

/// Ranks a master above its access copies, whose scores differ from its own by less than this.
const MASTER_BONUS: f32 = 0.03;

const WHOLE_PAGE: [f32; 4] = [0.0, 0.0, 1.0, 1.0];

/// How a picture matches one page of a scan.
#[derive(Clone, Copy, Debug)]
pub struct PictureMatch {
    /// From 0 to 1.
    pub score: f32,
    /// Counted from 1.
    pub page: u32,
    /// The left, top, width and height of the part that the picture shows, as shares of the upright scan.
    pub region: [f32; 4],
}

/// A page of a file, counted from 0.
type FilePage = (String, u32);

/// A page on which the copy's features could be laid.
struct AlignedPage {
    file_page: FilePage,
    file: ScanFile,
    candidate: Candidate,
    alignment: Alignment,
}

pub struct PictureSearch {
    index: Option<FeatureIndex>,
    pub cache: PreviewCache,
}

impl PictureSearch {
    pub fn open(catalog: &Catalog) -> Result<Self> {
        Ok(Self {
            index: FeatureIndex::open(&catalog.preview_folder())?,
            cache: PreviewCache::new(catalog),
        })
    }

    /// Whether some scans were recorded without features, or have lost them.
    pub fn needs_rebuild(&self, reader: &Reader) -> Result<bool> {
        for sha256 in reader.earliest_decoded_files(200)? {
            if !self.has_features(&sha256)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn has_features(&self, sha256: &str) -> Result<bool> {
        match &self.index {
            Some(index) => index.has_file(sha256),
            None => Ok(false),
        }
    }

    /// Returns each scan that the picture shows, best first.
    pub fn find(
        &self,
        reader: &Reader,
        picture: &Picture,
    ) -> Result<Vec<(RecordKey, PictureMatch)>> {
        let compared = self.compare_by_features(reader, picture)?;
        // A symmetrical picture also fits itself the wrong way round, which makes it no lookalike.
        let is_matched = |page: &FilePage| {
            compared
                .iter()
                .any(|(other, likeness)| other == page && likeness.is_match(false))
        };
        let has_lookalikes = compared
            .iter()
            .any(|(page, likeness)| likeness.is_lookalike() && !is_matched(page));
        let mut pages = Vec::new();
        for (file_page, likeness) in &compared {
            if likeness.is_match(has_lookalikes) {
                pages.push((file_page.clone(), likeness.correlation, likeness.region));
            }
        }
        for (file_page, score) in compare_by_fingerprint(reader, picture)? {
            // The pixels are better evidence, and among lookalikes the fingerprint is too coarse.
            let is_decided =
                is_matched(&file_page) || (has_lookalikes && self.has_features(&file_page.0)?);
            if !is_decided {
                pages.push((file_page, score, WHOLE_PAGE));
            }
        }

        let mut ranked = Vec::new();
        for ((sha256, page), score, region) in pages {
            for key in reader.find_by_checksum(&sha256)? {
                let rank = if reader.is_master(key)? {
                    score + MASTER_BONUS
                } else {
                    score
                };
                ranked.push((
                    rank,
                    key,
                    PictureMatch {
                        score,
                        page: page + 1,
                        region,
                    },
                ));
            }
        }
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let mut seen = HashSet::default();
        ranked.retain(|(_, key, _)| seen.insert(*key));
        Ok(ranked
            .into_iter()
            .map(|(_, key, found)| (key, found))
            .collect())
    }

    fn compare_by_features(
        &self,
        reader: &Reader,
        picture: &Picture,
    ) -> Result<Vec<(FilePage, Likeness)>> {
        let (Some(index), Some(copy)) = (&self.index, plane_of_copy(picture)) else {
            return Ok(Vec::new());
        };
        let query = features::extract(&copy, MAX_COPY_FEATURES);
        let mut counter = VoteCounter::new(&query[..query.len().min(MAX_VOTERS)]);
        index.collect_votes(&mut counter)?;
        let mut shortlist = Vec::new();
        for candidate in counter.shortlist(MAX_ALIGNED) {
            shortlist.extend(index.page(candidate.page)?.map(|page| (candidate, page)));
        }
        let aligned = align_pages(reader, &query, shortlist)?;
        let cache = &self.cache;
        let compare = |page: AlignedPage| {
            // A scan that is neither on disk nor in the cache cannot be confirmed.
            let previews = cache.for_file(&page.file, ScanDisplay::default())?;
            let scan = Plane::from_picture(&previews.decode_for_comparison(page.file_page.1).ok()?);
            let likeness =
                features::compare(&copy, &scan, &page.alignment, page.candidate.is_inverted)?;
            Some((page.file_page, likeness))
        };
        Ok(aligned.into_par_iter().filter_map(compare).collect())
    }
}

/// A small copy is enlarged, so that its features are as fine as the scan's.
fn plane_of_copy(picture: &Picture) -> Option<Plane> {
    let longer_side = picture.width.max(picture.height);
    let enlarged = |side: u32| side * SCAN_SIDE.max(longer_side) / longer_side;
    let picture = picture
        .resized(enlarged(picture.width), enlarged(picture.height))
        .ok()?;
    Some(Plane::from_picture(&picture))
}

/// Returns the best alignments with pages that are still recorded.
fn align_pages(
    reader: &Reader,
    query: &[QueryFeature],
    shortlist: Vec<(Candidate, PageFeatures)>,
) -> Result<Vec<AlignedPage>> {
    let align = |(candidate, page): (Candidate, PageFeatures)| {
        let alignment = features::align(query, &page.decode(), candidate)?;
        Some(((page.sha256, page.page), candidate, alignment))
    };
    let mut alignments: Vec<_> = shortlist.into_par_iter().filter_map(align).collect();
    alignments.sort_by_key(|(.., alignment)| std::cmp::Reverse(alignment.support.len()));
    let mut pages = Vec::new();
    for (file_page, candidate, alignment) in alignments {
        if pages.len() < MAX_PIXEL_COMPARISONS
            && let Some(&key) = reader.find_by_checksum(&file_page.0)?.first()
            && let Some(file) = reader.record(key)?.file_to_open()
        {
            pages.push(AlignedPage {
                file_page,
                file: file.clone(),
                candidate,
                alignment,
            });
        }
    }
    Ok(pages)
}

fn compare_by_fingerprint(reader: &Reader, picture: &Picture) -> Result<Vec<(FilePage, f32)>> {
    let thumbnail = picture.resized_to_fit(THUMBNAIL_SIZE).ok();
    let Some(matcher) = thumbnail
        .as_ref()
        .and_then(FingerprintMatcher::from_picture)
    else {
        return Ok(Vec::new());
    };
    let mut pages = Vec::new();
    for (sha256, page, grid) in reader
        .most_similar_pages(MAX_FINGERPRINT_COMPARISONS, |outline| {
            matcher.coarse_similarity(outline)
        })?
    {
        let score = matcher.similarity(&grid);
        if score >= MIN_SIMILARITY {
            pages.push(((sha256, page), score));
        }
    }
    Ok(pages)
}
