//! Finds the mapping from a copy to a scan on which most of their similar features agree.
//!
//! One pair of features already says how the copy is turned, scaled and placed. Each of the best pairs
//! is tried as such a guess, and the guesses with most support are refined.

use std::f64::consts::TAU;

use super::feature::{Feature, QueryFeature, SIZE_STEPS_PER_OCTAVE};
use super::homography::{Homography, Point};
use super::votes::Candidate;

const MAX_CODE_DISTANCE: u32 = 17;
const MAX_GUESSES: usize = 100;
const GUESSES_REFINED: usize = 3;
const MIN_SUPPORT: usize = 7;

/// For each round of refinement, how many pixels a pair may be off, and the stiffness of the fit.
const ROUNDS: [(f32, f64); 5] = [
    (14.0, 1e-3),
    (8.0, 1e-4),
    (5.0, 1e-4),
    (3.0, 1e-5),
    (2.0, 1e-5),
];

pub struct Alignment {
    pub copy_to_scan: Homography,
    /// Where the features that agree are in the scan.
    pub support: Vec<Point>,
}

struct FeaturePair {
    from: Point,
    to: Point,
    turn: u8,
    growth: i16,
    distance: u32,
    /// The size of the scan's blob in pixels. A larger one is located less exactly.
    sigma: f32,
}

pub fn align(query: &[QueryFeature], scan: &[Feature], candidate: Candidate) -> Option<Alignment> {
    let pairs = similar_pairs(query, scan, candidate);
    let mut guesses: Vec<Vec<&FeaturePair>> = pairs
        .iter()
        .take(MAX_GUESSES)
        .map(|guess| supporters(guess, &pairs))
        .collect();
    guesses.sort_by_key(|support| std::cmp::Reverse(support.len()));
    let refined = guesses
        .into_iter()
        .take(GUESSES_REFINED)
        .filter_map(|support| refine(support, &pairs));
    let mut best = refined.max_by_key(|alignment| alignment.support.len())?;
    if candidate.is_mirrored {
        best.copy_to_scan = best.copy_to_scan.after_mirror();
    }
    Some(best)
}

/// Pairs each of the scan's features with the most similar one of the copy, most similar pairs first.
fn similar_pairs(
    query: &[QueryFeature],
    scan: &[Feature],
    candidate: Candidate,
) -> Vec<FeaturePair> {
    let mut by_polarity = [Vec::new(), Vec::new()];
    for &QueryFeature { feature, .. } in query {
        let feature = if candidate.is_mirrored {
            feature.mirrored()
        } else {
            feature
        };
        by_polarity[usize::from(feature.is_light != candidate.is_inverted)].push(feature);
    }
    let codes = by_polarity.each_ref().map(|features| {
        features
            .iter()
            .map(|feature| feature.code)
            .collect::<Vec<_>>()
    });
    let mut pairs = Vec::new();
    for to in scan {
        let polarity = usize::from(to.is_light);
        // The distance and the index share one number, so that the search compiles to vector instructions.
        let keys = codes[polarity]
            .iter()
            .zip(0_u32..)
            .map(|(code, index)| (code ^ to.code).count_ones() << 16 | index);
        if let Some(key) = keys.min()
            && key >> 16 <= MAX_CODE_DISTANCE
        {
            let from = &by_polarity[polarity][key as u16 as usize];
            pairs.push(FeaturePair {
                from: [from.x, from.y],
                to: [to.x, to.y],
                turn: to.angle.wrapping_sub(from.angle),
                growth: i16::from(to.size) - i16::from(from.size),
                distance: key >> 16,
                sigma: (f32::from(to.size) / SIZE_STEPS_PER_OCTAVE).exp2(),
            });
        }
    }
    pairs.sort_by_key(|pair| pair.distance);
    pairs
}

fn distance(a: Point, b: Point) -> f32 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

/// Whether two pairs are turned within 30 degrees, and scaled within half an octave, of each other.
fn is_posed_alike(a: &FeaturePair, b: &FeaturePair) -> bool {
    (a.turn.wrapping_sub(b.turn) as i8).unsigned_abs() <= 21 && a.growth.abs_diff(b.growth) <= 6
}

/// Returns the pairs that roughly agree with one pair. The guess is less exact further from that pair.
fn supporters<'a>(guess: &FeaturePair, pairs: &'a [FeaturePair]) -> Vec<&'a FeaturePair> {
    let scale = (f64::from(guess.growth) / f64::from(SIZE_STEPS_PER_OCTAVE)).exp2();
    let mapping = Homography::similarity(
        guess.from,
        guess.to,
        f64::from(guess.turn) / 256.0 * TAU,
        scale,
    );
    let agrees = |pair: &&FeaturePair| {
        is_posed_alike(pair, guess)
            && distance(mapping.apply(pair.from), pair.to)
                <= (4.0 + 0.15 * distance(pair.to, guess.to)).min(30.0)
    };
    pairs.iter().filter(agrees).collect()
}

fn refine<'a>(mut support: Vec<&'a FeaturePair>, pairs: &'a [FeaturePair]) -> Option<Alignment> {
    let pose = *support.first()?;
    let fit = |support: &[&FeaturePair], stiffness| {
        if support.len() < 4 {
            return None;
        }
        let weighted = support
            .iter()
            .map(|pair| (pair.from, pair.to, 1.0 / (1.0 + pair.sigma / 4.0).powi(2)));
        Homography::fit(weighted, stiffness)
    };
    let mut mapping = fit(&support, 1.0)?;
    for (tolerance, stiffness) in ROUNDS {
        let agrees = |pair: &&FeaturePair| {
            is_posed_alike(pair, pose)
                && distance(mapping.apply(pair.from), pair.to) <= tolerance + 0.1 * pair.sigma
        };
        support = pairs.iter().filter(agrees).collect();
        mapping = fit(&support, stiffness)?;
    }
    let support: Vec<Point> = support.iter().map(|pair| pair.to).collect();
    (support.len() >= MIN_SUPPORT).then_some(Alignment {
        copy_to_scan: mapping,
        support,
    })
}
