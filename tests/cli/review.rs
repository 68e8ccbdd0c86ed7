//! Tests drafts and approval, and how scans are shown.

use crate::workspace::Workspace;

fn with_review_on() -> Workspace {
    let workspace = Workspace::with_sheet("id,title\nold,Old mill");
    workspace.run_ok("settings review=on");
    workspace.write_picture("a.png", 1);
    workspace
        .import("id,title,series,file\nnew,New mill,4,a.png", "")
        .assert_success();
    workspace
}

fn status(workspace: &Workspace, id: &str) -> String {
    workspace.show(id)["review"]["status"]
        .as_str()
        .unwrap()
        .to_owned()
}

#[test]
fn only_approved_records_are_public_and_earlier_ones_count_as_approved() {
    let workspace = with_review_on();
    assert_eq!(workspace.search_ids("", "--public"), "old");
    assert_eq!(status(&workspace, "old"), "approved");
    workspace.run_ok("edit new review.status=submitted review.assignee=Zoë review.note=zzq");
    assert_eq!(status(&workspace, "a.png"), "submitted");
    assert_eq!(workspace.search_ids("review.assignee:ZOË", ""), "new");
    assert_eq!(workspace.search_ids("", "--public"), "old");

    // The Work, its scan, and the series that was made to hold it.
    assert_eq!(
        workspace.run_json("edit new review.status=approved")[0]["made_public"],
        3
    );
    for format in ["csv", "jsonl", "vra"] {
        let public = workspace.run_ok(&format!("export {format} --public"));
        assert!(
            public.contains("New mill") && !public.contains("zzq") && !public.contains("Zoë"),
            "{public}"
        );
    }
    assert_eq!(workspace.search_ids("review.note:zzq", "--public"), "");
    workspace.run_ok("undo");
    assert_eq!(workspace.search_ids("", "--public"), "old");
    workspace.run_ok("verify");
}

#[test]
fn a_scan_that_is_added_or_arrives_later_waits_for_its_own_approval() {
    let workspace = with_review_on();
    workspace
        .import("id,title,file,review.status\nlate,Weir,c.png,approved", "")
        .assert_success();
    workspace.run_ok("edit new review.status=approved");
    workspace.write_picture("b.png", 2);
    workspace.write_picture("c.png", 3);
    workspace.run_ok("ingest b.png --of new");
    workspace.run_ok("ingest c.png");
    for scan in ["b.png", "c.png"] {
        assert_eq!(status(&workspace, scan), "draft");
        workspace.run_ok(&format!("edit {scan} review.status=approved"));
        assert_eq!(workspace.show(scan)["public"], true);
    }
}

#[test]
fn a_described_collection_holds_its_records_back_with_a_warning() {
    let workspace = with_review_on();
    workspace
        .import(
            "id,kind,title,parent\ntop,collection,Papers,\nletter,work,Letter,top",
            "",
        )
        .assert_success();
    workspace
        .run("edit letter review.status=approved")
        .assert_contains("until \"Papers\" is too");
    assert_eq!(workspace.show("letter")["public"], false);
}

#[test]
fn approving_does_not_open_a_draft_that_was_moved_out_of_a_closed_series() {
    let workspace = with_review_on();
    workspace
        .import(
            "id,kind,title,parent,access\nclosed,collection,Wards,,staff\nward,work,Ward,closed,",
            "",
        )
        .assert_success();
    workspace.run_ok("edit ward parent=");
    workspace.run_ok("edit ward review.status=approved");
    assert_eq!(workspace.show("ward")["public"], false);
}

#[test]
fn neither_merging_nor_turning_review_off_publishes_a_draft() {
    let workspace = with_review_on();
    workspace
        .run("settings review=off")
        .assert_contains("3 records not yet approved");
    assert_eq!(workspace.search_ids("", "--public"), "old");
    workspace.run_ok("merge new old");
    assert_eq!(workspace.search_ids("", "--public"), "");
}

#[test]
fn with_review_off_nothing_mentions_it() {
    let workspace = Workspace::with_sheet("id,title,Review Status\nold,Old mill,Done");
    assert!(workspace.show("old").get("review").is_none());
    assert!(!workspace.run_ok("export csv").contains("review.status"));
    workspace.run("settings review=maybe").assert_exit_code(1);
    workspace
        .run("edit old review.status=done")
        .assert_exit_code(1)
        .assert_contains("draft, submitted or approved");
}

#[test]
fn review_and_display_survive_an_export_and_an_import() {
    let workspace = with_review_on();
    workspace.run_ok("edit new review.status=approved review.assignee=ana");
    workspace.run_ok("edit a.png review.status=draft review.note=Dusty display.rotation=270 display.negative=yes");
    for format in ["csv", "vra"] {
        workspace.run_ok(&format!("export {format} -o out.{format}"));
        let catalog = format!("--catalog {format}.db");
        workspace.run_ok(&format!("init {catalog}"));
        workspace.run_ok(&format!("settings review=on {catalog}"));
        workspace.run_ok(&format!("import out.{format} {catalog}"));
        for id in ["old", "new", "a.png"] {
            let copy = &workspace.run_json(&format!("show {id} {catalog}"))[0];
            for key in ["review", "display", "public"] {
                assert_eq!(copy[key], workspace.show(id)[key], "{format} {id} {key}");
            }
        }
    }
}

#[test]
fn previews_and_the_site_follow_the_display_and_the_master_is_untouched() {
    let workspace = Workspace::new();
    // A black picture with a white top left quarter.
    let picture = image::GrayImage::from_fn(120, 80, |x, y| {
        image::Luma([if x < 60 && y < 40 { 255 } else { 0 }])
    });
    picture.save(workspace.path("a.png")).unwrap();
    let master = std::fs::read(workspace.path("a.png")).unwrap();
    workspace
        .import("id,title,file\nw,Mill,a.png", "")
        .assert_success();
    let published = format!("site/images/{}/preview.jpg", workspace.uuid("a.png"));
    for (rotation, mirror, negative, width, corners) in [
        (0, "", "", 120, "x..."),
        (90, "", "", 80, ".x.."),
        (0, "yes", "", 120, ".x.."),
        (90, "yes", "", 80, "...x"),
        (270, "", "yes", 80, "xx.x"),
    ] {
        workspace.run_ok(&format!(
            "edit w display.rotation={rotation} display.mirror={mirror} display.negative={negative}"
        ));
        workspace.run_ok("preview w -o out.jpg");
        workspace.run_ok("publish site --base-url https://example.org");
        for path in ["out.jpg", &published] {
            let shown = image::open(workspace.path(path)).unwrap().to_luma8();
            let (right, bottom) = (shown.width() - 5, shown.height() - 5);
            let seen = [(5, 5), (right, 5), (5, bottom), (right, bottom)].map(|(x, y)| {
                if shown.get_pixel(x, y)[0] > 128 {
                    'x'
                } else {
                    '.'
                }
            });
            assert_eq!(
                (shown.width(), String::from_iter(seen).as_str()),
                (width, corners),
                "{path} {rotation} {mirror}"
            );
        }
    }
    assert_eq!(std::fs::read(workspace.path("a.png")).unwrap(), master);
    workspace
        .run("edit a.png display.rotation=45")
        .assert_exit_code(1);
}
