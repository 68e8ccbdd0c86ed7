//! Tests `history` and `undo`.

use serde_json::json;

use crate::workspace::Workspace;

#[test]
fn history_says_who_changed_what_even_of_a_deleted_record() {
    let workspace = Workspace::with_sheet("id,title\na,Old");
    workspace.run_ok("edit a title=New");
    workspace.run_ok("delete a");
    let history = workspace.run_json("history a");
    assert_eq!(
        history
            .iter()
            .map(|line| &line["changes"][0]["action"])
            .collect::<Vec<_>>(),
        ["deleted", "updated", "created"]
    );
    assert_eq!(
        (&history[1]["who"], &history[1]["what"]),
        (&json!("tester"), &json!("edit a title=New"))
    );
    assert_eq!(
        history[1]["changes"][0]["fields"],
        json!([{"field": "title", "old": "Old", "new": "New"}])
    );
}

#[test]
fn undo_walks_back_and_an_undo_can_be_undone() {
    let workspace = Workspace::with_sheet("id,title\na,One");
    workspace.run_ok("edit a title=Two");
    workspace.run_ok("edit a title=Three");
    workspace.run_ok("undo");
    workspace.run_ok("undo");
    assert_eq!(workspace.show("a")["title"], "One");
    workspace
        .run("undo 2")
        .assert_exit_code(1)
        .assert_contains("was undone by batch 5");
    workspace.run_ok("undo 5");
    assert_eq!(workspace.ids("search two"), ["a"]);
}

#[test]
fn an_earlier_batch_can_be_undone_past_a_colleagues_work_in_the_same_box() {
    let workspace = Workspace::with_sheet("id,group,series,box\na,9,1,4");
    workspace
        .import("id,group,series,box\nb,9,1,4", "")
        .assert_success();
    workspace.run_ok("undo 1");
    assert_eq!(workspace.ids("list 9/1 --box 4"), ["b"]);
    workspace.run_ok("undo 2");
    assert_eq!(workspace.run_json("stats")[0]["boxes"], 0);
}

#[test]
fn undo_refuses_to_lose_later_work_and_names_the_records() {
    let workspace = Workspace::with_sheet("id,title\na,A\nb,B");
    workspace.run_ok("add image id=scan of=b");
    workspace
        .run("undo 1")
        .assert_exit_code(1)
        .assert_contains("\"b\" is linked to by \"scan\"");
    workspace.run_ok("edit a title=Changed");
    let before = workspace.run_ok("export jsonl");
    workspace
        .run("undo 1")
        .assert_exit_code(1)
        .assert_contains("\"a\" was changed by batch 3");
    assert_eq!(workspace.run_ok("export jsonl"), before);
}

#[test]
fn undo_refuses_to_restore_a_record_whose_id_is_taken_or_whose_work_is_gone() {
    let workspace = Workspace::with_sheet("id,kind,of\na,work,\nw,work,\ni,image,w");
    for command in ["delete a", "add work id=A", "delete i", "delete w"] {
        workspace.run_ok(command);
    }
    workspace
        .run("undo 2")
        .assert_exit_code(1)
        .assert_contains("\"a\" cannot be put back");
    workspace
        .run("undo 4")
        .assert_exit_code(1)
        .assert_contains("\"i\" cannot be put back");
}

/// Returns a random command. It may be refused, or name records that no longer exist.
fn random_change(rng: &mut fastrand::Rng, workspace: &Workspace) -> String {
    const IDS: [&str; 8] = [
        "pratt",
        "photo-1",
        "photo-1.jpg",
        "plan-1",
        "workshop",
        "poster-1.jpg",
        "letter-1",
        "new",
    ];
    let a = IDS[rng.usize(..IDS.len())];
    let b = IDS[rng.usize(..IDS.len())];
    let number = rng.u8(1..5);
    match rng.u8(..11) {
        0 => format!("add image id=new of={a} box={number}"),
        1 => format!("edit {a} title=T{number} subject+=S{number} date="),
        2 => format!("edit {a} series={number} box={number} folder={number} shelf=S{number}"),
        3 => format!("edit {a} of={b}"),
        4 => format!("edit {a} made_from={b} access=staff"),
        5 => format!("edit {a} id=new"),
        6 => format!("link {a} relatedTo {b}"),
        7 => "unlink plan-1 planFor pratt".to_owned(),
        8 => format!("delete {a} photo-1.jpg"),
        9 => format!("ingest sample_data/scans/../../loose.png --of {a}"),
        _ => {
            workspace.write(
                "more.csv",
                format!(
                    "id,title,box,relation\n\
                    {a},Sheet {number},{number},partOf {b}\n\
                    row{number},Row,1,"
                ),
            );
            "import more.csv --update".to_owned()
        }
    }
}

#[test]
fn undoing_any_changes_restores_each_export_byte_for_byte() {
    let mut changes = 0;
    for seed in 0..8 {
        let workspace = Workspace::with_sample();
        let mut rng = fastrand::Rng::with_seed(seed);
        workspace.write_picture("loose.png", seed);
        let state = || {
            [
                workspace.run_ok("export jsonl"),
                workspace.run_ok("export csv"),
                workspace.run_ok("search library --json"),
                workspace.run_ok("stats"),
            ]
        };
        let mut earlier = Vec::new();
        for _ in 0..10 {
            let before = state();
            let command = random_change(&mut rng, &workspace);
            let run = workspace.run(&format!("{command} --json"));
            assert!(run.status <= 1, "{command}: {}", run.stderr);
            if run.json_lines()[0]["batch"].is_null() {
                assert_eq!(state(), before, "{command}");
            } else {
                earlier.push((before, command));
            }
        }
        changes += earlier.len();
        for (before, command) in earlier.iter().rev() {
            workspace.run_ok("undo");
            assert_eq!(state(), *before, "seed {seed}: {command}");
        }
        workspace.run_ok("undo");
        assert_eq!(workspace.run_ok("export jsonl"), "");
    }
    assert!(changes > 30);
}
