//! `probe` against exiftool, over 2,000 files.

use std::fs;
use std::path::{Path, PathBuf};

use crate::timing::{Outcome, print, time};

const FILES: usize = 2000;

/// The files are copies of the images in `source`, or else of the sample scans.
pub fn run(folder: &Path, source: Option<&str>) -> Outcome<()> {
    let source = source.unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/sample_data/scans"));
    let mut originals: Vec<PathBuf> = fs::read_dir(source)?
        .map(|entry| Ok(entry?.path()))
        .collect::<Outcome<_>>()?;
    originals.retain(|path| path.extension().is_some_and(|ending| ending != "pdf"));
    fs::create_dir(folder.join("scans"))?;
    for (number, original) in originals.iter().cycle().take(FILES).enumerate() {
        fs::copy(
            original,
            folder
                .join(format!("scans/{number}"))
                .with_extension(original.extension().unwrap_or_default()),
        )?;
    }
    let tags = "-FileType -ImageWidth -ImageHeight -XResolution -YResolution -ResolutionUnit -BitsPerSample -Compression -Orientation";
    let peer = time(
        folder,
        &format!("exiftool -q -fast -json -n {tags} scans > peer.json"),
        1,
    )?;
    let ours = time(folder, "$VRACAT probe scans --json > ours.json", 20)?;
    if fs::read_to_string(folder.join("ours.json"))?
        .lines()
        .count()
        != FILES
    {
        return Err("probe did not measure every file".into());
    }
    println!(
        "probe, {FILES} files copied from {} images",
        originals.len()
    );
    print("exiftool -fast", peer);
    print("vracat probe", ours);
    println!("  CPU time: 1/{:.0} of exiftool's", peer.cpu / ours.cpu);
    Ok(())
}
