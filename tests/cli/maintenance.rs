//! Tests `backup`, `rebuild`, and verifying the catalog itself.

use std::fs;

use fastrand::Rng;

use crate::workspace::Workspace;

#[test]
fn a_backup_taken_while_a_server_runs_is_one_file_with_the_latest_change() {
    let workspace = Workspace::with_sample();
    let _server = workspace.serve("");
    workspace.run_ok("edit pratt title=Latest");
    fs::create_dir(workspace.path("safe")).unwrap();
    workspace.run_ok("backup safe/copy.db");
    let copies = workspace.read_tree("safe");
    assert_eq!(
        (copies.len(), copies["copy.db"][18]),
        (1, 1),
        "it must use the rollback journal"
    );
    assert_eq!(
        workspace.run_ok("export jsonl --catalog safe/copy.db"),
        workspace.run_ok("export jsonl")
    );
    workspace.run_ok("undo --catalog safe/copy.db");

    workspace
        .run("backup safe/copy.db")
        .assert_exit_code(1)
        .assert_contains("--replace");
    workspace.run_ok("backup safe/copy.db --replace");
    assert!(
        workspace
            .run_ok("show pratt --catalog safe/copy.db")
            .contains("Latest")
    );
    for (other, cause) in [
        ("catalog.db", "itself"),
        ("sample_data/catalog.csv", "not a backup"),
        ("safe", "a folder"),
    ] {
        workspace
            .run(&format!("backup {other} --replace"))
            .assert_exit_code(1)
            .assert_contains(cause);
    }
    workspace
        .run("backup catalog.db-journal")
        .assert_exit_code(1)
        .assert_contains("a file that it needs");
    workspace.run_ok("init --catalog empty.db");
    workspace
        .run("backup safe/copy.db --replace --catalog empty.db")
        .assert_exit_code(1)
        .assert_contains("not a backup");
    workspace
        .run("publish site --base-url https://example.org --catalog empty.db")
        .assert_success()
        .assert_contains("no record is public");
    workspace
        .run("backup site/assets/copy.db")
        .assert_exit_code(1)
        .assert_contains("published site");
}

#[test]
fn a_damaged_catalog_is_reported_and_never_replaces_a_good_backup() {
    let workspace = Workspace::with_sample();
    workspace.run_ok("backup copy.db");
    let good = fs::read(workspace.path("copy.db")).unwrap();
    workspace
        .open_database()
        .execute_batch("PRAGMA foreign_keys = OFF; DELETE FROM container WHERE type = 'folder'")
        .unwrap();
    workspace
        .run("verify")
        .assert_exit_code(1)
        .assert_contains("damaged-catalog")
        .assert_contains("housing");
    workspace
        .run("backup copy.db --replace")
        .assert_exit_code(3)
        .assert_contains("no copy was kept");
    assert!(fs::read(workspace.path("copy.db")).unwrap() == good);

    let mut corrupted = good.clone();
    corrupted[good.len() / 8192 / 2 * 8192..][..8192].fill(7);
    workspace.write("catalog.db", corrupted);
    workspace
        .run("verify")
        .assert_exit_code(1)
        .assert_contains("damaged-catalog");
}

#[test]
fn any_error_in_derived_data_is_found_and_rebuilt() {
    let workspace = Workspace::with_sample();
    let corruptions = [
        "UPDATE derived SET public_from = NULL WHERE record = 4",
        "UPDATE derived_headings SET lines = ''",
        "UPDATE derived SET decades = 0",
        "INSERT INTO derived_headings VALUES (999, '')",
        "DELETE FROM derived WHERE record = 5",
        "INSERT INTO derived VALUES (999, 'work', NULL, '', 1, 0, '')",
        "DELETE FROM search WHERE rowid = 6",
        "INSERT INTO search (rowid, title) VALUES (999, 'library')",
        "UPDATE value SET text = 'By hand' WHERE field = 'description'",
        "DELETE FROM search_data WHERE id > 10",
    ];
    for sql in corruptions {
        workspace.open_database().execute(sql, []).unwrap();
        workspace
            .run("verify --only catalog")
            .assert_exit_code(1)
            .assert_contains("vracat rebuild");
        workspace.run_ok("rebuild");
        workspace.run_ok("verify");
    }
    assert_eq!(
        (
            workspace.search_ids("pratt kind:work", ""),
            workspace.run_json("history").len()
        ),
        ("pratt".to_owned(), 1)
    );
}

#[test]
fn previews_and_fingerprints_are_made_again() {
    let workspace = Workspace::with_sample();
    // The index of features lists the pages in the order in which they were decoded.
    let previews = || {
        let mut files = workspace.read_tree("catalog.db.previews");
        files.remove("features-1.db").unwrap();
        files
    };
    let before = previews();
    assert_eq!(workspace.run_json("rebuild")[0]["previews"], 0);
    workspace.run_ok("preview pratt --size thumbnail -o copy.jpg");
    fs::remove_dir_all(workspace.path("catalog.db.previews")).unwrap();
    workspace
        .open_database()
        .execute("DELETE FROM picture", [])
        .unwrap();
    assert_eq!(workspace.run_json("rebuild")[0]["previews"], 6);
    assert!(previews() == before);
    assert_eq!(workspace.ids("trace copy.jpg")[0], "photo-1.jpg");
}

#[test]
fn a_scan_that_cannot_be_decoded_is_not_counted_among_the_previews() {
    let workspace = Workspace::new();
    workspace.write_picture("whole.png", 1);
    workspace.write_corrupt_picture("spoilt.png");
    workspace.run_ok("ingest whole.png spoilt.png");
    let rebuilt = workspace
        .run("rebuild --previews --json")
        .assert_success()
        .json_lines()
        .remove(0);
    assert_eq!(rebuilt["previews"], 1);
    assert_eq!(
        rebuilt["warnings"][0]["message"],
        "1 scan could not be decoded, and got no preview"
    );
}

#[test]
fn after_any_edits_derived_data_matches_a_rebuild() {
    let edits = [
        "edit WORK title=WORD",
        "edit WORK subject+=WORD date=19NUMBER0",
        "edit ANY access=staff",
        "edit ANY access=public",
        "edit ANY access_until=2NUMBER00-01-01",
        "edit WORK series=NUMBER",
        "edit IMAGE of=WORK",
        "edit IMAGE made_from=IMAGE",
        "edit ANY rights=WORD",
        "edit ANY box=NUMBER folder=WORD",
        "edit 99/1 access=staff",
        "edit 99/1/15 parent=5",
        "delete ANY",
        "merge WORK WORK",
        "link ANY partOf ANY",
        "undo",
        "undo NUMBER",
        "vocab load terms.csv",
        "vocab rename WORD WORD",
        "add image of=WORK type=Digital",
        "container --in 99/1/15 --box 4 label=WORD",
    ];
    let works = ["pratt", "beauregard", "workshop", "letter-1", "plan-1"];
    let images = [
        "photo-1",
        "photo-1.jpg",
        "postcard-1",
        "poster-1.jpg",
        "plan-1-back.tif",
    ];
    let substitutions: [(&str, &[&str]); 5] = [
        ("ANY", &["WORK", "IMAGE"]),
        ("WORK", &works),
        ("IMAGE", &images),
        ("WORD", &["Łódź", "東京", "Halls", "Rooms"]),
        ("NUMBER", &["0", "2", "3", "7"]),
    ];
    let mut successes = 0;
    for seed in 0..4 {
        let workspace = Workspace::with_sample();
        let mut rng = Rng::with_seed(seed);
        let mut commands = Vec::new();
        workspace.write("terms.csv", "term,variants\nHalls,Rooms\n");
        for _ in 0..30 {
            let mut command = edits[rng.usize(..edits.len())].to_owned();
            while let Some((placeholder, words)) = substitutions
                .iter()
                .find(|(placeholder, _)| command.contains(placeholder))
            {
                command = command.replacen(placeholder, words[rng.usize(..words.len())], 1);
            }
            let status = workspace.run(&command).status;
            commands.push(command);
            successes += u32::from(status == 0);
            assert!(
                status <= 1 && workspace.run("verify --only catalog").status == 0,
                "{commands:?}"
            );
        }
    }
    assert!(successes > 60, "{successes}");
}

#[test]
fn a_first_import_derives_again_what_its_later_rows_change() {
    // The first row creates the series and the last describes it. With few other rows, all derived
    // data is recomputed.
    for others in [0, 40] {
        let others: String = (0..others)
            .map(|index| format!("w{index},work,,Other,,,2,\n"))
            .collect();
        let workspace = Workspace::with_sheet(&format!(
            "id,kind,of,title,level,code,series,access\n\
             mill,work,,Mill,,,1,\n\
             print,image,mill,,,,,\n\
             {others}papers,collection,,Closed papers,series,1,,staff"
        ));
        workspace.run_ok("verify");
        assert_eq!(
            workspace.search_ids("access:staff", ""),
            "mill papers print"
        );
        assert_eq!(
            [
                workspace.search_ids("closed OR mill", ""),
                workspace.search_ids("mill", "--public")
            ],
            ["mill papers print", ""]
        );
        // Harvesters must not hear of a record that was never public.
        assert_eq!(
            workspace
                .open_database()
                .query_row("SELECT count(*) FROM withdrawn", [], |row| row.get(0)),
            Ok(0)
        );
    }
}

#[test]
fn an_import_that_is_indexed_in_several_runs_loses_no_row() {
    let description = "mill race and weir ".repeat(1000);
    let rows: String = (0..250)
        .map(|index| format!("w{index},{description}\n"))
        .collect();
    let workspace = Workspace::with_sheet(&format!("id,description\n{rows}"));
    assert_eq!(workspace.ids("search weir").len(), 250);
    assert_eq!(
        workspace.search_ids("w0 OR w200 OR w249", ""),
        "w0 w200 w249"
    );
}

#[test]
fn every_part_of_a_first_ingest_is_indexed() {
    let workspace = Workspace::new();
    workspace.run_ok("init");
    // An ingest commits in parts, and only the first of them finds the catalog empty.
    for seed in 0..70 {
        workspace.write_picture(&format!("day/leaf-{seed}.png"), seed);
    }
    workspace.run_ok("ingest day");
    assert_eq!(workspace.ids("search leaf kind:image").len(), 70);
    workspace.run_ok("verify");
}

#[test]
fn init_sample_writes_the_sample_and_overwrites_nothing() {
    let workspace = Workspace::new();
    workspace
        .run("init --sample")
        .assert_success()
        .assert_contains("14 created");
    assert!(
        workspace.read_tree("sample_data")
            == Workspace::with_sample_files().read_tree("sample_data")
    );
    workspace.write("sample_data/catalog.csv", "mine");
    workspace
        .run("init --sample --catalog other.db")
        .assert_exit_code(1)
        .assert_contains("catalog.csv");
    assert!(
        workspace.read("sample_data/catalog.csv") == "mine" && !workspace.path("other.db").exists()
    );
}

#[test]
fn completions_for_each_shell_list_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        Workspace::new()
            .run(&format!("completions {shell}"))
            .assert_success()
            .assert_contains("publish")
            .assert_contains("base-url");
    }
}
