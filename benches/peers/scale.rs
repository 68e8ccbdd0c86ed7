//! A catalog's whole life at two sizes, one ten times the other, beside `sqlite3` and `sqlite-utils`.

use std::path::{Path, PathBuf};

use crate::sheet::{COLUMNS, generate};
use crate::timing::{Cost, Outcome, in_turns, print, time};

/// Each step's name and command. The sheet gives its Works no rights, so `check` has findings.
const STEPS: [(&str, &str); 10] = [
    ("again", "import sheet.csv"),
    ("csv", "export csv"),
    ("xlsx", "export xlsx"),
    ("jsonl", "export jsonl"),
    ("vra", "export vra"),
    ("ead", "export ead"),
    ("dc", "export dc"),
    ("marcxml", "export marcxml"),
    ("check", "check || [ $? = 1 ]"),
    ("undo", "undo --catalog spare.db"),
];

/// `only` names the steps to take: `import`, `look-up`, or those of [`STEPS`]. With none, all are taken.
pub fn run(folder: &Path, rows: usize, only: &[String]) -> Outcome<()> {
    let is_wanted = |step: &str| only.is_empty() || only.iter().any(|own| own == step);
    let prepare = |rows: usize, rounds: u32| -> Outcome<PathBuf> {
        let own = folder.join(rows.to_string());
        std::fs::create_dir(&own)?;
        generate(&own.join("sheet.csv"), rows)?;
        println!("{rows} rows");
        if is_wanted("import") {
            import(&own, rounds)
        } else {
            time(&own, "$VRACAT import sheet.csv", 1).map(drop)
        }?;
        if is_wanted("look-up") {
            look_up(&own)
        } else {
            Ok(())
        }
        .map(|()| own)
    };
    let (small, large) = (prepare(rows / 10, 7)?, prepare(rows, 2)?);
    println!("{rows} rows, against a tenth of them");
    for (name, command) in STEPS.into_iter().filter(|(name, _)| is_wanted(name)) {
        let take = |folder: &Path| -> Outcome<Cost> {
            if name == "undo" {
                time(folder, "cp catalog.db spare.db && sync", 1)?;
            }
            time(folder, &format!("$VRACAT > /dev/null {command}"), 1)
        };
        // The machine's speed drifts, so the short runs stand on both sides of the long one.
        let [a, b, long, c, d] =
            [&small, &small, &large, &small, &small].map(|folder| take(folder));
        let (short, long) = ((a?.wall + b?.wall + c?.wall + d?.wall) / 4.0, long?);
        print(
            &format!("{name}, {:.1} times {short:.1} s", long.wall / short),
            long,
        );
    }
    Ok(())
}

/// A site has two files for each record, so it is made of fewer.
pub fn publish(folder: &Path, rows: usize) -> Outcome<()> {
    let mut walls = Vec::new();
    for rows in [rows / 10, rows] {
        generate(&folder.join("sheet.csv"), rows)?;
        time(folder, "rm -f catalog.db && $VRACAT import sheet.csv", 1)?;
        println!("publish, {rows} rows");
        let command = format!("$VRACAT publish site-{rows} --base-url https://example.org");
        let first = time(folder, &command, 1)?;
        print("into a new folder", first);
        print("again, with no change", time(folder, &command, 1)?);
        walls.push(first.wall);
    }
    println!(
        "  ten times the rows: {:.1} times the wall time",
        walls[1] / walls[0]
    );
    Ok(())
}

fn import(folder: &Path, rounds: u32) -> Outcome<()> {
    let columns: Vec<String> = COLUMNS
        .split_whitespace()
        .map(|name| format!("[{name}]"))
        .collect();
    let index = format!(
        "CREATE VIRTUAL TABLE search USING fts5({}, content=sheet); INSERT INTO search(search) VALUES('rebuild')",
        columns.join(",")
    );
    let shell =
        format!("rm -f peer.db && sqlite3 peer.db '.import --csv sheet.csv sheet' \"{index}\"");
    let [shell, ours] = in_turns(
        folder,
        [&shell, "rm -f catalog.db && $VRACAT import sheet.csv"],
        rounds,
    )?;
    let utils = format!(
        "rm -f peer.db && sqlite-utils insert peer.db sheet sheet.csv --csv --silent && sqlite-utils enable-fts peer.db sheet {COLUMNS}"
    );
    let utils = time(folder, &utils, 1)?;
    let megabytes = |name: &str| {
        folder
            .join(name)
            .metadata()
            .map(|file| file.len() / 1_000_000)
    };
    println!(
        "  a {} MB sheet, a {} MB catalog",
        megabytes("sheet.csv")?,
        megabytes("catalog.db")?
    );
    print("sqlite3 .import and FTS5", shell);
    print("sqlite-utils insert and enable-fts", utils);
    print("import", ours);
    println!(
        "  wall time: {:.2} times sqlite3's, {:.2} times sqlite-utils'",
        ours.wall / shell.wall,
        ours.wall / utils.wall
    );
    Ok(())
}

/// The peer of a look-up only opens the catalog and reads one row.
pub fn one_row(folder: &Path) -> Outcome<Cost> {
    let floor = time(
        folder,
        "sqlite3 catalog.db \"SELECT * FROM record WHERE id_key = 's0000007'\"",
        100,
    )?;
    print("sqlite3, one row", floor);
    Ok(floor)
}

/// Each is a whole process.
fn look_up(folder: &Path) -> Outcome<()> {
    let floor = one_row(folder)?;
    for command in ["show s0000007", "trace 0000007.tif", "list 1/1/1 --box 2"] {
        let cost = time(folder, &format!("$VRACAT {command}"), 100)?;
        println!(
            "  {command:<34} {:>7.1} ms, {:>6.1} times that",
            cost.wall * 1000.0,
            cost.wall / floor.wall
        );
    }
    Ok(())
}
