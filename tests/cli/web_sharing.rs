//! The server beside other programs that use the catalog.

use crate::desk::Desk;

fn journal(desk: &Desk) -> String {
    desk.sql()
        .query_row("PRAGMA journal_mode", [], |row| row.get(0))
        .unwrap()
}

#[test]
fn reading_goes_on_while_another_writes_and_a_second_writer_is_told_and_loses_nothing() {
    let desk = Desk::with_sheet("id,title\na,Harbor");
    let served = desk.serve("");
    let (client, writer) = (served.client(), desk.sql());
    writer
        .execute_batch("BEGIN EXCLUSIVE; DELETE FROM value")
        .unwrap();
    client.get("/search?q=harbor").says("Harbor");
    let form = client.get("/new").form(".editor").with("title", "Patient");
    let again = client
        .submit(&form)
        .is(503)
        .says("program is using the catalog")
        .form(".editor");
    let waiting = std::thread::spawn(move || client.submit(&again).status);
    std::thread::sleep(std::time::Duration::from_millis(300));
    writer.execute_batch("ROLLBACK").unwrap();
    assert_eq!(waiting.join().unwrap(), 303);
    desk.titled("Patient");
}

#[test]
fn a_query_past_the_time_limit_is_cut_off() {
    let rows: String = (0..2000).map(|at| format!("\nw{at},Harbor")).collect();
    let desk = Desk::with_sheet(&format!("id,title{rows}"));
    let served = desk.serve("--time-limit 0");
    served
        .client()
        .get("/search?q=harbor")
        .is(503)
        .says("taking too long");
    served.client().get("/search.csv?q=harbor").is(200);
}

#[test]
#[cfg(unix)]
fn it_keeps_the_catalog_shared_while_it_runs_and_leaves_one_file() {
    let desk = Desk::with_sheet("id\na");
    let served = desk.serve("");
    served.client().post("/new", &[("id", "b")]).is(303);
    desk.ok("add work id=c");
    assert!(desk.path("catalog.db-wal").exists() && journal(&desk) == "wal");
    served.client().post("/new", &[("id", "d")]).is(303);
    served.interrupt();
    assert!(!desk.path("catalog.db-wal").exists() && journal(&desk) == "delete");
    assert_eq!(desk.found("", ""), "a b c d");
}

#[test]
fn the_next_command_tidies_up_after_a_server_that_was_killed() {
    let desk = Desk::with_sheet("id\na");
    desk.serve("").client().post("/new", &[("id", "b")]).is(303);
    assert_eq!(desk.found("", ""), "a b");
    assert!(!desk.path("catalog.db-wal").exists() && journal(&desk) == "delete");
}
