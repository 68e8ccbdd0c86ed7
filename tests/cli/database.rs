//! Tests that the schema enforces the invariants by itself, and that its views return plain rows.

use crate::workspace::Workspace;

fn record_key_sql(id: &str) -> String {
    format!("(SELECT key FROM record WHERE id = '{id}')")
}

fn rows(workspace: &Workspace, sql: &str) -> Vec<String> {
    let connection = workspace.open_database();
    let mut statement = connection.prepare(sql).unwrap();
    let width = statement.column_count();
    let cell = |value| match value {
        rusqlite::types::Value::Text(text) => text,
        rusqlite::types::Value::Integer(number) => number.to_string(),
        _ => "-".to_owned(),
    };
    let row = |row: &rusqlite::Row| {
        Ok((0..width)
            .map(|index| cell(row.get_unwrap(index)))
            .collect::<Vec<_>>()
            .join(" "))
    };
    statement
        .query_map([], row)
        .unwrap()
        .map(Result::unwrap)
        .collect()
}

#[test]
fn raw_sql_cannot_break_the_model() {
    let workspace = Workspace::with_sample();
    let pratt = record_key_sql("pratt");
    let photo = record_key_sql("photo-1");
    let scan = record_key_sql("photo-1.jpg");
    let plan = record_key_sql("plan-1");
    let insert = |values: &str| {
        format!(
            "INSERT INTO record (uuid, key, id, kind, of_key, of_kind, made_from) VALUES \
             (randomblob(16), {values})"
        )
    };
    let foreign_key = "FOREIGN KEY";
    let check = "CHECK";
    let cycle = "cycle";
    let cases = [
        (
            insert("NULL, 'x', 'image', 9999, 'work', NULL"),
            foreign_key,
        ),
        (insert("NULL, 'x', 'image', NULL, NULL, NULL"), check),
        (
            insert(&format!("NULL, 'x', 'image', {photo}, 'image', NULL")),
            check,
        ),
        (
            insert(&format!(
                "NULL, 'x', 'intermediate', {plan}, 'intermediate', NULL"
            )),
            check,
        ),
        (
            insert(&format!("NULL, 'x', 'intermediate', {plan}, 'work', NULL")),
            foreign_key,
        ),
        (insert("NULL, 'PRATT', 'work', NULL, NULL, NULL"), "UNIQUE"),
        (insert("NULL, 'x', 'statue', NULL, NULL, NULL"), check),
        (
            insert(&format!("900, 'x', 'image', {pratt}, 'work', 900")),
            cycle,
        ),
        (
            insert(&format!(
                "900, 'x', 'image', {pratt}, 'work', 901), (randomblob(16), 901, 'y', 'image', \
                 {pratt}, 'work', 900"
            )),
            cycle,
        ),
        (
            format!("UPDATE record SET made_from = {scan} WHERE key = {photo}"),
            cycle,
        ),
        (
            format!(
                "UPDATE record SET made_from = {scan}, may_link_forward = 1 WHERE key = {photo}"
            ),
            cycle,
        ),
        (
            "UPDATE record SET parent = (SELECT key FROM record WHERE code = '15') WHERE code = \
            '99'"
                .to_owned(),
            cycle,
        ),
        (
            format!("UPDATE record SET made_from = 9999, may_link_forward = 1 WHERE key = {scan}"),
            foreign_key,
        ),
        (
            format!("UPDATE record SET parent = {pratt}, may_link_forward = 1 WHERE key = {plan}"),
            foreign_key,
        ),
        (
            format!("UPDATE record SET kind = 'collection' WHERE key = {pratt}"),
            check,
        ),
        (
            format!("DELETE FROM record WHERE key = {pratt}"),
            foreign_key,
        ),
        (
            format!("DELETE FROM record WHERE key = {photo}"),
            foreign_key,
        ),
        (
            format!("INSERT INTO link VALUES ({pratt}, 'partOf', 9999)"),
            foreign_key,
        ),
        (
            format!("INSERT INTO link VALUES ({pratt}, 'friendOf', {plan})"),
            foreign_key,
        ),
        (
            format!("INSERT INTO file (record, path, stem_key) VALUES ({pratt}, 'x.tif', 'x')"),
            foreign_key,
        ),
        (
            format!("UPDATE container SET scope = {pratt}, label_key = key"),
            foreign_key,
        ),
        (
            "UPDATE container SET parent = 2 WHERE key = 1".to_owned(),
            "inside itself",
        ),
        (
            "DELETE FROM container WHERE type = 'folder'".to_owned(),
            foreign_key,
        ),
    ];
    let connection = workspace.open_database();
    connection
        .execute_batch("PRAGMA foreign_keys = ON")
        .unwrap();
    for (sql, expected_error) in cases {
        let outcome = connection
            .execute(&sql, [])
            .map_err(|error| error.to_string());
        assert!(
            outcome
                .as_ref()
                .is_err_and(|error| error.contains(expected_error)),
            "{sql}: {outcome:?}"
        );
    }
    assert_eq!(
        connection.execute(
            &insert(&format!("NULL, 'x', 'image', {pratt}, 'work', {photo}")),
            []
        ),
        Ok(1)
    );
}

#[test]
fn an_undo_cannot_restore_a_link_that_would_close_a_cycle() {
    let workspace =
        Workspace::with_sheet("id,kind,of,made_from\nw,work,,\nprint,image,w,\ncopy,image,w,print");
    workspace.run_ok("edit copy made_from=");
    workspace.run_ok("edit print made_from=copy");
    workspace
        .run("undo 2")
        .assert_exit_code(1)
        .assert_contains("cannot be undone");
    workspace.run_ok("undo 3");
    workspace.run_ok("undo 2");
    workspace.run_ok("verify");
}

#[test]
fn the_views_give_plain_rows() {
    let workspace = Workspace::with_sample();
    let common = "id, \"group\", sub_group, series, box, folder";
    assert_eq!(
        rows(
            &workspace,
            &format!("SELECT {common} FROM works WHERE title LIKE 'Letter%'")
        ),
        ["letter-1 97 1 21 1 Colorado"]
    );
    assert_eq!(
        rows(
            &workspace,
            &format!("SELECT {common}, \"of\" FROM intermediate_sets")
        ),
        ["plan-1 99 1 15 9 Plans pratt"]
    );
    assert_eq!(
        rows(
            &workspace,
            &format!(
                "SELECT {common}, made_from, width FROM images WHERE title LIKE 'The Fourth%' \
                 ORDER BY id"
            )
        ),
        [
            "poster-1 5 1 1 9 - - -",
            "poster-1.jpg 5 1 1 - - poster-1 1102"
        ]
    );
    assert_eq!(
        rows(
            &workspace,
            "SELECT type, related_id FROM relations WHERE id = 'pratt' ORDER BY 2"
        ),
        ["imageIs photo-1", "imageIs photo-1.jpg", "planIs plan-1"]
    );
    assert_eq!(
        rows(
            &workspace,
            "SELECT id FROM locations WHERE box = '4' ORDER BY id"
        ),
        ["photo-1", "postcard-1"]
    );
}

#[test]
fn a_catalog_is_one_valid_file_with_a_rollback_journal() {
    let workspace = Workspace::with_sheet("id,title\na,A");
    assert_eq!(rows(&workspace, "PRAGMA journal_mode"), ["delete"]);
    assert_eq!(rows(&workspace, "PRAGMA integrity_check"), ["ok"]);
    assert_eq!(std::fs::read_dir(workspace.path("")).unwrap().count(), 2);
}

#[test]
fn a_record_that_stops_being_public_is_noted_for_harvesters() {
    let workspace =
        Workspace::with_sheet("id,kind,of,access\nw,work,,\ni,image,w,\nprivate,work,,staff");
    let withdrawn = || rows(&workspace, "SELECT count(*) FROM withdrawn");
    workspace.run_ok("delete private");
    assert_eq!(withdrawn(), ["0"]);
    workspace.run_ok("edit w access=staff");
    assert_eq!(withdrawn(), ["2"]);
    workspace.run_ok("undo");
    workspace.run_ok("delete i");
    assert_eq!(withdrawn(), ["1"]);
}

#[test]
fn the_server_waits_for_another_writer_before_it_starts() {
    let workspace = Workspace::with_sheet("id,title\na,Kiln");
    let writer = workspace.open_database();
    writer.execute_batch("BEGIN IMMEDIATE").unwrap();
    let release = std::thread::spawn(move || {
        std::thread::sleep(std::time::Duration::from_millis(700));
        writer.execute_batch("COMMIT").unwrap();
    });
    workspace
        .serve("")
        .client()
        .get("/search?q=kiln")
        .assert_status(200)
        .assert_contains("Kiln");
    release.join().unwrap();
}
