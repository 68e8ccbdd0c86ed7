//! Knows a picture again after it has been shrunk, recompressed, greyed, brightened, turned or trimmed.
//!
//! A fingerprint is the brightness of a 32 x 32 grid over the middle of the picture. A copy may
//! have lost its edges, so it is laid under that grid in every way that it might have been trimmed
//! and turned. What is compared is fine detail, less whatever a whole row or column has in common:
//! two pages of one book share their lines and margins, but not their words.

use super::pixels::Picture;

const SIDE: usize = 32;
/// The share of each side that the grid leaves out.
const MARGIN: f32 = 0.05;
/// What each side of a copy may have lost.
const TRIMS: [f32; 4] = [0.0, 0.015, 0.03, 0.045];
/// A picture none of whose details reaches this many grey levels is blank.
const FAINTEST: f32 = 3.0;
/// The least likeness, from 0 to 1, that is a match. Unrelated pictures stay well below it.
pub const MIN_SIMILARITY: f32 = 0.6;

type Grid = Vec<f32>;

/// A grid scaled to the length [`WHOLE`]. Whole numbers multiply several times as fast as fractions.
type NormalizedGrid = Vec<i16>;
const WHOLE: i16 = 127 << 7;

#[derive(Clone, Debug)]
pub struct Fingerprint {
    /// The grid at 8 x 8, by which the likeliest few are picked from many.
    pub coarse_grid: Vec<u8>,
    pub grid: Vec<u8>,
}

impl Fingerprint {
    /// `None` for a blank page.
    pub fn from_picture(picture: &Picture) -> Option<Self> {
        let grid = SummedAreaTable::of(picture).grid([0.0; 4]);
        detail(&grid)?;
        let outline = outline(&grid)
            .iter()
            .map(|share| ((share + (1 << 6)) >> 7) as u8)
            .collect();
        Some(Self {
            coarse_grid: outline,
            grid: grid.iter().map(|level| level.round() as u8).collect(),
        })
    }

    /// Whether two grids have their light and dark in roughly the same places, as a picture still
    /// does after it has been cropped or straightened.
    pub fn are_roughly_similar(a: &[u8], b: &[u8]) -> bool {
        let [a, b] = [a, b].map(|grid| outline(&levels(grid)));
        dot(&a, &b) > 0.5
    }

    /// How alike two untrimmed, unturned pictures are.
    pub fn similarity(a: &[u8], b: &[u8]) -> f32 {
        stored_detail(a)
            .zip(stored_detail(b))
            .map_or(0.0, |(a, b)| agreement(&a, &b))
    }
}

/// A picture that is being looked for.
pub struct FingerprintMatcher {
    /// In each turn.
    coarse_grids: Vec<NormalizedGrid>,
    /// In each trimming. They are many, so it is the stored one that is turned.
    detail_grids: Vec<NormalizedGrid>,
}

impl FingerprintMatcher {
    /// `None` for a blank page.
    pub fn from_picture(picture: &Picture) -> Option<Self> {
        let areas = SummedAreaTable::of(picture);
        let outlines = [0.0, TRIMS[2]]
            .into_iter()
            .flat_map(|trim| turns(areas.grid([trim; 4])))
            .map(|grid| outline(&grid));
        let trimmings = (0..TRIMS.len().pow(4))
            .map(|way| [0, 1, 2, 3].map(|side| TRIMS[way / TRIMS.len().pow(side) % TRIMS.len()]));
        let details: Vec<NormalizedGrid> = trimmings
            .filter_map(|trims| detail(&areas.grid(trims)))
            .collect();
        (!details.is_empty()).then(|| Self {
            coarse_grids: outlines.collect(),
            detail_grids: details,
        })
    }

    /// A quick, rough likeness to a stored outline. Higher is nearer.
    pub fn coarse_similarity(&self, stored: &[u8]) -> f32 {
        let Some(stored) = stored.first_chunk::<{ SIDE * SIDE / 16 }>() else {
            return f32::MIN;
        };
        let stored = stored.map(|share| i16::from(share as i8) << 7);
        self.coarse_grids
            .iter()
            .map(|own| dot(own, &stored))
            .fold(f32::MIN, f32::max)
    }

    /// The likeness to a stored grid, from 0 to 1.
    pub fn similarity(&self, stored: &[u8]) -> f32 {
        let Some(stored) = stored_detail(stored) else {
            return 0.0;
        };
        let turns: Vec<NormalizedGrid> = turns(stored).collect();
        let pairs = self.detail_grids.iter().flat_map(|own| {
            turns
                .iter()
                .map(move |stored| (dot(own, stored), own, stored))
        });
        pairs
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(0.0, |(_, own, stored)| agreement(own, stored))
    }
}

/// Gives the mean brightness of any rectangle at once, from sums that start at the top left corner.
struct SummedAreaTable {
    width: usize,
    height: usize,
    sums: Vec<f64>,
}

impl SummedAreaTable {
    fn of(picture: &Picture) -> Self {
        let (width, height) = (picture.width as usize, picture.height as usize);
        let mut sums = vec![0.0; (width + 1) * (height + 1)];
        for (y, row) in picture
            .samples
            .chunks_exact(width * picture.channels)
            .enumerate()
        {
            let mut along = 0.0;
            for (x, pixel) in row.chunks_exact(picture.channels).enumerate() {
                along += match *pixel {
                    [red, green, blue] => {
                        0.299 * f64::from(red) + 0.587 * f64::from(green) + 0.114 * f64::from(blue)
                    }
                    _ => f64::from(pixel[0]),
                };
                sums[(y + 1) * (width + 1) + x + 1] = sums[y * (width + 1) + x + 1] + along;
            }
        }
        Self {
            width,
            height,
            sums,
        }
    }

    /// The grid of the whole picture, given that this one has lost these shares of its left,
    /// right, top and bottom.
    fn grid(&self, [left, right, top, bottom]: [f32; 4]) -> Grid {
        let lines = |length: usize, before: f32, after: f32| -> Vec<f64> {
            let in_whole = |line: usize| MARGIN + (1.0 - 2.0 * MARGIN) * line as f32 / SIDE as f32;
            (0..=SIDE)
                .map(|line| {
                    f64::from((in_whole(line) - before) / (1.0 - before - after)) * length as f64
                })
                .collect()
        };
        let (xs, ys) = (
            lines(self.width, left, right),
            lines(self.height, top, bottom),
        );
        let corners: Vec<f64> = ys
            .iter()
            .flat_map(|y| xs.iter().map(|x| self.sum_up_to(*x, *y)))
            .collect();
        let area = (xs[1] - xs[0]) * (ys[1] - ys[0]);
        let corner = |cell: usize, right: usize, down: usize| {
            corners[(cell / SIDE + down) * (SIDE + 1) + cell % SIDE + right]
        };
        let mean = |cell| {
            (corner(cell, 1, 1) - corner(cell, 0, 1) - corner(cell, 1, 0) + corner(cell, 0, 0))
                / area
        };
        (0..SIDE * SIDE).map(|cell| mean(cell) as f32).collect()
    }

    fn sum_up_to(&self, x: f64, y: f64) -> f64 {
        let (column, row) = (
            (x as usize).min(self.width - 1),
            (y as usize).min(self.height - 1),
        );
        let between = |a: f64, b: f64, share: f64| a + (b - a) * share;
        let along = |row: usize| {
            let sums = &self.sums[row * (self.width + 1) + column..];
            between(sums[0], sums[1], x - column as f64)
        };
        between(along(row), along(row + 1), y - row as f64)
    }
}

fn turns<T: Copy>(grid: Vec<T>) -> impl Iterator<Item = Vec<T>> {
    std::iter::successors(Some(grid), |grid| Some(turned(grid))).take(4)
}

fn turned<T: Copy>(grid: &[T]) -> Vec<T> {
    (0..SIDE * SIDE)
        .map(|cell| grid[(SIDE - 1 - cell % SIDE) * SIDE + cell / SIDE])
        .collect()
}

fn outline(grid: &[f32]) -> NormalizedGrid {
    let mut blocks = vec![0.0; SIDE * SIDE / 16];
    grid.iter()
        .enumerate()
        .for_each(|(cell, level)| blocks[cell / SIDE / 4 * (SIDE / 4) + cell % SIDE / 4] += level);
    let mean = blocks.iter().sum::<f32>() / blocks.len() as f32;
    pattern(blocks.iter().map(|level| level - mean).collect())
}

fn stored_detail(grid: &[u8]) -> Option<NormalizedGrid> {
    detail(&levels(grid))
}

fn levels(stored: &[u8]) -> Grid {
    stored
        .iter()
        .take(SIDE * SIDE)
        .map(|level| f32::from(*level))
        .collect()
}

/// How each cell differs from those about it, along its row and then along its column. That
/// leaves nothing of a gradient, a ruled line or a straight edge. `None` if nothing else is left.
fn detail(grid: &[f32]) -> Option<NormalizedGrid> {
    let along_rows = |grid: &[f32]| -> Grid {
        let against_neighbours = |row: &[f32], at: usize| {
            let near = &row[at.saturating_sub(2)..(at + 3).min(SIDE)];
            row[at] - near.iter().sum::<f32>() / near.len() as f32
        };
        grid.chunks(SIDE)
            .flat_map(|row| (0..SIDE).map(move |at| against_neighbours(row, at)))
            .collect()
    };
    if grid.len() != SIDE * SIDE {
        return None;
    }
    let detail = along_rows(&turned(&along_rows(grid)));
    // The root keeps a few strong marks, such as a stamp on every page, from outweighing the rest.
    let tempered = |level: &f32| level / (level.abs() + 2.0).sqrt();
    detail
        .iter()
        .any(|level| level.abs() >= FAINTEST)
        .then(|| pattern(detail.iter().map(tempered).collect()))
}

/// How alike two details are: as wholes, and also region by region with each counting the same,
/// since two letters may share a letterhead that is stronger than all their words.
fn agreement(a: &[i16], b: &[i16]) -> f32 {
    const REGION: usize = 4;
    // A region with less of the whole's detail than this holds only noise.
    const FAINT: f32 = 0.001;
    let mut sums = [[0.0_f32; 3]; (SIDE / REGION).pow(2)];
    for (cell, (a, b)) in a.iter().zip(b).enumerate() {
        let [a, b] = [a, b].map(|share| f32::from(*share) / f32::from(WHOLE));
        let [own, theirs, shared] =
            &mut sums[cell / SIDE / REGION * (SIDE / REGION) + cell % SIDE / REGION];
        (*own, *theirs, *shared) = (*own + a * a, *theirs + b * b, *shared + a * b);
    }
    let marked = sums
        .iter()
        .filter(|[own, theirs, _]| own.min(*theirs) > FAINT);
    let mut regions: Vec<f32> = marked
        .map(|[own, theirs, shared]| shared / (own * theirs).sqrt())
        .collect();
    regions.sort_by(f32::total_cmp);
    // The worse half decides: a copy agrees everywhere, and a stranger only where it is printed alike.
    let worse = &regions[..regions.len().div_ceil(2)];
    dot(a, b)
        .min(worse.iter().sum::<f32>() / worse.len().max(1) as f32)
        .clamp(0.0, 1.0)
}

fn pattern(grid: Grid) -> NormalizedGrid {
    let length = grid
        .iter()
        .map(|level| level * level)
        .sum::<f32>()
        .sqrt()
        .max(f32::EPSILON);
    grid.iter()
        .map(|level| (level / length * f32::from(WHOLE)).round() as i16)
        .collect()
}

/// From -1 to 1. Only a damaged outline could make the sum wrap. Runs of a fixed length become vector instructions.
fn dot(a: &[i16], b: &[i16]) -> f32 {
    let along = |(a, b): (&[i16; 32], &[i16; 32])| {
        a.iter()
            .zip(b)
            .map(|(a, b)| i32::from(*a) * i32::from(*b))
            .fold(0, i32::wrapping_add)
    };
    let sum = a
        .as_chunks()
        .0
        .iter()
        .zip(b.as_chunks().0)
        .map(along)
        .fold(0, i32::wrapping_add);
    sum as f32 / f32::from(WHOLE).powi(2)
}
