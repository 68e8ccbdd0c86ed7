//! Checks the quality of scans from their headers and file names, without decoding any pixels.

use super::field::Field;
use super::file::{CM_PER_INCH, FileFacts, LOCKED_PDF, RESOLUTIONS_DISAGREE};
use super::finding::{Finding, Severity};
use super::page_name::split_page_number;
use super::page_name::{BACK_COVER_PAGE, FRONT_COVER_PAGE};
use super::profile::Profile;
use super::record::Record;
use super::text::{fold_to_alphanumeric, format_list};
use super::value::Value;
use crate::error::{Hint, ProblemKind, Remedy};

/// The resolutions at which real scanners work.
const PLAUSIBLE_PPI: std::ops::RangeInclusive<f64> = 50.0..=12_800.0;

/// What staff have decided about a scan, in its `quality` field.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum QualityVerdict {
    Passed,
    Rescan,
    /// A rescan of the scan that it is made from, which has not yet been accepted or declined.
    Replacement,
}

impl QualityVerdict {
    pub fn parse(text: &str) -> Option<Self> {
        match fold_to_alphanumeric(text).as_str() {
            "passed" | "pass" => Some(Self::Passed),
            "rescan" => Some(Self::Rescan),
            "replacement" => Some(Self::Replacement),
            _ => None,
        }
    }

    pub fn to_value(self) -> Value {
        let text = match self {
            Self::Passed => "passed",
            Self::Rescan => "rescan",
            Self::Replacement => "replacement",
        };
        Value::new(Field::from_name("quality"), text.to_owned())
    }

    pub fn from_record(record: &Record) -> Option<Self> {
        record.texts("quality").find_map(Self::parse)
    }
}

/// A scan, with the original size and the profile that it is checked against.
pub struct ScanQualityCheck<'a> {
    pub record: &'a Record,
    pub facts: &'a FileFacts,
    /// Only a master's resolution is checked, since an access copy is meant to be smaller.
    pub is_master: bool,
    /// The original's size in centimetres. Empty if it is not known.
    pub original_size_cm: &'a [f64],
    pub profile: &'a Profile,
}

impl ScanQualityCheck<'_> {
    /// Returns the problems with the scan. A scan that staff have passed has none.
    pub fn findings(&self) -> Vec<Finding> {
        match QualityVerdict::from_record(self.record) {
            Some(QualityVerdict::Passed) => return Vec::new(),
            Some(QualityVerdict::Rescan) => return vec![self.rescan_finding()],
            Some(QualityVerdict::Replacement) | None => {}
        }
        if self.facts.is_other_file() {
            return Vec::new();
        }
        let mut results = vec![self.check_extension(), self.check_pdf()];
        // A typeset PDF has no resolution.
        if self.is_master && self.facts.width > 0 {
            results.push(self.check_resolution());
            results.push(self.check_size());
            results.push(self.check_minimum_ppi());
            results.push(self.check_minimum_bits());
        }
        results.into_iter().flatten().collect()
    }

    fn check_pdf(&self) -> Option<Finding> {
        if !self.facts.is_pdf() {
            return None;
        }
        let message = self.facts.warnings.first()?.clone();
        let (kind, advice) = if message == LOCKED_PDF {
            (
                ProblemKind::LockedPdf,
                "it is still recorded; for pictures and text, replace it with a copy that has no password",
            )
        } else {
            (
                ProblemKind::DamagedPdf,
                "it is still recorded; open it in a PDF reader, and replace it with a good or smaller copy",
            )
        };
        Some(Finding::new(
            kind,
            Severity::Warning,
            self.record,
            "file",
            message,
            advice,
        ))
    }

    fn rescan_finding(&self) -> Finding {
        let hint = Hint::new(
            "scan it again under the same name, and record the new file",
            Remedy::command("ingest", &["FILE", "--replace"]),
        );
        Finding::new(
            ProblemKind::RescanWanted,
            Severity::Error,
            self.record,
            "quality",
            "it is marked to be rescanned".into(),
            hint,
        )
    }

    /// Returns the resolution that staff have entered, which overrides the file's.
    fn stated_ppi(&self) -> Option<f64> {
        self.record
            .texts("measurements.resolution")
            .find_map(parse_ppi)
    }

    /// Returns the horizontal and vertical resolution.
    fn ppi(&self) -> Option<(f64, f64)> {
        match self.stated_ppi() {
            Some(ppi) => Some((ppi, ppi)),
            None => self.facts.x_ppi.zip(self.facts.y_ppi),
        }
    }

    fn resolution_finding(&self, kind: ProblemKind, message: String) -> Finding {
        let hint = Hint::new("state the true resolution", Remedy::edit("ppi=N"))
            .or("or accept the scan", Remedy::edit("quality=passed"));
        Finding::new(
            kind,
            Severity::Warning,
            self.record,
            "measurements.resolution",
            message,
            hint,
        )
    }

    fn check_extension(&self) -> Option<Finding> {
        let format = self.facts.format.as_str();
        let expected: &[&str] = match format {
            "TIFF" => &["tif", "tiff", "btf", "tf8", "ptif"],
            "JPEG" => &["jpg", "jpeg", "jpe", "jfif"],
            "JP2" => &["jp2", "jpf", "jpx", "j2k", "j2c"],
            "HEIC" => &["heic", "heif"],
            _ => &[format],
        };
        let (_, extension) = self.record.file.as_ref()?.name().rsplit_once('.')?;
        if expected
            .iter()
            .any(|known| known.eq_ignore_ascii_case(extension))
        {
            return None;
        }
        let message = format!("its name ends in .{extension}, but it is a {format} file");
        let hint = Hint::new(
            "rename the file, and then relink its folder",
            Remedy::command("relink", &["DIR"]),
        );
        Some(Finding::new(
            ProblemKind::WrongExtension,
            Severity::Warning,
            self.record,
            "file",
            message,
            hint,
        ))
    }

    fn check_resolution(&self) -> Option<Finding> {
        let Some((x, y)) = self.ppi() else {
            let mut message = "the file states no resolution".to_owned();
            if let Some(ppi) = self.effective_ppi() {
                message += &format!("; the original's size gives {ppi:.0} ppi");
            }
            return Some(self.resolution_finding(ProblemKind::ResolutionMissing, message));
        };
        if !PLAUSIBLE_PPI.contains(&x) || !PLAUSIBLE_PPI.contains(&y) {
            let message = format!("{} ppi is not one that a scanner would use", x.min(y));
            return Some(self.resolution_finding(ProblemKind::ResolutionImplausible, message));
        }
        if self.stated_ppi().is_some() {
            return None;
        }
        let conflict = self
            .facts
            .warnings
            .iter()
            .find(|warning| warning.starts_with(RESOLUTIONS_DISAGREE))?;
        Some(self.resolution_finding(ProblemKind::ResolutionConflict, format!("its {conflict}")))
    }

    /// Returns the scan's pixels per inch of the original, along the side with the smaller margin.
    fn effective_ppi(&self) -> Option<f64> {
        let (long_pixels, short_pixels) =
            longer_first(self.facts.width.into(), self.facts.height.into());
        match *self.original_size_cm {
            [a, b, ..] => {
                let (long_cm, short_cm) = longer_first(a, b);
                let long_ppi = long_pixels / long_cm * CM_PER_INCH;
                let short_ppi = short_pixels / short_cm * CM_PER_INCH;
                Some(long_ppi.min(short_ppi))
            }
            [length_cm] => Some(long_pixels / length_cm * CM_PER_INCH),
            [] => None,
        }
    }

    /// Compares the scanned area with the size of the original.
    fn check_size(&self) -> Option<Finding> {
        let (x, y) = self.ppi()?;
        let effective_ppi = self.effective_ppi()?;
        let (long, short) = longer_first(
            f64::from(self.facts.width) / x * CM_PER_INCH,
            f64::from(self.facts.height) / y * CM_PER_INCH,
        );
        let original = match *self.original_size_cm {
            [a, b, ..] => {
                let (original_long, original_short) = longer_first(a, b);
                if lengths_agree(long, original_long) && lengths_agree(short, original_short) {
                    return None;
                }
                format!("{a:.1} x {b:.1}")
            }
            [length] => {
                if lengths_agree(long, length) || lengths_agree(short, length) {
                    return None;
                }
                format!("{length:.1}")
            }
            [] => return None,
        };
        let message = format!(
            "at {x} ppi it shows {long:.1} x {short:.1} cm, but the original is {original} cm, \
             which makes it {effective_ppi:.0} ppi"
        );
        Some(self.resolution_finding(ProblemKind::SizeMismatch, message))
    }

    fn check_minimum_ppi(&self) -> Option<Finding> {
        let minimum = self.profile.scans.min_ppi?;
        let (x, y) = self.ppi()?;
        let ppi = x.min(y);
        // A file may state whole dots per centimetre, and 118 of those is as near to 300 ppi as it can say.
        let dots_per_cm = ppi / 2.54;
        let tolerance = if (dots_per_cm - dots_per_cm.round()).abs() < 0.02 {
            2.54 / 2.0
        } else {
            0.05
        };
        if ppi + tolerance < minimum {
            let profile = &self.profile.name;
            let message = format!("{ppi} ppi is below the {minimum} that {profile} asks for");
            let kind = ProblemKind::BelowMinimumPpi;
            return Some(self.below_minimum_finding(kind, "measurements.resolution", message));
        }
        None
    }

    fn check_minimum_bits(&self) -> Option<Finding> {
        let minimum = self.profile.scans.min_bits?;
        let bits = self.facts.bits_per_sample?;
        if bits < minimum {
            let profile = &self.profile.name;
            let message =
                format!("a depth of {bits} is below the {minimum} bits that {profile} asks for");
            let kind = ProblemKind::BelowMinimumBits;
            return Some(self.below_minimum_finding(kind, "measurements.format", message));
        }
        None
    }

    fn below_minimum_finding(&self, kind: ProblemKind, field: &str, message: String) -> Finding {
        let hint = Hint::new(
            "scan it again, or accept it",
            Remedy::edit("quality=passed"),
        );
        Finding::new(kind, Severity::Error, self.record, field, message, hint)
    }
}

/// Parses the number in a resolution that staff have typed, such as `600 dpi`.
pub fn parse_ppi(text: &str) -> Option<f64> {
    text.split(|c: char| !c.is_ascii_digit() && c != '.')
        .find_map(|part| part.parse().ok())
        .filter(|ppi| *ppi > 0.0)
}

fn longer_first(a: f64, b: f64) -> (f64, f64) {
    (a.max(b), a.min(b))
}

/// Allows for a border around the original, and for sizes rounded to the nearest centimetre.
fn lengths_agree(scanned_cm: f64, original_cm: f64) -> bool {
    (original_cm * 0.95 - 0.5..=original_cm * 1.15 + 2.0).contains(&scanned_cm)
}

/// Reports the pages that are missing among a record's master scans.
pub fn find_sequence_gap(work: &Record, scans: &[&Record]) -> Option<Finding> {
    if QualityVerdict::from_record(work) == Some(QualityVerdict::Passed) {
        return None;
    }
    let mut pages = page_numbers(scans);
    pages.retain(|page| ![FRONT_COVER_PAGE, BACK_COVER_PAGE].contains(page));
    pages.sort_unstable();
    let mut gaps = Vec::new();
    let mut missing_count = 0;
    for pair in pages.windows(2) {
        if pair[1] - pair[0] <= 1 {
            continue;
        }
        let first = pair[0] + 1;
        let last = pair[1] - 1;
        missing_count += u64::from(last - first) + 1;
        if first == last {
            gaps.push(first.to_string());
        } else {
            gaps.push(format!("{first} to {last}"));
        }
    }
    // Numbers that are mostly gaps were never a sequence.
    if gaps.is_empty() || missing_count > pages.len() as u64 + 8 {
        return None;
    }
    let message = format!("its pages skip {}", format_list(&gaps, 10));
    let hint = Hint::new(
        "scan what is missing; or if nothing is, accept it",
        Remedy::edit("quality=passed"),
    );
    Some(Finding::new(
        ProblemKind::SequenceGap,
        Severity::Warning,
        work,
        "sequence",
        message,
        hint,
    ))
}

/// Returns the numbers in the scans' file names if all the names have the same prefix, or else the
/// scans' sequence numbers.
fn page_numbers(scans: &[&Record]) -> Vec<u32> {
    let names: Option<Vec<(String, u32)>> = scans
        .iter()
        .map(|scan| split_page_number(&scan.file.as_ref()?.path))
        .collect();
    if let Some(names) = names
        && names.windows(2).all(|pair| pair[0].0 == pair[1].0)
    {
        return names.into_iter().map(|(_, page)| page).collect();
    }
    scans.iter().filter_map(|scan| scan.sequence).collect()
}
