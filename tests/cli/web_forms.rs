//! Tests the forms that add and edit records.

use crate::round_trip::awkward_catalog;
use crate::test_server::{HtmlForm, TestClient};
use crate::workspace::{
    Workspace, field_texts, field_values, join_fields, location_summary, relation_summaries,
};

fn form_of(workspace: &Workspace, client: &TestClient, id: &str) -> HtmlForm {
    client
        .get(&format!("/records/{}/edit", workspace.uuid(id)))
        .form(".editor")
}

#[test]
fn a_form_that_is_saved_untouched_changes_nothing() {
    for workspace in (0..4)
        .map(awkward_catalog)
        .chain([Workspace::with_sample()])
    {
        let server = workspace.serve("");
        let client = server.client();
        let before = workspace.run_ok("export jsonl");
        for record in workspace.run_json("export jsonl") {
            let form = client
                .get(&format!(
                    "/records/{}/edit",
                    join_fields(&record, &["uuid"])
                ))
                .form(".editor");
            client
                .follow_redirect(client.submit(&form))
                .assert_contains("Nothing was changed.");
        }
        assert_eq!(workspace.run_ok("export jsonl"), before);
    }
}

#[test]
fn save_and_add_next_keeps_the_box_and_folder() {
    let workspace = Workspace::with_sheet("id\nalbum");
    let server = workspace.serve("");
    let client = server.client();
    let inputs = [
        ("id", "a"),
        ("title", "Bars | and; stops"),
        ("subject", "Ships; boats"),
        ("creator", "Doe, J."),
        ("creator.role", "Photographer"),
        ("series", "3"),
        ("box", "4"),
        ("folder", "Harbor"),
        ("relation", "partOf"),
        ("target", "album"),
        ("then", "next"),
    ];
    let form = inputs
        .iter()
        .fold(client.get("/new").form(".editor"), |form, (name, text)| {
            form.with_value(name, text)
        });
    let next = client
        .follow_redirect(client.submit(&form))
        .assert_contains("Saved.")
        .form(".editor");
    assert!(!next.has_value("Doe, J."));
    client
        .follow_redirect(client.submit(&next.with_value("title", "Second")))
        .assert_contains("Second");
    let first = workspace.show("a");
    assert_eq!(
        (field_texts(&first, "title"), field_texts(&first, "subject")),
        (vec!["Bars | and; stops"], vec!["Ships; boats"])
    );
    assert_eq!(
        (
            &field_values(&first, "creator")[0]["role"],
            relation_summaries(&first)
        ),
        (&"Photographer".into(), vec!["partOf album".to_owned()])
    );
    assert_eq!(
        [
            location_summary(&first),
            location_summary(&workspace.record_with_title("Second"))
        ],
        ["-/-/3 4 Harbor"; 2]
    );
}

#[test]
fn an_edit_changes_only_what_was_typed() {
    let workspace = Workspace::with_sample();
    let server = workspace.serve("");
    let client = server.client();
    let form = form_of(&workspace, &client, "photo-1")
        .with_value("folder", "Baltimore")
        .with_value("creator.role", "")
        .with_value("description", "")
        .with_value("id", "print-1");
    client
        .follow_redirect(client.submit(&form.with_value("file", "sample_data/scans/poster-1.jpg")))
        .assert_contains("Saved.");
    let changed = workspace.run_json("history print-1")[0]["changes"][0]["fields"].clone();
    let changed: Vec<String> = changed
        .as_array()
        .unwrap()
        .iter()
        .map(|field| join_fields(field, &["field"]))
        .collect();
    assert_eq!(changed, ["id", "place", "creator", "description"]);
    assert_eq!(
        location_summary(&workspace.show("print-1")),
        "99/1/15 4 Baltimore"
    );
}

#[test]
fn an_error_keeps_what_was_typed() {
    let workspace = Workspace::with_sample();
    let server = workspace.serve("");
    let client = server.client();
    for form in [
        client.get("/new?kind=image").form(".editor"),
        form_of(&workspace, &client, "photo-1"),
    ] {
        let again = client
            .submit(
                &form
                    .with_value("of", "prat")
                    .with_value("description", "Long\r\n\r\nnote"),
            )
            .assert_status(422)
            .assert_contains("pratt")
            .form(".editor");
        assert!(again.has_value("prat") && again.has_value("Long\r\n\r\nnote"));
        client
            .submit(&again.with_value("of", "pratt"))
            .assert_status(303);
    }
    assert_eq!(workspace.ids("search long note").len(), 2);
    client
        .submit(&client.get("/new").form(".editor"))
        .assert_status(422)
        .assert_contains("The form is empty");
}

#[test]
fn a_stale_form_shows_the_conflict_and_overwrites_nothing() {
    let workspace = Workspace::with_sheet("id,title,date\na,Old,1900");
    let server = workspace.serve("");
    let client = server.client();
    let form = form_of(&workspace, &client, "a");
    workspace.run_ok("edit a title=Theirs");
    let conflict = client
        .submit(&form.with_value("date", "1950"))
        .assert_status(409);
    assert_eq!(
        (
            conflict.select_texts(".change del"),
            conflict.select_texts(".change ins")
        ),
        (vec!["Old".to_owned()], vec!["Theirs".to_owned()])
    );
    assert_eq!(field_texts(&workspace.show("a"), "date"), ["1900"]);
    client.submit(&conflict.form(".editor")).assert_status(303);
    assert_eq!(
        [
            field_texts(&workspace.show("a"), "title"),
            field_texts(&workspace.show("a"), "date")
        ],
        [["Theirs"], ["1950"]]
    );
}

#[test]
fn the_form_has_the_profiles_labels_lists_and_wordings() {
    let workspace = Workspace::with_sheet("id,title\na,Letter");
    let server = workspace.serve("");
    let client = server.client();
    client
        .follow_redirect(
            client.submit(
                &client
                    .get("/settings")
                    .form("main form")
                    .with_value("profile", "lsu")
                    .with_value("repository", "Town"),
            ),
        )
        .assert_contains("Saved.");
    let page = client
        .get(&format!("/records/{}/edit", workspace.uuid("a")))
        .assert_contains("Subjects Expected")
        .assert_contains("Geographic Focus");
    assert!(
        page.select_attributes("#allowed-type option", "value")
            .contains(&"Still Image".to_owned())
    );
    assert_eq!(page.select_texts("[data-offer]").len(), 2);
}

#[test]
fn pages_are_put_in_another_order_with_their_access_copies() {
    let workspace = Workspace::with_sheet("id\na");
    for (name, seed) in [("s/p1.tif", 1), ("s/p1.jpg", 1), ("s/p2.tif", 2)] {
        workspace.write_picture(name, seed);
    }
    workspace.run_ok("ingest s --of a");
    let server = workspace.serve("");
    let client = server.client();
    let mut form = client
        .get(&format!("/records/{}/order", workspace.uuid("a")))
        .form("main form");
    form.inputs.reverse();
    client.submit(&form).assert_status(303);
    assert_eq!(
        ["p2.tif", "p1.tif", "p1.jpg"]
            .map(|name| join_fields(&workspace.show(name), &["sequence"])),
        ["1", "2", "2"]
    );
    form.inputs.remove(0);
    client.submit(&form).assert_status(409);
}

#[test]
fn a_deletion_is_refused_or_can_be_undone_from_its_notice() {
    let workspace = Workspace::with_sample();
    let server = workspace.serve("");
    let client = server.client();
    let delete = |id: &str| {
        client.follow_redirect(client.post(&format!("/records/{}/delete", workspace.uuid(id)), &[]))
    };
    delete("pratt").assert_contains("cannot be deleted");
    let undo = delete("photo-1.jpg")
        .assert_contains("Deleted")
        .form(".notice form");
    workspace.run("show photo-1.jpg").assert_exit_code(1);
    client
        .follow_redirect(client.submit(&undo))
        .assert_contains("Undid");
    workspace.show("photo-1.jpg");
}

#[test]
fn an_exhibit_takes_the_introduction_and_order_that_staff_give_it() {
    let workspace = Workspace::with_sheet(
        "id,title,theme,sub_theme,date\n\
         a,A,Harbor life,Boats,1901\n\
         b,B,harbor life,Boats,1902\n\
         c,C,Harbor life,Nets,1900\n\
         d,D,Harbor life past,,",
    );
    let server = workspace.serve("");
    let client = server.client();
    assert_eq!(
        client
            .get("/exhibits/harbor-life")
            .select_texts(".exhibit :is(h2, h3)"),
        ["Boats", "A", "B", "Nets", "C"]
    );
    let opened = client.get("/exhibits/harbor-life/edit").form("main form");
    let mut form = opened
        .clone()
        .with_value("introduction", "By the sea.")
        .with_value("about", "Afloat.");
    form.inputs.reverse();
    let page = client.follow_redirect(client.submit(&form));
    assert_eq!(
        page.select_texts(".exhibit :is(h2, h3), .lede p"),
        ["By the sea.", "Nets", "C", "Boats", "Afloat.", "B", "A"]
    );
    assert!(
        client
            .submit(&opened.with_value("introduction", "Stale."))
            .assert_status(409)
            .form("main form")
            .has_value("Stale.")
    );
    workspace.run_ok("undo");
    assert!(
        client
            .get("/exhibits/harbor-life")
            .select_texts(".lede p")
            .is_empty()
    );
}

#[test]
fn a_record_that_was_kept_closed_is_made_public_by_the_button_in_the_warning() {
    let workspace =
        Workspace::with_sheet("id,kind,parent,access\nclosed,collection,,staff\na,work,closed,");
    let server = workspace.serve("");
    let client = server.client();
    let saved = client.follow_redirect(
        client.submit(&form_of(&workspace, &client, "a").with_value("parent", "")),
    );
    let button = saved
        .assert_contains("stays staff-only")
        .form(".problems form");
    assert_eq!(workspace.show("a")["public"], false);
    client
        .follow_redirect(client.submit(&button))
        .assert_contains("1 record became public.");
    assert_eq!(workspace.show("a")["public"], true);
}

#[test]
fn a_remedy_in_the_browser_is_a_link_and_never_a_flag() {
    let workspace = Workspace::with_sheet("id,title\na,Mill");
    let server = workspace.serve("");
    let client = server.client();
    let page = client
        .submit(&client.get("/new").form(".editor").with_value("id", "a"))
        .assert_status(422);
    let link = page.select_attributes(".problems a", "href").remove(0);
    assert!(
        client
            .follow_redirect(client.get(&link))
            .form(".editor")
            .has_value("Mill")
    );

    let sheet = b"Old box list\n\nid,title,file\na,Barn,barn.tif\nb,Shed,shed.tif";
    let columns = client.follow_redirect(client.upload("/import", &[], &[("list.csv", sheet)]));
    let dry_run =
        client.follow_redirect(client.submit(&columns.form("main form").with_value("step", "try")));
    let shown = [columns, dry_run]
        .map(|page| page.select_texts(".problems").concat())
        .concat();
    assert!(
        shown.contains("Change existing records") && !shown.contains("--"),
        "{shown}"
    );
}
