//! Backups, the check of the catalog itself, and rebuilding.

use std::fs;

use fastrand::Rng;

use crate::desk::Desk;

#[test]
fn a_backup_taken_from_under_a_server_is_one_file_with_the_latest_change() {
    let desk = Desk::with_sample();
    let _served = desk.serve("");
    desk.ok("edit pratt title=Latest");
    fs::create_dir(desk.path("safe")).unwrap();
    desk.ok("backup safe/copy.db");
    let copies = desk.files("safe");
    assert_eq!(
        (copies.len(), copies["copy.db"][18]),
        (1, 1),
        "it must use the rollback journal"
    );
    assert_eq!(
        desk.ok("export jsonl --catalog safe/copy.db"),
        desk.ok("export jsonl")
    );
    desk.ok("undo --catalog safe/copy.db");

    desk.run("backup safe/copy.db").exits(1).says("--replace");
    desk.ok("backup safe/copy.db --replace");
    assert!(
        desk.ok("show pratt --catalog safe/copy.db")
            .contains("Latest")
    );
    for (other, cause) in [
        ("catalog.db", "itself"),
        ("sample_data/catalog.csv", "not a backup"),
        ("safe", "a folder"),
    ] {
        desk.run(&format!("backup {other} --replace"))
            .exits(1)
            .says(cause);
    }
    desk.run("backup catalog.db-journal")
        .exits(1)
        .says("a file that it needs");
    desk.ok("init --catalog empty.db");
    desk.run("backup safe/copy.db --replace --catalog empty.db")
        .exits(1)
        .says("not a backup");
    desk.run("publish site --base-url https://example.org --catalog empty.db")
        .succeeds()
        .says("no record is public");
    desk.run("backup site/assets/copy.db")
        .exits(1)
        .says("published site");
}

#[test]
fn a_damaged_catalog_is_reported_and_never_replaces_a_good_backup() {
    let desk = Desk::with_sample();
    desk.ok("backup copy.db");
    let good = fs::read(desk.path("copy.db")).unwrap();
    desk.sql()
        .execute_batch("PRAGMA foreign_keys = OFF; DELETE FROM container WHERE type = 'folder'")
        .unwrap();
    desk.run("verify")
        .exits(1)
        .says("damaged-catalog")
        .says("housing");
    desk.run("backup copy.db --replace")
        .exits(3)
        .says("no copy was kept");
    assert!(fs::read(desk.path("copy.db")).unwrap() == good);

    let mut torn = good.clone();
    torn[good.len() / 8192 / 2 * 8192..][..8192].fill(7);
    desk.write("catalog.db", torn);
    desk.run("verify").exits(1).says("damaged-catalog");
}

#[test]
fn whatever_is_wrong_in_what_is_derived_is_found_and_rebuilt() {
    let desk = Desk::with_sample();
    let spoilers = [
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
    for sql in spoilers {
        desk.sql().execute(sql, []).unwrap();
        desk.run("verify --only catalog")
            .exits(1)
            .says("vracat rebuild");
        desk.ok("rebuild");
        desk.ok("verify");
    }
    assert_eq!(
        (
            desk.found("pratt kind:work", ""),
            desk.json("history").len()
        ),
        ("pratt".to_owned(), 1)
    );
}

#[test]
fn previews_and_fingerprints_are_made_again() {
    let desk = Desk::with_sample();
    let before = desk.files("catalog.db.previews");
    assert_eq!(desk.json("rebuild")[0]["previews"], 0);
    desk.ok("preview pratt --size thumbnail -o copy.jpg");
    fs::remove_dir_all(desk.path("catalog.db.previews")).unwrap();
    desk.sql().execute("DELETE FROM picture", []).unwrap();
    assert_eq!(desk.json("rebuild")[0]["previews"], 6);
    assert!(desk.files("catalog.db.previews") == before);
    assert_eq!(desk.ids("trace copy.jpg")[0], "photo-1.jpg");
}

#[test]
fn a_scan_that_cannot_be_decoded_is_not_counted_among_the_previews() {
    let desk = Desk::new();
    desk.picture("whole.png", 1);
    desk.spoilt_picture("spoilt.png");
    desk.ok("ingest whole.png spoilt.png");
    let rebuilt = desk
        .run("rebuild --previews --json")
        .succeeds()
        .objects()
        .remove(0);
    assert_eq!(rebuilt["previews"], 1);
    assert_eq!(
        rebuilt["warnings"][0]["message"],
        "1 scan could not be decoded, and got no preview"
    );
}

#[test]
fn after_any_edits_what_is_derived_is_what_a_rebuild_would_give() {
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
    let fillers: [(&str, &[&str]); 5] = [
        ("ANY", &["WORK", "IMAGE"]),
        ("WORK", &works),
        ("IMAGE", &images),
        ("WORD", &["Łódź", "東京", "Halls", "Rooms"]),
        ("NUMBER", &["0", "2", "3", "7"]),
    ];
    let mut done = 0;
    for seed in 0..4 {
        let (desk, mut rng, mut commands) = (Desk::with_sample(), Rng::with_seed(seed), Vec::new());
        desk.write("terms.csv", "term,variants\nHalls,Rooms\n");
        for _ in 0..30 {
            let mut command = edits[rng.usize(..edits.len())].to_owned();
            while let Some((blank, words)) =
                fillers.iter().find(|(blank, _)| command.contains(blank))
            {
                command = command.replacen(blank, words[rng.usize(..words.len())], 1);
            }
            let status = desk.run(&command).status;
            commands.push(command);
            done += u32::from(status == 0);
            assert!(
                status <= 1 && desk.run("verify --only catalog").status == 0,
                "{commands:?}"
            );
        }
    }
    assert!(done > 60, "{done}");
}

#[test]
fn a_first_import_derives_again_what_its_later_rows_change() {
    // The series is made for the first row, and described by the last. With few others, all is derived afresh.
    for others in [0, 40] {
        let others: String = (0..others)
            .map(|at| format!("w{at},work,,Other,,,2,\n"))
            .collect();
        let desk = Desk::with_sheet(&format!(
            "id,kind,of,title,level,code,series,access\nmill,work,,Mill,,,1,\nprint,image,mill,,,,,\n\
             {others}papers,collection,,Closed papers,series,1,,staff"
        ));
        desk.ok("verify");
        assert_eq!(desk.found("access:staff", ""), "mill papers print");
        assert_eq!(
            [
                desk.found("closed OR mill", ""),
                desk.found("mill", "--public")
            ],
            ["mill papers print", ""]
        );
        // Harvesters must not hear of a record that was never public.
        assert_eq!(
            desk.sql()
                .query_row("SELECT count(*) FROM withdrawn", [], |row| row.get(0)),
            Ok(0)
        );
    }
}

#[test]
fn an_import_that_is_indexed_in_several_runs_loses_no_row() {
    let description = "mill race and weir ".repeat(1000);
    let rows: String = (0..250)
        .map(|at| format!("w{at},{description}\n"))
        .collect();
    let desk = Desk::with_sheet(&format!("id,description\n{rows}"));
    assert_eq!(desk.ids("search weir").len(), 250);
    assert_eq!(desk.found("w0 OR w200 OR w249", ""), "w0 w200 w249");
}

#[test]
fn every_part_of_a_first_ingest_is_indexed() {
    let desk = Desk::new();
    desk.ok("init");
    // An ingest commits in parts, and only the first of them finds the catalog empty.
    (0..70).for_each(|seed| desk.picture(&format!("day/leaf-{seed}.png"), seed));
    desk.ok("ingest day");
    assert_eq!(desk.ids("search leaf kind:image").len(), 70);
    desk.ok("verify");
}

#[test]
fn the_program_carries_the_sample_and_writes_over_nothing() {
    let desk = Desk::new();
    desk.run("init --sample").succeeds().says("14 created");
    assert!(desk.files("sample_data") == Desk::with_sample_files().files("sample_data"));
    desk.write("sample_data/catalog.csv", "mine");
    desk.run("init --sample --catalog other.db")
        .exits(1)
        .says("catalog.csv");
    assert!(desk.read("sample_data/catalog.csv") == "mine" && !desk.path("other.db").exists());
}

#[test]
fn each_shell_is_told_of_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        Desk::new()
            .run(&format!("completions {shell}"))
            .succeeds()
            .says("publish")
            .says("base-url");
    }
}
