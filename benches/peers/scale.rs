//! A catalog's whole life at two sizes, one ten times the other, beside `sqlite3` and `sqlite-utils`.

use std::path::Path;

use crate::sheet::{COLUMNS, Words, generate};
use crate::timing::{Cost, Outcome, in_turns, print, time};

const EXPORTS: [&str; 7] = ["csv", "xlsx", "jsonl", "vra", "ead", "dc", "marcxml"];

type Costs = Vec<(String, Cost)>;

pub fn run(folder: &Path, rows: usize) -> Outcome<()> {
    let (small, large) = (at_size(folder, rows / 10, 3)?, at_size(folder, rows, 2)?);
    println!("ten times the rows");
    for ((name, small), (_, large)) in small.iter().zip(&large) {
        println!("  {name:<34} {:>5.1} times the wall time", large.wall / small.wall);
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
    println!("  ten times the rows: {:.1} times the wall time", walls[1] / walls[0]);
    Ok(())
}

fn at_size(folder: &Path, rows: usize, rounds: u32) -> Outcome<Costs> {
    generate(&folder.join("sheet.csv"), rows)?;
    let mut costs = vec![("import".to_owned(), import(folder, rows, rounds)?)];
    look_up(folder)?;
    let mut steps = vec![("the same import again".to_owned(), "import sheet.csv".to_owned())];
    steps.extend(EXPORTS.map(|format| (format!("export {format}"), format!("export {format} > /dev/null"))));
    // The sheet has no rights on its Works, so there are findings.
    steps.push(("check".to_owned(), "check > /dev/null || [ $? = 1 ]".to_owned()));
    steps.push(("undo".to_owned(), "undo".to_owned()));
    for (name, command) in steps {
        let cost = time(folder, &format!("$VRACAT {command}"), 1)?;
        print(&name, cost);
        costs.push((name, cost));
    }
    Ok(costs)
}

fn import(folder: &Path, rows: usize, rounds: u32) -> Outcome<Cost> {
    let columns: Vec<String> = COLUMNS.split_whitespace().map(|name| format!("[{name}]")).collect();
    let index = format!(
        "CREATE VIRTUAL TABLE search USING fts5({}, content=sheet); INSERT INTO search(search) VALUES('rebuild')",
        columns.join(",")
    );
    let shell = format!("rm -f peer.db && sqlite3 peer.db '.import --csv sheet.csv sheet' \"{index}\"");
    let [shell, ours] = in_turns(folder, [&shell, "rm -f catalog.db && $VRACAT import sheet.csv"], rounds)?;
    let utils = format!(
        "rm -f peer.db && sqlite-utils insert peer.db sheet sheet.csv --csv --silent && sqlite-utils enable-fts peer.db sheet {COLUMNS}"
    );
    let utils = time(folder, &utils, 1)?;
    let megabytes = |name: &str| folder.join(name).metadata().map(|file| file.len() / 1_000_000);
    println!("{rows} rows: a {} MB sheet, a {} MB catalog", megabytes("sheet.csv")?, megabytes("catalog.db")?);
    print("sqlite3 .import and FTS5", shell);
    print("sqlite-utils insert and enable-fts", utils);
    print("import", ours);
    println!(
        "  wall time: {:.2} times sqlite3's, {:.2} times sqlite-utils'",
        ours.wall / shell.wall,
        ours.wall / utils.wall
    );
    Ok(ours)
}

/// Each is a whole process. The peer only opens the catalog and reads one row.
fn look_up(folder: &Path) -> Outcome<()> {
    let floor = time(folder, "sqlite3 catalog.db \"SELECT * FROM record WHERE id_key = 's0000007'\"", 100)?;
    print("sqlite3, one row", floor);
    let words = Words::new();
    let [common, usual, rare] = [0, 100, 5000].map(|rank| words.ranked(rank));
    let commands = [
        ("show s0000007".to_owned(), 100),
        ("trace 0000007.tif".to_owned(), 100),
        ("list 1/1/1 --box 2".to_owned(), 100),
        (format!("search {rare} --facet subject"), 5),
        (format!("search {usual} --facet creator"), 5),
        (format!("search {common} --facet subject"), 5),
        (format!("search {common}"), 5),
        ("search --facet series".to_owned(), 5),
        ("search date:1930..1931 --facet decade".to_owned(), 5),
        (format!("search --facet type -- -{common}"), 2),
        ("search 'ppi:<300' --facet type".to_owned(), 2),
        ("search creator.role:scanner --facet type".to_owned(), 5),
        ("search location.current_repository:archives --facet type".to_owned(), 2),
    ];
    for (command, runs) in commands {
        let cost = time(folder, &format!("$VRACAT {command}"), runs)?;
        println!("  {command:<58} {:>7.1} ms, {:>6.1} times that", cost.wall * 1000.0, cost.wall / floor.wall);
    }
    Ok(())
}
