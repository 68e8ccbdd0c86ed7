//! Tests clusters of spellings, and authority records.

use serde_json::json;

use crate::workspace::{Workspace, field_texts, join_fields};

const SHEET: &str = "id,title,creator,creator.role,subject,access\n\
    a,Mother,\"Lange, Dorothea\",Photographer,,\nb,Road,\"Lange, Dorothea\",Photographer,,\nc,Field,Dorothea Lange,Author,,\n\
    d,Camp,\"Lange, Dorthea, 1895-1965\",,,\ne,Portrait,Acme Co.,,Dorothea Lange,\nf,Advert,Acme Company,,,\ng,Case,Hidden Person,,,staff";

fn clusters(workspace: &Workspace) -> Vec<String> {
    workspace
        .run_json("vocab clusters creator")
        .iter()
        .map(|cluster| join_fields(cluster, &["suggested"]))
        .collect()
}

#[test]
fn merged_spellings_become_variants_that_search_and_later_imports_find() {
    let workspace = Workspace::with_sheet(SHEET);
    let members = json!([{"text": "Lange, Dorothea", "count": 2}, {"text": "Lange, Dorthea, 1895-1965", "count": 1}, {"text": "Dorothea Lange", "count": 1}]);
    assert_eq!(
        workspace.run_json("vocab clusters creator")[0],
        json!({"field": "creator", "suggested": "Lange, Dorothea", "members": members})
    );
    workspace.run_ok("edit g \"creator=Dorothea Lange?\"");
    workspace.run_ok(
        "vocab unify creator \"Lange, Dorothea\" \"Dorothea Lange\" \"Lange, Dorthea, 1895-1965\"",
    );
    assert_eq!(
        field_texts(&workspace.show("d"), "creator"),
        ["Lange, Dorothea"]
    );
    assert_eq!(
        field_texts(&workspace.show("e"), "subject"),
        ["Dorothea Lange"]
    );
    assert_eq!(
        field_texts(&workspace.show("g"), "creator"),
        ["Dorothea Lange?"]
    );
    workspace.run_ok("edit g creator=");
    workspace
        .import("id,creator\nlater,Dorothea Lange", "")
        .assert_success();
    assert_eq!(workspace.search_ids("dorthea", ""), "a b c d later");
    assert_eq!(
        join_fields(
            &workspace.run_json("search --facet creator")[0],
            &["text", "count"]
        ),
        "Lange, Dorothea 5"
    );
    assert_eq!(clusters(&workspace), ["Acme Company"]);
    workspace.run_ok("undo 3");
    assert_eq!(
        field_texts(&workspace.show("c"), "creator"),
        ["Dorothea Lange"]
    );
    workspace.run_ok("verify");
}

#[test]
fn a_dismissed_cluster_stays_away_but_a_new_spelling_is_proposed() {
    let workspace = Workspace::with_sheet(SHEET);
    workspace.run_ok("vocab dismiss creator \"Acme Co.\" \"Acme Company\"");
    assert_eq!(clusters(&workspace), ["Lange, Dorothea"]);
    workspace.run_ok("add work \"creator=ACME COMPANY\"");
    assert_eq!(
        workspace.run_json("vocab clusters creator")[1]["members"]
            .as_array()
            .unwrap()
            .len(),
        2
    );
    workspace.run_ok("undo 2");
    assert_eq!(
        workspace.run_json("vocab clusters creator")[1]["members"]
            .as_array()
            .unwrap()
            .len(),
        3
    );
}

fn catalog_with_authorities() -> Workspace {
    let workspace = Workspace::with_sheet(SHEET);
    workspace.run_ok("authority \"Lange, Dorothea\" kind=person \"variants=Dorothea Lange|D. Lange; Mrs\" dates=1895-1965 \"biography=Worked for the <FSA>.\" viaf=https://viaf.org/en/viaf/123/ \"lcnaf=n 456\"");
    workspace.run_ok("authority \"Acme Co.\" kind=organization wikidata=q7");
    workspace.run_ok("authority \"Hidden Person\" kind=family");
    workspace
}

#[test]
fn an_authority_record_lists_works_by_role_and_is_public_only_with_them() {
    let workspace = catalog_with_authorities();
    let record = &workspace.run_json("authority \"dorothea lange\"")[0];
    assert_eq!(
        record["identifiers"],
        json!([
            "http://id.loc.gov/authorities/names/n456",
            "http://viaf.org/viaf/123"
        ])
    );
    let works: Vec<String> = record["works"]
        .as_array()
        .unwrap()
        .iter()
        .map(|work| join_fields(work, &["role", "id"]))
        .collect();
    assert_eq!(
        works,
        ["Author c", "Photographer a", "Photographer b", "Subject e"]
    );
    let run = workspace
        .run("authority \"Acme Co.\" viaf=Q7 --json")
        .assert_exit_code(1);
    assert_eq!(run.problems("errors"), ["bad-authority"]);

    workspace.run_ok("publish site --base-url https://example.org");
    let page = workspace.read("site/names/lange-dorothea/index.html");
    assert!(page.contains("Worked for the &lt;FSA&gt;.") && page.contains("<h2>Photographer</h2>"));
    assert!(
        workspace
            .read(&format!("site/records/{}/index.html", workspace.uuid("c")))
            .contains("names/lange-dorothea/index.html")
    );
    assert_eq!(workspace.read_tree("site/names").len(), 3);
    workspace.add_user("viewer");
    let server = workspace.serve("--public");
    server
        .client()
        .get("/names/hidden-person")
        .assert_status(404);
    server
        .log_in("viewer")
        .get("/names/hidden-person")
        .assert_status(200);
    server
        .log_in("viewer")
        .get("/api/suggest?for=creator&q=mrs")
        .assert_contains("Lange, Dorothea");
}

#[test]
fn exports_use_the_kind_and_the_identifier_and_still_import_unchanged() {
    let workspace = catalog_with_authorities();
    workspace.run_ok("edit --where kind:work series=1");
    workspace
        .run("export ead --in 1")
        .assert_contains("<corpname")
        .assert_contains("<famname")
        .assert_contains(
            "source=\"lcnaf\" authfilenumber=\"http://id.loc.gov/authorities/names/n456\"",
        );
    workspace
        .run("export marcxml id:e")
        .assert_contains("tag=\"110\"")
        .assert_contains("entity/Q7");
    workspace
        .run("export vra id:e")
        .assert_contains("type=\"corporate\"")
        .assert_contains("entity/Q7");
    for format in ["vra", "csv"] {
        workspace.run_ok(&format!("export {format} -o out.{format}"));
        assert_eq!(
            workspace
                .run(&format!("import out.{format} --update --json"))
                .counts()[..2],
            [0, 0]
        );
    }

    workspace.run_ok("authority -o names.csv");
    workspace.run_ok("import out.csv --catalog new.db");
    workspace.run_ok("vocab load names.csv --catalog new.db");
    assert_eq!(
        workspace.run_json("authority --catalog new.db"),
        workspace.run_json("authority")
    );
}

#[test]
fn two_tabs_on_one_authority_record_lose_no_edit() {
    let workspace = catalog_with_authorities();
    let server = workspace.serve("");
    let client = server.client();
    let open = || client.get("/authority?of=Acme+Co.").form("main form");
    let (first, second, third) = (open(), open(), open());
    client.submit(
        &first
            .with_value("dates", "1900-1950")
            .with_value("name", "Acme Corporation"),
    );
    client.submit(&second.with_value("biography", "Anvils."));
    client
        .submit(&third.with_value("dates", "1901"))
        .assert_contains("changed meanwhile");
    assert_eq!(
        join_fields(
            &workspace.run_json("authority \"Acme Co.\"")[0],
            &["name", "dates", "biography"]
        ),
        "Acme Corporation 1900-1950 Anvils."
    );
    assert_eq!(
        field_texts(&workspace.show("e"), "creator"),
        ["Acme Corporation"]
    );
}
