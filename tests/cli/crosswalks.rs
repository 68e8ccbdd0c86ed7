//! Tests exports to Dublin Core, MARC and a profile's own sheet layout.

use crate::workspace::{Workspace, assert_elements_in_order, xml_elements};

fn letters() -> Workspace {
    Workspace::with_sheet(
        "id,title,creator,date,subject,culture,material,extent,type,language,rights,group,series,\
         box,folder\n\
         a,Letters,\"Doe, Jane\",1922,Harbors;Ships,Cajun,Paper,35 items,Text,French,\
         Free to use.,9,4,1,2",
    )
}

#[test]
fn dublin_core_follows_the_papers_column_by_default() {
    let xml = letters().run_ok("export dc id:a");
    let expected = [
        "title: Letters",
        "creator: Doe, Jane",
        "subject: Harbors",
        "subject: Ships",
        "date: 1922",
        "type: Work",
        "identifier: a",
        "coverage: Cajun",
    ];
    assert_elements_in_order(&xml, &expected);
    assert!(!xml.contains("Paper"));
}

#[test]
fn queenslands_dublin_core_has_qualifiers_schemes_and_three_addresses() {
    let workspace = letters();
    workspace.write_picture("front.png", 1);
    workspace.run_ok("ingest front.png --of a");
    workspace
        .run("export dc id:a --profile queensland")
        .assert_success()
        .assert_contains("base_url");
    workspace.run_ok("settings base_url=https://example.org/archive/");
    let address = |size: &str| {
        format!("identifier type=\"dcterms:URI\": https://example.org/archive/images/…/{size}.jpg")
    };
    let [thumbnail, preview, research] = ["thumbnail", "preview", "research"].map(address);
    let expected = [
        "created type=\"dcterms:W3CDTF\"",
        "type type=\"dcterms:DCMIType\": Text",
        "extent: 35 items",
        "medium type=\"dcterms:IMT\": image/png",
        &thumbnail,
        &preview,
        &research,
        "language type=\"dcterms:RFC3066\": fr",
        "isPartOf: 9/4",
    ];
    assert_elements_in_order(
        &workspace.run_ok("export dc id:a --profile queensland"),
        &expected,
    );
}

#[test]
fn marc_has_the_tags_of_the_profile() {
    let workspace = letters();
    let creator = |tag: &str| {
        [
            format!("datafield…tag=\"{tag}\""),
            "subfield code=\"a\": Doe, Jane".to_owned(),
        ]
    };
    for (profile, tag) in [("minnesota", "100"), ("lsu", "720")] {
        let xml = workspace.run_ok(&format!("export marcxml id:a --profile {profile}"));
        assert_elements_in_order(&xml, &creator(tag).each_ref().map(String::as_str));
        assert_eq!(
            xml_elements(&xml)
                .iter()
                .find_map(|line| line.strip_prefix("leader: "))
                .unwrap()
                .len(),
            24
        );
    }
}

#[test]
fn lsus_sheet_has_its_labels_and_punctuation() {
    let sheet = letters().run_ok("export csv --profile lsu");
    assert!(
        sheet.starts_with("\u{feff}Title,Creator,Contributors,Date,Physical Description,"),
        "{sheet}"
    );
    assert_eq!(sheet.lines().count(), 2);
    assert!(
        sheet.contains("Letters.,\"Doe, Jane.\",,1922,35 items.,")
            && sheet.contains("Harbors.; Ships."),
        "{sheet}"
    );
}

#[test]
fn markup_stays_text_and_what_xml_forbids_is_left_out() {
    let workspace = Workspace::with_sheet("id,title,group\na,<b>&amp;]]> x\u{b}y\u{ffff}z,1");
    for format in ["vra", "ead", "dc", "marcxml"] {
        let lines = xml_elements(&workspace.run_ok(&format!("export {format}")));
        assert!(
            lines
                .iter()
                .any(|line| line.contains(": <b>&amp;]]> x") && line.ends_with("yz")),
            "{format}: {lines:?}"
        );
    }
}
