//! Finds the blobs of a picture at every scale, as SIFT does, and keeps an even spread of them.

use super::plane::Plane;

const LAYERS_PER_OCTAVE: usize = 3;

/// The blur of the first layer of each octave, in that octave's pixels.
const BASE_SIGMA: f32 = 1.4;

/// The blur that a picture is assumed to have already.
const PICTURE_SIGMA: f32 = 0.5;

/// In grey levels. It is low, so that a faded picture has features too.
const MIN_CONTRAST: f32 = 0.7;

/// A blob whose curvatures differ by more than this factor is an edge, along which it could slide.
const MAX_ELONGATION: f32 = 10.0;

const MIN_OCTAVE_SIDE: usize = 24;
const BORDER: usize = 4;
const GRID_SIDE: usize = 6;

/// A blob, in the pixels of its octave.
pub struct Blob {
    pub octave: usize,
    pub layer: usize,
    pub x: f32,
    pub y: f32,
    pub sigma: f32,
    /// Positive for a dark blob, and negative for a light one.
    pub contrast: f32,
}

/// The picture at ever greater blurs. Each octave has half the size of the one before.
pub struct ScaleSpace(pub Vec<Vec<Plane>>);

fn layer_sigma(layer: f32) -> f32 {
    BASE_SIGMA * (layer / LAYERS_PER_OCTAVE as f32).exp2()
}

impl ScaleSpace {
    pub fn new(plane: &Plane) -> Self {
        let mut octaves = Vec::new();
        let mut first = plane.blurred((BASE_SIGMA.powi(2) - PICTURE_SIGMA.powi(2)).sqrt());
        while first.width.min(first.height) >= MIN_OCTAVE_SIDE {
            let mut layers = vec![first];
            for layer in 0..LAYERS_PER_OCTAVE + 2 {
                let [from, to] = [layer, layer + 1].map(|layer| layer_sigma(layer as f32));
                layers.push(layers[layer].blurred((to * to - from * from).sqrt()));
            }
            first = layers[LAYERS_PER_OCTAVE].halved();
            octaves.push(layers);
        }
        Self(octaves)
    }

    /// Returns the blobs, best first. Each cell of a grid takes its turn, so that a block of text
    /// cannot crowd out the picture beside it.
    pub fn blobs(&self) -> Vec<Blob> {
        let mut cells: Vec<Vec<Blob>> = (0..GRID_SIDE * GRID_SIDE).map(|_| Vec::new()).collect();
        for (octave, layers) in self.0.iter().enumerate() {
            let differences: Vec<Plane> = layers
                .windows(2)
                .map(|pair| pair[1].minus(&pair[0]))
                .collect();
            let Plane { width, height, .. } = layers[0];
            for (index, stack) in differences.windows(3).enumerate() {
                for (x, y) in extrema(stack) {
                    let cell = y * GRID_SIDE / height * GRID_SIDE + x * GRID_SIDE / width;
                    cells[cell].extend(refine(stack, x, y, octave, index + 1));
                }
            }
        }
        // A large blob is more likely to survive in a small or blurred copy.
        let strength = |blob: &Blob| blob.contrast.abs() * blob.sigma * (1 << blob.octave) as f32;
        let mut ranked = Vec::new();
        for mut cell in cells {
            cell.sort_by(|a, b| strength(b).total_cmp(&strength(a)));
            ranked.extend(cell.into_iter().enumerate());
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.into_iter().map(|(_, blob)| blob).collect()
    }
}

/// Returns the pixels of the middle plane that are higher, or lower, than their 26 neighbours.
fn extrema(stack: &[Plane]) -> Vec<(usize, usize)> {
    let middle = &stack[1];
    let mut found = Vec::new();
    for y in BORDER..middle.height - BORDER {
        let (above, row, below) = (middle.row(y - 1), middle.row(y), middle.row(y + 1));
        for x in BORDER..middle.width - BORDER {
            let level = row[x];
            // The four nearest neighbours rule out most pixels, and are compared without branching.
            let [left, right, up, down] = [row[x - 1], row[x + 1], above[x], below[x]];
            let is_peak = (level > MIN_CONTRAST)
                & (level > left)
                & (level > right)
                & (level > up)
                & (level > down);
            let is_pit = (level < -MIN_CONTRAST)
                & (level < left)
                & (level < right)
                & (level < up)
                & (level < down);
            if is_peak | is_pit {
                let is_beyond = |other: &f32| {
                    if is_peak {
                        level >= *other
                    } else {
                        level <= *other
                    }
                };
                let is_beyond_all = |plane: &Plane| {
                    (y - 1..=y + 1).all(|y| plane.row(y)[x - 1..=x + 1].iter().all(is_beyond))
                };
                if stack.iter().all(is_beyond_all) {
                    found.push((x, y));
                }
            }
        }
    }
    found
}

/// Locates an extremum between pixels and layers by fitting a parabola. Returns `None` for an edge.
fn refine(stack: &[Plane], x: usize, y: usize, octave: usize, layer: usize) -> Option<Blob> {
    let at = |x, y| stack[1].at(x, y);
    let contrast = at(x, y);
    let (dx, dy) = (
        (at(x + 1, y) - at(x - 1, y)) / 2.0,
        (at(x, y + 1) - at(x, y - 1)) / 2.0,
    );
    let dxx = at(x + 1, y) + at(x - 1, y) - 2.0 * contrast;
    let dyy = at(x, y + 1) + at(x, y - 1) - 2.0 * contrast;
    let dxy = (at(x + 1, y + 1) - at(x - 1, y + 1) - at(x + 1, y - 1) + at(x - 1, y - 1)) / 4.0;
    let determinant = dxx * dyy - dxy * dxy;
    if (dxx + dyy).powi(2) * MAX_ELONGATION >= (MAX_ELONGATION + 1.0).powi(2) * determinant {
        return None;
    }
    let (finer, coarser) = (stack[0].at(x, y), stack[2].at(x, y));
    let curvature = finer + coarser - 2.0 * contrast;
    let layer_offset = if curvature == 0.0 {
        0.0
    } else {
        (finer - coarser) / (2.0 * curvature)
    };
    Some(Blob {
        octave,
        layer,
        x: x as f32 + ((dxy * dy - dyy * dx) / determinant).clamp(-1.0, 1.0),
        y: y as f32 + ((dxy * dx - dxx * dy) / determinant).clamp(-1.0, 1.0),
        sigma: layer_sigma(layer as f32 + layer_offset),
        contrast,
    })
}
