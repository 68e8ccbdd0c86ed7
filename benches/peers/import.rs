//! `import` against `sqlite3 .import` plus an FTS5 index, on a generated sheet.

use std::path::Path;

use crate::sheet::{COLUMNS, generate};
use crate::timing::{Outcome, in_turns, print, time};

pub fn run(folder: &Path, rows: usize) -> Outcome<()> {
    generate(&folder.join("sheet.csv"), rows)?;
    let columns: Vec<String> = COLUMNS.split_whitespace().map(|name| format!("[{name}]")).collect();
    let index = format!(
        "CREATE VIRTUAL TABLE search USING fts5({}, content=sheet); INSERT INTO search(search) VALUES('rebuild')",
        columns.join(",")
    );
    let peer = format!("rm -f peer.db && sqlite3 peer.db '.import --csv sheet.csv sheet' \"{index}\"");
    let [peer, ours] = in_turns(folder, [&peer, "rm -f catalog.db && $VRACAT import sheet.csv"], 3)?;
    let megabytes = |name: &str| folder.join(name).metadata().map(|file| file.len() / 1_000_000);
    println!("import, {rows} rows: a {} MB sheet, a {} MB catalog", megabytes("sheet.csv")?, megabytes("catalog.db")?);
    print("sqlite3 .import and FTS5", peer);
    print("vracat import", ours);
    println!("  wall time: {:.2} times sqlite3's", ours.wall / peer.wall);
    print("the same import again", time(folder, "$VRACAT import sheet.csv", 1)?);
    print("trace, by file name", time(folder, "$VRACAT trace 0000007.tif", 100)?);
    print("list, one box", time(folder, "$VRACAT list 1/1/1 --box 2 --json", 100)?);
    print("export jsonl", time(folder, "$VRACAT export jsonl > /dev/null", 1)?);
    print("undo", time(folder, "$VRACAT undo", 1)?);
    Ok(())
}
