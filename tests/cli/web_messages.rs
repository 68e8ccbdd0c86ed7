//! Tests what pages and messages tell staff and visitors.

use crate::workspace::Workspace;

#[test]
fn deleting_a_scan_names_its_file_and_messages_show_no_generated_id() {
    let workspace = Workspace::new();
    workspace.write_picture("front.png", 1);
    workspace.import("title\nThe mill\n", "").assert_success();
    let mill = workspace.record_with_title("The mill");
    let mill = mill["uuid"].as_str().unwrap();
    workspace.run_ok(&format!("ingest front.png --of {mill}"));
    let server = workspace.serve("");
    let client = server.client();
    let delete = |uuid: &str| {
        client
            .follow_redirect(client.post(&format!("/records/{uuid}/delete"), &[]))
            .select_texts(".notice")
            .concat()
    };
    let refusal = delete(mill);
    assert!(
        refusal.contains("\"The mill\" cannot be deleted: \"front.png\" depends on it"),
        "{refusal}"
    );
    assert!(delete(&workspace.uuid("front.png")).starts_with("Deleted front.png."));
    assert_eq!(
        client.get("/batches/3").select_texts("summary b"),
        ["front.png"]
    );
}

#[test]
fn a_setting_in_the_wrong_form_is_refused() {
    let workspace = Workspace::with_sheet("id\na");
    for setting in [
        "base_url=example.org",
        "repository.country=Britain",
        "repository.country=UK",
        "repository.url=archive",
        "repository.email=nobody",
    ] {
        let run = workspace
            .run(&format!("settings {setting} --json"))
            .assert_exit_code(1);
        assert_eq!(run.problems("errors"), ["bad-setting"], "{setting}");
    }
    workspace.run_ok("settings base_url=https://example.org/a repository.country=gb");
}

#[test]
fn log_in_returns_to_the_page_that_offered_it_and_staff_pages_are_never_stored() {
    let workspace = Workspace::with_sheet("id,title\na,Mill");
    workspace.add_user("viewer");
    let server = workspace.serve("--public");
    let client = server.client();
    let link = client
        .get("/search?q=mill")
        .select_attributes("a[href^='/login']", "href")
        .remove(0);
    let form = client
        .get(&link)
        .form("main form")
        .with_value("name", "viewer")
        .with_value("password", crate::test_server::PASSWORD);
    assert_eq!(client.submit(&form).header("location"), "/search?q=mill");
    assert_eq!(
        server
            .log_in("viewer")
            .get("/search")
            .header("cache-control"),
        "private, no-store"
    );
}

#[test]
fn addresses_in_notes_are_links() {
    let workspace = Workspace::new();
    let xml = "<ead><eadheader><eadid>papers</eadid></eadheader><archdesc level='collection'>\
        <did><unittitle>Papers</unittitle></did><odd><p>See <extref href='https://example.org/a'>this</extref>, \
        (www.example.org), https://example.org/Mill_(town). <extref href='mailto:a@example.org'>Write</extref> \
        <extref href='javascript:alert(1)'>x</extref></p></odd></archdesc></ead>";
    workspace.import_xml(xml, "").assert_success();
    let server = workspace.serve("");
    let page = server
        .client()
        .get(&format!("/records/{}", workspace.uuid("papers")));
    assert_eq!(
        page.select_attributes(".fields .prose a", "href"),
        [
            "https://example.org/a",
            "http://www.example.org",
            "https://example.org/Mill_(town)",
            "mailto:a@example.org"
        ]
    );
}

#[test]
fn trace_counts_everything_in_a_box() {
    let rows: String = (0..150)
        .map(|number| format!("i{number},1,1,3001\n"))
        .collect();
    let workspace = Workspace::with_sheet(&format!("id,series,box,barcode\n{rows}"));
    let server = workspace.serve("");
    let page = server
        .client()
        .get("/trace?q=3001")
        .assert_contains("150 matches");
    assert_eq!(page.select_texts(".traced").len(), 150);
}

#[test]
fn a_series_code_without_its_group_warns_of_the_series_that_has_it() {
    let workspace = Workspace::with_sheet("id,group,sub_group,series\na,99,1,15\n");
    let run = workspace
        .run("add work title=Mill series=15 --json")
        .assert_contains("99/1/15");
    assert_eq!(run.problems("warnings"), ["new-series"]);
}

#[test]
fn forms_and_citations_show_no_generated_id() {
    let workspace = Workspace::new();
    let finding_aid = "<ead><eadheader><eadid>x</eadid></eadheader><archdesc level='collection'>
        <did><unittitle>Vale papers</unittitle></did>
        <dsc><c level='series'><did><unittitle>Mills</unittitle></did></c>
        <c><did><unitdate>1952</unitdate></did></c></dsc></archdesc></ead>";
    workspace.import_xml(finding_aid, "").assert_success();
    workspace.run_ok("add work id=weir parent=Mills");
    let dated = workspace.run_json("search date:1952").remove(0);
    assert!(
        dated["citation"].as_str().unwrap().starts_with("1952. "),
        "{dated}"
    );

    let server = workspace.serve("");
    let client = server.client();
    let form = client
        .get(&format!("/records/{}/edit", workspace.uuid("weir")))
        .assert_contains("It is in \"Mills\".");
    client
        .follow_redirect(client.submit(&form.form("form.editor").with_value("access", "staff")))
        .assert_contains("The public can no longer see it");
}
