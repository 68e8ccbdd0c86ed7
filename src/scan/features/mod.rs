//! Recognises a scan in a copy that is cropped, turned, mirrored, inverted, captioned or photographed.
//!
//! `feature` extracts local features. `votes` shortlists pages from an index of them, `align` finds
//! where the copy lies on each, and `compare` decides by the pixels.

mod align;
mod compare;
mod describe;
mod detect;
mod feature;
mod homography;
mod plane;
mod votes;

pub use align::{Alignment, align};
pub use compare::{Likeness, compare};
pub use feature::{Feature, QueryFeature, SCAN_SIDE, decode_scan, encode_scan, extract};
pub use plane::Plane;
pub use votes::{Candidate, MAX_SEGMENT_PAGES, Posting, VoteCounter};

/// Raise this whenever stored features or postings would come out differently. The index is then
/// started again, and `rebuild` fills it.
pub const FEATURES_VERSION: u32 = 1;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::id::short_digest;

    /// Only the codes of the clearest features are compared, since rounding differs between platforms.
    #[test]
    fn a_change_to_features_raises_their_version() {
        let mut rng = fastrand::Rng::with_seed(1);
        let levels = (0..200 * 150).map(|_| rng.f32() * 255.0).collect();
        let plane = Plane {
            width: 200,
            height: 150,
            levels,
        }
        .blurred(2.0);
        let features: Vec<Feature> = decode_scan(&encode_scan(&plane)).collect();
        let postings: Vec<(u16, u64)> = features[..5]
            .iter()
            .map(|feature| (feature.word(), Posting::new(feature, 7).0))
            .collect();
        assert_eq!(
            (
                FEATURES_VERSION,
                short_digest([format!("{postings:?}").as_str()]).as_str()
            ),
            (1, "90m39fhsbx1"),
            "features have changed: raise their version, then pin the new pair here"
        );
    }
}
