//! Tests changes to lists of records, tiles, a contributor's limits, and what survives a restart.

use crate::test_server::{TestClient, TestResponse};
use crate::workspace::{Workspace, field_texts, random_image};

/// Ticks the records, shows what the action would change, and then confirms it.
pub fn change(
    workspace: &Workspace,
    client: &TestClient,
    ids: &[&str],
    action: &str,
    inputs: &[(&str, &str)],
) -> TestResponse {
    let uuids: Vec<String> = ids.iter().map(|id| workspace.uuid(id)).collect();
    let mut ticked = vec![("open", "change"), ("action", action)];
    ticked.extend(uuids.iter().map(|uuid| ("record", uuid.as_str())));
    let url = client.post("/lists", &ticked).header("location");
    let step = |step| {
        finished(
            client,
            client.post(&url, &[inputs, &[("step", step)]].concat()),
        )
    };
    let before = workspace.run_ok("export jsonl");
    step("try");
    assert_eq!(workspace.run_ok("export jsonl"), before, "{action}");
    step("apply")
}

fn finished(client: &TestClient, response: TestResponse) -> TestResponse {
    if response.status == 303 {
        client.follow_redirect(response)
    } else {
        response
    }
}

fn with_three_works() -> Workspace {
    let workspace = Workspace::new();
    for (name, seed) in [("a.png", 1), ("b.png", 2), ("c.png", 3)] {
        workspace.write_picture(name, seed);
    }
    workspace.import("id,title,creator,creator.role,series,box,file\na,Old mil,Ames,Artist,4,1,a.png\nb,New mil,Amse,Printer,4,1,b.png\nc,Weir,,,5,2,c.png", "").assert_success();
    workspace
}

#[test]
fn each_change_to_a_list_is_shown_first_and_is_one_batch_with_one_undo() {
    let workspace = with_three_works();
    let server = workspace.serve("");
    let client = server.client();
    let original = workspace.run_ok("export jsonl");
    let kept = workspace.uuid("b");
    let cases: [(_, &[_], _, _); 12] = [
        (
            "series",
            &[("text", "12/3/4")],
            "in:12/3/4 kind:work",
            "a b",
        ),
        (
            "set",
            &[("field", "subject"), ("text", "Mills\nRivers")],
            "subject:rivers kind:work",
            "a b",
        ),
        (
            "add",
            &[("field", "creator"), ("text", "Bell")],
            "creator:bell creator:ames",
            "a",
        ),
        (
            "replace",
            &[("field", "creator"), ("find", "Amse"), ("text", "Ames")],
            "creator:ames creator.role:printer",
            "b",
        ),
        (
            "box",
            &[("box", "9"), ("folder", "Mills")],
            "box:9 folder:Mills",
            "a b",
        ),
        ("series", &[("text", "5")], "series:5 kind:work", "a b c"),
        ("exhibit", &[("text", "Water")], "theme:water", "a b"),
        (
            "access",
            &[("text", "staff")],
            "access:staff kind:work",
            "a b",
        ),
        ("assign", &[("text", "ana")], "review.assignee:ana", "a b"),
        ("group", &[], "kind:work missing:scan", "b"),
        ("merge", &[("text", kept.as_str())], "kind:work", "b c"),
        ("delete", &[], "kind:work", "c"),
    ];
    for (action, inputs, query, expected) in cases {
        change(&workspace, &client, &["a", "b"], action, inputs).assert_contains("Done");
        assert_eq!(workspace.search_ids(query, ""), expected, "{action}");
        workspace.run_ok("undo");
        assert_eq!(workspace.run_ok("export jsonl"), original, "{action}");
    }
}

#[test]
fn a_scan_that_is_split_off_or_grouped_is_never_opened_by_that() {
    let workspace = with_three_works();
    workspace.run_ok("edit a access=staff");
    let server = workspace.serve("");
    let client = server.client();
    change(&workspace, &client, &["a.png"], "split", &[]).assert_contains("Done");
    let item = workspace.show("a.png")["of"].as_str().unwrap().to_owned();
    assert_eq!(workspace.show(&item)["location"]["box"], "1");
    workspace.run_ok(&format!("edit {item} title=Described"));
    assert_eq!(workspace.show("a.png")["public"], false);
    change(&workspace, &client, &["c.png", "a.png"], "group", &[])
        .assert_contains("stays staff-only");
    let scan = workspace.show("a.png");
    assert_eq!(
        (&scan["of"], &scan["sequence"], &scan["public"]),
        (&"c".into(), &2.into(), &false.into())
    );
}

#[test]
fn a_contributor_makes_drafts_and_may_not_approve_delete_or_change_access() {
    let workspace = with_three_works();
    workspace.run_ok("settings review=on");
    workspace.run_ok("add work id=theirs title=Theirs access=staff");
    workspace.add_user("contributor");
    let server = workspace.serve("");
    let client = server.log_in("contributor");
    let new = |extra: &[(&str, &str)]| {
        client.post(
            "/new",
            &[
                &[("id", "mine"), ("field", "title"), ("text", "Mine")],
                extra,
            ]
            .concat(),
        )
    };
    new(&[("review.status", "approved")]).assert_status(403);
    new(&[]).assert_status(303);
    assert_eq!(workspace.show("mine")["review"]["status"], "draft");

    let before = workspace.run_ok("export jsonl");
    let form = |id: &str| {
        client
            .get(&format!("/records/{}/edit", workspace.uuid(id)))
            .form("form.editor")
    };
    client
        .submit(&form("theirs").with_value("access", "public"))
        .assert_status(403);
    client
        .submit(&form("a").with_value("id", "renamed"))
        .assert_status(403);
    change(&workspace, &client, &["mine"], "approve", &[]).assert_status(403);
    change(&workspace, &client, &["theirs"], "delete", &[])
        .assert_contains("only their own drafts");
    change(&workspace, &client, &["a"], "box", &[("box", "7")]).assert_contains("only drafts");
    let sheet = client
        .upload(
            "/import",
            &[],
            &[("s.csv", b"id,review.status\nmine,approved")],
        )
        .header("location");
    finished(
        &client,
        client.post(&sheet, &[("step", "import"), ("update", "on")]),
    )
    .assert_contains("may not approve");
    assert_eq!(workspace.run_ok("export jsonl"), before);

    change(
        &workspace,
        &client,
        &["theirs"],
        "add",
        &[("field", "subject"), ("text", "Dams")],
    )
    .assert_contains("Done");
    change(&workspace, &client, &["mine", "a"], "submit", &[]).assert_contains("Done");
    assert_eq!(
        workspace.search_ids("review.status:submitted review.assignee:contributor", ""),
        "mine"
    );
    change(&workspace, &client, &["mine"], "delete", &[]).assert_contains("only their own drafts");
}

#[test]
fn a_rescan_waits_for_staff_only_and_then_takes_the_old_scans_place() {
    let workspace = with_three_works();
    let server = workspace.serve("");
    let client = server.client();
    change(
        &workspace,
        &client,
        &["a"],
        "rescan",
        &[("text", "Blurred")],
    )
    .assert_contains("Done");
    let old = workspace.show("a.png");
    workspace.write_picture("again.png", 9);
    let bytes = std::fs::read(workspace.path("again.png")).unwrap();
    finished(
        &client,
        client.upload("/scans", &[("of", "a")], &[("a.png", &bytes)]),
    )
    .assert_contains("waits to be accepted");
    assert_eq!(
        workspace.ids("search of:a --public"),
        [old["id"].as_str().unwrap()]
    );

    let grid = client
        .get("/lists?open=review&from=search%3Fq%3Dquality%3Areplacement")
        .header("location");
    let page = client.get(&format!("{grid}/0")).assert_contains("Blurred");
    client
        .submit(&page.form("form[action^='/scans/replace']"))
        .assert_status(303);
    let scan = workspace.show(old["id"].as_str().unwrap());
    assert_ne!(scan["file"]["sha256"], old["file"]["sha256"]);
    assert_eq!((&scan["public"], scan.get("review")), (&true.into(), None));
    assert!(field_texts(&scan, "quality").is_empty());
    assert_eq!(workspace.ids("search of:a").len(), 1);
}

#[test]
fn staff_get_every_pixel_and_the_public_no_more_than_the_research_copy() {
    let workspace = Workspace::new();
    let mut master = random_image(1, 3200, 600);
    for (x, y) in (3100..3108).flat_map(|x| (560..568).map(move |y| (x, y))) {
        master.put_pixel(x, y, image::Rgb([255, 0, 0]));
    }
    master.save(workspace.path("wide.png")).unwrap();
    workspace
        .import("id,title,file\nw,Panorama,wide.png", "")
        .assert_success();
    workspace.add_user("viewer");
    let server = workspace.serve("--public");
    let (visitor, staff) = (server.client(), server.log_in("viewer"));
    let service = format!("{}/1", workspace.uuid("wide.png"));

    let info = staff.get(&format!("/tiles/{service}/info.json")).json();
    assert_eq!(
        (&info["width"], &info["profile"]),
        (&3200.into(), &"level1".into())
    );
    let tile = staff.get(&format!(
        "/tiles/{service}/3072,512,512,512/max/0/default.jpg"
    ));
    let tile = image::load_from_memory(&tile.body).unwrap().to_rgb8();
    assert_eq!(tile.dimensions(), (128, 88));
    let [red, green, blue] = tile.get_pixel(32, 52).0;
    assert!(red > 200 && green < 60 && blue < 60, "{red} {green} {blue}");

    visitor
        .get(&format!("/tiles/{service}/info.json"))
        .assert_status(401);
    assert_eq!(
        visitor.get(&format!("/iiif/{service}/info.json")).json()["width"],
        3000
    );
    visitor
        .get(&format!("/iiif/{service}/full/3200,/0/default.jpg"))
        .assert_status(400);
    let square = format!("/iiif/{service}/square/100,/0/default.jpg");
    assert_eq!(
        image::load_from_memory(&visitor.get(&square).body)
            .unwrap()
            .height(),
        100
    );
    workspace.run_ok("edit w access=staff");
    visitor.get(&square).assert_status(404);
}

#[test]
fn a_table_is_merged_with_a_change_that_was_made_meanwhile() {
    let workspace = with_three_works();
    let server = workspace.serve("");
    let client = server.client();
    let url = client
        .get("/lists?open=table&from=search%3Fq%3Did%3Ab")
        .header("location");
    let page = client.get(&url);
    let cell = &page.select_attributes("input[value=Amse]", "name")[0];
    let form = page.form("form.editor").with_value(cell, "Ames");
    workspace.run_ok("edit b date=1931");
    let merged = client.submit(&form).assert_status(409).form("form.editor");
    client.submit(&merged).assert_status(303);
    assert_eq!(
        workspace.search_ids("creator:ames creator.role:printer date:1931 kind:work", ""),
        "b"
    );
}

#[test]
fn the_tools_export_publish_back_up_and_relink() {
    let workspace = with_three_works();
    workspace.run_ok("edit c access=staff");
    let server = workspace.serve("");
    let client = server.client();
    for format in client
        .get("/tools")
        .select_attributes("[name=format] option", "value")
    {
        let export = client.get(&format!("/tools/export?format={format}&in=4&public=on"));
        assert_eq!(export.status, 200, "{format}");
    }
    assert!(
        !client
            .get("/tools/export?format=csv&public=on")
            .text()
            .contains("Weir")
    );
    client
        .get("/tools/export?format=csv")
        .assert_contains("Weir");

    finished(
        &client,
        client.post("/tools/publish", &[("base_url", "https://example.org")]),
    )
    .assert_contains("Published");
    let site =
        zip::ZipArchive::new(std::io::Cursor::new(client.get("/tools/site.zip").body)).unwrap();
    let has_page = |id| {
        site.index_for_name(&format!("records/{}/index.html", workspace.uuid(id)))
            .is_some()
    };
    assert!(has_page("a") && !has_page("c"));

    workspace.write("copy.db", client.get("/tools/backup").body);
    assert_eq!(
        workspace.run_ok("export jsonl --catalog copy.db"),
        workspace.run_ok("export jsonl")
    );

    std::fs::rename(workspace.path("a.png"), workspace.path("moved.png")).unwrap();
    finished(&client, client.post("/tools/relink", &[])).assert_contains("found 1");
    assert_eq!(workspace.show("moved.png")["of"], "a");
}

#[test]
fn the_first_account_is_an_admin_and_the_last_admin_stays() {
    let workspace = with_three_works();
    let server = workspace.serve("");
    let password = crate::test_server::PASSWORD;
    server
        .client()
        .post(
            "/accounts",
            &[
                ("do", "add"),
                ("name", "maria"),
                ("role", "viewer"),
                ("password", password),
            ],
        )
        .assert_status(303);
    let client = server.log_in("maria");
    for change in ["remove", "role"] {
        client
            .post(
                "/accounts",
                &[("do", change), ("name", "maria"), ("role", "viewer")],
            )
            .assert_contains("the only admin");
    }
    client
        .post(
            "/password",
            &[
                ("current", "not this one"),
                ("password", "another password"),
            ],
        )
        .assert_status(422);
    assert_eq!(workspace.run_json("user list")[0]["role"], "admin");
}

#[test]
fn a_contributors_rescan_of_an_undescribed_item_is_theirs_and_becomes_public_with_it() {
    let workspace = Workspace::new();
    workspace.write_picture("day1/scan003.png", 1);
    workspace.run_ok("init");
    workspace.run_ok("settings review=on");
    workspace.run_ok("ingest day1");
    workspace.run_ok("edit scan003.png quality=rescan");
    workspace.add_user("contributor");
    workspace.add_user("cataloguer");
    let server = workspace.serve("");
    let (student, reviewer) = (server.log_in("contributor"), server.log_in("cataloguer"));
    random_image(1, 500, 400)
        .save(workspace.path("again.png"))
        .unwrap();
    let bytes = std::fs::read(workspace.path("again.png")).unwrap();
    finished(
        &student,
        student.upload("/scans", &[], &[("scan003.png", &bytes)]),
    )
    .assert_contains("waits to be accepted");
    let page = format!(
        "{}/0",
        reviewer
            .get("/lists?open=review&from=search")
            .header("location")
    );
    reviewer
        .submit(&reviewer.get(&page).form("form[action^='/scans/replace']"))
        .assert_status(303);
    reviewer
        .get(&page)
        .assert_contains("Recorded by contributor");
    workspace.run_ok("edit --where kind:work title=Mill review.status=approved");
    assert_eq!(workspace.show("scan003.png")["public"], true);
}

#[test]
fn a_contributor_may_take_a_draft_out_of_its_box() {
    let workspace = with_three_works();
    workspace.run_ok("edit c review.status=draft");
    workspace.add_user("contributor");
    let server = workspace.serve("");
    let client = server.log_in("contributor");
    let form = client
        .get(&format!("/records/{}/edit", workspace.uuid("c")))
        .form("form.editor");
    client
        .submit(&form.with_value("box", ""))
        .assert_status(303);
    assert_eq!(workspace.search_ids("box:2", ""), "");
}
