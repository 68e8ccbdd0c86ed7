//! A file or folder that cannot be read is reported as such, and never taken for an absent one.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::desk::{Desk, Run, words};

const NOBODY: u32 = 65534;

/// The two ways in which the tests make a folder unreadable.
#[derive(Clone, Copy, Debug)]
enum Obstacle {
    NoPermission,
    LinkToItself,
}

const OBSTACLES: [Obstacle; 2] = [Obstacle::NoPermission, Obstacle::LinkToItself];

/// Runs a command while the folder cannot be read, and then restores the folder.
fn run_blocked(desk: &Desk, obstacle: Obstacle, folder: &str, command: &str) -> Run {
    let path = desk.path(folder);
    match obstacle {
        Obstacle::NoPermission => {
            let mut program = unprivileged_program(desk);
            fs::set_permissions(&path, Permissions::from_mode(0o000)).unwrap();
            let run = Run::of(program.args(words(command)));
            fs::set_permissions(&path, Permissions::from_mode(0o777)).unwrap();
            run
        }
        Obstacle::LinkToItself => {
            let kept = desk.path(".kept");
            fs::rename(&path, &kept).unwrap();
            symlink(path.file_name().unwrap(), &path).unwrap();
            let run = desk.run(command);
            fs::remove_file(&path).unwrap();
            fs::rename(&kept, &path).unwrap();
            run
        }
    }
}

/// Root may enter any folder, so under root the program runs as `nobody`, from the test's folder.
fn unprivileged_program(desk: &Desk) -> Command {
    let top = desk.path("");
    if top.metadata().unwrap().uid() != 0 {
        return desk.command();
    }
    // Another process makes the copy. If this one had it open for writing, a child that another
    // test starts could inherit the handle, and the copy could not be run.
    let copy = desk.path("vracat");
    let mut cp = Command::new("cp");
    Run::of(cp.arg(env!("CARGO_BIN_EXE_vracat")).arg(&copy)).succeeds();
    Run::of(Command::new("chmod").args(["-R", "a+rwX"]).arg(&top)).succeeds();
    let mut program = Command::new(copy);
    program
        .current_dir(top)
        .env_remove("VRACAT_CATALOG")
        .env("VRACAT_USER", "tester")
        .uid(NOBODY)
        .gid(NOBODY);
    program
}

fn one_recorded_scan() -> Desk {
    let desk = Desk::new();
    desk.picture("scans/vault/mill.png", 1);
    let sheet = "id,kind,of,file\nw,work,,\nmill,image,w,scans/vault/mill.png";
    desk.import(sheet, "").succeeds();
    desk
}

#[test]
fn verify_does_not_record_an_unreachable_scan_as_missing() {
    for obstacle in OBSTACLES {
        let desk = one_recorded_scan();
        let run = run_blocked(&desk, obstacle, "scans", "verify --json").exits(1);
        assert_eq!(run.objects()[0]["code"], "file-unreadable", "{obstacle:?}");
        assert_eq!(desk.show("mill")["file"]["status"], "present");
    }
}

#[test]
fn a_scan_whose_folder_has_become_a_file_is_missing() {
    let desk = one_recorded_scan();
    fs::remove_dir_all(desk.path("scans")).unwrap();
    desk.write("scans", "not a folder");
    desk.run("verify").exits(1);
    assert_eq!(desk.show("mill")["file"]["status"], "missing");
}

#[test]
fn relink_does_not_swap_an_unreachable_scan_for_a_copy() {
    for obstacle in OBSTACLES {
        let desk = one_recorded_scan();
        desk.picture("copies/mill.png", 1);
        let run = run_blocked(&desk, obstacle, "scans", "relink copies --json");
        assert_eq!(run.problems("warnings"), ["unreadable"], "{obstacle:?}");
        assert_eq!(desk.show("mill")["file"]["path"], "scans/vault/mill.png");
    }
}

#[test]
fn relink_names_a_folder_that_it_could_not_search() {
    for obstacle in OBSTACLES {
        let desk = one_recorded_scan();
        fs::rename(desk.path("scans"), desk.path("moved")).unwrap();
        run_blocked(&desk, obstacle, "moved/vault", "relink moved")
            .says("moved/vault: cannot be read");
    }
}

#[test]
fn preview_gives_the_reason_why_a_scan_cannot_be_read() {
    for obstacle in OBSTACLES {
        let desk = one_recorded_scan();
        let command = "preview mill --size research -o out.jpg";
        run_blocked(&desk, obstacle, "scans", command)
            .exits(1)
            .says("mill.png: cannot be read");
    }
}

#[test]
fn import_names_a_folder_that_it_could_not_search() {
    for obstacle in OBSTACLES {
        let desk = Desk::new();
        desk.picture("scans/vault/mill.png", 1);
        desk.write("a.csv", "id,title,file\nw,Mill,mill.png");
        run_blocked(&desk, obstacle, "scans/vault", "import a.csv --files scans")
            .says("scans/vault: cannot be read");
    }
}

#[test]
fn import_says_when_the_folder_in_a_cell_cannot_be_read() {
    for obstacle in OBSTACLES {
        for cell in ["scans/vault/mill.png", "SCANS/Vault/mill.png"] {
            let desk = Desk::new();
            desk.picture("scans/vault/mill.png", 1);
            desk.write("a.csv", format!("id,title,file\nw,Mill,{cell}"));
            run_blocked(&desk, obstacle, "scans", "import a.csv")
                .says("could not be looked for, as its folder cannot be read");
        }
    }
}

#[test]
fn import_refuses_a_row_whose_scan_is_a_link_to_itself() {
    let desk = Desk::new();
    symlink("mill.png", desk.path("mill.png")).unwrap();
    let run = desk.import("id,title,file\nw,Mill,mill.png", "").exits(1);
    assert_eq!(run.problems("errors"), ["unreadable@2"]);
}

#[test]
fn ingest_and_probe_name_a_folder_that_they_could_not_read() {
    for obstacle in OBSTACLES {
        for command in ["ingest scans", "probe scans"] {
            let desk = Desk::new();
            desk.picture("scans/vault/mill.png", 1);
            run_blocked(&desk, obstacle, "scans/vault", command)
                .exits(1)
                .says("scans/vault: cannot be read");
        }
    }
}

#[test]
fn an_unreachable_profile_is_not_called_unknown() {
    for obstacle in OBSTACLES {
        let desk = one_recorded_scan();
        desk.write("rules/own.toml", "");
        run_blocked(&desk, obstacle, "rules", "check --profile rules/own.toml")
            .says("own.toml: cannot be read");
    }
}
