//! Describes the surroundings of a blob in 64 bits.
//!
//! SIFT's 4 x 4 x 8 histogram of gradients is transformed with cosines along its rows and columns
//! and a Fourier series around its directions. The signs of the steadiest coefficients are the bits.
//! Mirroring a picture only changes some of those signs. A light blob is described as if the picture
//! were inverted, so a negative and its print have the same bits.

use std::f32::consts::{PI, TAU};
use std::sync::LazyLock;

use super::detect::Blob;
use super::plane::Plane;

pub const CODE_BITS: usize = 64;

const CELLS: usize = 4;
const DIRECTIONS: usize = 8;
const HISTOGRAM_SIZE: usize = CELLS * CELLS * DIRECTIONS;
const PATCH_SIDE: usize = 16;
const ORIENTATION_BINS: usize = 36;

/// A further orientation counts if it is nearly as strong as the strongest.
const SECOND_ORIENTATION_SHARE: f32 = 0.85;

/// For each bit: the frequency along the feature's direction, the frequency across it, the harmonic
/// (negative for a sine), and the coefficient's median in archival photographs and documents. They are
/// ordered by how seldom warping a picture changes the bit, and how little it repeats earlier bits.
#[rustfmt::skip]
const COEFFICIENTS: [(u8, u8, i8, f32); CODE_BITS] = [
    (0, 0, 1, 1.04), (0, 0, -1, 0.0), (1, 0, 1, -0.2), (2, 0, 1, -0.64),
    (0, 1, -1, -0.08), (0, 0, 2, 1.15), (1, 0, -1, 0.0), (1, 0, 0, -0.1),
    (2, 0, 0, -1.07), (0, 2, -1, 0.0), (1, 0, 2, -0.17), (0, 1, 0, 0.0),
    (1, 0, -2, 0.0), (1, 1, -1, 0.14), (0, 1, 2, 0.0), (3, 0, 1, 0.53),
    (1, 1, 0, 0.0), (0, 3, -1, -0.05), (0, 1, -2, 0.01), (1, 1, 1, 0.0),
    (0, 2, 0, -0.89), (3, 0, 0, 0.1), (1, 1, -2, 0.0), (0, 0, -2, 0.0),
    (0, 0, 3, 0.34), (1, 2, -1, 0.0), (2, 0, 2, -0.33), (1, 1, 2, 0.0),
    (0, 2, 2, -0.28), (2, 0, -2, 0.0), (3, 1, 1, 0.0), (2, 1, 0, 0.0),
    (2, 1, -1, -0.06), (0, 2, -2, 0.0), (1, 0, 3, -0.08), (2, 1, -2, -0.01),
    (3, 0, 2, 0.17), (3, 3, -1, 0.02), (0, 0, -3, 0.0), (1, 0, -3, 0.0),
    (0, 1, 3, 0.0), (3, 0, -1, 0.0), (0, 0, 0, 8.53), (1, 2, 2, 0.06),
    (2, 2, -2, 0.0), (0, 1, -3, -0.0), (1, 2, -2, 0.0), (1, 1, 3, 0.0),
    (0, 3, 0, 0.0), (3, 1, -2, -0.01), (3, 3, 1, 0.0), (2, 3, -1, 0.1),
    (3, 1, 0, 0.0), (3, 2, 0, -0.03), (2, 1, 2, 0.0), (0, 3, -2, -0.05),
    (3, 1, 2, 0.0), (1, 1, -3, 0.01), (0, 2, 3, -0.13), (3, 1, -1, -0.04),
    (3, 0, -2, 0.0), (2, 0, 3, -0.18), (0, 3, 2, 0.0), (2, 2, 2, 0.1),
];

/// The weight of each entry of the histogram in each coefficient.
static BASIS: LazyLock<Vec<[f32; HISTOGRAM_SIZE]>> = LazyLock::new(|| {
    let cosine = |frequency: u8, cell: usize| {
        (PI * f32::from(frequency) * (cell as f32 + 0.5) / CELLS as f32).cos()
    };
    let mut basis = Vec::new();
    for (along, across, harmonic, _) in COEFFICIENTS {
        basis.push(std::array::from_fn(|index| {
            let (cell, direction) = (index / DIRECTIONS, index % DIRECTIONS);
            let angle = TAU * f32::from(harmonic) * direction as f32 / DIRECTIONS as f32;
            let around = if harmonic < 0 {
                angle.sin()
            } else {
                angle.cos()
            };
            cosine(along, cell % CELLS) * cosine(across, cell / CELLS) * around
        }));
    }
    basis
});

/// The bits that mirroring a picture inverts.
pub const MIRROR_MASK: u64 = {
    let mut mask = 0;
    let mut bit = 0;
    while bit < CODE_BITS {
        let (_, across, harmonic, _) = COEFFICIENTS[bit];
        mask |= (((across % 2 == 1) != (harmonic < 0)) as u64) << bit;
        bit += 1;
    }
    mask
};

/// Calls `visit` with the column, row, strength and direction (in turns, from 0 to 1) of each gradient
/// in a square of samples around the blob. `spacing` is in units of the blob's size.
fn for_each_gradient(
    plane: &Plane,
    blob: &Blob,
    angle: f32,
    spacing: f32,
    mut visit: impl FnMut(usize, usize, f32, f32),
) {
    const SIDE: usize = PATCH_SIDE + 2;
    let (sin, cos) = angle.sin_cos();
    let step = blob.sigma * spacing;
    let offset = |index: usize| (index as f32 - (SIDE - 1) as f32 / 2.0) * step;
    let mut patch = [[0.0; SIDE]; SIDE];
    for (row, samples) in patch.iter_mut().enumerate() {
        for (column, sample) in samples.iter_mut().enumerate() {
            let (u, v) = (offset(column), offset(row));
            *sample = plane.sample(blob.x + u * cos - v * sin, blob.y + u * sin + v * cos)
                * blob.contrast.signum();
        }
    }
    for row in 0..PATCH_SIDE {
        for column in 0..PATCH_SIDE {
            let dx = patch[row + 1][column + 2] - patch[row + 1][column];
            let dy = patch[row + 2][column + 1] - patch[row][column + 1];
            let weight = WINDOW[row] * WINDOW[column];
            visit(
                column,
                row,
                weight * (dx * dx + dy * dy).sqrt(),
                turns(dx, dy),
            );
        }
    }
}

/// A Gaussian window over one side of a patch.
const WINDOW: [f32; PATCH_SIDE] = [
    0.46, 0.56, 0.66, 0.76, 0.84, 0.92, 0.97, 1.0, 1.0, 0.97, 0.92, 0.84, 0.76, 0.66, 0.56, 0.46,
];

/// Approximates the direction of a vector to a thousandth of a turn, far faster than `atan2`.
fn turns(x: f32, y: f32) -> f32 {
    let ratio = (x.abs() - y.abs()) / (x.abs() + y.abs() + f32::MIN_POSITIVE);
    let in_quadrant = 0.125 + ratio * (0.03125 * ratio * ratio - 0.15625);
    let in_half = if x < 0.0 {
        0.5 - in_quadrant
    } else {
        in_quadrant
    };
    if y < 0.0 { 1.0 - in_half } else { in_half }
}

/// Returns the strongest directions of the gradients around a blob, in radians.
pub fn orientations(plane: &Plane, blob: &Blob) -> Vec<f32> {
    let mut bins = [0.0; ORIENTATION_BINS];
    for_each_gradient(
        plane,
        blob,
        0.0,
        0.55,
        |column, row, strength, direction| {
            // Narrowing the window makes it nearly zero at the corners, so that it is round.
            let weight = (WINDOW[row] * WINDOW[column]).powi(3);
            bins[(direction * ORIENTATION_BINS as f32 + 0.5) as usize % ORIENTATION_BINS] +=
                strength * weight;
        },
    );
    let neighbours = |bins: &[f32; ORIENTATION_BINS], bin: usize| {
        (
            bins[(bin + ORIENTATION_BINS - 1) % ORIENTATION_BINS],
            bins[(bin + 1) % ORIENTATION_BINS],
        )
    };
    for _ in 0..5 {
        bins = std::array::from_fn(|bin| {
            let (before, after) = neighbours(&bins, bin);
            before + bins[bin] + after
        });
    }
    let highest = bins.iter().copied().fold(0.0, f32::max);
    let mut angles = Vec::new();
    for (bin, &height) in bins.iter().enumerate() {
        let (before, after) = neighbours(&bins, bin);
        if height > before && height > after && height >= SECOND_ORIENTATION_SHARE * highest {
            let peak = bin as f32 + 0.5 * (before - after) / (before - 2.0 * height + after);
            angles.push(peak * TAU / ORIENTATION_BINS as f32);
        }
    }
    angles
}

/// Returns the coefficients whose signs are the code. The further one is from zero, the surer its bit.
pub fn coefficients(plane: &Plane, blob: &Blob, angle: f32) -> [f32; CODE_BITS] {
    let histogram = gradient_histogram(plane, blob, angle);
    std::array::from_fn(|bit| {
        let mut sums = [0.0; DIRECTIONS];
        for (weights, entries) in BASIS[bit]
            .as_chunks::<DIRECTIONS>()
            .0
            .iter()
            .zip(histogram.as_chunks::<DIRECTIONS>().0)
        {
            for lane in 0..DIRECTIONS {
                sums[lane] += weights[lane] * entries[lane];
            }
        }
        sums.iter().sum::<f32>() - COEFFICIENTS[bit].3
    })
}

/// Each gradient is shared between the two nearest cells and directions. The square root of each
/// entry's share keeps a few strong edges from dominating.
fn gradient_histogram(plane: &Plane, blob: &Blob, angle: f32) -> [f32; HISTOGRAM_SIZE] {
    // There is a spare cell on each side, for the shares that fall outside.
    let mut cells = [[[0.0; DIRECTIONS]; CELLS + 2]; CELLS + 2];
    let shares = |position: f32| {
        let lower = position as u32;
        let upper_share = position - lower as f32;
        [
            (lower as usize, 1.0 - upper_share),
            (lower as usize + 1, upper_share),
        ]
    };
    let cell_position =
        |index: usize| (index as f32 + 0.5) * CELLS as f32 / PATCH_SIDE as f32 + 0.5;
    for_each_gradient(
        plane,
        blob,
        angle,
        0.9,
        |column, row, strength, direction| {
            for (y, y_share) in shares(cell_position(row)) {
                for (x, x_share) in shares(cell_position(column)) {
                    for (bin, share) in shares(direction * DIRECTIONS as f32) {
                        cells[y][x][bin % DIRECTIONS] += strength * y_share * x_share * share;
                    }
                }
            }
        },
    );
    let histogram: [f32; HISTOGRAM_SIZE] = std::array::from_fn(|index| {
        let cell = index / DIRECTIONS;
        cells[cell / CELLS + 1][cell % CELLS + 1][index % DIRECTIONS]
    });
    let total = histogram.iter().sum::<f32>().max(f32::MIN_POSITIVE);
    histogram.map(|entry| (entry / total).sqrt())
}
