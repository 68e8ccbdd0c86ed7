//! How often an altered copy traces to its own scan, and how often a stranger gets a match.
//!
//! The copies are made with libvips and the `image` crate, not with vracat's own decoders.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use image::DynamicImage;
use image::imageops::FilterType;
use serde_json::Value;

use crate::timing::Outcome;

type Alteration = (&'static str, fn(&DynamicImage) -> DynamicImage);

const ALTERATIONS: [Alteration; 8] = [
    ("shrunk and recompressed", DynamicImage::clone),
    ("made grey", DynamicImage::grayscale),
    ("brightened by 30 levels", |picture| picture.brighten(30)),
    ("turned a quarter", DynamicImage::rotate90),
    ("turned a half", DynamicImage::rotate180),
    ("trimmed by 3% a side", |picture| {
        trimmed(picture, [3, 3, 3, 3])
    }),
    ("trimmed unevenly", |picture| trimmed(picture, [3, 0, 1, 2])),
    ("all at once", |picture| {
        trimmed(picture, [3, 3, 3, 3])
            .brighten(30)
            .grayscale()
            .rotate270()
    }),
];

fn trimmed(picture: &DynamicImage, [left, right, top, bottom]: [u32; 4]) -> DynamicImage {
    let (width, height) = (picture.width(), picture.height());
    picture.crop_imm(
        width * left / 100,
        height * top / 100,
        width * (100 - left - right) / 100,
        height * (100 - top - bottom) / 100,
    )
}

pub fn run(folder: &Path, source: Option<&str>) -> Outcome<()> {
    let source = source.unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/sample_data/scans"));
    let pictures = distinct_pictures(folder, Path::new(source))?;
    let vracat = |catalog: &str, command: &str, files: &[&PathBuf]| -> Outcome<Vec<Value>> {
        let mut run = Command::new(env!("CARGO_BIN_EXE_vracat"));
        let output = run
            .args(["--json", "--catalog", catalog])
            .args(command.split(' '))
            .args(files)
            .current_dir(folder)
            .output()?;
        Ok(String::from_utf8(output.stdout)?
            .lines()
            .map(str::parse)
            .collect::<Result<_, _>>()?)
    };
    // Each picture is a stranger to the half of the collection that it is not in.
    for (catalog, first, step) in [("all.db", 0, 1), ("even.db", 0, 2), ("odd.db", 1, 2)] {
        vracat(
            catalog,
            "ingest",
            &pictures
                .iter()
                .skip(first)
                .step_by(step)
                .map(|(path, _)| path)
                .collect::<Vec<_>>(),
        )?;
    }
    let records = vracat("all.db", "export jsonl", &[])?;
    println!(
        "trace by picture, {} distinct pictures, as JPEGs of at most 300 px at quality 60",
        pictures.len()
    );
    let (mut all_right, mut all_wrong) = (0, 0);
    for (name, alter) in ALTERATIONS {
        let (mut right, mut wrong) = (0, 0);
        for (number, (path, picture)) in pictures.iter().enumerate() {
            let (copy, altered) = (folder.join("copy.jpg"), alter(picture));
            let small = if altered.width().max(altered.height()) > 300 {
                altered.resize(300, 300, FilterType::Lanczos3)
            } else {
                altered
            };
            small.write_with_encoder(image::codecs::jpeg::JpegEncoder::new_with_quality(
                fs::File::create(&copy)?,
                60,
            ))?;
            let first = vracat("all.db", "trace", &[&copy])?
                .into_iter()
                .next()
                .unwrap_or_default();
            let found = records
                .iter()
                .find(|record| record["id"] == first["id"])
                .and_then(|record| record["file"]["path"].as_str());
            if found.is_some_and(|found| Path::new(found).file_name() == path.file_name()) {
                right += 1;
            } else {
                eprintln!(
                    "  missed, {name}: {} (got {found:?}, score {})",
                    path.display(),
                    first["score"]
                );
            }
            if let Some(stranger) =
                vracat(["odd.db", "even.db"][number % 2], "trace", &[&copy])?.first()
            {
                eprintln!(
                    "  false match, {name}: {} (score {})",
                    path.display(),
                    stranger["score"]
                );
                wrong += 1;
            }
        }
        println!("  {name:<34} {right:>4} right first {wrong:>4} strangers matched");
        (all_right, all_wrong) = (all_right + right, all_wrong + wrong);
    }
    let share = |count: u32| 100.0 * f64::from(count) / (pictures.len() * ALTERATIONS.len()) as f64;
    println!(
        "  {:.1}% right first; {:.1}% of strangers matched",
        share(all_right),
        share(all_wrong)
    );
    Ok(())
}

/// The images that libvips decodes and that are at least 100 pixels long, less any
/// that is blank or that shows what an earlier one does, however turned or mirrored.
fn distinct_pictures(folder: &Path, source: &Path) -> Outcome<Vec<(PathBuf, DynamicImage)>> {
    let mut paths: Vec<PathBuf> = fs::read_dir(source)?
        .map(|entry| entry?.path().canonicalize())
        .collect::<Result<_, _>>()?;
    paths.sort();
    let mut kept = Vec::new();
    let mut looks: Vec<Vec<f32>> = Vec::new();
    for path in paths {
        let small = folder.join("small.png");
        let mut vips = Command::new("vipsthumbnail");
        vips.arg(&path).args(["-s", "900>", "-o"]).arg(&small);
        if path.extension().is_some_and(|ending| ending == "pdf")
            || !vips.output()?.status.success()
        {
            continue;
        }
        let picture = image::open(&small)?.into_rgba8();
        let mut on_white =
            image::RgbaImage::from_pixel(picture.width(), picture.height(), image::Rgba([255; 4]));
        image::imageops::overlay(&mut on_white, &picture, 0, 0);
        let picture = DynamicImage::from(DynamicImage::from(on_white).into_rgb8());
        let tiny = picture.resize_exact(16, 16, FilterType::Triangle);
        let turns = [tiny.clone(), tiny.fliph()]
            .map(|tiny| [tiny.rotate90(), tiny.rotate180(), tiny.rotate270(), tiny]);
        let Some(own) = turns
            .as_flattened()
            .iter()
            .map(look)
            .collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        let correlation = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        if picture.width().max(picture.height()) >= 100
            && !looks
                .iter()
                .any(|other| own.iter().any(|own| correlation(own, other) > 0.97))
        {
            looks.push(own[0].clone());
            kept.push((path, picture));
        }
    }
    Ok(kept)
}

/// Its grey levels about their mean, of length 1; or `None` if they hardly vary.
fn look(tiny: &DynamicImage) -> Option<Vec<f32>> {
    let levels: Vec<f32> = tiny
        .to_luma8()
        .iter()
        .map(|level| f32::from(*level))
        .collect();
    let mean = levels.iter().sum::<f32>() / levels.len() as f32;
    let length = levels
        .iter()
        .map(|level| (level - mean).powi(2))
        .sum::<f32>()
        .sqrt();
    (length > 8.0).then(|| levels.iter().map(|level| (level - mean) / length).collect())
}
