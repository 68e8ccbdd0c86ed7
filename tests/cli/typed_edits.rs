//! A value keeps its own attributes and takes none from another, in commands, sheets and forms.

use serde_json::Value;

use crate::test_server::{HtmlForm, TestClient};
use crate::workspace::{Workspace, field_texts, field_values, join_fields, location_summary};

fn finding_aid() -> Workspace {
    let workspace = Workspace::new();
    let xml = "<ead><eadheader><eadid>ms7</eadid></eadheader>\
        <archdesc level='collection'><did><unittitle>Vale papers</unittitle></did>\
        <scopecontent><p>Leters</p></scopecontent>\
        <scopecontent audience='internal'><p>Nephew disputs</p></scopecontent>\
        <controlaccess><subject source='lcsh' \
        authfilenumber='https://example.org/cats'>Cats</subject>\
        <subject source='lcsh' authfilenumber='https://example.org/barns'>Barnes</subject>\
        </controlaccess></archdesc></ead>";
    workspace.import_xml(xml, "").assert_success();
    workspace
}

/// Each value of a field, with one of its attributes.
fn with_attribute(record: &Value, field: &str, attribute: &str) -> Vec<String> {
    field_values(record, field)
        .iter()
        .map(|value| join_fields(value, &["text", attribute]))
        .collect()
}

fn public_notes(workspace: &Workspace) -> Vec<String> {
    let record = workspace.run_json("export jsonl --public").remove(0);
    field_texts(&record, "description.scope")
        .into_iter()
        .map(String::from)
        .collect()
}

fn form_of(workspace: &Workspace, client: &TestClient, id: &str) -> HtmlForm {
    client
        .get(&format!("/records/{}/edit", workspace.uuid(id)))
        .form(".editor")
}

/// Types over the input that holds `old`, and adds inputs after it.
fn replace_input(mut form: HtmlForm, old: &str, new: &str, added: &[(&str, &str)]) -> HtmlForm {
    let index = form
        .inputs
        .iter()
        .position(|(_, text)| text == old)
        .unwrap();
    new.clone_into(&mut form.inputs[index].1);
    for (name, text) in added {
        form.inputs
            .insert(index + 1, ((*name).to_owned(), (*text).to_owned()));
    }
    form
}

#[test]
fn a_reworded_staff_note_stays_staff_only_wherever_it_stands() {
    for (typed, public) in [
        ("Nephew disputes", &[][..]),
        ("Nephew disputes|Leters", &["Leters"]),
    ] {
        let workspace = finding_aid();
        let run = workspace
            .run(&format!("edit ms7 \"description.scope={typed}\" --json"))
            .assert_success();
        assert_eq!(run.problems("warnings"), ["kept-staff-only"]);
        assert_eq!(public_notes(&workspace), public);
    }
}

#[test]
fn a_public_note_reworded_beside_a_staff_note_stays_public() {
    let workspace = finding_aid();
    workspace.run_ok("edit ms7 \"description.scope=Nephew disputs|Letters\"");
    assert_eq!(public_notes(&workspace), ["Letters"]);
}

#[test]
fn a_staff_note_moved_to_another_field_stays_staff_only() {
    let workspace = finding_aid();
    workspace.run_ok("edit ms7 description.scope=Leters \"description.note=Nephew disputs\"");
    assert!(!workspace.run_ok("export jsonl --public").contains("Nephew"));
}

#[test]
fn a_staff_note_reworded_in_an_export_is_staff_only_in_any_catalog() {
    let workspace = finding_aid();
    let edited = workspace
        .run_ok("export csv")
        .replace("Leters|Nephew disputs", "Nephew disputes|Leters");
    for workspace in [workspace, Workspace::new()] {
        workspace.import(&edited, "").assert_success();
        assert_eq!(
            field_texts(&workspace.show("ms7"), "description.scope"),
            ["Nephew disputes", "Leters"]
        );
        assert_eq!(public_notes(&workspace), ["Leters"]);
    }
}

#[test]
fn flags_mark_and_unmark_a_field() {
    let workspace = finding_aid();
    workspace.run_ok("edit ms7 --public description.scope");
    assert_eq!(public_notes(&workspace).len(), 2);
    workspace.run_ok("edit ms7 description.scope+=More --staff-only description.scope");
    assert!(public_notes(&workspace).is_empty());
    workspace
        .run("edit ms7 --public source.donor")
        .assert_exit_code(2)
        .assert_contains("never public");
}

#[test]
fn another_subject_does_not_take_the_uri_of_the_one_it_replaces() {
    let workspace = finding_aid();
    workspace.run_ok("edit ms7 subject=Dogs|Barnes");
    let subjects = with_attribute(&workspace.show("ms7"), "subject", "uri");
    assert_eq!(subjects, ["Dogs null", "Barnes https://example.org/barns"]);
}

#[test]
fn another_creator_does_not_take_the_role_or_email_of_the_one_it_replaces() {
    let workspace = Workspace::with_sheet(
        "id,creator,creator.role,creator.email\nw,Ames,Architect,ames@example.org",
    );
    workspace
        .import("id,creator\nw,Bell", "--update")
        .assert_success();
    let record = workspace.show("w");
    assert_eq!(
        join_fields(
            field_values(&record, "creator")[0],
            &["text", "role", "email"]
        ),
        "Bell null null"
    );
}

#[test]
fn restating_a_box_after_a_change_of_series_makes_no_second_box() {
    let workspace = Workspace::with_sheet("id,series,box\na,1,57\nb,1,57");
    let boxes = || workspace.run_json("stats")[0]["boxes"].clone();
    workspace.run_ok("edit a series=2");
    workspace.run_ok("edit a box=57 folder=Mills");
    assert_eq!(boxes(), 1);
    workspace.run_ok("edit a box=57 box_scope=");
    assert_eq!(boxes(), 2);
}

#[test]
fn each_value_reworded_in_a_form_keeps_its_own_mark() {
    let workspace = finding_aid();
    let server = workspace.serve("");
    let client = server.client();
    let form = replace_input(
        form_of(&workspace, &client, "ms7"),
        "Leters",
        "Letters",
        &[],
    );
    client
        .submit(&replace_input(
            form,
            "Nephew disputs",
            "Nephew disputes",
            &[],
        ))
        .assert_status(303);
    assert_eq!(public_notes(&workspace), ["Letters"]);

    let form = replace_input(
        form_of(&workspace, &client, "ms7"),
        "Letters",
        "Letters",
        &[("staff_only", "on")],
    );
    client
        .submit(&replace_input(
            form,
            "Nephew disputes",
            "Settled",
            &[("make_public", "on")],
        ))
        .assert_status(303);
    assert_eq!(public_notes(&workspace), ["Settled"]);
}

#[test]
fn a_heading_keeps_its_authority_link_in_a_form_only_when_it_is_corrected() {
    let workspace = finding_aid();
    let server = workspace.serve("");
    let client = server.client();
    let form = replace_input(
        replace_input(form_of(&workspace, &client, "ms7"), "Cats", "Dogs", &[]),
        "Barnes",
        "Barns",
        &[],
    );
    client
        .follow_redirect(client.submit(&form))
        .assert_contains("does not take the authority link");
    let subjects = || with_attribute(&workspace.show("ms7"), "subject", "uri");
    assert_eq!(subjects(), ["Dogs null", "Barns https://example.org/barns"]);

    let page = client
        .get(&format!("/records/{}/edit", workspace.uuid("ms7")))
        .assert_contains("https://example.org/barns");
    client
        .submit(&replace_input(
            page.form(".editor"),
            "automatic",
            "remove",
            &[],
        ))
        .assert_status(303);
    assert_eq!(subjects(), ["Dogs null", "Barns null"]);
}

#[test]
fn a_form_has_inputs_for_each_place() {
    let workspace = Workspace::with_sheet("id,series,box,folder\na,1,4|9,Mills|Barns");
    let server = workspace.serve("");
    let client = server.client();
    client
        .submit(&replace_input(
            form_of(&workspace, &client, "a"),
            "Barns",
            "Barns | sheds",
            &[],
        ))
        .assert_status(303);
    assert_eq!(workspace.search_ids("box:9 folder:sheds", ""), "a");
    assert_eq!(location_summary(&workspace.show("a")), "-/-/1 4 Mills");
    assert_eq!(workspace.run_json("stats")[0]["folders"], 2);
}

#[test]
fn two_forms_are_merged_input_by_input() {
    let workspace = Workspace::with_sheet(
        "id,series,box,folder,creator,creator.role,subject\na,1,4,Mills,Ames,Architect,Maps",
    );
    let server = workspace.serve("");
    let client = server.client();
    let add_subject = |form: HtmlForm, text: &str| {
        let added = [("field", "subject"), ("text", text)]
            .map(|(name, text)| (name.to_owned(), text.to_owned()));
        HtmlForm {
            inputs: [form.inputs, added.to_vec()].concat(),
            ..form
        }
    };
    let opened = form_of(&workspace, &client, "a");
    let first = replace_input(
        opened.clone().with_value("box", "12"),
        "Ames",
        "Ames, Ida",
        &[],
    );
    client
        .submit(&add_subject(first, "Dogs"))
        .assert_status(303);
    let second = opened
        .with_value("folder", "Barns")
        .with_value("creator.role", "Builder");
    let conflict = client
        .submit(&add_subject(second, "Cats"))
        .assert_status(409);
    client.submit(&conflict.form(".editor")).assert_status(303);

    let record = workspace.show("a");
    assert_eq!(location_summary(&record), "-/-/1 12 Barns");
    assert_eq!(
        with_attribute(&record, "creator", "role"),
        ["Ames, Ida Builder"]
    );
    assert_eq!(field_texts(&record, "subject"), ["Maps", "Dogs", "Cats"]);
}

#[test]
fn text_typed_into_a_staff_note_stays_staff_only_if_someone_unmarks_the_note_meanwhile() {
    let workspace = finding_aid();
    let server = workspace.serve("");
    let client = server.client();
    let opened = form_of(&workspace, &client, "ms7");
    let unmarking = replace_input(
        opened.clone(),
        "Nephew disputs",
        "Settled",
        &[("make_public", "on")],
    );
    client.submit(&unmarking).assert_status(303);
    let private = replace_input(opened, "Nephew disputs", "Nephew sues", &[]);
    let conflict = client
        .submit(&private)
        .assert_status(409)
        .assert_contains("Nephew disputs [staff only]");
    client.submit(&conflict.form(".editor")).assert_status(303);
    assert_eq!(
        field_texts(&workspace.show("ms7"), "description.scope"),
        ["Leters", "Nephew sues"]
    );
    assert_eq!(public_notes(&workspace), ["Leters"]);
}

#[test]
fn a_tick_on_make_public_does_not_apply_to_text_that_someone_wrote_meanwhile() {
    let workspace = finding_aid();
    let server = workspace.serve("");
    let client = server.client();
    let opened = form_of(&workspace, &client, "ms7");
    workspace.run_ok("edit ms7 \"description.scope=Leters|Nephew sues\"");
    let unmarking = replace_input(
        opened,
        "Nephew disputs",
        "Nephew disputs",
        &[("make_public", "on")],
    );
    let conflict = client.submit(&unmarking).assert_status(409);
    client.submit(&conflict.form(".editor")).assert_status(303);
    assert_eq!(public_notes(&workspace), ["Leters"]);
}

#[test]
fn a_note_moved_out_of_a_private_field_in_a_form_is_marked_staff_only() {
    let workspace = Workspace::with_sheet("id,description.acquisition\na,Bought from the nephew");
    let server = workspace.serve("");
    let client = server.client();
    let form = replace_input(
        form_of(&workspace, &client, "a"),
        "description.acquisition",
        "description.custody",
        &[],
    );
    client
        .follow_redirect(client.submit(&form))
        .assert_contains("which is never public");
    assert_eq!(
        field_texts(&workspace.show("a"), "description.custody"),
        ["Bought from the nephew"]
    );
    assert!(!workspace.run_ok("export jsonl --public").contains("nephew"));
}

#[test]
fn a_staff_note_reworded_under_another_qualifier_stays_staff_only() {
    let workspace = finding_aid();
    workspace.run_ok("edit ms7 description.scope=Leters \"description=Nephew disputes\"");
    assert_eq!(
        field_texts(&workspace.show("ms7"), "description"),
        ["Nephew disputes"]
    );
    assert!(!workspace.run_ok("export jsonl --public").contains("Nephew"));
}

#[test]
fn a_heading_given_another_vocabulary_loses_its_old_uri() {
    let workspace = finding_aid();
    let xml = "<ead><eadheader><eadid>ms7</eadid></eadheader>\
        <archdesc level='collection'><did><unittitle>Vale papers</unittitle></did>\
        <controlaccess><subject source='aat'>Cats</subject>\
        <subject source='lcsh'>Barnes</subject></controlaccess></archdesc></ead>";
    workspace.import_xml(xml, "--update").assert_success();
    let exported = workspace.run_ok("export jsonl");
    assert!(exported.contains("example.org/barns"), "{exported}");
    assert!(!exported.contains("example.org/cats"), "{exported}");
}
