//! A value keeps its own attributes and takes none from another, in commands, sheets and forms.

use serde_json::Value;

use crate::desk::{Desk, pick, place, texts, values};
use crate::served::{Client, Form};

fn finding_aid() -> Desk {
    let desk = Desk::new();
    let xml = "<ead><eadheader><eadid>ms7</eadid></eadheader><archdesc level='collection'>\
        <did><unittitle>Vale papers</unittitle></did>\
        <scopecontent><p>Leters</p></scopecontent><scopecontent audience='internal'><p>Nephew disputs</p></scopecontent>\
        <controlaccess><subject source='lcsh' authfilenumber='https://example.org/cats'>Cats</subject>\
        <subject source='lcsh' authfilenumber='https://example.org/barns'>Barnes</subject></controlaccess>\
        </archdesc></ead>";
    desk.import_xml(xml, "").succeeds();
    desk
}

/// Each value of a field, with one of its attributes.
fn with_attribute(record: &Value, field: &str, attribute: &str) -> Vec<String> {
    values(record, field)
        .iter()
        .map(|value| pick(value, &["text", attribute]))
        .collect()
}

fn public_notes(desk: &Desk) -> Vec<String> {
    let record = desk.json("export jsonl --public").remove(0);
    texts(&record, "description.scope")
        .into_iter()
        .map(String::from)
        .collect()
}

fn form_of(desk: &Desk, client: &Client, id: &str) -> Form {
    client
        .get(&format!("/records/{}/edit", desk.uuid(id)))
        .form(".editor")
}

/// Types over the input that holds `old`, and adds inputs after it.
fn retype(mut form: Form, old: &str, new: &str, added: &[(&str, &str)]) -> Form {
    let at = form
        .inputs
        .iter()
        .position(|(_, text)| text == old)
        .unwrap();
    new.clone_into(&mut form.inputs[at].1);
    for (name, text) in added {
        form.inputs
            .insert(at + 1, ((*name).to_owned(), (*text).to_owned()));
    }
    form
}

#[test]
fn a_reworded_staff_note_stays_staff_only_wherever_it_stands() {
    for (typed, public) in [
        ("Nephew disputes", &[][..]),
        ("Nephew disputes|Leters", &["Leters"]),
    ] {
        let desk = finding_aid();
        let run = desk
            .run(&format!("edit ms7 \"description.scope={typed}\" --json"))
            .succeeds();
        assert_eq!(run.problems("warnings"), ["kept-staff-only"]);
        assert_eq!(public_notes(&desk), public);
    }
}

#[test]
fn a_public_note_reworded_beside_a_staff_note_stays_public() {
    let desk = finding_aid();
    desk.ok("edit ms7 \"description.scope=Nephew disputs|Letters\"");
    assert_eq!(public_notes(&desk), ["Letters"]);
}

#[test]
fn a_staff_note_moved_to_another_field_stays_staff_only() {
    let desk = finding_aid();
    desk.ok("edit ms7 description.scope=Leters \"description.note=Nephew disputs\"");
    assert!(!desk.ok("export jsonl --public").contains("Nephew"));
}

#[test]
fn a_staff_note_reworded_in_an_export_is_staff_only_in_any_catalog() {
    let desk = finding_aid();
    let edited = desk
        .ok("export csv")
        .replace("Leters|Nephew disputs", "Nephew disputes|Leters");
    for desk in [desk, Desk::new()] {
        desk.import(&edited, "").succeeds();
        assert_eq!(
            texts(&desk.show("ms7"), "description.scope"),
            ["Nephew disputes", "Leters"]
        );
        assert_eq!(public_notes(&desk), ["Leters"]);
    }
}

#[test]
fn flags_mark_and_unmark_a_field() {
    let desk = finding_aid();
    desk.ok("edit ms7 --public description.scope");
    assert_eq!(public_notes(&desk).len(), 2);
    desk.ok("edit ms7 description.scope+=More --staff-only description.scope");
    assert!(public_notes(&desk).is_empty());
    desk.run("edit ms7 --public source.donor")
        .exits(2)
        .says("never public");
}

#[test]
fn another_subject_does_not_take_the_uri_of_the_one_it_replaces() {
    let desk = finding_aid();
    desk.ok("edit ms7 subject=Dogs|Barnes");
    let subjects = with_attribute(&desk.show("ms7"), "subject", "uri");
    assert_eq!(subjects, ["Dogs null", "Barnes https://example.org/barns"]);
}

#[test]
fn another_creator_does_not_take_the_role_or_email_of_the_one_it_replaces() {
    let desk = Desk::with_sheet(
        "id,creator,creator.role,creator.email\nw,Ames,Architect,ames@example.org",
    );
    desk.import("id,creator\nw,Bell", "--update").succeeds();
    let record = desk.show("w");
    assert_eq!(
        pick(values(&record, "creator")[0], &["text", "role", "email"]),
        "Bell null null"
    );
}

#[test]
fn restating_a_box_after_a_change_of_series_makes_no_second_box() {
    let desk = Desk::with_sheet("id,series,box\na,1,57\nb,1,57");
    let boxes = || desk.json("stats")[0]["boxes"].clone();
    desk.ok("edit a series=2");
    desk.ok("edit a box=57 folder=Mills");
    assert_eq!(boxes(), 1);
    desk.ok("edit a box=57 box_scope=");
    assert_eq!(boxes(), 2);
}

#[test]
fn each_value_reworded_in_a_form_keeps_its_own_mark() {
    let desk = finding_aid();
    let served = desk.serve("");
    let client = served.client();
    let form = retype(form_of(&desk, &client, "ms7"), "Leters", "Letters", &[]);
    client
        .submit(&retype(form, "Nephew disputs", "Nephew disputes", &[]))
        .is(303);
    assert_eq!(public_notes(&desk), ["Letters"]);

    let form = retype(
        form_of(&desk, &client, "ms7"),
        "Letters",
        "Letters",
        &[("staff_only", "on")],
    );
    client
        .submit(&retype(
            form,
            "Nephew disputes",
            "Settled",
            &[("make_public", "on")],
        ))
        .is(303);
    assert_eq!(public_notes(&desk), ["Settled"]);
}

#[test]
fn a_heading_keeps_its_authority_link_in_a_form_only_when_it_is_corrected() {
    let desk = finding_aid();
    let served = desk.serve("");
    let client = served.client();
    let form = retype(
        retype(form_of(&desk, &client, "ms7"), "Cats", "Dogs", &[]),
        "Barnes",
        "Barns",
        &[],
    );
    client
        .follow(client.submit(&form))
        .says("does not take the authority link");
    let subjects = || with_attribute(&desk.show("ms7"), "subject", "uri");
    assert_eq!(subjects(), ["Dogs null", "Barns https://example.org/barns"]);

    let page = client
        .get(&format!("/records/{}/edit", desk.uuid("ms7")))
        .says("https://example.org/barns");
    client
        .submit(&retype(page.form(".editor"), "automatic", "remove", &[]))
        .is(303);
    assert_eq!(subjects(), ["Dogs null", "Barns null"]);
}

#[test]
fn a_form_has_inputs_for_each_place() {
    let desk = Desk::with_sheet("id,series,box,folder\na,1,4|9,Mills|Barns");
    let served = desk.serve("");
    let client = served.client();
    client
        .submit(&retype(
            form_of(&desk, &client, "a"),
            "Barns",
            "Barns | sheds",
            &[],
        ))
        .is(303);
    assert_eq!(desk.found("box:9 folder:sheds", ""), "a");
    assert_eq!(place(&desk.show("a")), "-/-/1 4 Mills");
    assert_eq!(desk.json("stats")[0]["folders"], 2);
}

#[test]
fn two_forms_are_merged_input_by_input() {
    let desk = Desk::with_sheet(
        "id,series,box,folder,creator,creator.role,subject\na,1,4,Mills,Ames,Architect,Maps",
    );
    let served = desk.serve("");
    let client = served.client();
    let add_subject = |form: Form, text: &str| {
        let added = [("field", "subject"), ("text", text)]
            .map(|(name, text)| (name.to_owned(), text.to_owned()));
        Form {
            inputs: [form.inputs, added.to_vec()].concat(),
            ..form
        }
    };
    let opened = form_of(&desk, &client, "a");
    let first = retype(opened.clone().with("box", "12"), "Ames", "Ames, Ida", &[]);
    client.submit(&add_subject(first, "Dogs")).is(303);
    let second = opened
        .with("folder", "Barns")
        .with("creator.role", "Builder");
    let conflict = client.submit(&add_subject(second, "Cats")).is(409);
    client.submit(&conflict.form(".editor")).is(303);

    let record = desk.show("a");
    assert_eq!(place(&record), "-/-/1 12 Barns");
    assert_eq!(
        with_attribute(&record, "creator", "role"),
        ["Ames, Ida Builder"]
    );
    assert_eq!(texts(&record, "subject"), ["Maps", "Dogs", "Cats"]);
}
