//! Tests the content of the web pages and the JSON API.

use crate::workspace::{Workspace, join_fields};

#[test]
fn an_empty_catalog_explains_the_first_step() {
    let workspace = Workspace::new();
    workspace
        .run("serve")
        .assert_exit_code(1)
        .assert_contains("vracat init");
    workspace.run_ok("init");
    workspace
        .serve("")
        .client()
        .get("/")
        .assert_contains("This catalog is empty")
        .assert_contains("Import a spreadsheet");
}

#[test]
fn a_records_page_has_its_original_its_family_and_what_it_inherits() {
    let workspace = Workspace::with_sample();
    let server = workspace.serve("");
    let page = server
        .client()
        .get(&format!("/records/{}", workspace.uuid("photo-1.jpg")))
        .assert_status(200);
    assert_eq!(
        page.select_texts(".original p a"),
        ["99/1/15, Box 4, Folder \"Library Buildings. Maryland. Baltimore\""]
    );
    assert_eq!(
        page.select_texts(".tree > li > ul > li > ul [aria-current] .title"),
        ["Scan · photo-1.jpg"]
    );
    assert!(
        page.select_texts(".fields dd")
            .contains(&"1932 Inherited from the building".to_owned())
    );
    page.assert_contains("150 dpi")
        .assert_contains("It has no rights")
        .assert_contains("Created by tester")
        .assert_contains("Citation");
    let plan = server
        .client()
        .get(&format!("/records/{}", workspace.uuid("plan-1")));
    let pages = ["plan-1-front.tif", "plan-1-back.tif"]
        .map(|id| format!("/images/{}/thumbnail.jpg", workspace.uuid(id)));
    assert_eq!(plan.select_attributes(".strip img", "src"), pages);
}

#[test]
fn the_json_is_that_of_the_command_line() {
    let workspace = Workspace::with_sample();
    let server = workspace.serve("");
    assert_eq!(
        server
            .client()
            .get(&format!("/api/records/{}", workspace.uuid("pratt")))
            .json(),
        workspace.show("pratt")
    );
    let hits = server.client().get("/api/search?q=library+-postcard");
    assert_eq!(
        hits.text(),
        workspace.run_ok("search library -postcard --json")
    );
    assert_eq!(
        hits.header("x-total-count"),
        hits.text().lines().count().to_string()
    );
    assert_eq!(
        server
            .client()
            .get("/api/records/none")
            .assert_status(404)
            .json()["error"]["code"],
        "not-found"
    );
}

#[test]
fn a_facet_finds_just_the_records_that_it_counted() {
    let workspace = Workspace::with_sheet(
        "id,title,type,subject,date,series\n\
         a,A,Map,War,1921,1\n\
         b,B,Map,War memorials,1935,1\n\
         c,C,Map case,war.;Cars,44 BCE,2\n\
         d,D,,Automobiles;\"\"Q\"\" & <A>,1939-1941,2",
    );
    workspace.write("terms.csv", "term,variants\nAutomobiles,Cars");
    workspace.run_ok("vocab load terms.csv");
    let server = workspace.serve("");
    let page = server.client().get("/search");
    let counts = page.select_texts(".facets li span");
    assert!(
        counts.len() > 10
            && page
                .select_texts(".facets li")
                .contains(&"Automobiles2".to_owned())
    );
    for (address, count) in page
        .select_attributes(".facets li a", "href")
        .iter()
        .zip(counts)
    {
        assert_eq!(
            server
                .client()
                .get(address)
                .select_texts(".list > li")
                .len()
                .to_string(),
            count,
            "{address}"
        );
    }
    assert_eq!(
        server
            .client()
            .get("/search?from=1930&to=1939&sort=date")
            .select_texts(".list .title"),
        ["B", "D"]
    );
}

#[test]
fn many_hits_are_paged_and_counted_afterwards_and_download_in_full() {
    let rows: String = (0..600)
        .map(|index| format!("\nw{index},Harbor {index},Ships"))
        .collect();
    let workspace = Workspace::with_sheet(&format!("id,title,subject{rows}\nother,Hill,"));
    let server = workspace.serve("");
    let client = server.client();
    let page = server
        .client()
        .get("/search?q=harbor&sort=title&page=99")
        .assert_contains("Page 13 of 13");
    assert_eq!(
        page.select_texts(".list .title").last().unwrap(),
        "Harbor 599"
    );
    client
        .get(&page.select_attributes("[data-later]", "data-later")[0])
        .assert_contains("Ships600");
    assert_eq!(
        client.get("/search.csv?q=harbor").text(),
        workspace.run_ok("export csv harbor")
    );
    workspace.write("got.xlsx", client.get("/search.xlsx?q=harbor").body);
    assert_eq!(
        workspace
            .run("import got.xlsx --json")
            .assert_success()
            .counts(),
        [0, 0, 600]
    );
}

#[test]
fn browsing_leads_down_to_a_folder_and_on_to_the_pull_list_and_labels() {
    let workspace = Workspace::with_sample();
    let server = workspace.serve("");
    let client = server.client();
    let open = |page: crate::test_server::TestResponse, name: &str| {
        let index = page
            .select_texts("main a")
            .iter()
            .position(|text| text.starts_with(name))
            .unwrap();
        client
            .get(&page.select_attributes("main a", "href")[index])
            .assert_status(200)
    };
    let folder = ["Series 15", "Box 4", "Folder \"Library Buildings. Mary"]
        .into_iter()
        .fold(client.get("/browse"), open);
    assert_eq!(
        folder.select_texts(".grid .title"),
        ["Central Hall, Enoch Pratt Free Library, Baltimore"]
    );
    client
        .post(
            "/pull-list",
            &[
                (
                    "container",
                    &folder.select_attributes("[name=container]", "value")[0],
                ),
                ("add", &workspace.uuid("poster-1.jpg")),
            ],
        )
        .assert_status(303);
    let printout = client
        .get("/pull-list/print")
        .assert_contains("2 items in 2 boxes")
        .assert_contains("5/1/1, Box 9");
    assert!(
        printout
            .header("content-security-policy")
            .contains("style-src 'sha256-")
    );
    assert_eq!(client.get("/labels").select_texts(".label svg").len(), 3);
    client
        .post("/pull-list", &[("remove", &workspace.uuid("photo-1"))])
        .assert_status(303);
    client
        .get("/pull-list/print")
        .assert_contains("1 item in 1 box");
}

#[test]
fn the_dashboard_follows_changes_and_checks_files() {
    let workspace = Workspace::with_sample();
    let server = workspace.serve("");
    let client = server.client();
    client
        .get("/dashboard")
        .assert_contains("99/1/153 of 3")
        .assert_contains("Missing field: Rights")
        .assert_contains("6 intact")
        .assert_contains("import sample_data");
    workspace.run_ok("add image of=pratt box=5");
    std::fs::remove_file(workspace.path("sample_data/scans/photo-1.jpg")).unwrap();
    client
        .follow_redirect(client.post("/verify", &[]))
        .assert_contains("found 1 problem");
    client
        .get("/dashboard")
        .assert_contains("99/1/153 of 4")
        .assert_contains("1 missing");
}

#[test]
fn inputs_are_offered_terms_records_and_containers_and_a_dates_reading() {
    let workspace = Workspace::with_sample();
    workspace.write(
        "terms.csv",
        "term,variants\nPublic libraries,Free libraries",
    );
    workspace.run_ok("vocab load terms.csv");
    let server = workspace.serve("");
    let cases = [
        (
            "subject&q=librar",
            "Library Buildings, Library Material Exchange, Public libraries",
        ),
        ("subject&q=free", "Public libraries"),
        ("work&q=camp", "beauregard"),
        ("collection&q=99/1/15", "99/1/15"),
        ("box&q=&in=99/1/15", "4, 9"),
    ];
    for (query, expected) in cases {
        let suggestions = server
            .client()
            .get(&format!("/api/suggest?for={query}"))
            .json();
        assert_eq!(
            suggestions
                .as_array()
                .unwrap()
                .iter()
                .map(|suggestion| join_fields(suggestion, &["text"]))
                .collect::<Vec<_>>()
                .join(", "),
            expected
        );
    }
    assert_eq!(
        server.client().get("/api/date?q=ca.+May+1932").json()["reading"],
        "Read as about May 1932"
    );
}

#[test]
fn text_stays_text_on_every_page_and_only_web_addresses_are_links() {
    let markup = "</textarea></title><script id=planted>x</script>\"\" id=planted ' id=planted ";
    let cells = format!(",\"{markup}\"").repeat(9);
    let workspace = Workspace::with_sheet(&format!(
        "link,id,title,subject,theme,sub_theme,description,series,box,local.Note\n\
         javascript:alert(1)|https://example.org/a{cells}"
    ));
    workspace
        .run_args(&["settings", &format!("repository={markup}")])
        .assert_success();
    // Version 1 stored any text as the address.
    let insert = "INSERT INTO setting VALUES ('repository.url', 'javascript:alert(1)')";
    workspace.open_database().execute(insert, []).unwrap();
    let server = workspace.serve("");
    let typed: String = form_urlencoded::byte_serialize(markup.as_bytes()).collect();
    let pages = server.client().crawl(&[
        "/",
        &format!("/search?q={typed}&from={typed}"),
        &format!("/trace?q={typed}"),
    ]);
    assert!(pages.len() > 25);
    for (address, page) in pages
        .iter()
        .filter(|(_, page)| page.header("content-type").starts_with("text/html"))
    {
        assert!(
            page.select_texts("#planted, [href^=javascript]").is_empty(),
            "{address}"
        );
    }
    assert!(pages.iter().any(|(_, page)| {
        page.select_attributes("dd a", "href")
            .contains(&"https://example.org/a".to_owned())
    }));
}
