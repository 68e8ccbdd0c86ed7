//! Times the main commands at two catalog sizes, one ten times the other, and compares import with
//! `sqlite3` and `sqlite-utils`.

use std::path::{Path, PathBuf};

use crate::sheet::{COLUMNS, generate};
use crate::timing::{BenchResult, Cost, best_of, print_cost, time};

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

/// `selected_steps` may name `import`, `look-up`, or any of [`STEPS`]. If it is empty, all run.
pub fn run(folder: &Path, rows: usize, selected_steps: &[String]) -> BenchResult<()> {
    let small = build_catalog(folder, rows / 10, 7, selected_steps)?;
    let large = build_catalog(folder, rows, 2, selected_steps)?;
    println!("{rows} rows, against a tenth of them");
    for (name, command) in STEPS {
        if !is_selected(selected_steps, name) {
            continue;
        }
        // The machine's speed drifts, so run the small catalog both before and after the large one.
        let time_small = || time_step(&small, name, command);
        let before = time_small()?.wall + time_small()?.wall;
        let large_cost = time_step(&large, name, command)?;
        let after = time_small()?.wall + time_small()?.wall;
        let small_wall = (before + after) / 4.0;
        let ratio = large_cost.wall / small_wall;
        print_cost(
            &format!("{name}, {ratio:.1} times {small_wall:.1} s"),
            large_cost,
        );
    }
    Ok(())
}

fn is_selected(selected_steps: &[String], step: &str) -> bool {
    selected_steps.is_empty() || selected_steps.iter().any(|selected| selected == step)
}

/// Generates and imports a sheet in a new subfolder, and returns that folder. Also runs the
/// `import` and `look-up` steps if they are selected.
fn build_catalog(
    parent: &Path,
    rows: usize,
    rounds: u32,
    selected_steps: &[String],
) -> BenchResult<PathBuf> {
    let folder = parent.join(rows.to_string());
    std::fs::create_dir(&folder)?;
    generate(&folder.join("sheet.csv"), rows)?;
    println!("{rows} rows");
    if is_selected(selected_steps, "import") {
        compare_import(&folder, rounds)?;
    } else {
        time(&folder, "$VRACAT import sheet.csv", 1)?;
    }
    if is_selected(selected_steps, "look-up") {
        time_lookups(&folder)?;
    }
    Ok(folder)
}

fn time_step(folder: &Path, name: &str, command: &str) -> BenchResult<Cost> {
    if name == "undo" {
        time(folder, "cp catalog.db spare.db && sync", 1)?;
    }
    time(folder, &format!("$VRACAT > /dev/null {command}"), 1)
}

/// Times `publish`. It is run with fewer rows, because a site has two files for each record.
pub fn publish(folder: &Path, rows: usize) -> BenchResult<()> {
    let mut wall_times = Vec::new();
    for rows in [rows / 10, rows] {
        generate(&folder.join("sheet.csv"), rows)?;
        time(folder, "rm -f catalog.db && $VRACAT import sheet.csv", 1)?;
        println!("publish, {rows} rows");
        let command = format!("$VRACAT publish site-{rows} --base-url https://example.org");
        let first = time(folder, &command, 1)?;
        print_cost("into a new folder", first);
        time(folder, "$VRACAT edit w0000007 title=Changed", 1)?;
        let again = time(folder, &command, 1)?;
        print_cost("again, after one edit", again);
        print_cost("again, with nothing changed", time(folder, &command, 1)?);
        println!(
            "  after one edit: {:.3} of the first's wall time",
            again.wall / first.wall
        );
        wall_times.push(first.wall);
    }
    println!(
        "  ten times the rows: {:.1} times the wall time",
        wall_times[1] / wall_times[0]
    );
    Ok(())
}

fn compare_import(folder: &Path, rounds: u32) -> BenchResult<()> {
    let columns: Vec<String> = COLUMNS.iter().map(|name| format!("[{name}]")).collect();
    let index_sql = format!(
        "CREATE VIRTUAL TABLE search USING fts5({}, content=sheet); \
         INSERT INTO search(search) VALUES('rebuild')",
        columns.join(",")
    );
    let shell_command =
        format!("rm -f peer.db && sqlite3 peer.db '.import --csv sheet.csv sheet' \"{index_sql}\"");
    let [shell, ours] = best_of(
        folder,
        [
            &shell_command,
            "rm -f catalog.db && $VRACAT import sheet.csv",
        ],
        rounds,
    )?;
    let utils_command = format!(
        "rm -f peer.db && sqlite-utils insert peer.db sheet sheet.csv --csv --silent \
         && sqlite-utils enable-fts peer.db sheet {}",
        COLUMNS.join(" ")
    );
    let utils = time(folder, &utils_command, 1)?;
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
    print_cost("sqlite3 .import and FTS5", shell);
    print_cost("sqlite-utils insert and enable-fts", utils);
    print_cost("import", ours);
    println!(
        "  wall time: {:.2} times sqlite3's, {:.2} times sqlite-utils'",
        ours.wall / shell.wall,
        ours.wall / utils.wall
    );
    Ok(())
}

/// Times the baseline for look-ups: `sqlite3` opening the catalog and reading one row.
pub fn time_baseline_lookup(folder: &Path) -> BenchResult<Cost> {
    let baseline = time(
        folder,
        "sqlite3 catalog.db \"SELECT * FROM record WHERE id_key = 's0000007'\"",
        100,
    )?;
    print_cost("sqlite3, one row", baseline);
    Ok(baseline)
}

/// Each time includes starting the process.
fn time_lookups(folder: &Path) -> BenchResult<()> {
    let baseline = time_baseline_lookup(folder)?;
    for command in ["show s0000007", "trace 0000007.tif", "list 1/1/1 --box 2"] {
        let cost = time(folder, &format!("$VRACAT {command}"), 100)?;
        println!(
            "  {command:<34} {:>7.1} ms, {:>6.1} times that",
            cost.wall * 1000.0,
            cost.wall / baseline.wall
        );
    }
    Ok(())
}
