//! Tests which field each column of another institution's sheet reaches, and what stays closed.

use crate::workspace::{Workspace, field_texts, field_values};

/// Returns `FIELD=TEXT` for each value of the record, with `local` for any local field.
fn values(workspace: &Workspace, id: &str) -> Vec<String> {
    let record = workspace.show(id);
    let describe = |value: &serde_json::Value| {
        let field = value["field"].as_str().unwrap();
        format!(
            "{}={}",
            if field.starts_with("local.") {
                "local"
            } else {
                field
            },
            value["text"].as_str().unwrap()
        )
    };
    record["values"]
        .as_array()
        .unwrap()
        .iter()
        .map(describe)
        .collect()
}

fn public_text(workspace: &Workspace) -> String {
    workspace.run_ok("export jsonl --public")
}

#[test]
fn each_column_reaches_the_field_that_an_archivist_would_choose() {
    let cases: [(&str, &[&str]); 12] = [
        (
            "Object ID,Object Name,Title\nP1,Print,Mill",
            &["type=Print", "title=Mill"],
        ),
        (
            "Item No,Caption,Title,Deleted titles\nP1,From the towpath,Mill,Barn",
            &["title=Mill", "description=From the towpath", "local=Barn"],
        ),
        (
            "Item No,Title,Bibliographic Reference\nP1,Mill,Vale (1950)",
            &["title=Mill", "description.bibliography=Vale (1950)"],
        ),
        (
            "Item No,Date Day,Date Month,Date Year\nP1,4,7,1931",
            &["date=1931-07-04"],
        ),
        (
            "Item No,Start Date Day,Start Date Month,Start Date Year,End Date Day,End Date Month,End Date Year\nP1,4,7,1931,12,9,1933",
            &["date=1931-07-04/1933-09-12"],
        ),
        (
            "Item No,Catalog Date,Date Accessioned,Artist birth year,Date\nP1,2015-03-02,1987-05-14,1870,1931",
            &[
                "date=1931",
                "local=1870",
                "local=2015-03-02",
                "local=1987-05-14",
            ],
        ),
        (
            "Item No,Collection in Repository,Repository\nP1,Vale papers,Arle Library",
            &[
                "location.current_repository=Arle Library",
                "related.collection=Vale papers",
            ],
        ),
        (
            "Signatur;Titel;Datierung;Fotograf\nP1;Mill;1931;Quill, Ada",
            &["title=Mill", "creator=Quill, Ada", "date=1931"],
        ),
        (
            "Cote;Légende;Auteur;Lieu\nP1;Mill;Quill, Ada;Arle",
            &["title=Mill", "creator=Quill, Ada", "location=Arle"],
        ),
        (
            "Neg No,Date Taken,Photog.,Remarks\nP1,1931,Quill,Old wheel",
            &["creator=Quill", "date=1931", "description.note=Old wheel"],
        ),
        (
            "Item No,Subject,Description,Size\nP1,Locks &amp; weirs; Rivers,NULL,0 x 0",
            &["subject=Locks &amp; weirs", "subject=Rivers", "local=0 x 0"],
        ),
        (
            "Item No,Title,Relation\nP1,Mill,Vale family photographs",
            &["title=Mill", "related=Vale family photographs"],
        ),
    ];
    for (sheet, expected) in cases {
        let mut actual = values(&Workspace::with_sheet(sheet), "P1");
        let mut expected = expected.to_vec();
        actual.sort();
        expected.sort();
        assert_eq!(actual, expected, "{sheet}");
    }
}

#[test]
fn a_column_that_never_changes_is_not_the_title() {
    let workspace = Workspace::with_sheet(
        "ID,Repository title,Caption\n1,Arle Library,Mill\n2,Arle Library,Weir\n3,Arle Library,Ford\n",
    );
    assert_eq!(workspace.show("2")["title"], "Weir");
}

#[test]
fn a_typed_relation_gives_a_name_and_a_role() {
    let workspace =
        Workspace::with_sheet("id,field_linked_agent\nP1,\"relators:pht:person:Quill, Ada\"\n");
    let record = workspace.show("P1");
    assert_eq!(field_texts(&record, "creator"), ["Quill, Ada"]);
    assert_eq!(field_values(&record, "creator")[0]["role"], "Photographer");
}

#[test]
fn a_restriction_in_any_wording_closes_its_row() {
    for (heading, open, closed) in [
        ("Public View", "Yes", "No"),
        ("Public View", "Yes", ""),
        ("accessRestrictionStatus", "Open", "Restricted"),
        ("WEBINCLUDE", "1", "0"),
        ("Do not publish", "", "x"),
        ("Gesperrt", "nein", "ja"),
        ("Restrictions", "None", "Ask the donor's family"),
        ("Embargo until", "1990-01-01", "2190-01-01"),
        ("Notes", "Faded", "Do not publish"),
    ] {
        let workspace = Workspace::with_sheet(&format!(
            "Item No,Title,{heading}\nP1,Mill,{open}\nP2,Ward,{closed}\n"
        ));
        let public = public_text(&workspace);
        assert!(
            public.contains("Mill") && !public.contains("Ward"),
            "{heading}: {public}"
        );
    }
}

#[test]
fn valuations_donors_addresses_and_shelves_are_never_public() {
    let workspace = Workspace::with_sheet(
        "Item No,Title,Insurance value,Received from,Donor address,physicalObjectLocation,Location\nP1,Mill,4711,Mrs Orrin,9 Elm Row,Vault C,Shelf 12B\n",
    );
    for text in ["4711", "Mrs Orrin", "Elm Row", "Vault C", "Shelf 12B"] {
        assert!(workspace.run_ok("export jsonl").contains(text), "{text}");
        assert!(!public_text(&workspace).contains(text), "{text}");
    }
}

#[test]
fn damaged_text_and_unlikely_years_get_a_warning() {
    let sheet = "id,title,date\na,CafÃ©,1931\nb,Mill\u{1b}[31m,1931\nc,Weir,195\nd,Ford,2190\n";
    assert_eq!(
        Workspace::new().import(sheet, "").problems("warnings"),
        [
            "garbled-text@2",
            "garbled-text@3",
            "date-implausible@4",
            "date-implausible@5"
        ]
    );
}

#[test]
fn the_preview_puts_doubtful_columns_first_with_their_cells_and_a_reason() {
    let workspace = Workspace::new();
    workspace.write("a.csv", "Item No,Title,Public View\nP1,Mill,No\n");
    let run = workspace
        .run("import a.csv --dry-run")
        .assert_contains("No record would become public");
    let first_column = run.stderr.lines().nth(2).unwrap();
    assert!(
        first_column.starts_with("? Public View  No")
            && first_column.contains("the public may see"),
        "{first_column}"
    );
}

#[test]
fn a_saved_map_is_offered_again_and_still_notices_restrictions() {
    let workspace = Workspace::new();
    workspace.write("map.toml", "[columns]\nWhatnot = \"subject\"\n");
    workspace
        .import(
            "Item No,Whatnot,Notes\nP1,Ships,Faded\n",
            "--map map.toml --save-map Register",
        )
        .assert_success();
    let later = "Item No,Whatnot,Notes\nP2,Boats,Do not publish\n";
    assert!(
        workspace
            .import(later, "--dry-run")
            .problems("warnings")
            .contains(&"saved-map".to_owned())
    );
    workspace.import(later, "--map register").assert_success();
    assert_eq!(field_texts(&workspace.show("P2"), "subject"), ["Boats"]);
    assert_eq!(workspace.show("P2")["public"], false);
    workspace.run_ok("verify");
    assert!(!public_text(&workspace).contains("Register"));
}

#[test]
fn the_browser_offers_the_choices_of_the_command_line_and_saves_them() {
    let workspace = Workspace::with_sheet("id\nold");
    let server = workspace.serve("");
    let client = server.client();
    let upload = |sheet: &str| {
        client.follow_redirect(client.upload("/import", &[], &[("a.csv", sheet.as_bytes())]))
    };
    let import = |form: crate::test_server::HtmlForm| {
        let dry_run = client.follow_redirect(client.submit(&form.with_value("step", "try")));
        client
            .follow_redirect(
                client.submit(&dry_run.form(".notice form").with_value("step", "import")),
            )
            .assert_contains("Imported");
        dry_run
    };

    let form = upload("Item No,Title,Box,Signed off,Whatnot\nP1,Mill,4,ja,Creased\nP2,Ward,4,,\n")
        .form("main form")
        .with_value("to.3", "yes-is-public")
        .with_value("to.4", "description")
        .with_value("record.4", "image")
        .with_value("set.series", "15")
        .with_value("map_name", "Register");
    let saved = client
        .submit(&form.with_value("step", "save"))
        .assert_contains("Saved as");
    let dry_run = import(saved.form("main form"));
    assert!(
        dry_run
            .select_texts(".new-records td")
            .iter()
            .any(|cell| cell.contains("15, Box 4"))
    );
    assert_eq!(
        (
            &workspace.show("P1")["public"],
            &workspace.show("P2")["public"]
        ),
        (&true.into(), &false.into())
    );
    assert_eq!(workspace.run_json("search \"kind:image creased\"").len(), 1);

    let offered = upload("Item No,Title,Box,Signed off,Whatnot\nP3,Ford,5,later,\n")
        .assert_contains("follow the saved mapping Register");
    import(offered.form("main form"));
    assert_eq!(workspace.show("P3")["public"], false);
}

#[test]
fn cells_decide_between_the_senses_of_a_heading() {
    let workspace = Workspace::new();
    let mut sheet = "Ref,Title,Format,Number of images,PID,Attribution,Local de produção,Text on photo,Denominação,Data,Source\n".to_owned();
    for row in 1..=3 {
        sheet += &format!(
            "P{row},Mill {row},Photo,{row},https://example.org/{row},Ames {},Porto,Greetings,Postal,s. d.,Green Bay Historical Society 12\n",
            ["A", "B", "C"][row - 1]
        );
    }
    workspace.import(&sheet, "").assert_success();
    let found = values(&workspace, "P1");
    for expected in [
        "type=Photo",
        "type=Postal",
        "local=1",
        "link=https://example.org/1",
        "creator=Ames A",
        "location.creation_site=Porto",
        "inscription=Greetings",
        "date=s. d.",
        "source=Green Bay Historical Society 12",
    ] {
        assert!(
            found.iter().any(|value| value == expected),
            "{expected} in {found:?}"
        );
    }
}

#[test]
fn a_record_whose_cells_are_all_words_of_headings_is_still_a_record() {
    let workspace = Workspace::with_sheet(
        "id,kind,title,type,subject\ninventory,collection,Notes,Photographs,Keywords\nb,work,Mill,,",
    );
    assert_eq!(workspace.ids("export jsonl"), ["inventory", "b"]);
}

#[test]
fn an_access_point_is_a_subject_and_closes_nothing() {
    let workspace = Workspace::with_sheet(
        "Código,Título,Puntos de acceso,Item ARK\nA1,Molino,Ríos,ark:/1/a\nA2,Puente,Puentes,ark:/1/b",
    );
    assert_eq!(
        field_texts(&workspace.record_with_title("Molino"), "subject"),
        ["Ríos"]
    );
    assert!(public_text(&workspace).contains("ark:/1/b"));
}

#[test]
fn names_beside_a_creator_are_subjects_and_the_state_of_a_job_is_no_place() {
    let workspace = Workspace::with_sheet(
        "Item No,Title,Creator,Names,Workflow State,Media License,MEDIA_URI\nP1,Mill,Ames,Bell,finished,CC BY,https://example.org/1",
    );
    let found = values(&workspace, "P1");
    for expected in [
        "creator=Ames",
        "subject.name=Bell",
        "local=finished",
        "rights=CC BY",
        "link=https://example.org/1",
    ] {
        assert!(
            found.iter().any(|value| value == expected),
            "{expected} in {found:?}"
        );
    }
}

#[test]
fn a_list_of_letters_has_senders_keywords_and_text() {
    let workspace = Workspace::with_sheet(
        "Unique key,Titre du document,From Person,To Person,Key Words,Full text,Page,Item\nP1,Mill,Ames,Bell,Flour,Dear Sir,20b,3/60",
    );
    let found = values(&workspace, "P1");
    for expected in [
        "title=Mill",
        "creator=Ames",
        "contributor=Bell",
        "subject=Flour",
        "description.transcript=Dear Sir",
        "local=20b",
        "id_number=3/60",
    ] {
        assert!(
            found.iter().any(|value| value == expected),
            "{expected} in {found:?}"
        );
    }
}

#[test]
fn a_display_string_is_a_title_and_image_names_are_files_under_any_heading() {
    let workspace =
        Workspace::with_sheet("Item No,display_string,source_number\nP1,Mill,a.jpg\nP2,Barn,b.jpg");
    assert_eq!(values(&workspace, "P1"), ["title=Mill"]);
    assert!(workspace.run_ok("export csv").contains("a.jpg"));
}
