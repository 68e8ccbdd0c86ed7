//! How a scan is shown. Its file is never changed.

use serde::{Deserialize, Serialize};

/// Applies to the upright picture. As in IIIF, it is mirrored first, and then rotated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ScanDisplay {
    /// Degrees clockwise: 0, 90, 180 or 270.
    pub rotation: u16,
    pub mirror: bool,
    /// Whether the scan is of a negative, and is shown as a positive.
    pub negative: bool,
}

impl ScanDisplay {
    /// Returns the display that turns what is now shown further clockwise.
    pub fn rotated(self, degrees: u16) -> Self {
        Self {
            rotation: (self.rotation + degrees) % 360,
            ..self
        }
    }

    /// Returns the display that exchanges the left and right of what is now shown.
    pub fn flipped(self) -> Self {
        Self {
            rotation: (360 - self.rotation) % 360,
            mirror: !self.mirror,
            ..self
        }
    }

    /// Returns the EXIF orientation that mirrors and rotates in the same way.
    pub fn exif_orientation(self) -> u32 {
        let by_quarter_turns = if self.mirror {
            [2, 7, 4, 5]
        } else {
            [1, 6, 3, 8]
        };
        by_quarter_turns[usize::from(self.rotation / 90 % 4)]
    }

    /// Returns where a region of the scan is shown. Both are left, top, width and height, from 0 to 1.
    pub fn shown_region(self, [left, top, width, height]: [f32; 4]) -> [f32; 4] {
        let mut region = [
            if self.mirror {
                1.0 - left - width
            } else {
                left
            },
            top,
            width,
            height,
        ];
        for _ in 0..self.rotation / 90 {
            let [left, top, width, height] = region;
            region = [1.0 - top - height, left, height, width];
        }
        region
    }

    /// The reverse of [`Self::shown_region`].
    pub fn scanned_region(self, shown: [f32; 4]) -> [f32; 4] {
        // Mirroring and then rotating undoes itself.
        if self.mirror {
            self.shown_region(shown)
        } else {
            Self::default()
                .rotated(360 - self.rotation)
                .shown_region(shown)
        }
    }

    pub fn shown_size(self, (width, height): (u32, u32)) -> (u32, u32) {
        if self.rotation.is_multiple_of(180) {
            (width, height)
        } else {
            (height, width)
        }
    }

    /// Returns a text such as `-r90mn` for names in a cache. It is empty for the default.
    pub fn suffix(self) -> String {
        if self == Self::default() {
            return String::new();
        }
        let mirror = if self.mirror { "m" } else { "" };
        let negative = if self.negative { "n" } else { "" };
        format!("-r{}{mirror}{negative}", self.rotation)
    }
}
