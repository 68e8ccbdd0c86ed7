//! Tests that a form loses and misfiles nothing: with two tabs, a double click or another writer.

use std::time::Duration;

use crate::test_server::{HtmlForm, TestClient};
use crate::workspace::{Workspace, field_texts, field_values, join_fields};

fn edit_form(workspace: &Workspace, client: &TestClient, id: &str) -> HtmlForm {
    client
        .get(&format!("/records/{}/edit", workspace.uuid(id)))
        .form(".editor")
}

fn with_new_subject(mut form: HtmlForm, text: &str) -> HtmlForm {
    form.inputs.extend([
        ("field".into(), "subject".into()),
        ("text".into(), text.into()),
    ]);
    form
}

#[test]
fn two_tabs_are_merged_value_by_value() {
    let workspace = Workspace::with_sheet(
        "id,series,box,folder,creator,creator.role,subject\na,1,4,2,Ames,Author,Mills\n",
    );
    let server = workspace.serve("");
    let client = server.client();
    let opened = edit_form(&workspace, &client, "a");
    let first = opened
        .clone()
        .with_value("box", "12")
        .with_value("creator", "Ames, J.");
    client
        .submit(&with_new_subject(first, "Weirs"))
        .assert_status(303);
    let second = opened
        .with_value("folder", "3")
        .with_value("creator.role", "Editor");
    let merged = client
        .submit(&with_new_subject(second, "Barns"))
        .assert_status(409)
        .form(".editor");
    client.submit(&merged).assert_status(303);

    let record = workspace.show("a");
    assert_eq!(join_fields(&record["location"], &["box", "folder"]), "12 3");
    assert_eq!(
        join_fields(field_values(&record, "creator")[0], &["text", "role"]),
        "Ames, J. Editor"
    );
    assert_eq!(field_texts(&record, "subject"), ["Mills", "Weirs", "Barns"]);
}

#[test]
fn settings_from_two_tabs_are_merged_and_a_clash_is_shown() {
    let workspace = Workspace::with_sheet("id\na");
    let server = workspace.serve("");
    let client = server.client();
    let opened = client.get("/settings").form("form[action='/settings']");
    client
        .submit(&opened.clone().with_value("repository", "Vale Archive"))
        .assert_status(303);
    client
        .submit(&opened.clone().with_value("repository.place", "Arle"))
        .assert_status(303);
    let clash = client
        .submit(&opened.with_value("repository", "Vale Library"))
        .assert_status(409)
        .assert_contains("Vale Archive")
        .form("form[action='/settings']");
    assert!(clash.has_value("Vale Library") && clash.has_value("Arle"));
    client.submit(&clash).assert_status(303);
    workspace
        .run("settings")
        .assert_contains("Vale Library")
        .assert_contains("Arle");
}

#[test]
fn a_record_and_its_prints_follow_a_new_series_into_its_box() {
    let workspace = Workspace::with_sheet(
        "id,kind,of,series,box\na,work,,1,4\nprint,image,a,,5\nb,work,,1,4\n",
    );
    let server = workspace.serve("");
    let client = server.client();
    let form = edit_form(&workspace, &client, "a").with_value("series", "2");
    client
        .follow_redirect(client.submit(&form))
        .assert_contains("no longer in 1, Box 4");
    for (id, place) in [("a", "2, Box 4"), ("print", "2, Box 5"), ("b", "1, Box 4")] {
        workspace.run(&format!("trace {id}")).assert_contains(place);
    }
}

#[test]
fn a_box_that_gets_another_number_keeps_its_shelf_and_barcode() {
    let workspace = Workspace::with_sheet(
        "id,series,box,folder,shelf,barcode\nonly,1,21,1,North 2,3001\na,1,5,1,South 1,3002\nb,1,5,1,,\n",
    );
    let server = workspace.serve("");
    let client = server.client();
    client
        .submit(&edit_form(&workspace, &client, "only").with_value("box", "22"))
        .assert_status(303);
    workspace
        .run("trace 3001")
        .assert_contains("Box 22")
        .assert_contains("North 2");

    let form = edit_form(&workspace, &client, "a").with_value("box", "6");
    client
        .follow_redirect(client.submit(&form))
        .assert_contains("still holds other records");
    assert_eq!(workspace.ids("trace 3002"), ["b"]);

    let sheet = workspace
        .run_ok("export csv id:only")
        .replace(",22,", ",23,");
    workspace.import(&sheet, "").assert_success();
    workspace.run("trace 3001").assert_contains("Box 23");
}

#[test]
fn typing_survives_a_wait_for_another_writer() {
    let workspace = Workspace::with_sheet(&format!("id,subject\na,{}", "Mills|".repeat(300)));
    let server = workspace.serve("--time-limit 1");
    let client = server.client();
    let form = edit_form(&workspace, &client, "a").with_value("title", "Mine");
    let writer = workspace.open_database();
    writer.execute_batch("BEGIN IMMEDIATE").unwrap();
    let response = std::thread::scope(|scope| {
        let saving = scope.spawn(|| client.submit(&form.with_value("of", "nobody")));
        std::thread::sleep(Duration::from_millis(1500));
        writer.execute_batch("ROLLBACK").unwrap();
        saving.join().unwrap()
    });
    assert!(
        response
            .assert_status(422)
            .form(".editor")
            .has_value("Mine")
    );
}

#[test]
fn typing_for_a_deleted_record_is_offered_as_a_new_one_with_its_staff_only_marks() {
    let workspace = Workspace::with_sheet("id,title,description\na,Mill,Ask the donor\n");
    workspace.run_ok("edit a --staff-only description");
    let server = workspace.serve("");
    let client = server.client();
    let form = edit_form(&workspace, &client, "a").with_value("title", "Old mill");
    workspace.run_ok("delete a");
    let again = client
        .submit(&form)
        .assert_status(409)
        .assert_contains("has been deleted")
        .form(".editor");
    client.submit(&again).assert_status(303);
    assert_eq!(workspace.search_ids("old mill donor", ""), "a");
    assert_eq!(workspace.search_ids("donor", "--public"), "");
}

#[test]
fn save_and_add_next_keeps_staff_only_with_its_date() {
    let workspace = Workspace::with_sheet("id\na");
    let server = workspace.serve("");
    let client = server.client();
    let form = client
        .get("/new")
        .form(".editor")
        .with_value("title", "Diary")
        .with_value("access", "staff")
        .with_value("access_until", "2090-01-01")
        .with_value("then", "next");
    let next = client.follow_redirect(client.submit(&form)).form(".editor");
    assert!(next.has_value("staff") && next.has_value("2090-01-01"));
}

#[test]
fn a_double_click_stores_once_and_says_so_but_a_second_form_adds_another_record() {
    let workspace = Workspace::with_sheet("id\na");
    let server = workspace.serve("");
    let client = server.client();
    let portrait = || {
        client
            .get("/new")
            .form(".editor")
            .with_value("title", "Unidentified portrait")
    };
    for form in [
        portrait(),
        edit_form(&workspace, &client, "a").with_value("title", "Mill"),
    ] {
        client.submit(&form);
        client
            .follow_redirect(client.submit(&form))
            .assert_contains("Saved.");
    }
    assert_eq!(workspace.ids("search portrait").len(), 1);
    client
        .follow_redirect(client.submit(&portrait()))
        .assert_contains("Saved.");
    assert_eq!(workspace.ids("search portrait").len(), 2);

    let upload = client.upload("/import", &[], &[("list.csv", b"id,title\nb,Barn\n")]);
    let form = client
        .follow_redirect(upload)
        .form("main form")
        .with_value("step", "import");
    client.submit(&form);
    client
        .follow_redirect(client.submit(&form))
        .assert_contains("Imported: 1 created");
}

#[test]
fn an_untouched_export_of_a_finding_aid_imports_as_unchanged_through_the_browser() {
    let workspace = Workspace::new();
    let xml = "<ead><eadheader><eadid>papers</eadid></eadheader><archdesc level='collection'>\
        <did><unittitle>Papers</unittitle></did><controlaccess>\
        <persname role='Interviewer'>Ames, J.</persname></controlaccess></archdesc></ead>";
    workspace.import_xml(xml, "").assert_success();
    let server = workspace.serve("");
    let client = server.client();
    let sheet = client.get("/search.csv").body;
    let mapping = client.follow_redirect(client.upload("/import", &[], &[("records.csv", &sheet)]));
    client
        .follow_redirect(client.submit(&mapping.form("main form").with_value("step", "import")))
        .assert_contains("Nothing was changed.");
    assert_eq!(
        field_values(&workspace.show("papers"), "contributor")[0]["role"],
        "Interviewer"
    );
}

#[test]
fn two_tabs_that_edit_one_exhibit_keep_both_introductions() {
    let workspace = Workspace::with_sheet("id,title,theme,sub_theme\na,Mill,Rivers,Mills\n");
    let server = workspace.serve("");
    let client = server.client();
    let selector = "form[action='/exhibits/rivers/edit']";
    let opened = || client.get("/exhibits/rivers/edit").form(selector);
    let second_tab = opened().with_value("about", "Water power");
    client
        .submit(&opened().with_value("introduction", "The Arle valley"))
        .assert_status(303);
    let conflict = client.submit(&second_tab).assert_status(409);
    client
        .follow_redirect(client.submit(&conflict.form(selector)))
        .assert_contains("The Arle valley")
        .assert_contains("Water power");
}
