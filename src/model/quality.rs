//! What can be told against a scan without looking at it.

use super::file::{FileFacts, RESOLUTIONS_DISAGREE};
use super::finding::{Finding, Severity};
use super::page_name::split_page_number;
use super::profile::Profile;
use super::record::Record;
use super::text::{fold_to_alphanumeric, format_list};
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};

const CM_PER_INCH: f64 = 2.54;
/// No scanner works below the first or above the second.
const PLAUSIBLE_PPI: std::ops::RangeInclusive<f64> = 50.0..=12_800.0;

/// What staff have decided about a scan, in its `quality` field.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum QualityVerdict {
    Passed,
    Rescan,
}

impl QualityVerdict {
    pub fn parse(text: &str) -> Option<Self> {
        match fold_to_alphanumeric(text).as_str() {
            "passed" | "pass" => Some(Self::Passed),
            "rescan" => Some(Self::Rescan),
            _ => None,
        }
    }

    pub fn from_record(record: &Record) -> Option<Self> {
        record.texts("quality").find_map(Self::parse)
    }
}

/// A scan, and what it is to be judged against.
pub struct ScanQualityCheck<'a> {
    pub record: &'a Record,
    pub facts: &'a FileFacts,
    /// An access copy is meant to be smaller, so only a master's resolution is judged.
    pub is_master: bool,
    /// The original's size in centimetres, or nothing.
    pub original_size_cm: &'a [f64],
    pub profile: &'a Profile,
}

impl ScanQualityCheck<'_> {
    /// A scan that staff have passed has none.
    pub fn findings(&self) -> Vec<Finding> {
        match QualityVerdict::from_record(self.record) {
            Some(QualityVerdict::Passed) => Vec::new(),
            Some(QualityVerdict::Rescan) => {
                let hint = Hint::new(
                    "scan it again under the same name, and record the new file",
                    Remedy::command("ingest", &["FILE", "--replace"]),
                );
                vec![Finding::new(
                    ProblemKind::RescanWanted,
                    Severity::Error,
                    self.record,
                    "quality",
                    "it is marked to be rescanned".into(),
                    hint,
                )]
            }
            None if self.is_master => [self.ending(), self.resolution(), self.size()]
                .into_iter()
                .flatten()
                .chain(self.minimums())
                .collect(),
            None => self.ending().into_iter().collect(),
        }
    }

    /// The resolution that staff have stated, which overrules the file's.
    fn stated_ppi(&self) -> Option<f64> {
        self.record
            .texts("measurements.resolution")
            .find_map(parse_ppi)
    }

    fn ppi(&self) -> Option<(f64, f64)> {
        self.stated_ppi()
            .map(|ppi| (ppi, ppi))
            .or(self.facts.x_ppi.zip(self.facts.y_ppi))
    }

    fn about_resolution(&self, kind: ProblemKind, message: String) -> Option<Finding> {
        let hint = Hint::new("state the true resolution", Remedy::edit("ppi=N"))
            .or("or accept the scan", Remedy::edit("quality=passed"));
        Some(Finding::new(
            kind,
            Severity::Warning,
            self.record,
            "measurements.resolution",
            message,
            hint,
        ))
    }

    fn ending(&self) -> Option<Finding> {
        let endings = match self.facts.format.as_str() {
            "TIFF" => "tif tiff btf tf8 ptif",
            "JPEG" => "jpg jpeg jpe jfif",
            "JP2" => "jp2 jpf jpx j2k j2c",
            "HEIC" => "heic heif",
            other => other,
        };
        let (_, ending) = self.record.file.as_ref()?.name().rsplit_once('.')?;
        let message = format!(
            "its name ends in .{ending}, but it is a {} file",
            self.facts.format
        );
        let hint = Hint::new(
            "rename the file, and then relink its folder",
            Remedy::command("relink", &["DIR"]),
        );
        (!endings
            .split(' ')
            .any(|known| known.eq_ignore_ascii_case(ending)))
        .then(|| {
            Finding::new(
                ProblemKind::WrongExtension,
                Severity::Warning,
                self.record,
                "file",
                message,
                hint,
            )
        })
    }

    fn resolution(&self) -> Option<Finding> {
        let Some((x, y)) = self.ppi() else {
            let effective = self
                .effective_ppi()
                .map(|ppi| format!("; the original's size gives {ppi:.0} ppi"))
                .unwrap_or_default();
            return self.about_resolution(
                ProblemKind::ResolutionMissing,
                format!("the file states no resolution{effective}"),
            );
        };
        if !PLAUSIBLE_PPI.contains(&x) || !PLAUSIBLE_PPI.contains(&y) {
            return self.about_resolution(
                ProblemKind::ResolutionImplausible,
                format!("{} ppi is not one that a scanner would use", x.min(y)),
            );
        }
        let conflict = self
            .facts
            .warnings
            .iter()
            .find(|warning| warning.starts_with(RESOLUTIONS_DISAGREE));
        self.about_resolution(
            ProblemKind::ResolutionConflict,
            format!("its {}", conflict.filter(|_| self.stated_ppi().is_none())?),
        )
    }

    /// The pixels for each inch of the original, on whichever side has the least margin.
    fn effective_ppi(&self) -> Option<f64> {
        let pixels = longer_first([self.facts.width.into(), self.facts.height.into()]);
        match *self.original_size_cm {
            [a, b, ..] => Some(
                pixels
                    .iter()
                    .zip(longer_first([a, b]))
                    .map(|(pixels, cm)| pixels / cm * CM_PER_INCH)
                    .fold(f64::MAX, f64::min),
            ),
            [only] => Some(pixels[0] / only * CM_PER_INCH),
            [] => None,
        }
    }

    fn size(&self) -> Option<Finding> {
        let ((x, y), effective) = (self.ppi()?, self.effective_ppi()?);
        let scanned = longer_first([
            f64::from(self.facts.width) / x * CM_PER_INCH,
            f64::from(self.facts.height) / y * CM_PER_INCH,
        ]);
        // A scan may have a border around the original; sizes are often rounded to whole centimetres.
        let fits = |scanned: f64, original: f64| {
            (original * 0.95 - 0.5..=original * 1.15 + 2.0).contains(&scanned)
        };
        let agrees = match *self.original_size_cm {
            [a, b, ..] => scanned
                .iter()
                .zip(longer_first([a, b]))
                .all(|(scanned, original)| fits(*scanned, original)),
            _ => scanned
                .iter()
                .any(|scanned| fits(*scanned, self.original_size_cm[0])),
        };
        let original: Vec<String> = self
            .original_size_cm
            .iter()
            .take(2)
            .map(|cm| format!("{cm:.1}"))
            .collect();
        let ([long, short], original) = (scanned, original.join(" x "));
        let message = format!(
            "at {x} ppi it shows {long:.1} x {short:.1} cm, but the original is {original} cm, which makes it {effective:.0} ppi"
        );
        self.about_resolution(ProblemKind::SizeMismatch, message)
            .filter(|_| !agrees)
    }

    fn minimums(&self) -> Vec<Finding> {
        let Profile { name, scans, .. } = self.profile;
        let short = |kind, field, message| {
            Finding::new(
                kind,
                Severity::Error,
                self.record,
                field,
                message,
                Hint::new(
                    "scan it again, or accept it",
                    Remedy::edit("quality=passed"),
                ),
            )
        };
        let ppi = self
            .ppi()
            .map(|(x, y)| x.min(y))
            .zip(scans.min_ppi)
            .filter(|(ppi, least)| ppi + 0.05 < *least);
        let bits = self
            .facts
            .bits_per_sample
            .zip(scans.min_bits)
            .filter(|(bits, least)| bits < least);
        let ppi = ppi.map(|(ppi, least)| {
            short(
                ProblemKind::BelowMinimumPpi,
                "measurements.resolution",
                format!("{ppi} ppi is below the {least} that {name} asks for"),
            )
        });
        let bits = bits.map(|(bits, least)| {
            short(
                ProblemKind::BelowMinimumBits,
                "measurements.format",
                format!("a depth of {bits} is below the {least} bits that {name} asks for"),
            )
        });
        ppi.into_iter().chain(bits).collect()
    }
}

/// The figure in a resolution that staff have typed, such as `600 dpi`.
pub fn parse_ppi(text: &str) -> Option<f64> {
    text.split(|c: char| !c.is_ascii_digit() && c != '.')
        .find_map(|part| part.parse().ok())
        .filter(|ppi| *ppi > 0.0)
}

fn longer_first([a, b]: [f64; 2]) -> [f64; 2] {
    [a.max(b), a.min(b)]
}

/// The pages missing among the master scans of a record, by their file names if those are
/// numbered alike, or else by their sequence.
pub fn find_sequence_gap(work: &Record, scans: &[&Record]) -> Option<Finding> {
    let named: Option<Vec<(String, u32)>> = scans
        .iter()
        .map(|scan| split_page_number(&scan.file.as_ref()?.path))
        .collect();
    let named = named.filter(|named| named.windows(2).all(|pair| pair[0].0 == pair[1].0));
    let mut pages: Vec<u32> = match named {
        Some(named) => named.into_iter().map(|(_, page)| page).collect(),
        None => scans.iter().filter_map(|scan| scan.sequence).collect(),
    };
    pages.sort_unstable();
    let gaps: Vec<(u32, u32)> = pages
        .windows(2)
        .filter(|pair| pair[1] - pair[0] > 1)
        .map(|pair| (pair[0] + 1, pair[1] - 1))
        .collect();
    // Numbers that are mostly gaps were never a sequence.
    let missing: u64 = gaps
        .iter()
        .map(|(first, last)| u64::from(last - first) + 1)
        .sum();
    let gaps: Vec<String> = gaps
        .iter()
        .map(|(first, last)| {
            if first == last {
                first.to_string()
            } else {
                format!("{first} to {last}")
            }
        })
        .collect();
    let message = format!("its pages skip {}", format_list(&gaps, 10));
    let hint = Hint::new(
        "scan what is missing; or if nothing is, accept it",
        Remedy::edit("quality=passed"),
    );
    (missing > 0
        && missing <= pages.len() as u64 + 8
        && QualityVerdict::from_record(work) != Some(QualityVerdict::Passed))
    .then(|| {
        Finding::new(
            ProblemKind::SequenceGap,
            Severity::Warning,
            work,
            "sequence",
            message,
            hint,
        )
    })
}
