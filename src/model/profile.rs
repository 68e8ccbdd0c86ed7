//! A profile: an institution's rules, as data. It never blocks saving; `check` reports what falls short.

use serde::Deserialize;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Profile {
    /// What messages call it.
    pub name: String,
    pub scans: Minimums,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Minimums {
    pub min_ppi: Option<f64>,
    /// For each channel.
    pub min_bits: Option<u32>,
}

/// The least ppi and bits for one to four stars, by material, in the FADGI guidelines of May 2023
/// with their tolerance deducted. A ppi of 0 is a level that is not offered.
const FADGI: [(&str, [(f64, u32); 4]); 6] = [
    ("prints", [(194.0, 8), (243.75, 8), (392.0, 8), (594.0, 16)]),
    ("manuscripts", [(0.0, 0), (242.5, 8), (294.0, 8), (396.0, 16)]),
    ("documents", [(190.0, 8), (242.5, 8), (294.0, 8), (396.0, 16)]),
    ("oversize", [(190.0, 8), (242.5, 8), (294.0, 8), (396.0, 8)]),
    ("small-film", [(970.0, 8), (1950.0, 8), (2940.0, 16), (3960.0, 16)]),
    ("large-film", [(485.0, 8), (975.0, 8), (1470.0, 16), (1980.0, 16)]),
];

impl Profile {
    /// `fadgi-prints-3` and its kin.
    pub fn built_in() -> impl Iterator<Item = Self> {
        let starred = FADGI.iter().flat_map(|(material, levels)| {
            levels.iter().zip(1..).map(move |(level, stars)| (format!("{material}-{stars}"), *level))
        });
        let all = starred.chain([("modern-text".to_owned(), (294.0, 8))]).filter(|(_, (ppi, _))| *ppi > 0.0);
        all.map(|(name, (ppi, bits))| Self {
            name: format!("fadgi-{name}"),
            scans: Minimums { min_ppi: Some(ppi), min_bits: Some(bits) },
        })
    }
}
