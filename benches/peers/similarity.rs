//! Measures the accuracy of tracing by picture: how often an altered copy is traced to its
//! original, and how often it falsely matches in a catalog that lacks the original.
//!
//! The copies are made with libvips and the `image` crate, not with vracat's own decoders.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use image::codecs::jpeg::JpegEncoder;
use image::imageops::FilterType;
use image::{DynamicImage, Rgba, RgbaImage};
use serde_json::Value;

use crate::timing::BenchResult;

type Alteration = fn(&DynamicImage) -> DynamicImage;

const ALTERATIONS: [(&str, Alteration); 8] = [
    ("shrunk and recompressed", DynamicImage::clone),
    ("made grey", DynamicImage::grayscale),
    ("brightened by 30 levels", |picture| picture.brighten(30)),
    ("turned a quarter", DynamicImage::rotate90),
    ("turned a half", DynamicImage::rotate180),
    ("trimmed by 3% a side", |picture| crop(picture, 3, 3, 3, 3)),
    ("trimmed unevenly", |picture| crop(picture, 3, 0, 1, 2)),
    ("all at once", |picture| {
        crop(picture, 3, 3, 3, 3)
            .brighten(30)
            .grayscale()
            .rotate270()
    }),
];

struct Original {
    path: PathBuf,
    picture: DynamicImage,
}

pub fn run(folder: &Path, images: &Path) -> BenchResult<()> {
    let originals = distinct_pictures(folder, images)?;
    // Each picture is in all.db and in one of the halves. A match in the other half is false.
    for (catalog, first, step) in [("all.db", 0, 1), ("even.db", 0, 2), ("odd.db", 1, 2)] {
        let mut command = vracat(folder, catalog);
        let selected = originals.iter().skip(first).step_by(step);
        command
            .arg("ingest")
            .args(selected.map(|original| &original.path));
        json_output(&mut command)?;
    }
    let records = json_output(vracat(folder, "all.db").args(["export", "jsonl"]))?;
    println!(
        "trace by picture, {} distinct pictures, as JPEGs of at most 300 px at quality 60",
        originals.len()
    );

    let copy = folder.join("copy.jpg");
    let mut total_correct = 0;
    let mut total_false = 0;
    for (name, alter) in ALTERATIONS {
        let mut correct = 0;
        let mut false_matches = 0;
        for (index, original) in originals.iter().enumerate() {
            save_small_jpeg(alter(&original.picture), &copy)?;
            let path = original.path.display();
            let best = best_match(folder, "all.db", &copy)?.unwrap_or_default();
            let matched = file_of(&records, &best["id"]);
            if matched.and_then(Path::file_name) == original.path.file_name() {
                correct += 1;
            } else {
                let score = &best["score"];
                eprintln!("  missed, {name}: {path} (got {matched:?}, score {score})");
            }
            let other_half = ["odd.db", "even.db"][index % 2];
            if let Some(wrong) = best_match(folder, other_half, &copy)? {
                eprintln!("  false match, {name}: {path} (score {})", wrong["score"]);
                false_matches += 1;
            }
        }
        println!("  {name:<34} {correct:>4} ranked first {false_matches:>4} false matches");
        total_correct += correct;
        total_false += false_matches;
    }
    let trials = originals.len() * ALTERATIONS.len();
    let percent = |count: u32| 100.0 * f64::from(count) / trials as f64;
    println!(
        "  {:.1}% ranked first; {:.1}% false matches",
        percent(total_correct),
        percent(total_false)
    );
    Ok(())
}

fn vracat(folder: &Path, catalog: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_vracat"));
    command
        .args(["--json", "--catalog", catalog])
        .current_dir(folder);
    command
}

/// Runs a command and parses its output as JSON Lines.
fn json_output(command: &mut Command) -> BenchResult<Vec<Value>> {
    let stdout = String::from_utf8(command.output()?.stdout)?;
    Ok(stdout.lines().map(str::parse).collect::<Result<_, _>>()?)
}

fn best_match(folder: &Path, catalog: &str, copy: &Path) -> BenchResult<Option<Value>> {
    let matches = json_output(vracat(folder, catalog).arg("trace").arg(copy))?;
    Ok(matches.into_iter().next())
}

fn file_of<'a>(records: &'a [Value], id: &Value) -> Option<&'a Path> {
    let record = records.iter().find(|record| record["id"] == *id)?;
    record["file"]["path"].as_str().map(Path::new)
}

/// Removes a percentage of the picture from each edge.
fn crop(picture: &DynamicImage, left: u32, right: u32, top: u32, bottom: u32) -> DynamicImage {
    let width = picture.width();
    let height = picture.height();
    picture.crop_imm(
        width * left / 100,
        height * top / 100,
        width * (100 - left - right) / 100,
        height * (100 - top - bottom) / 100,
    )
}

fn save_small_jpeg(mut picture: DynamicImage, path: &Path) -> BenchResult<()> {
    if picture.width().max(picture.height()) > 300 {
        picture = picture.resize(300, 300, FilterType::Lanczos3);
    }
    picture.write_with_encoder(JpegEncoder::new_with_quality(File::create(path)?, 60))?;
    Ok(())
}

/// Returns the images that libvips can decode and that are at least 100 pixels long. Leaves out
/// any that is blank, or that duplicates an earlier one in any rotation or mirroring.
fn distinct_pictures(folder: &Path, images: &Path) -> BenchResult<Vec<Original>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(images)? {
        paths.push(entry?.path().canonicalize()?);
    }
    paths.sort();
    let mut originals = Vec::new();
    let mut seen_signatures: Vec<Vec<f32>> = Vec::new();
    for path in paths {
        let Some(picture) = decode_with_vips(folder, &path)? else {
            continue;
        };
        if picture.width().max(picture.height()) < 100 {
            continue;
        }
        let Some(mut signatures) = signatures_in_every_orientation(&picture) else {
            continue;
        };
        let is_duplicate = seen_signatures.iter().any(|seen| {
            signatures
                .iter()
                .any(|signature| correlation(signature, seen) > 0.97)
        });
        if !is_duplicate {
            seen_signatures.push(signatures.swap_remove(0));
            originals.push(Original { path, picture });
        }
    }
    Ok(originals)
}

/// Returns the picture at up to 900 pixels on a white background, or `None` if it is no image.
fn decode_with_vips(folder: &Path, path: &Path) -> BenchResult<Option<DynamicImage>> {
    if path.extension().is_some_and(|extension| extension == "pdf") {
        return Ok(None);
    }
    let thumbnail = folder.join("small.png");
    let output = Command::new("vipsthumbnail")
        .arg(path)
        .args(["-s", "900>", "-o"])
        .arg(&thumbnail)
        .output()?;
    if !output.status.success() {
        return Ok(None);
    }
    let picture = image::open(&thumbnail)?.into_rgba8();
    let mut on_white = RgbaImage::from_pixel(picture.width(), picture.height(), Rgba([255; 4]));
    image::imageops::overlay(&mut on_white, &picture, 0, 0);
    Ok(Some(DynamicImage::from(on_white).into_rgb8().into()))
}

/// Returns `None` if the picture is blank.
fn signatures_in_every_orientation(picture: &DynamicImage) -> Option<Vec<Vec<f32>>> {
    let tiny = picture.resize_exact(16, 16, FilterType::Triangle);
    let mirrored = tiny.fliph();
    let mut signatures = Vec::new();
    for base in [tiny, mirrored] {
        for rotated in [base.rotate90(), base.rotate180(), base.rotate270(), base] {
            signatures.push(signature(&rotated)?);
        }
    }
    Some(signatures)
}

/// Returns the grey levels minus their mean, as a unit vector, or `None` if they hardly vary.
fn signature(tiny: &DynamicImage) -> Option<Vec<f32>> {
    let levels: Vec<f32> = tiny.to_luma8().iter().copied().map(f32::from).collect();
    let mean = levels.iter().sum::<f32>() / levels.len() as f32;
    let sum_of_squares: f32 = levels.iter().map(|level| (level - mean).powi(2)).sum();
    let length = sum_of_squares.sqrt();
    if length <= 8.0 {
        return None;
    }
    Some(levels.iter().map(|level| (level - mean) / length).collect())
}

fn correlation(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
