//! The server beside other programs that use the catalog.

use crate::workspace::Workspace;

fn journal(workspace: &Workspace) -> String {
    workspace
        .open_database()
        .query_row("PRAGMA journal_mode", [], |row| row.get(0))
        .unwrap()
}

#[test]
fn reading_goes_on_while_another_writes_and_a_second_writer_is_told_and_loses_nothing() {
    let workspace = Workspace::with_sheet("id,title\na,Harbor");
    let served = workspace.serve("");
    let (client, writer) = (served.client(), workspace.open_database());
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
    let rows: String = (0..2000).map(|at| format!("\nw{at},Harbor")).collect();
    let workspace = Workspace::with_sheet(&format!("id,title{rows}"));
    let served = workspace.serve("--time-limit 0");
    served
        .client()
        .get("/search?q=harbor")
        .assert_status(503)
        .assert_contains("taking too long");
    served
        .client()
        .get("/search.csv?q=harbor")
        .assert_status(200);
}

#[test]
#[cfg(unix)]
fn it_keeps_the_catalog_shared_while_it_runs_and_leaves_one_file() {
    let workspace = Workspace::with_sheet("id\na");
    let served = workspace.serve("");
    served
        .client()
        .post("/new", &[("id", "b")])
        .assert_status(303);
    workspace.run_ok("add work id=c");
    assert!(workspace.path("catalog.db-wal").exists() && journal(&workspace) == "wal");
    served
        .client()
        .post("/new", &[("id", "d")])
        .assert_status(303);
    served.interrupt();
    assert!(!workspace.path("catalog.db-wal").exists() && journal(&workspace) == "delete");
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
    assert!(!workspace.path("catalog.db-wal").exists() && journal(&workspace) == "delete");
}
