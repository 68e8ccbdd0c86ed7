//! Compares `ingest` with openssl and vipsthumbnail, and `verify` with openssl, on ten large
//! scans. Also measures the ingest of one huge TIFF.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use crate::timing::{BenchResult, best_of, print_cost, time};

const WIDTH: usize = 6000;
const HEIGHT: usize = 4800;
const HASH_COMMAND: &str = "openssl dgst -sha256 masters/* > sums.txt";

pub fn run(folder: &Path) -> BenchResult<()> {
    create_masters(folder)?;
    compare_ingest(folder)?;
    compare_verify(folder)?;
    measure_huge_tiff(folder)
}

/// Creates four plain TIFFs, a 16-bit TIFF, an LZW TIFF and four JPEGs.
fn create_masters(folder: &Path) -> BenchResult<()> {
    fs::create_dir(folder.join("masters"))?;
    for number in 0..10 {
        draw(&folder.join("drawn.ppm"), number)?;
        let convert = match number {
            0..4 => format!("vips copy drawn.ppm masters/{number}.tif"),
            4 => "vips colourspace drawn.ppm masters/4.tif rgb16".to_owned(),
            5 => "vips copy drawn.ppm 'masters/5.tif[compression=lzw]'".to_owned(),
            _ => format!("vips copy drawn.ppm 'masters/{number}.jpg[Q=92]'"),
        };
        time(folder, &convert, 1)?;
    }
    Ok(())
}

fn compare_ingest(folder: &Path) -> BenchResult<()> {
    let peer_command = format!(
        "{HASH_COMMAND} && vipsthumbnail masters/* -s 400 -o $PWD/%s-400.jpg \
         && vipsthumbnail masters/* -s 1600 -o $PWD/%s-1600.jpg"
    );
    let our_command = "rm -rf catalog.db* && $VRACAT ingest masters";
    let [peer, ours] = best_of(folder, [&peer_command, our_command], 5)?;
    if count_previews(folder)? != 20 {
        return Err("ingest did not make every preview".into());
    }
    println!("ingest, ten masters of {WIDTH} x {HEIGHT}");
    print_cost("openssl and vipsthumbnail", peer);
    print_cost("vracat ingest", ours);
    println!("  CPU time: {:.2} of theirs", ours.cpu / peer.cpu);
    Ok(())
}

fn count_previews(folder: &Path) -> BenchResult<usize> {
    let mut count = 0;
    for entry in fs::read_dir(folder.join("catalog.db.previews"))? {
        if let Ok(previews) = entry?.path().read_dir() {
            count += previews.count();
        }
    }
    Ok(count)
}

fn compare_verify(folder: &Path) -> BenchResult<()> {
    let [peer, ours] = best_of(folder, [HASH_COMMAND, "$VRACAT verify"], 5)?;
    print_cost("openssl", peer);
    print_cost("vracat verify", ours);
    println!(
        "  wall time: {:.2} of openssl's; CPU time: {:.2}",
        ours.wall / peer.wall,
        ours.cpu / peer.cpu
    );
    Ok(())
}

fn measure_huge_tiff(folder: &Path) -> BenchResult<()> {
    for command in [
        "vips gaussnoise tile.v 2000 2000",
        "vips cast tile.v grey.v uchar",
        "vips bandjoin 'grey.v grey.v grey.v' rgb.v",
        "vips replicate rgb.v wide.v 14 1",
        "vips replicate wide.v 'huge.tif[tile-height=32768]' 1 12",
    ] {
        time(folder, command, 1)?;
    }
    let megabytes = folder.join("huge.tif").metadata()?.len() / 1_000_000;
    let cost = time(folder, "$VRACAT ingest huge.tif --json > huge.json", 1)?;
    print_cost(&format!("ingest of {megabytes} MB in one strip"), cost);

    let record: serde_json::Value = fs::read_to_string(folder.join("huge.json"))?.parse()?;
    let id = &record["id"];
    let command = format!("$VRACAT preview {id} --size research -o huge.jpg");
    print_cost("its research size", time(folder, &command, 1)?);
    Ok(())
}

/// Writes a PPM of smooth tones with random grain. Grain is what makes a scan slow to decode.
fn draw(path: &Path, seed: u64) -> BenchResult<()> {
    const TINT: [f32; 3] = [1.1, 1.0, 0.85];

    let mut rng = fastrand::Rng::with_seed(seed);
    let mut out = BufWriter::new(File::create(path)?);
    writeln!(out, "P6\n{WIDTH} {HEIGHT}\n255")?;
    let phase = seed as f32;
    let horizontal = sine_wave(WIDTH, 310.0, phase);
    let vertical = sine_wave(HEIGHT, 170.0, phase);
    let diagonal = sine_wave(WIDTH + HEIGHT, 9.0, phase);
    for y in 0..HEIGHT {
        for x in 0..WIDTH {
            let tone = 120.0 + 70.0 * horizontal[x] * vertical[y] + 20.0 * diagonal[x + y];
            let level = tone + f32::from(rng.u8(..9));
            out.write_all(&TINT.map(|tint| (level * tint) as u8 + rng.u8(..3)))?;
        }
    }
    Ok(out.flush()?)
}

fn sine_wave(length: usize, pixels_per_radian: f32, phase: f32) -> Vec<f32> {
    (0..length)
        .map(|position| (position as f32 / pixels_per_radian + phase).sin())
        .collect()
}
