//! Decides by their pixels whether an aligned copy shows a scan.
//!
//! Features also agree between two forms with one printed blank, or two scans with one colour target.
//! So the copy is laid over the scan, and each block in which the scan has detail is looked for in the
//! copy. A caption or a watermark adds detail but removes little, whereas another form lacks this one's
//! handwriting.

use super::align::Alignment;
use super::homography::Point;
use super::plane::Plane;

const BLOCK_SIDE: usize = 14;

/// Detail is the difference between two blurs, the second this many times the first.
const DETAIL_BLUR_RATIO: f32 = 3.0;

/// The least share of the scan that a copy must show.
const MIN_OVERLAP: f32 = 0.04;

/// Any two pages of lined text can reach 0.6.
const MIN_CORRELATION: f32 = 0.67;
const MIN_LOOKALIKE_CORRELATION: f32 = 0.5;

/// A watermark disturbs up to a fifth of the clear blocks. Other text in the same layout disturbs more.
const MAX_DIFFERING_SHARE: f32 = 0.3;

/// A block is missing if the copy has less than this share of its detail, relative to other blocks.
const MISSING_GAIN: f32 = 0.35;

/// A watermark across a photograph hides up to 5%, and another form lacks 20% or more.
const MAX_MISSING_SHARE: f32 = 0.09;

/// The limit where other scans share much of the picture, as forms do.
const MAX_MISSING_SHARE_AMONG_LOOKALIKES: f32 = 0.045;

#[derive(Clone, Copy, Debug)]
pub struct Likeness {
    /// The mean correlation of the blocks, up to 1.
    pub correlation: f32,
    /// The share of the scan's detail that the copy lacks.
    pub missing_share: f32,
    /// The share of the scan's detail that agrees clearly less than the rest does.
    pub differing_share: f32,
    /// The left, top, width and height of the part of the scan that the copy shows, from 0 to 1.
    pub region: [f32; 4],
}

impl Likeness {
    pub fn is_match(&self, has_lookalikes: bool) -> bool {
        let limit = if has_lookalikes {
            MAX_MISSING_SHARE_AMONG_LOOKALIKES
        } else {
            MAX_MISSING_SHARE
        };
        self.correlation >= MIN_CORRELATION
            && self.missing_share <= limit
            && self.differing_share <= MAX_DIFFERING_SHARE
    }

    /// Whether the two have much in common, and yet are not the same picture.
    pub fn is_lookalike(&self) -> bool {
        self.correlation >= MIN_LOOKALIKE_CORRELATION && !self.is_match(false)
    }
}

/// The mean squares of the detail in one block, and the mean of their product.
#[derive(Clone, Copy, Default)]
struct BlockDetail {
    scan: f32,
    copy: f32,
    product: f32,
}

impl BlockDetail {
    /// How strong the scan's detail is in the copy.
    fn gain(&self) -> f32 {
        self.product / self.scan
    }

    fn correlation(&self) -> f32 {
        self.product / (self.scan * self.copy).sqrt().max(f32::MIN_POSITIVE)
    }
}

/// Returns `None` if the two hardly overlap, or have no detail where they do.
pub fn compare(
    copy: &Plane,
    scan: &Plane,
    alignment: &Alignment,
    is_inverted: bool,
) -> Option<Likeness> {
    let to_copy = alignment.copy_to_scan.inverse();
    let scale = to_copy.scale_at(alignment.support[alignment.support.len() / 2]);
    if !(0.15..12.0).contains(&scale) {
        return None;
    }
    let is_shown = |point: Point| {
        let [x, y] = to_copy.apply(point);
        copy.contains(x, y)
    };
    let overlap = bounds(grid_points(scan, 2).filter(|point| is_shown(*point)))?;
    let (width, height) = (scan.width as f32, scan.height as f32);
    let region = [
        overlap[0] / width,
        overlap[1] / height,
        (overlap[2] - overlap[0] + 1.0) / width,
        (overlap[3] - overlap[1] + 1.0) / height,
    ];
    if region[2] * region[3] < MIN_OVERLAP {
        return None;
    }

    // A larger copy is blurred first, so that sampling it loses nothing but its extra detail.
    let smoothed = copy.blurred((0.5 * scale).max(0.3));
    let sign = if is_inverted { -1.0 } else { 1.0 };
    let warped = Plane::from_fn(scan.width, scan.height, |x, y| {
        let [x, y] = to_copy.apply([x as f32, y as f32]);
        sign * smoothed.sample(x, y)
    });
    let sigma = (1.0 / scale).max(1.3);
    let detail = |plane: &Plane| {
        plane
            .blurred(sigma)
            .minus(&plane.blurred(sigma * DETAIL_BLUR_RATIO))
    };
    let (scan_detail, copy_detail) = (detail(scan), detail(&warped));

    let [left, top, right, bottom] = judged_area(overlap, &alignment.support)?;
    let margin = 3.0 * sigma;
    let mut blocks = Vec::new();
    for [x, y] in grid_points(scan, BLOCK_SIDE) {
        let (far_x, far_y) = (x + BLOCK_SIDE as f32, y + BLOCK_SIDE as f32);
        let is_judged = x >= left && y >= top && far_x <= right && far_y <= bottom;
        let corners = [
            [x - margin, y - margin],
            [far_x + margin, y - margin],
            [x - margin, far_y + margin],
            [far_x + margin, far_y + margin],
        ];
        if is_judged
            && corners
                .iter()
                .all(|&[x, y]| scan.contains(x, y) && is_shown([x, y]))
        {
            blocks.push(block_detail(
                &scan_detail,
                &copy_detail,
                x as usize,
                y as usize,
            ));
        }
    }
    summarize(blocks, region)
}

fn grid_points(plane: &Plane, step: usize) -> impl Iterator<Item = Point> {
    (0..plane.height).step_by(step).flat_map(move |y| {
        (0..plane.width)
            .step_by(step)
            .map(move |x| [x as f32, y as f32])
    })
}

/// Returns the left, top, right and bottom of the points.
fn bounds(points: impl Iterator<Item = Point>) -> Option<[f32; 4]> {
    points.map(|[x, y]| [x, y, x, y]).reduce(|a, b| {
        [
            a[0].min(b[0]),
            a[1].min(b[1]),
            a[2].max(b[2]),
            a[3].max(b[3]),
        ]
    })
}

/// Returns the area that must agree: the middle of the overlap, and wherever features agreed. The rest
/// may be a mount or a colour target that only the scan has.
fn judged_area([left, top, right, bottom]: [f32; 4], support: &[Point]) -> Option<[f32; 4]> {
    let (inset_x, inset_y) = (0.2 * (right - left), 0.2 * (bottom - top));
    let middle = [
        [left + inset_x, top + inset_y],
        [right - inset_x, bottom - inset_y],
    ];
    bounds(support.iter().copied().chain(middle))
}

fn block_detail(scan: &Plane, copy: &Plane, left: usize, top: usize) -> BlockDetail {
    let mut sums = BlockDetail::default();
    for y in top..top + BLOCK_SIDE {
        for (a, b) in scan.row(y)[left..][..BLOCK_SIDE]
            .iter()
            .zip(&copy.row(y)[left..])
        {
            sums.scan += a * a;
            sums.copy += b * b;
            sums.product += a * b;
        }
    }
    let count = (BLOCK_SIDE * BLOCK_SIDE) as f32;
    BlockDetail {
        scan: sums.scan / count,
        copy: sums.copy / count,
        product: sums.product / count,
    }
}

/// Blocks count by their detail, but only up to that of
/// a typical detailed block, so that bold print cannot outweigh handwriting.
fn summarize(mut blocks: Vec<BlockDetail>, region: [f32; 4]) -> Option<Likeness> {
    blocks.sort_by(|a, b| b.scan.total_cmp(&a.scan));
    let typical = blocks
        .get(blocks.len() / 5)?
        .scan
        .max(blocks[0].scan / 50.0);
    blocks.retain(|block| block.scan > (typical / 16.0).max(0.25));
    if blocks.len() < 12 {
        return None;
    }
    let typical_gain = quantile(&blocks, 0.5, BlockDetail::gain);
    // Noise lowers the correlation of faint blocks, so only clear ones are compared with each other.
    let clear: Vec<BlockDetail> = blocks
        .iter()
        .copied()
        .filter(|block| block.scan > typical / 2.0)
        .collect();
    let good_correlation = quantile(&clear, 0.75, BlockDetail::correlation);
    let differing = clear
        .iter()
        .filter(|block| block.correlation() < good_correlation - 0.2)
        .count();
    let (mut total, mut correlation, mut missing) = (0.0, 0.0, 0.0);
    for block in &blocks {
        let weight = (block.scan / typical).sqrt().min(1.0);
        total += weight;
        correlation += weight * block.correlation();
        // A print may have less contrast in its shadows than its negative, and still correlate there.
        if block.gain() < MISSING_GAIN * typical_gain && block.correlation() < 0.6 {
            missing += weight;
        }
    }
    Some(Likeness {
        correlation: correlation / total,
        missing_share: missing / total,
        differing_share: differing as f32 / clear.len() as f32,
        region,
    })
}

fn quantile(blocks: &[BlockDetail], share: f32, measure: fn(&BlockDetail) -> f32) -> f32 {
    let mut values: Vec<f32> = blocks.iter().map(measure).collect();
    values.sort_by(f32::total_cmp);
    values[(values.len() as f32 * share) as usize]
}
