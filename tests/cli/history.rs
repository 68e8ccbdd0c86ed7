//! `history` and `undo`.

use serde_json::json;

use crate::desk::Desk;

#[test]
fn history_says_who_changed_what_even_of_a_deleted_record() {
    let desk = Desk::with_sheet("id,title\na,Old");
    desk.ok("edit a title=New");
    desk.ok("delete a");
    let history = desk.json("history a");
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
    let desk = Desk::with_sheet("id,title\na,One");
    desk.ok("edit a title=Two");
    desk.ok("edit a title=Three");
    desk.ok("undo");
    desk.ok("undo");
    assert_eq!(desk.show("a")["title"], "One");
    desk.run("undo 2").exits(1).says("was undone by batch 5");
    desk.ok("undo 5");
    assert_eq!(desk.ids("search two"), ["a"]);
}

#[test]
fn an_earlier_batch_can_be_undone_past_a_colleagues_work_in_the_same_box() {
    let desk = Desk::with_sheet("id,group,series,box\na,9,1,4");
    desk.import("id,group,series,box\nb,9,1,4", "").succeeds();
    desk.ok("undo 1");
    assert_eq!(desk.ids("list 9/1 --box 4"), ["b"]);
    desk.ok("undo 2");
    assert_eq!(desk.json("stats")[0]["boxes"], 0);
}

#[test]
fn undo_refuses_to_lose_later_work_and_names_the_records() {
    let desk = Desk::with_sheet("id,title\na,A\nb,B");
    desk.ok("add image id=scan of=b");
    desk.run("undo 1")
        .exits(1)
        .says("\"b\" is linked to by \"scan\"");
    desk.ok("edit a title=Changed");
    let before = desk.ok("export jsonl");
    desk.run("undo 1")
        .exits(1)
        .says("\"a\" was changed by batch 3");
    assert_eq!(desk.ok("export jsonl"), before);
}

#[test]
fn undo_refuses_to_bring_back_a_record_whose_id_or_work_is_no_longer_there_for_it() {
    let desk = Desk::with_sheet("id,kind,of\na,work,\nw,work,\ni,image,w");
    ["delete a", "add work id=A", "delete i", "delete w"]
        .iter()
        .for_each(|command| _ = desk.ok(command));
    desk.run("undo 2").exits(1).says("\"a\" cannot be put back");
    desk.run("undo 4").exits(1).says("\"i\" cannot be put back");
}

/// A command that may well be refused, on records that may well be gone.
fn any_change(rng: &mut fastrand::Rng, desk: &Desk) -> String {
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
    let [a, b] = [(); 2].map(|()| IDS[rng.usize(..IDS.len())]);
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
            desk.write(
                "more.csv",
                format!("id,title,box,relation\n{a},Sheet {number},{number},partOf {b}\nrow{number},Row,1,"),
            );
            "import more.csv --update".to_owned()
        }
    }
}

#[test]
fn undoing_any_changes_restores_each_export_byte_for_byte() {
    let mut changes = 0;
    for seed in 0..8 {
        let (desk, mut rng) = (Desk::with_sample(), fastrand::Rng::with_seed(seed));
        desk.picture("loose.png", seed);
        let state = || {
            [
                desk.ok("export jsonl"),
                desk.ok("export csv"),
                desk.ok("search library --json"),
                desk.ok("stats"),
            ]
        };
        let mut earlier = Vec::new();
        for _ in 0..10 {
            let (before, command) = (state(), any_change(&mut rng, &desk));
            let run = desk.run(&format!("{command} --json"));
            assert!(run.status <= 1, "{command}: {}", run.err);
            if run.objects()[0]["batch"].is_null() {
                assert_eq!(state(), before, "{command}");
            } else {
                earlier.push((before, command));
            }
        }
        changes += earlier.len();
        for (before, command) in earlier.iter().rev() {
            desk.ok("undo");
            assert_eq!(state(), *before, "seed {seed}: {command}");
        }
        desk.ok("undo");
        assert_eq!(desk.ok("export jsonl"), "");
    }
    assert!(changes > 30);
}
