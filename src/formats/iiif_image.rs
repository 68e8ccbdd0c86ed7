//! Parses the region and size of a request to a level 1 IIIF Image API 3 service, and describes
//! such a service.

use serde_json::{Value as Json, json};

use super::iiif::PixelDimensions;
use crate::error::{Error, Problem, ProblemKind, Result};
use crate::model::text::quoted;

pub const TILE_SIZE: u32 = 512;

/// The longest side of any picture that the service returns.
const MAX_SIDE: u32 = 4096;

/// A part of a picture, and the size to which it is scaled.
#[derive(Debug, PartialEq)]
pub struct ImageRequest {
    pub x: u32,
    pub y: u32,
    pub region: PixelDimensions,
    pub size: PixelDimensions,
}

impl ImageRequest {
    /// `full` is the size of the whole picture.
    pub fn parse(region: &str, size: &str, full: PixelDimensions) -> Result<Self> {
        let [x, y, width, height] = parse_region(region, full).ok_or_else(|| {
            bad_parameter(region, "write full, square or x,y,w,h within the picture")
        })?;
        let region = (width, height);
        let size = parse_size(size, region).ok_or_else(|| {
            bad_parameter(size, "write max, w, or ,h or w,h no larger than the region")
        })?;
        Ok(Self { x, y, region, size })
    }
}

fn bad_parameter(text: &str, hint: &str) -> Error {
    let message = format!(
        "{} is not a region or size that this picture has",
        quoted(text)
    );
    Problem::new(ProblemKind::BadImageRequest, message)
        .hint(hint)
        .into()
}

/// A region that reaches past an edge is cut off there.
fn parse_region(text: &str, (width, height): PixelDimensions) -> Option<[u32; 4]> {
    let side = width.min(height);
    match text {
        "full" => Some([0, 0, width, height]),
        "square" => Some([(width - side) / 2, (height - side) / 2, side, side]),
        _ => {
            let numbers: Vec<u32> = text
                .split(',')
                .map(str::parse)
                .collect::<Result<_, _>>()
                .ok()?;
            let [x, y, w, h] = numbers[..] else {
                return None;
            };
            let is_inside = x < width && y < height && w > 0 && h > 0;
            is_inside.then(|| [x, y, w.min(width - x), h.min(height - y)])
        }
    }
}

fn parse_size(text: &str, (width, height): PixelDimensions) -> Option<PixelDimensions> {
    let scaled = |side: u32, to: u32, from: u32| {
        ((f64::from(side) * f64::from(to) / f64::from(from)).round() as u32).max(1)
    };
    if text == "max" {
        let longest = width.max(height);
        let limit = longest.min(MAX_SIDE);
        return Some((
            scaled(width, limit, longest),
            scaled(height, limit, longest),
        ));
    }
    let (w, h) = match text.split_once(',')? {
        (w, "") => {
            let w = w.parse().ok()?;
            (w, scaled(height, w, width))
        }
        ("", h) => {
            let h = h.parse().ok()?;
            (scaled(width, h, height), h)
        }
        (w, h) => (w.parse().ok()?, h.parse().ok()?),
    };
    let fits = (1..=width.min(MAX_SIDE)).contains(&w) && (1..=height.min(MAX_SIDE)).contains(&h);
    fits.then_some((w, h))
}

/// Returns the `info.json` of a service. `sizes` are those that are quickest to fetch, and the last
/// is that of the whole picture.
pub fn tiled_info_json(service: &str, sizes: &[PixelDimensions]) -> Json {
    let mut info = super::iiif::image_info_json(service, sizes);
    let longest = sizes.last().map_or(1, |(width, height)| *width.max(height));
    let mut scale_factors = vec![1];
    while longest.div_ceil(1 << (scale_factors.len() - 1)) > TILE_SIZE {
        scale_factors.push(1 << scale_factors.len());
    }
    info["profile"] = json!("level1");
    info["tiles"] = json!([{ "width": TILE_SIZE, "scaleFactors": scale_factors }]);
    if longest > MAX_SIDE {
        info["maxWidth"] = json!(MAX_SIDE);
        info["sizes"] = json!([]);
    }
    info
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_region_is_cut_off_at_the_edge_and_never_enlarged() {
        let parse = |region, size| {
            ImageRequest::parse(region, size, (1000, 600))
                .ok()
                .map(|request| (request.x, request.region, request.size))
        };
        assert_eq!(
            parse("512,512,512,512", "max"),
            Some((512, (488, 88), (488, 88)))
        );
        assert_eq!(parse("square", ",300"), Some((200, (600, 600), (300, 300))));
        assert_eq!(parse("full", "500,"), Some((0, (1000, 600), (500, 300))));
        for (region, size) in [
            ("full", "1001,"),
            ("1000,0,5,5", "max"),
            ("0,0,0,5", "max"),
            ("full", "0,0"),
            ("1,2,3", "max"),
        ] {
            assert_eq!(parse(region, size), None, "{region} {size}");
        }
    }
}
