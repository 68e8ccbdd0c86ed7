//! [`Homography`]: the mapping between two views of a flat picture.

pub type Point = [f32; 2];

/// A 3 x 3 matrix, by rows.
#[derive(Clone, Copy, Debug)]
pub struct Homography(pub [f64; 9]);

/// Coordinates are divided by this while fitting, which keeps the equations well conditioned.
const FITTING_UNIT: f64 = 500.0;

impl Homography {
    /// Returns the mapping that turns by `angle`, scales by `scale`, and takes `from` to `to`.
    pub fn similarity(from: Point, to: Point, angle: f64, scale: f64) -> Self {
        let (sin, cos) = (angle.sin() * scale, angle.cos() * scale);
        let ([x, y], [u, v]) = (from.map(f64::from), to.map(f64::from));
        Self([
            cos,
            -sin,
            u - cos * x + sin * y,
            sin,
            cos,
            v - sin * x - cos * y,
            0.0,
            0.0,
            1.0,
        ])
    }

    pub fn apply(&self, point: Point) -> Point {
        let [x, y] = point.map(f64::from);
        let m = &self.0;
        let w = m[6] * x + m[7] * y + m[8];
        [
            ((m[0] * x + m[1] * y + m[2]) / w) as f32,
            ((m[3] * x + m[4] * y + m[5]) / w) as f32,
        ]
    }

    pub fn inverse(&self) -> Self {
        let [a, b, c, d, e, f, g, h, i] = self.0;
        Self([
            e * i - f * h,
            c * h - b * i,
            b * f - c * e,
            f * g - d * i,
            a * i - c * g,
            c * d - a * f,
            d * h - e * g,
            b * g - a * h,
            a * e - b * d,
        ])
    }

    /// Returns the mapping that negates `x` first.
    pub fn after_mirror(mut self) -> Self {
        for row in 0..3 {
            self.0[row * 3] = -self.0[row * 3];
        }
        self
    }

    /// Returns by how much lengths grow near a point.
    pub fn scale_at(&self, [x, y]: Point) -> f32 {
        let [origin, right, down] =
            [[x, y], [x + 1.0, y], [x, y + 1.0]].map(|point| self.apply(point));
        let area = (right[0] - origin[0]) * (down[1] - origin[1])
            - (right[1] - origin[1]) * (down[0] - origin[0]);
        area.abs().sqrt()
    }

    /// Fits pairs of points, each with a weight, by least squares. A greater `stiffness` keeps the
    /// result closer to an affine mapping, which is safer with few pairs.
    pub fn fit(pairs: impl Iterator<Item = (Point, Point, f32)>, stiffness: f64) -> Option<Self> {
        // The normal equations, each with its right-hand side last.
        let mut equations = [[0.0; 9]; 8];
        for (from, to, weight) in pairs {
            let [x, y] = from.map(|value| f64::from(value) / FITTING_UNIT);
            let [u, v] = to.map(|value| f64::from(value) / FITTING_UNIT);
            for row in [
                [x, y, 1.0, 0.0, 0.0, 0.0, -u * x, -u * y, u],
                [0.0, 0.0, 0.0, x, y, 1.0, -v * x, -v * y, v],
            ] {
                for (equation, factor) in equations.iter_mut().zip(row) {
                    for (sum, term) in equation.iter_mut().zip(row) {
                        *sum += f64::from(weight) * factor * term;
                    }
                }
            }
        }
        equations[6][6] += stiffness;
        equations[7][7] += stiffness;
        let [a, b, c, d, e, f, g, h] = solve(equations)?;
        Some(Self([
            a,
            b,
            c * FITTING_UNIT,
            d,
            e,
            f * FITTING_UNIT,
            g / FITTING_UNIT,
            h / FITTING_UNIT,
            1.0,
        ]))
    }
}

/// Gauss-Jordan elimination. Normal equations are positive definite, so it needs no pivoting.
fn solve(mut equations: [[f64; 9]; 8]) -> Option<[f64; 8]> {
    for index in 0..8 {
        let pivot = equations[index];
        if pivot[index] < 1e-12 {
            return None;
        }
        for (other, equation) in equations.iter_mut().enumerate() {
            if other != index {
                let factor = equation[index] / pivot[index];
                for (term, subtracted) in equation.iter_mut().zip(pivot) {
                    *term -= factor * subtracted;
                }
            }
        }
    }
    Some(std::array::from_fn(|index| {
        equations[index][8] / equations[index][index]
    }))
}
