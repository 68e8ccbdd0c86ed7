//! `ingest` against openssl and vipsthumbnail, and `verify` against openssl, on ten masters.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use crate::timing::{Outcome, in_turns, print, time};

const SIZE: (usize, usize) = (6000, 4800);

pub fn run(folder: &Path) -> Outcome<()> {
    fs::create_dir(folder.join("masters"))?;
    for number in 0..10 {
        draw(&folder.join("drawn.ppm"), number)?;
        let save = match number {
            0..4 => format!("vips copy drawn.ppm masters/{number}.tif"),
            4 => "vips colourspace drawn.ppm masters/4.tif rgb16".to_owned(),
            5 => "vips copy drawn.ppm 'masters/5.tif[compression=lzw]'".to_owned(),
            _ => format!("vips copy drawn.ppm 'masters/{number}.jpg[Q=92]'"),
        };
        time(folder, &save, 1)?;
    }
    let hash = "openssl dgst -sha256 masters/* > sums.txt";
    let peer = format!(
        "{hash} && vipsthumbnail masters/* -s 400 -o $PWD/%s-400.jpg && vipsthumbnail masters/* -s 1600 -o $PWD/%s-1600.jpg"
    );
    let [peer, ours] = in_turns(
        folder,
        [&peer, "rm -rf catalog.db* && $VRACAT ingest masters"],
        5,
    )?;
    let previews: usize = fs::read_dir(folder.join("catalog.db.previews"))?
        .flatten()
        .flat_map(|part| part.path().read_dir())
        .map(Iterator::count)
        .sum();
    if previews != 20 {
        return Err("ingest did not make every preview".into());
    }
    println!("ingest, ten masters of {} x {}", SIZE.0, SIZE.1);
    print("openssl and vipsthumbnail", peer);
    print("vracat ingest", ours);
    println!("  CPU time: {:.2} of theirs", ours.cpu / peer.cpu);
    let [peer, ours] = in_turns(folder, [hash, "$VRACAT verify"], 5)?;
    print("openssl", peer);
    print("vracat verify", ours);
    println!(
        "  wall time: {:.2} of openssl's; CPU time: {:.2}",
        ours.wall / peer.wall,
        ours.cpu / peer.cpu
    );

    time(
        folder,
        "vips gaussnoise tile.v 2000 2000 && vips cast tile.v grey.v uchar && vips bandjoin 'grey.v grey.v grey.v' rgb.v",
        1,
    )?;
    time(
        folder,
        "vips replicate rgb.v wide.v 14 1 && vips replicate wide.v 'huge.tif[tile-height=32768]' 1 12",
        1,
    )?;
    let megabytes = folder.join("huge.tif").metadata()?.len() / 1_000_000;
    print(
        &format!("ingest of {megabytes} MB in one strip"),
        time(folder, "$VRACAT ingest huge.tif --json > huge.json", 1)?,
    );
    let id = fs::read_to_string(folder.join("huge.json"))?.parse::<serde_json::Value>()?["id"]
        .to_string();
    print(
        "its research size",
        time(
            folder,
            &format!("$VRACAT preview {id} --size research -o huge.jpg"),
            1,
        )?,
    );
    Ok(())
}

/// Smooth tones with the grain of a scan, which is what makes a master costly to decode.
fn draw(path: &Path, seed: u64) -> Outcome<()> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut out = BufWriter::new(File::create(path)?);
    writeln!(out, "P6\n{} {}\n255", SIZE.0, SIZE.1)?;
    let waves = |length: usize, period: f32| {
        (0..length)
            .map(|at| (at as f32 / period + seed as f32).sin())
            .collect::<Vec<f32>>()
    };
    let (across, down, ripple) = (
        waves(SIZE.0, 310.0),
        waves(SIZE.1, 170.0),
        waves(SIZE.0 + SIZE.1, 9.0),
    );
    for (y, down) in down.iter().enumerate() {
        for (x, across) in across.iter().enumerate() {
            let level =
                120.0 + 70.0 * across * down + 20.0 * ripple[x + y] + f32::from(rng.u8(..9));
            out.write_all(&[1.1, 1.0, 0.85].map(|tint: f32| (level * tint) as u8 + rng.u8(..3)))?;
        }
    }
    Ok(out.flush()?)
}
