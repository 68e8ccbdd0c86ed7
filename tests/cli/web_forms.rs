//! Adding and editing in a browser.

use crate::desk::{Desk, pick, place, relations, texts, values};
use crate::round_trip::awkward_catalog;
use crate::served::{Client, Form};

fn form_of(desk: &Desk, client: &Client, id: &str) -> Form {
    client
        .get(&format!("/records/{}/edit", desk.uuid(id)))
        .form(".editor")
}

#[test]
fn a_form_that_is_saved_untouched_changes_nothing() {
    for desk in (0..4).map(awkward_catalog).chain([Desk::with_sample()]) {
        let served = desk.serve("");
        let (client, before) = (served.client(), desk.ok("export jsonl"));
        for record in desk.json("export jsonl") {
            let form = client
                .get(&format!("/records/{}/edit", pick(&record, &["uuid"])))
                .form(".editor");
            client
                .follow(client.submit(&form))
                .says("Nothing was changed.");
        }
        assert_eq!(desk.ok("export jsonl"), before);
    }
}

#[test]
fn save_and_add_next_keeps_the_box_and_folder() {
    let desk = Desk::with_sheet("id\nalbum");
    let served = desk.serve("");
    let client = served.client();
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
            form.with(name, text)
        });
    let next = client
        .follow(client.submit(&form))
        .says("Saved.")
        .form(".editor");
    assert!(!next.holds("Doe, J."));
    client
        .follow(client.submit(&next.with("title", "Second")))
        .says("Second");
    let first = desk.show("a");
    assert_eq!(
        (texts(&first, "title"), texts(&first, "subject")),
        (vec!["Bars | and; stops"], vec!["Ships; boats"])
    );
    assert_eq!(
        (&values(&first, "creator")[0]["role"], relations(&first)),
        (&"Photographer".into(), vec!["partOf album".to_owned()])
    );
    assert_eq!(
        [place(&first), place(&desk.titled("Second"))],
        ["-/-/3 4 Harbor"; 2]
    );
}

#[test]
fn an_edit_changes_only_what_was_typed() {
    let desk = Desk::with_sample();
    let served = desk.serve("");
    let client = served.client();
    let form = form_of(&desk, &client, "photo-1")
        .with("folder", "Baltimore")
        .with("creator.role", "")
        .with("description", "")
        .with("id", "print-1");
    client
        .follow(client.submit(&form.with("file", "sample_data/scans/poster-1.jpg")))
        .says("Saved.");
    let changed = desk.json("history print-1")[0]["changes"][0]["fields"].clone();
    let changed: Vec<String> = changed
        .as_array()
        .unwrap()
        .iter()
        .map(|field| pick(field, &["field"]))
        .collect();
    assert_eq!(changed, ["id", "place", "creator", "description"]);
    assert_eq!(place(&desk.show("print-1")), "99/1/15 4 Baltimore");
}

#[test]
fn an_error_keeps_what_was_typed() {
    let desk = Desk::with_sample();
    let served = desk.serve("");
    let client = served.client();
    for form in [
        client.get("/new?kind=image").form(".editor"),
        form_of(&desk, &client, "photo-1"),
    ] {
        let again = client
            .submit(
                &form
                    .with("of", "prat")
                    .with("description", "Long\r\n\r\nnote"),
            )
            .is(422)
            .says("pratt")
            .form(".editor");
        assert!(again.holds("prat") && again.holds("Long\r\n\r\nnote"));
        client.submit(&again.with("of", "pratt")).is(303);
    }
    assert_eq!(desk.ids("search long note").len(), 2);
    client
        .submit(&client.get("/new").form(".editor"))
        .is(422)
        .says("The form is empty");
}

#[test]
fn a_stale_form_shows_the_conflict_and_overwrites_nothing() {
    let desk = Desk::with_sheet("id,title,date\na,Old,1900");
    let served = desk.serve("");
    let client = served.client();
    let form = form_of(&desk, &client, "a");
    desk.ok("edit a title=Theirs");
    let conflict = client.submit(&form.with("date", "1950")).is(409);
    assert_eq!(
        (conflict.texts(".change del"), conflict.texts(".change ins")),
        (vec!["Old".to_owned()], vec!["Theirs".to_owned()])
    );
    assert_eq!(texts(&desk.show("a"), "date"), ["1900"]);
    client.submit(&conflict.form(".editor")).is(303);
    assert_eq!(
        [
            texts(&desk.show("a"), "title"),
            texts(&desk.show("a"), "date")
        ],
        [["Theirs"], ["1950"]]
    );
}

#[test]
fn the_form_has_the_profiles_labels_lists_and_wordings() {
    let desk = Desk::with_sheet("id,title\na,Letter");
    let served = desk.serve("");
    let client = served.client();
    client
        .follow(
            client.submit(
                &client
                    .get("/settings")
                    .form("main form")
                    .with("profile", "lsu")
                    .with("repository", "Town"),
            ),
        )
        .says("Saved.");
    let page = client
        .get(&format!("/records/{}/edit", desk.uuid("a")))
        .says("Subjects Expected")
        .says("Geographic Focus");
    assert!(
        page.attributes("#allowed-type option", "value")
            .contains(&"Still Image".to_owned())
    );
    assert_eq!(page.texts("[data-offer]").len(), 2);
}

#[test]
fn pages_are_put_in_another_order_with_their_access_copies() {
    let desk = Desk::with_sheet("id\na");
    [("s/p1.tif", 1), ("s/p1.jpg", 1), ("s/p2.tif", 2)]
        .iter()
        .for_each(|(name, seed)| desk.picture(name, *seed));
    desk.ok("ingest s --of a");
    let served = desk.serve("");
    let client = served.client();
    let mut form = client
        .get(&format!("/records/{}/order", desk.uuid("a")))
        .form("main form");
    form.inputs.reverse();
    client.submit(&form).is(303);
    assert_eq!(
        ["p2.tif", "p1.tif", "p1.jpg"].map(|name| pick(&desk.show(name), &["sequence"])),
        ["1", "2", "2"]
    );
    form.inputs.remove(0);
    client.submit(&form).is(409);
}

#[test]
fn a_deletion_is_refused_or_can_be_undone_from_its_notice() {
    let desk = Desk::with_sample();
    let served = desk.serve("");
    let client = served.client();
    let delete =
        |id: &str| client.follow(client.post(&format!("/records/{}/delete", desk.uuid(id)), &[]));
    delete("pratt").says("cannot be deleted");
    let undo = delete("photo-1.jpg").says("Deleted").form(".notice form");
    desk.run("show photo-1.jpg").exits(1);
    client.follow(client.submit(&undo)).says("Undid");
    desk.show("photo-1.jpg");
}

#[test]
fn an_exhibit_takes_the_introduction_and_order_that_staff_give_it() {
    let desk = Desk::with_sheet(
        "id,title,theme,sub_theme,date\na,A,Harbor life,Boats,1901\nb,B,harbor life,Boats,1902\nc,C,Harbor life,Nets,1900\nd,D,Harbor life past,,",
    );
    let served = desk.serve("");
    let client = served.client();
    assert_eq!(
        client
            .get("/exhibits/harbor-life")
            .texts(".exhibit :is(h2, h3)"),
        ["Boats", "A", "B", "Nets", "C"]
    );
    let opened = client.get("/exhibits/harbor-life/edit").form("main form");
    let mut form = opened
        .clone()
        .with("introduction", "By the sea.")
        .with("about", "Afloat.");
    form.inputs.reverse();
    let page = client.follow(client.submit(&form));
    assert_eq!(
        page.texts(".exhibit :is(h2, h3), .lede p"),
        ["By the sea.", "Nets", "C", "Boats", "Afloat.", "B", "A"]
    );
    assert!(
        client
            .submit(&opened.with("introduction", "Stale."))
            .is(409)
            .form("main form")
            .holds("Stale.")
    );
    desk.ok("undo");
    assert!(
        client
            .get("/exhibits/harbor-life")
            .texts(".lede p")
            .is_empty()
    );
}

#[test]
fn a_record_that_was_kept_closed_is_made_public_by_the_button_in_the_warning() {
    let desk = Desk::with_sheet("id,kind,parent,access\nclosed,collection,,staff\na,work,closed,");
    let served = desk.serve("");
    let client = served.client();
    let saved = client.follow(client.submit(&form_of(&desk, &client, "a").with("parent", "")));
    let button = saved.says("stays staff-only").form(".problems form");
    assert_eq!(desk.show("a")["public"], false);
    client
        .follow(client.submit(&button))
        .says("1 record became public.");
    assert_eq!(desk.show("a")["public"], true);
}

#[test]
fn a_remedy_in_the_browser_is_a_link_and_never_a_flag() {
    let desk = Desk::with_sheet("id,title\na,Mill");
    let served = desk.serve("");
    let client = served.client();
    let page = client
        .submit(&client.get("/new").form(".editor").with("id", "a"))
        .is(422);
    let link = page.attributes(".problems a", "href").remove(0);
    assert!(
        client
            .follow(client.get(&link))
            .form(".editor")
            .holds("Mill")
    );

    let sheet = b"Old box list\n\nid,title,file\na,Barn,barn.tif\nb,Shed,shed.tif";
    let columns = client.follow(client.upload("/import", &[], &[("list.csv", sheet)]));
    let tried = client.follow(client.submit(&columns.form("main form").with("step", "try")));
    let shown = [columns, tried]
        .map(|page| page.texts(".problems").concat())
        .concat();
    assert!(
        shown.contains("Change existing records") && !shown.contains("--"),
        "{shown}"
    );
}
