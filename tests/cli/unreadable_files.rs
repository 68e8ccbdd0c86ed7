//! A file or folder that cannot be read is reported as such, and never taken for an absent one.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::workspace::{CommandOutput, Workspace, split_args};

const NOBODY: u32 = 65534;

/// The two ways in which the tests make a folder unreadable.
#[derive(Clone, Copy, Debug)]
enum Obstacle {
    NoPermission,
    LinkToItself,
}

const OBSTACLES: [Obstacle; 2] = [Obstacle::NoPermission, Obstacle::LinkToItself];

/// Runs a command while the folder cannot be read, and then restores the folder.
fn run_blocked(
    workspace: &Workspace,
    obstacle: Obstacle,
    folder: &str,
    command: &str,
) -> CommandOutput {
    let path = workspace.path(folder);
    match obstacle {
        Obstacle::NoPermission => {
            let mut program = unprivileged_program(workspace);
            fs::set_permissions(&path, Permissions::from_mode(0o000)).unwrap();
            let run = CommandOutput::from_command(program.args(split_args(command)));
            fs::set_permissions(&path, Permissions::from_mode(0o777)).unwrap();
            run
        }
        Obstacle::LinkToItself => {
            let kept = workspace.path(".kept");
            fs::rename(&path, &kept).unwrap();
            symlink(path.file_name().unwrap(), &path).unwrap();
            let run = workspace.run(command);
            fs::remove_file(&path).unwrap();
            fs::rename(&kept, &path).unwrap();
            run
        }
    }
}

/// Root may enter any folder, so under root the program runs as `nobody`, from the test's folder.
fn unprivileged_program(workspace: &Workspace) -> Command {
    let top = workspace.path("");
    if top.metadata().unwrap().uid() != 0 {
        return workspace.command();
    }
    // Another process makes the copy. If this one had it open for writing, a child that another
    // test starts could inherit the handle, and the copy could not be run.
    let copy = workspace.path("vracat");
    let mut cp = Command::new("cp");
    CommandOutput::from_command(cp.arg(env!("CARGO_BIN_EXE_vracat")).arg(&copy)).assert_success();
    CommandOutput::from_command(Command::new("chmod").args(["-R", "a+rwX"]).arg(&top))
        .assert_success();
    let mut program = Command::new(copy);
    program
        .current_dir(top)
        .env_remove("VRACAT_CATALOG")
        .env("VRACAT_USER", "tester")
        .uid(NOBODY)
        .gid(NOBODY);
    program
}

fn one_recorded_scan() -> Workspace {
    let workspace = Workspace::new();
    workspace.write_picture("scans/vault/mill.png", 1);
    let sheet = "id,kind,of,file\nw,work,,\nmill,image,w,scans/vault/mill.png";
    workspace.import(sheet, "").assert_success();
    workspace
}

#[test]
fn verify_does_not_record_an_unreachable_scan_as_missing() {
    for obstacle in OBSTACLES {
        let workspace = one_recorded_scan();
        let run = run_blocked(&workspace, obstacle, "scans", "verify --json").assert_exit_code(1);
        assert_eq!(
            run.json_lines()[0]["code"],
            "file-unreadable",
            "{obstacle:?}"
        );
        assert_eq!(workspace.show("mill")["file"]["status"], "present");
    }
}

#[test]
fn a_scan_whose_folder_has_become_a_file_is_missing() {
    let workspace = one_recorded_scan();
    fs::remove_dir_all(workspace.path("scans")).unwrap();
    workspace.write("scans", "not a folder");
    workspace.run("verify").assert_exit_code(1);
    assert_eq!(workspace.show("mill")["file"]["status"], "missing");
}

#[test]
fn relink_does_not_swap_an_unreachable_scan_for_a_copy() {
    for obstacle in OBSTACLES {
        let workspace = one_recorded_scan();
        workspace.write_picture("copies/mill.png", 1);
        let run = run_blocked(&workspace, obstacle, "scans", "relink copies --json");
        assert_eq!(run.problems("warnings"), ["unreadable"], "{obstacle:?}");
        assert_eq!(
            workspace.show("mill")["file"]["path"],
            "scans/vault/mill.png"
        );
    }
}

#[test]
fn relink_names_a_folder_that_it_could_not_search() {
    for obstacle in OBSTACLES {
        let workspace = one_recorded_scan();
        fs::rename(workspace.path("scans"), workspace.path("moved")).unwrap();
        run_blocked(&workspace, obstacle, "moved/vault", "relink moved")
            .assert_contains("moved/vault: cannot be read");
    }
}

#[test]
fn preview_gives_the_reason_why_a_scan_cannot_be_read() {
    for obstacle in OBSTACLES {
        let workspace = one_recorded_scan();
        let command = "preview mill --size research -o out.jpg";
        run_blocked(&workspace, obstacle, "scans", command)
            .assert_exit_code(1)
            .assert_contains("mill.png: cannot be read");
    }
}

#[test]
fn import_names_a_folder_that_it_could_not_search() {
    for obstacle in OBSTACLES {
        let workspace = Workspace::new();
        workspace.write_picture("scans/vault/mill.png", 1);
        workspace.write("a.csv", "id,title,file\nw,Mill,mill.png");
        run_blocked(
            &workspace,
            obstacle,
            "scans/vault",
            "import a.csv --files scans",
        )
        .assert_contains("scans/vault: cannot be read");
    }
}

#[test]
fn import_says_when_the_folder_in_a_cell_cannot_be_read() {
    for obstacle in OBSTACLES {
        for cell in ["scans/vault/mill.png", "SCANS/Vault/mill.png"] {
            let workspace = Workspace::new();
            workspace.write_picture("scans/vault/mill.png", 1);
            workspace.write("a.csv", format!("id,title,file\nw,Mill,{cell}"));
            run_blocked(&workspace, obstacle, "scans", "import a.csv")
                .assert_contains("could not be looked for, as its folder cannot be read");
        }
    }
}

#[test]
fn import_refuses_a_row_whose_scan_is_a_link_to_itself() {
    let workspace = Workspace::new();
    symlink("mill.png", workspace.path("mill.png")).unwrap();
    let run = workspace
        .import("id,title,file\nw,Mill,mill.png", "")
        .assert_exit_code(1);
    assert_eq!(run.problems("errors"), ["unreadable@2"]);
}

#[test]
fn ingest_and_probe_name_a_folder_that_they_could_not_read() {
    for obstacle in OBSTACLES {
        for command in ["ingest scans", "probe scans"] {
            let workspace = Workspace::new();
            workspace.write_picture("scans/vault/mill.png", 1);
            run_blocked(&workspace, obstacle, "scans/vault", command)
                .assert_exit_code(1)
                .assert_contains("scans/vault: cannot be read");
        }
    }
}

#[test]
fn an_unreachable_profile_is_not_called_unknown() {
    for obstacle in OBSTACLES {
        let workspace = one_recorded_scan();
        workspace.write("rules/own.toml", "");
        run_blocked(
            &workspace,
            obstacle,
            "rules",
            "check --profile rules/own.toml",
        )
        .assert_contains("own.toml: cannot be read");
    }
}
