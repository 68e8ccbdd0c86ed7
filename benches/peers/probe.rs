//! Compares `probe` with exiftool on 2,000 files.

use std::fs;
use std::path::Path;

use crate::timing::{BenchResult, print_cost, time};

const FILES: usize = 2000;

/// The test files are copies of those in the `images` folder.
pub fn run(folder: &Path, images: &Path) -> BenchResult<()> {
    let mut originals = Vec::new();
    for entry in fs::read_dir(images)? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension != "pdf") {
            originals.push(path);
        }
    }
    fs::create_dir(folder.join("scans"))?;
    for (number, original) in originals.iter().cycle().take(FILES).enumerate() {
        let extension = original.extension().unwrap_or_default();
        let copy = folder
            .join(format!("scans/{number}"))
            .with_extension(extension);
        fs::copy(original, copy)?;
    }
    let tags = "-FileType -ImageWidth -ImageHeight -XResolution -YResolution \
                -ResolutionUnit -BitsPerSample -Compression -Orientation";
    let peer = time(
        folder,
        &format!("exiftool -q -fast -json -n {tags} scans > peer.json"),
        1,
    )?;
    let ours = time(folder, "$VRACAT probe scans --json > ours.json", 20)?;
    let output = fs::read_to_string(folder.join("ours.json"))?;
    if output.lines().count() != FILES {
        return Err("probe did not measure every file".into());
    }
    println!(
        "probe, {FILES} files copied from {} images",
        originals.len()
    );
    print_cost("exiftool -fast", peer);
    print_cost("vracat probe", ours);
    println!("  CPU time: 1/{:.0} of exiftool's", peer.cpu / ours.cpu);
    Ok(())
}
