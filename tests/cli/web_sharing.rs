//! Tests the server while other programs use the same catalog.

use crate::workspace::Workspace;

fn journal_mode(workspace: &Workspace) -> String {
    workspace
        .open_database()
        .query_row("PRAGMA journal_mode", [], |row| row.get(0))
        .unwrap()
}

#[test]
fn reading_goes_on_while_another_writes_and_a_second_writer_is_told_and_loses_nothing() {
    let workspace = Workspace::with_sheet("id,title\na,Harbor");
    let server = workspace.serve("");
    let client = server.client();
    let writer = workspace.open_database();
    writer
        .execute_batch("BEGIN EXCLUSIVE; DELETE FROM value")
        .unwrap();
    client.get("/search?q=harbor").assert_contains("Harbor");
    let form = client
        .get("/new")
        .form(".editor")
        .with_value("title", "Patient");
    let again = client
        .submit(&form)
        .assert_status(503)
        .assert_contains("program is using the catalog")
        .form(".editor");
    let waiting = std::thread::spawn(move || client.submit(&again).status);
    std::thread::sleep(std::time::Duration::from_millis(300));
    writer.execute_batch("ROLLBACK").unwrap();
    assert_eq!(waiting.join().unwrap(), 303);
    workspace.record_with_title("Patient");
}

#[test]
fn a_query_past_the_time_limit_is_cut_off() {
    let rows: String = (0..2000)
        .map(|index| format!("\nw{index},Harbor"))
        .collect();
    let workspace = Workspace::with_sheet(&format!("id,title{rows}"));
    let server = workspace.serve("--time-limit 0");
    server
        .client()
        .get("/search?q=harbor")
        .assert_status(503)
        .assert_contains("taking too long");
    server
        .client()
        .get("/search.csv?q=harbor")
        .assert_status(200);
}

#[test]
#[cfg(unix)]
fn the_server_uses_wal_while_it_runs_and_leaves_one_file() {
    let workspace = Workspace::with_sheet("id\na");
    let server = workspace.serve("");
    server
        .client()
        .post("/new", &[("id", "b")])
        .assert_status(303);
    workspace.run_ok("add work id=c");
    assert!(workspace.path("catalog.db-wal").exists() && journal_mode(&workspace) == "wal");
    server
        .client()
        .post("/new", &[("id", "d")])
        .assert_status(303);
    server.interrupt();
    assert!(!workspace.path("catalog.db-wal").exists() && journal_mode(&workspace) == "delete");
    assert_eq!(workspace.search_ids("", ""), "a b c d");
}

#[test]
fn the_next_command_tidies_up_after_a_server_that_was_killed() {
    let workspace = Workspace::with_sheet("id\na");
    workspace
        .serve("")
        .client()
        .post("/new", &[("id", "b")])
        .assert_status(303);
    assert_eq!(workspace.search_ids("", ""), "a b");
    assert!(!workspace.path("catalog.db-wal").exists() && journal_mode(&workspace) == "delete");
}
