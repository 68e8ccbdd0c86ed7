//! Tests that output never replaces a backup or another catalog's site, and that a truncated
//! catalog is not written to.

use std::fs;

use crate::workspace::Workspace;

const PUBLISH: &str = "publish site --base-url https://example.org";

#[test]
fn staff_data_is_never_written_into_a_site_or_over_a_backup() {
    let workspace = Workspace::with_sample();
    workspace.run_ok(PUBLISH);
    workspace.run_ok("backup copy.db");
    let backup = fs::read(workspace.path("copy.db")).unwrap();
    for command in ["export csv", "report pull-list"] {
        workspace
            .run(&format!("{command} -o site/records/all.csv"))
            .assert_exit_code(2)
            .assert_contains("published site");
        workspace
            .run(&format!("{command} -o copy.db"))
            .assert_exit_code(2)
            .assert_contains("backup");
    }
    assert!(!workspace.path("site/records/all.csv").exists());
    assert!(fs::read(workspace.path("copy.db")).unwrap() == backup);
    workspace.run_ok("export csv --public -o site/all.csv");
}

#[test]
fn another_catalogs_site_is_replaced_only_on_request() {
    let workspace = Workspace::with_sheet("id,title\na,Mill\nb,Weir");
    workspace.run_ok(PUBLISH);
    workspace.run_ok("--catalog other.db add work title=Barn");
    let site = workspace.read_tree("site");
    workspace
        .run(&format!("--catalog other.db {PUBLISH}"))
        .assert_exit_code(1)
        .assert_contains("another catalog");
    assert!(workspace.read_tree("site") == site);
    workspace.run_ok("delete a b");
    workspace.run_ok(&format!("{PUBLISH} --dry-run"));
    workspace.run_ok(&format!("--catalog other.db {PUBLISH} --replace"));
}

#[test]
fn a_slightly_truncated_catalog_is_reported_and_not_written_to() {
    let workspace = Workspace::with_sheet("id,title\na,Mill");
    let mut bytes = fs::read(workspace.path("catalog.db")).unwrap();
    bytes.truncate(bytes.len() - 3);
    workspace.write("catalog.db", &bytes);
    workspace
        .run("edit a title=Weir")
        .assert_exit_code(3)
        .assert_contains("the end of its file is missing");
    workspace
        .run("verify")
        .assert_exit_code(1)
        .assert_contains("the end of its file is missing");
    assert!(fs::read(workspace.path("catalog.db")).unwrap() == bytes);
}
