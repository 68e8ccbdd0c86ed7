//! Tests the feed and the profile for an aggregator, and MODS.

use crate::workspace::{Workspace, assert_elements_in_order, field_texts};

const IN_COPYRIGHT: &str = "http://rightsstatements.org/vocab/InC/1.0/";

/// Only `mill` and `deeds` have a public scan.
fn catalog() -> Workspace {
    let workspace = Workspace::new();
    for (name, seed) in ["a.png", "b.png", "c.png", "d.png", "e.png"]
        .into_iter()
        .zip(1..)
    {
        workspace.write_picture(name, seed);
    }
    let sheet = "id,kind,of,parent,title,type,rights,file,access\n\
        top,collection,,,Town pictures,,,,\n\
        mill,work,,top,Mill,Gelatin silver prints,,,\n\
        mill-0,image,mill,,,,,d.png,staff\n\
        mill-1,image,mill,,,,https://rightsstatements.org/page/InC/1.0/?language=en,a.png,\n\
        mill-2,image,mill,,,,,b.png,\n\
        deeds,collection,,top,Deeds,,Ask us,,\n\
        deeds-1,image,deeds,,,,,e.png,\n\
        kiln,work,,top,Kiln,,,,\n\
        kiln-1,image,kiln,,,,,c.png,staff\n\
        weir,work,,top,Weir,,,,";
    workspace.import(sheet, "").assert_success();
    workspace
}

fn texts(xml: &str, name: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(xml).unwrap();
    let named = document
        .descendants()
        .filter(|node| node.tag_name().name() == name);
    named
        .map(|node| node.text().unwrap_or_default().to_owned())
        .collect()
}

#[test]
fn the_set_has_one_record_for_each_digitized_object_with_addresses_that_answer() {
    let workspace = catalog();
    workspace.run_ok("settings repository=Archives");
    let server = workspace.serve("--public");
    let client = server.client();
    assert!(
        texts(&client.get("/oai?verb=ListSets").text(), "setSpec").contains(&"dpla".to_owned())
    );
    let dc = client
        .get("/oai?verb=ListRecords&set=dpla&metadataPrefix=oai_qdc")
        .text();
    let mods = client
        .get("/oai?verb=ListRecords&set=dpla&metadataPrefix=mods")
        .text();
    assert_eq!(texts(&dc, "title"), ["Mill", "Deeds"]);
    assert_eq!(texts(&dc, "type"), ["Image"]);
    assert_eq!(texts(&dc, "dataProvider"), ["Archives", "Archives"]);
    assert_eq!(texts(&dc, "isPartOf"), ["Town pictures", "Town pictures"]);
    assert!(texts(&dc, "rights").contains(&IN_COPYRIGHT.to_owned()));
    assert!(texts(&mods, "accessCondition").contains(&IN_COPYRIGHT.to_owned()));
    assert!(texts(&dc, "preview")[0].contains(&workspace.uuid("mill-1")));

    let mut addresses = ["isShownAt", "preview", "isReferencedBy"]
        .map(|name| texts(&dc, name))
        .concat();
    let mut mods_addresses = texts(&mods, "url");
    addresses.sort();
    mods_addresses.sort();
    assert_eq!((addresses.len(), &addresses), (6, &mods_addresses));
    for address in addresses {
        let path = address.splitn(4, '/').last().unwrap();
        client.get(&format!("/{path}")).assert_status(200);
    }

    workspace.run_ok("edit mill access=staff");
    let headers = client
        .get("/oai?verb=ListIdentifiers&set=dpla&metadataPrefix=mods")
        .text();
    assert_elements_in_order(
        &headers,
        &[
            "header…deleted",
            &format!("identifier…{}", workspace.uuid("mill")),
        ],
    );
}

#[test]
fn the_export_for_an_aggregator_has_only_public_objects_even_for_staff() {
    let workspace = catalog();
    workspace
        .run("export dpla")
        .assert_contains("has no web address");
    workspace.run_ok("settings base_url=https://example.org/a/");
    let xml = workspace.run_ok("export dpla");
    assert_eq!(texts(&xml, "title"), ["Deeds", "Mill"]);
    assert_eq!(
        texts(&xml, "preview")[1],
        format!(
            "https://example.org/a/images/{}/thumbnail.jpg",
            workspace.uuid("mill-1")
        )
    );
}

#[test]
fn the_profile_says_what_a_hub_would_reject() {
    let workspace = catalog();
    let rejected = || {
        let mut findings = workspace.check_findings("--profile dpla");
        findings.retain(|finding| finding.contains("missing-field"));
        findings.sort();
        findings
    };
    assert_eq!(rejected().len(), 5);
    workspace.run_ok("settings repository=Archives base_url=https://example.org");
    assert_eq!(rejected(), ["deeds missing-field rights"]);
    workspace.run_ok("edit deeds \"rights=No Known Copyright\"");
    assert_eq!(rejected(), [""; 0]);
    workspace.run_ok("edit deeds \"rights=No Known Copyright|CC BY 4.0\"");
    assert!(
        workspace
            .check_findings("--profile dpla")
            .contains(&"deeds repeated-field rights".to_owned())
    );

    let server = workspace.serve("");
    let client = server.client();
    let page = client
        .get("/check?profile=dpla")
        .assert_contains("2 standard rights statements");
    let link = &page.select_attributes("a[href^='/dashboard/findings']", "href")[0];
    let list = client
        .follow_redirect(client.get(link))
        .assert_contains("Deeds");
    assert!(!list.text().contains("Mill"));
}

#[test]
fn a_statement_that_the_form_offers_reaches_the_manifest() {
    let workspace = catalog();
    let server = workspace.serve("");
    let client = server.client();
    let uuid = workspace.uuid("deeds");
    let choices = client
        .get(&format!("/records/{uuid}/edit"))
        .select_attributes("[data-rights] optgroup option", "value");
    assert_eq!(choices.len(), 20);
    workspace
        .run_args(&["edit", "deeds", &format!("rights={}", choices[14])])
        .assert_success();
    let manifest = client.get(&format!("/iiif/{uuid}/manifest.json")).json();
    assert_eq!(
        manifest["rights"],
        "http://creativecommons.org/licenses/by/4.0/"
    );
}

#[test]
fn mods_reads_back_as_the_same_description_and_keeps_a_closed_record_closed() {
    let fields = [
        ("title", "Mill"),
        ("title.translation", "Moulin"),
        ("creator", "Ames, A."),
        ("contributor", "Orr, B."),
        ("date", "ca. 1920-1925"),
        ("language", "French"),
        ("subject.place", "Lyon"),
        ("subject", "Mills"),
        ("inscription", "On the back"),
        ("description.scope", "Two views"),
        ("publisher", "Weir Press"),
        ("extent", "2 prints"),
    ];
    let [headings, cells] = [fields.map(|(field, _)| field), fields.map(|(_, text)| text)]
        .map(|row| row.map(|cell| format!("\"{cell}\"")).join(","));
    let workspace = Workspace::with_sheet(&format!(
        "id,series,box,access,source.donor,{headings}\nmill,1,4,staff,Vale,{cells}"
    ));
    workspace.run_ok("export mods id:mill -o out.xml");
    assert!(!workspace.read("out.xml").contains("Vale"));
    workspace.run_ok("import out.xml --catalog copy.db");
    let copy = &workspace.run_json("show mill --catalog copy.db")[0];
    for (field, text) in fields {
        assert_eq!(field_texts(copy, field), [text], "{field}");
    }
    assert_eq!(
        (&copy["public"], &copy["location"]["box"]),
        (&false.into(), &"4".into())
    );
}
