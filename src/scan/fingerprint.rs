//! Perceptual fingerprints, which match a picture with a copy that has been shrunk, recompressed,
//! made grey, brightened, rotated or slightly cropped.
//!
//! A fingerprint is the mean brightness of each cell of a 32 x 32 grid over the middle of the
//! picture. A copy may have lost its edges, so it is sampled once for each possible crop and
//! compared in each rotation. The comparison uses fine detail only, after removing whatever an
//! entire row or column has in common: two pages of one book share their lines and margins, but
//! not their words.

use super::pixels::Picture;

/// The number of cells along each side of the grid.
const GRID_SIDE: usize = 32;
const GRID_CELLS: usize = GRID_SIDE * GRID_SIDE;
/// The side of the square blocks of cells that the coarse grid and regional comparison use.
const BLOCK_SIDE: usize = 4;
const BLOCK_COUNT: usize = (GRID_SIDE / BLOCK_SIDE).pow(2);
/// The fraction of the picture that the grid leaves out at each edge.
const MARGIN: f32 = 0.05;
/// The fractions that may have been cropped from each edge of a copy.
const CROP_FRACTIONS: [f32; 4] = [0.0, 0.015, 0.03, 0.045];
/// A picture is blank if none of its details reaches this many grey levels.
const MIN_DETAIL_LEVEL: f32 = 3.0;
/// The minimum similarity, from 0 to 1, for a match. Unrelated pictures score well below it.
pub const MIN_SIMILARITY: f32 = 0.6;

type Grid = Vec<f32>;

/// A grid as a unit vector in fixed point, where [`FIXED_POINT_ONE`] represents 1. Integers
/// multiply several times as fast as floats.
type NormalizedGrid = Vec<i16>;
const FIXED_POINT_ONE: i16 = 127 << 7;

#[derive(Clone, Debug)]
pub struct Fingerprint {
    /// The grid reduced to 8 x 8, for quickly shortlisting candidates.
    pub coarse_grid: Vec<u8>,
    pub grid: Vec<u8>,
}

impl Fingerprint {
    /// Returns `None` for a blank page.
    pub fn from_picture(picture: &Picture) -> Option<Self> {
        let grid = SummedAreaTable::new(picture).sample_grid(EdgeCrop::uniform(0.0));
        // A blank page has no detail.
        detail_grid(&grid)?;
        // Round each fixed-point value to a signed byte.
        let coarse_grid = coarse_grid(&grid)
            .iter()
            .map(|value| ((value + (1 << 6)) >> 7) as u8)
            .collect();
        Some(Self {
            coarse_grid,
            grid: grid.iter().map(|level| level.round() as u8).collect(),
        })
    }

    /// Whether two stored grids are light and dark in roughly the same places, which stays true
    /// after a picture has been cropped or straightened.
    pub fn are_roughly_similar(a: &[u8], b: &[u8]) -> bool {
        let a = coarse_grid(&decode_grid(a));
        let b = coarse_grid(&decode_grid(b));
        dot_product(&a, &b) > 0.5
    }

    /// Returns the similarity of two stored grids, from 0 to 1, without trying crops or rotations.
    pub fn similarity(a: &[u8], b: &[u8]) -> f32 {
        match (detail_grid(&decode_grid(a)), detail_grid(&decode_grid(b))) {
            (Some(a), Some(b)) => detail_similarity(&a, &b),
            _ => 0.0,
        }
    }
}

/// Compares one query picture with stored fingerprints, allowing for crops and rotations.
pub struct FingerprintMatcher {
    /// One for each rotation, both uncropped and evenly cropped.
    coarse_grids: Vec<NormalizedGrid>,
    /// One for each crop. There are many, so the stored grid is rotated instead of these.
    detail_grids: Vec<NormalizedGrid>,
}

impl FingerprintMatcher {
    /// Returns `None` for a blank page.
    pub fn from_picture(picture: &Picture) -> Option<Self> {
        let table = SummedAreaTable::new(picture);
        let detail_grids: Vec<NormalizedGrid> = EdgeCrop::all()
            .into_iter()
            .filter_map(|crop| detail_grid(&table.sample_grid(crop)))
            .collect();
        if detail_grids.is_empty() {
            return None;
        }
        let mut coarse_grids = Vec::new();
        for fraction in [0.0, CROP_FRACTIONS[2]] {
            for grid in rotations(table.sample_grid(EdgeCrop::uniform(fraction))) {
                coarse_grids.push(coarse_grid(&grid));
            }
        }
        Some(Self {
            coarse_grids,
            detail_grids,
        })
    }

    /// Returns a fast, approximate similarity to a stored coarse grid. Higher is more similar.
    pub fn coarse_similarity(&self, stored: &[u8]) -> f32 {
        let Some(stored) = stored.first_chunk::<BLOCK_COUNT>() else {
            return f32::MIN;
        };
        let stored = stored.map(|value| i16::from(value as i8) << 7);
        self.coarse_grids
            .iter()
            .map(|query| dot_product(query, &stored))
            .fold(f32::MIN, f32::max)
    }

    /// Returns the similarity to a stored grid, from 0 to 1, for the best crop and rotation.
    pub fn similarity(&self, stored: &[u8]) -> f32 {
        let Some(stored) = detail_grid(&decode_grid(stored)) else {
            return 0.0;
        };
        let stored_rotations = rotations(stored);
        let mut best_correlation = f32::MIN;
        let mut best_pair = None;
        for query in &self.detail_grids {
            for stored in &stored_rotations {
                let correlation = dot_product(query, stored);
                if correlation >= best_correlation {
                    best_correlation = correlation;
                    best_pair = Some((query, stored));
                }
            }
        }
        best_pair.map_or(0.0, |(query, stored)| detail_similarity(query, stored))
    }
}

/// The fraction of the original picture that a copy has lost at each edge.
#[derive(Clone, Copy)]
struct EdgeCrop {
    left: f32,
    right: f32,
    top: f32,
    bottom: f32,
}

impl EdgeCrop {
    fn uniform(fraction: f32) -> Self {
        Self {
            left: fraction,
            right: fraction,
            top: fraction,
            bottom: fraction,
        }
    }

    /// Returns every combination of [`CROP_FRACTIONS`] over the four edges.
    fn all() -> Vec<Self> {
        let mut crops = Vec::new();
        for bottom in CROP_FRACTIONS {
            for top in CROP_FRACTIONS {
                for right in CROP_FRACTIONS {
                    for left in CROP_FRACTIONS {
                        crops.push(Self {
                            left,
                            right,
                            top,
                            bottom,
                        });
                    }
                }
            }
        }
        crops
    }
}

/// Cumulative brightness from the top left corner, which gives the mean brightness of any
/// rectangle in constant time.
struct SummedAreaTable {
    width: usize,
    height: usize,
    /// `height + 1` rows of `width + 1` sums. The first row and the first column are zero.
    sums: Vec<f64>,
}

impl SummedAreaTable {
    fn new(picture: &Picture) -> Self {
        let width = picture.width as usize;
        let height = picture.height as usize;
        let mut sums = vec![0.0; (width + 1) * (height + 1)];
        let rows = picture.samples.chunks_exact(width * picture.channels);
        for (y, row) in rows.enumerate() {
            let mut row_sum = 0.0;
            for (x, pixel) in row.chunks_exact(picture.channels).enumerate() {
                row_sum += brightness(pixel);
                sums[(y + 1) * (width + 1) + x + 1] = sums[y * (width + 1) + x + 1] + row_sum;
            }
        }
        Self {
            width,
            height,
            sums,
        }
    }

    /// Returns the grid of the original picture, assuming that this one is a `crop` of it.
    fn sample_grid(&self, crop: EdgeCrop) -> Grid {
        let xs = grid_lines(self.width, crop.left, crop.right);
        let ys = grid_lines(self.height, crop.top, crop.bottom);
        let mut corner_sums = Vec::with_capacity(xs.len() * ys.len());
        for &y in &ys {
            corner_sums.extend(xs.iter().map(|&x| self.sum_up_to(x, y)));
        }
        let cell_area = (xs[1] - xs[0]) * (ys[1] - ys[0]);
        let mut grid = Vec::with_capacity(GRID_CELLS);
        for row in 0..GRID_SIDE {
            let top = &corner_sums[row * xs.len()..];
            let bottom = &top[xs.len()..];
            for left in 0..GRID_SIDE {
                let right = left + 1;
                let sum = bottom[right] - bottom[left] - top[right] + top[left];
                grid.push((sum / cell_area) as f32);
            }
        }
        grid
    }

    /// Returns the total brightness above and to the left of a point, interpolated bilinearly.
    fn sum_up_to(&self, x: f64, y: f64) -> f64 {
        let column = (x as usize).min(self.width - 1);
        let row = (y as usize).min(self.height - 1);
        let sum_in_row = |row: usize| {
            let sums = &self.sums[row * (self.width + 1) + column..];
            interpolate(sums[0], sums[1], x - column as f64)
        };
        interpolate(sum_in_row(row), sum_in_row(row + 1), y - row as f64)
    }
}

fn brightness(pixel: &[u8]) -> f64 {
    match *pixel {
        [red, green, blue] => {
            0.299 * f64::from(red) + 0.587 * f64::from(green) + 0.114 * f64::from(blue)
        }
        _ => f64::from(pixel[0]),
    }
}

fn interpolate(from: f64, to: f64, fraction: f64) -> f64 {
    from + (to - from) * fraction
}

/// Returns the positions of the grid lines along one axis of a cropped copy, in pixels.
fn grid_lines(length: usize, cropped_before: f32, cropped_after: f32) -> Vec<f64> {
    let kept = 1.0 - cropped_before - cropped_after;
    let mut positions = Vec::with_capacity(GRID_SIDE + 1);
    for line in 0..=GRID_SIDE {
        let in_original = MARGIN + (1.0 - 2.0 * MARGIN) * line as f32 / GRID_SIDE as f32;
        let in_copy = (in_original - cropped_before) / kept;
        positions.push(f64::from(in_copy) * length as f64);
    }
    positions
}

/// Returns the grid rotated by 0, 90, 180 and 270 degrees.
fn rotations<T: Copy>(grid: Vec<T>) -> [Vec<T>; 4] {
    let quarter = rotate_clockwise(&grid);
    let half = rotate_clockwise(&quarter);
    let three_quarters = rotate_clockwise(&half);
    [grid, quarter, half, three_quarters]
}

fn rotate_clockwise<T: Copy>(grid: &[T]) -> Vec<T> {
    (0..GRID_CELLS)
        .map(|cell| grid[(GRID_SIDE - 1 - cell % GRID_SIDE) * GRID_SIDE + cell / GRID_SIDE])
        .collect()
}

/// Returns the index of the block that contains a cell.
fn block_of(cell: usize) -> usize {
    let row = cell / GRID_SIDE / BLOCK_SIDE;
    let column = cell % GRID_SIDE / BLOCK_SIDE;
    row * (GRID_SIDE / BLOCK_SIDE) + column
}

/// Returns the brightness of each block, relative to the mean.
fn coarse_grid(grid: &[f32]) -> NormalizedGrid {
    let mut blocks = vec![0.0; BLOCK_COUNT];
    for (cell, level) in grid.iter().enumerate() {
        blocks[block_of(cell)] += level;
    }
    let mean = blocks.iter().sum::<f32>() / blocks.len() as f32;
    normalize(blocks.iter().map(|level| level - mean).collect())
}

fn decode_grid(stored: &[u8]) -> Grid {
    stored
        .iter()
        .take(GRID_CELLS)
        .map(|level| f32::from(*level))
        .collect()
}

/// Applies a high-pass filter along the rows and then along the columns, which removes gradients,
/// ruled lines and straight edges. Returns `None` if no detail remains.
fn detail_grid(grid: &[f32]) -> Option<NormalizedGrid> {
    if grid.len() != GRID_CELLS {
        return None;
    }
    let detail = high_pass_rows(&rotate_clockwise(&high_pass_rows(grid)));
    if !detail.iter().any(|level| level.abs() >= MIN_DETAIL_LEVEL) {
        return None;
    }
    // The square root keeps a few strong marks, such as a stamp on every page, from dominating.
    let dampened = detail
        .iter()
        .map(|level| level / (level.abs() + 2.0).sqrt());
    Some(normalize(dampened.collect()))
}

/// Subtracts from each cell the mean of a five-cell window around it in its row.
fn high_pass_rows(grid: &[f32]) -> Grid {
    let mut filtered = Vec::with_capacity(grid.len());
    for row in grid.chunks(GRID_SIDE) {
        for (column, level) in row.iter().enumerate() {
            let window = &row[column.saturating_sub(2)..(column + 3).min(GRID_SIDE)];
            filtered.push(level - window.iter().sum::<f32>() / window.len() as f32);
        }
    }
    filtered
}

/// The sums from which the correlation of two grids within one block is computed.
#[derive(Clone, Copy, Default)]
struct BlockSums {
    a_squared: f32,
    b_squared: f32,
    product: f32,
}

/// Returns the similarity of two detail grids: the lower of their overall correlation and their
/// correlation block by block. Every block counts equally, because two letters may share a
/// letterhead that is stronger than all their words.
fn detail_similarity(a: &[i16], b: &[i16]) -> f32 {
    // A block with less than this fraction of the grid's detail holds only noise.
    const MIN_BLOCK_DETAIL: f32 = 0.001;

    let mut blocks = [BlockSums::default(); BLOCK_COUNT];
    for (cell, (&a, &b)) in a.iter().zip(b).enumerate() {
        let a = f32::from(a) / f32::from(FIXED_POINT_ONE);
        let b = f32::from(b) / f32::from(FIXED_POINT_ONE);
        let sums = &mut blocks[block_of(cell)];
        sums.a_squared += a * a;
        sums.b_squared += b * b;
        sums.product += a * b;
    }
    let mut correlations: Vec<f32> = blocks
        .iter()
        .filter(|sums| sums.a_squared.min(sums.b_squared) > MIN_BLOCK_DETAIL)
        .map(|sums| sums.product / (sums.a_squared * sums.b_squared).sqrt())
        .collect();
    correlations.sort_by(f32::total_cmp);
    // Use the worse half: a copy matches everywhere, a different page only in its shared parts.
    let worse_half = &correlations[..correlations.len().div_ceil(2)];
    let block_correlation = worse_half.iter().sum::<f32>() / worse_half.len().max(1) as f32;
    dot_product(a, b).min(block_correlation).clamp(0.0, 1.0)
}

fn normalize(grid: Grid) -> NormalizedGrid {
    let sum_of_squares: f32 = grid.iter().map(|level| level * level).sum();
    let length = sum_of_squares.sqrt().max(f32::EPSILON);
    grid.iter()
        .map(|level| (level / length * f32::from(FIXED_POINT_ONE)).round() as i16)
        .collect()
}

/// Returns the dot product of two normalized grids, from -1 to 1. The sum can wrap only if a
/// stored coarse grid is corrupted.
fn dot_product(a: &[i16], b: &[i16]) -> f32 {
    // Chunks of a fixed length compile to vector instructions.
    let (a_chunks, _) = a.as_chunks::<32>();
    let (b_chunks, _) = b.as_chunks::<32>();
    let mut sum = 0_i32;
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        let products = a.iter().zip(b).map(|(a, b)| i32::from(*a) * i32::from(*b));
        sum = sum.wrapping_add(products.fold(0, i32::wrapping_add));
    }
    sum as f32 / f32::from(FIXED_POINT_ONE).powi(2)
}
