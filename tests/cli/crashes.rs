//! Tests that an interrupted change leaves a valid catalog, with each batch complete or absent.
//!
//! Set `VRACAT_KILLS` to the number of times that each command is killed.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::workspace::{CommandOutput, Workspace, field_texts, project_path, split_args};

const ITEMS: u64 = 600;
const SCANS: u64 = 70;

/// Returns a catalog with one Work, next to a large sheet and a folder of scans.
fn workspace_with_bulk_input() -> Workspace {
    let workspace = Workspace::with_sheet("id,title\nfirst,First");
    let rows: String = (0..ITEMS)
        .map(|n| format!("w{n},work,,Hall {n},1,\np{n},image,w{n},,,{}\n", n / 50))
        .collect();
    workspace.write("big.csv", format!("id,kind,of,title,series,box\n{rows}"));
    for n in 0..SCANS {
        workspace.write_picture(&format!("scans/page{n}.png"), n);
    }
    workspace
}

fn start(workspace: &Workspace, command: &str) -> Child {
    workspace
        .command()
        .args(split_args(command))
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap()
}

/// Runs `verify` and SQLite's integrity checks, then returns the number of Images.
#[track_caller]
fn verified_image_count(workspace: &Workspace) -> u64 {
    workspace.run_ok("verify --only catalog");
    let connection = workspace.open_database();
    assert_eq!(
        connection
            .query_one("PRAGMA integrity_check", [], |row| row.get::<_, String>(0))
            .unwrap(),
        "ok"
    );
    assert!(
        !connection
            .prepare("PRAGMA foreign_key_check")
            .unwrap()
            .exists([])
            .unwrap()
    );
    workspace.run_json("stats")[0]["images"].as_u64().unwrap()
}

/// Kills the command at random moments. The number of Images left must be one of `counts`, whose
/// last entry is the number after a successful run.
fn kill_repeatedly(workspace: &Workspace, command: &str, counts: &[u64]) {
    let before = fs::read(workspace.path("catalog.db")).unwrap();
    let started = Instant::now();
    workspace.run_ok(command);
    let full_duration = started.elapsed();
    let mut rng = Rng::with_seed(1);
    let mut killed = 0;
    let kills = std::env::var("VRACAT_KILLS").map_or(6, |count| count.parse().unwrap());
    for attempt in 0..kills {
        let _ = fs::remove_file(workspace.path("catalog.db-journal"));
        workspace.write("catalog.db", &before);
        let mut child = start(workspace, command);
        // The commit comes last, so most kills are timed near the end.
        std::thread::sleep(full_duration.mul_f64(if attempt == 0 {
            0.0
        } else {
            rng.f64().sqrt()
        }));
        child.kill().unwrap();
        killed += u64::from(child.wait().unwrap().signal().is_some());
        let count = verified_image_count(workspace);
        assert!(counts.contains(&count), "{command} left {count}");
        if Some(&count) != counts.last() && attempt % 3 == 0 {
            workspace.run_ok(command);
            assert_eq!(Some(&verified_image_count(workspace)), counts.last());
        }
    }
    println!("{command}: {killed} of {kills} runs were cut short");
    assert!(killed > 0);
}

#[test]
fn an_import_that_is_killed_is_complete_or_absent() {
    kill_repeatedly(&workspace_with_bulk_input(), "import big.csv", &[0, ITEMS]);
}

#[test]
fn an_undo_that_is_killed_is_complete_or_absent() {
    let workspace = workspace_with_bulk_input();
    workspace.run_ok("import big.csv");
    kill_repeatedly(&workspace, "undo 2", &[ITEMS, 0]);
}

#[test]
fn an_ingest_that_is_killed_keeps_complete_parts_and_resumes() {
    kill_repeatedly(
        &workspace_with_bulk_input(),
        "ingest scans --of first",
        &[0, 32, 64, SCANS],
    );
}

#[test]
fn a_full_disk_is_reported_and_loses_nothing() {
    let workspace = workspace_with_bulk_input();
    let steps = [
        ("import big.csv", ITEMS),
        ("undo 2", 0),
        ("ingest scans --of first", SCANS),
        ("backup copy.db", SCANS),
    ];
    for (command, after) in steps {
        let before = verified_image_count(&workspace);
        let mut blocks = 64;
        let mut refusals = 0;
        loop {
            let run = workspace.run_with_ulimits(&format!("ulimit -f {blocks}"), command);
            let count = verified_image_count(&workspace);
            if run.status == 0 {
                assert_eq!((count, refusals > 0), (after, true));
                break;
            }
            run.assert_exit_code(3).assert_contains("disk");
            assert!(
                count == before || (command.starts_with("ingest") && count.is_multiple_of(32)),
                "{command} left {count}"
            );
            assert!(!workspace.path("copy.db").exists());
            blocks = blocks * 8 / 5;
            refusals += 1;
        }
    }
}

#[test]
fn an_export_that_fills_the_disk_keeps_the_file_that_was_there() {
    let workspace = workspace_with_bulk_input();
    workspace.run_ok("import big.csv");
    for name in ["csv", "xlsx", "vra"] {
        workspace.write(name, "earlier");
        let run = workspace
            .run_with_ulimits("ulimit -f 16", &format!("export {name} -o {name}"))
            .assert_exit_code(3)
            .assert_contains("room");
        assert!(
            !run.stderr.contains("panicked") && workspace.read(name) == "earlier",
            "{}",
            run.stderr
        );
    }
}

#[test]
fn ctrl_c_leaves_no_journal_and_no_half_made_catalog() {
    let rows: String = (0..200_000).map(|n| format!("w{n},Hall {n}\n")).collect();
    for workspace in [Workspace::new(), Workspace::with_sheet("id\nfirst")] {
        workspace.write("big.csv", format!("id,title\n{rows}"));
        let before = workspace.read_tree("");
        let mut child = start(&workspace, "import big.csv");
        while !fs::read_dir(workspace.path(""))
            .unwrap()
            .flatten()
            .any(|entry| entry.path().to_string_lossy().ends_with("-journal"))
        {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(5));
        }
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(2));
        assert!(workspace.read_tree("") == before);
    }
}

#[test]
fn two_writers_lose_no_change() {
    let workspace = Workspace::with_sheet("id\na");
    std::thread::scope(|scope| {
        for writer in ["left", "right"] {
            let workspace = &workspace;
            scope.spawn(move || {
                for n in 0..15 {
                    workspace.run_ok(&format!("edit a subject+={writer}{n}"));
                }
            });
        }
    });
    assert_eq!(
        (
            field_texts(&workspace.show("a"), "subject").len(),
            workspace.run_json("history").len(),
            verified_image_count(&workspace)
        ),
        (30, 31, 0)
    );
}

#[test]
fn a_catalog_that_cannot_be_written_can_be_read() {
    let workspace = Workspace::with_sample();
    fs::remove_dir_all(workspace.path("catalog.db.previews")).unwrap();
    let server = workspace.serve("");
    server.client().get("/").assert_status(200);
    workspace.write(
        "from a server.db",
        fs::read(workspace.path("catalog.db")).unwrap(),
    );
    server.interrupt();
    let released = fs::read(project_path("tests/catalogs/v1.db")).unwrap();
    workspace.write("released.db", released);
    // Root ignores permissions, so under root the program runs as `nobody`, from a copy which that
    // user can reach.
    fs::copy(workspace.command().get_program(), workspace.path("program")).unwrap();
    let is_root =
        std::os::unix::fs::MetadataExt::uid(&workspace.path("program").metadata().unwrap()) == 0;
    let set_mode = |mode| {
        for name in ["catalog.db", "from a server.db", "released.db", ""] {
            fs::set_permissions(workspace.path(name), PermissionsExt::from_mode(mode)).unwrap();
        }
    };
    set_mode(0o555);
    for catalog in ["catalog.db", "from a server.db", "released.db"] {
        let run = |command: &str| {
            let mut program = Command::new("sh");
            if is_root {
                program.uid(65534);
            }
            program.args(["-c", &format!("./program --catalog '{catalog}' {command}")]);
            CommandOutput::from_command(program.current_dir(workspace.path("")))
        };
        for command in [
            "show pratt",
            "search library",
            "export vra",
            "trace sample_data/scans/photo-1.jpg",
        ] {
            run(command)
                .assert_success()
                .assert_contains("Central Hall");
        }
        let files = if catalog == "released.db" {
            "5 files"
        } else {
            "6 files"
        };
        run("verify").assert_success().assert_contains(files);
        run("preview pratt -o /dev/null").assert_success();
        run("edit pratt title=New")
            .assert_exit_code(3)
            .assert_contains("cannot be written");
    }
    set_mode(0o755);
}
