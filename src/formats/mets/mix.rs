//! Builds MIX 2.0, the XML form of the NISO technical metadata for still images.

use crate::formats::xml::XmlElement;
use crate::model::file::FileFacts;

const NAMESPACE: &str = "http://www.loc.gov/mix/v20";
const SCHEMA: &str = "http://www.loc.gov/standards/mix/mix20/mix20.xsd";

/// MIX's name for each EXIF orientation, from 1 to 8. The schema has the asterisk.
const ORIENTATIONS: [&str; 8] = [
    "normal*",
    "normal, image flipped",
    "normal, rotated 180°",
    "normal, image flipped, rotated 180°",
    "normal, image flipped, rotated cw 90°",
    "normal, rotated ccw 90°",
    "normal, image flipped, rotated ccw 90°",
    "normal, rotated cw 90°",
];

/// Describes the first page. Returns `None` for a file that is not a picture.
pub fn to_xml(facts: &FileFacts) -> Option<XmlElement> {
    if facts.width == 0 || facts.is_pdf() {
        return None;
    }
    let object = group(
        "BasicDigitalObjectInformation",
        [
            number("fileSize", Some(facts.bytes)),
            group("FormatDesignation", [text("formatName", Some(&facts.mime))]),
            group(
                "Compression",
                [text("compressionScheme", facts.compression.as_ref())],
            ),
        ],
    );
    let mix = group(
        "mix",
        [
            object,
            image_information(facts),
            capture_metadata(facts),
            assessment_metadata(facts),
        ],
    )?;
    Some(
        mix.with_attribute("xmlns", NAMESPACE)
            .with_schema(NAMESPACE, SCHEMA),
    )
}

fn image_information(facts: &FileFacts) -> Option<XmlElement> {
    let profile = group(
        "IccProfile",
        [text("iccProfileName", facts.icc_profile.as_ref())],
    );
    let characteristics = group(
        "BasicImageCharacteristics",
        [
            number("imageWidth", Some(facts.width)),
            number("imageHeight", Some(facts.height)),
            group(
                "PhotometricInterpretation",
                [
                    text("colorSpace", facts.color.as_ref()),
                    group("ColorProfile", [profile]),
                ],
            ),
        ],
    );
    group("BasicImageInformation", [characteristics])
}

fn capture_metadata(facts: &FileFacts) -> Option<XmlElement> {
    let embedded = &facts.embedded;
    let orientation = facts
        .orientation
        .and_then(|code| ORIENTATIONS.get((code as usize).checked_sub(1)?));
    group(
        "ImageCaptureMetadata",
        [
            group(
                "GeneralCaptureInformation",
                [text("dateTimeCreated", embedded.scan_date.as_ref())],
            ),
            group(
                "ScannerCapture",
                [
                    group(
                        "ScannerModel",
                        [text("scannerModelName", embedded.scanner.as_ref())],
                    ),
                    group(
                        "ScanningSystemSoftware",
                        [text("scanningSoftwareName", embedded.software.as_ref())],
                    ),
                ],
            ),
            orientation.map(|name| XmlElement::with_text("orientation", name)),
        ],
    )
}

fn assessment_metadata(facts: &FileFacts) -> Option<XmlElement> {
    let spatial = facts.x_ppi.zip(facts.y_ppi).and_then(|(x, y)| {
        let unit = XmlElement::with_text("samplingFrequencyUnit", "in.");
        group(
            "SpatialMetrics",
            [
                Some(unit),
                rational("xSamplingFrequency", x),
                rational("ySamplingFrequency", y),
            ],
        )
    });
    let bits = facts.bits_per_sample.and_then(|bits| {
        let values = (0..facts.samples_per_pixel.unwrap_or(1))
            .map(|_| number("bitsPerSampleValue", Some(bits)));
        group(
            "BitsPerSample",
            values.chain([Some(XmlElement::with_text("bitsPerSampleUnit", "integer"))]),
        )
    });
    group(
        "ImageAssessmentMetadata",
        [
            spatial,
            group(
                "ImageColorEncoding",
                [bits, number("samplesPerPixel", facts.samples_per_pixel)],
            ),
        ],
    )
}

/// Returns `None` if there are no children, so that what is not known is left out.
fn group(name: &str, children: impl IntoIterator<Item = Option<XmlElement>>) -> Option<XmlElement> {
    XmlElement::new(name)
        .with_children(children.into_iter().flatten())
        .non_empty()
}

fn text(name: &str, text: Option<&String>) -> Option<XmlElement> {
    Some(XmlElement::with_text(name, text?))
}

fn number(name: &str, number: Option<impl ToString>) -> Option<XmlElement> {
    Some(XmlElement::with_text(name, &number?.to_string()))
}

fn rational(name: &str, value: f64) -> Option<XmlElement> {
    let denominator = if value.fract() == 0.0 { 1.0 } else { 1000.0 };
    group(
        name,
        [
            number("numerator", Some((value * denominator).round())),
            number("denominator", Some(denominator)),
        ],
    )
}
