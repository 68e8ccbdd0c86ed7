//! Tests importing MODS, and records that come inside an OAI-PMH response.

use crate::workspace::{Workspace, field_texts, field_values, location_summary};

const MILL: &str = r#"<mods xmlns="http://www.loc.gov/mods/v3">
    <titleInfo><nonSort>The </nonSort><title>mill</title><subTitle>at dawn</subTitle></titleInfo>
    <identifier type="local">P1</identifier>
    <name><namePart type="given">Ada</namePart><namePart type="family">Quill</namePart>
      <role><roleTerm type="code">pht</roleTerm></role></name>
    <name><namePart>Orrin Vale</namePart><role><roleTerm type="text">donor</roleTerm></role></name>
    <originInfo><dateCreated point="start">1931</dateCreated><dateCreated point="end">1933</dateCreated></originInfo>
    <subject authority="lcsh"><topic>Rivers</topic><geographic>Arle</geographic></subject>
    <location><shelfLocator>Vault C, Box 4, Folder 2</shelfLocator></location>
    <extension><colour>Sepia</colour></extension></mods>"#;

fn in_oai_response(records: &[&str]) -> String {
    let records: Vec<String> = records
        .iter()
        .map(|xml| format!("<record><header/><metadata>{xml}</metadata></record>"))
        .collect();
    format!(
        "<OAI-PMH><ListRecords>{}<resumptionToken>2</resumptionToken></ListRecords></OAI-PMH>",
        records.concat()
    )
}

fn finding_aid(did: &str) -> String {
    format!(
        "<ead><eadheader><eadid>ms-7</eadid></eadheader><archdesc level='collection'><did><unittitle>Vale papers</unittitle></did>
         <dsc><c level='item'><did><unittitle>Mill</unittitle>{did}</did></c></dsc></archdesc></ead>"
    )
}

#[test]
fn a_mods_record_becomes_a_work_and_loses_nothing() {
    let workspace = Workspace::new();
    workspace.import_xml(MILL, "").assert_success();
    let record = workspace.show("P1");
    for (field, text) in [
        ("title", "The mill: at dawn"),
        ("creator", "Quill, Ada"),
        ("date", "1931/1933"),
        ("subject", "Rivers--Arle"),
        ("local.colour", "Sepia"),
    ] {
        assert_eq!(field_texts(&record, field), [text]);
    }
    assert_eq!(field_values(&record, "creator")[0]["role"], "Photographer");
    assert_eq!(location_summary(&record), "-/-/- 4 2");
    let public = workspace.run_ok("export jsonl --public");
    assert!(public.contains("Quill") && !public.contains("Orrin") && !public.contains("Vault"));
    assert_eq!(workspace.import_xml(MILL, "").counts(), [0, 0, 1]);
}

#[test]
fn a_restriction_on_access_closes_a_mods_record() {
    let ward = "<mods><identifier>P2</identifier><accessCondition type='restriction on access'>Ask first</accessCondition></mods>";
    let workspace = Workspace::new();
    let warnings = workspace
        .import_xml(in_oai_response(&[MILL, ward]), "")
        .problems("warnings");
    assert!(
        warnings.contains(&"may-be-restricted".to_owned())
            && warnings.contains(&"partial-list".to_owned())
    );
    assert_eq!(
        (
            &workspace.show("P1")["public"],
            &workspace.show("P2")["public"]
        ),
        (&true.into(), &false.into())
    );
}

#[test]
fn a_finding_aid_or_a_vra_record_may_be_in_an_oai_response() {
    let workspace = Workspace::new();
    workspace
        .import_xml(
            in_oai_response(&[&finding_aid("<container type='box'>4</container>")]),
            "",
        )
        .assert_success();
    assert_eq!(workspace.record_with_title("Mill")["location"]["box"], "4");
    let vra = "<vra><work id='weir'><titleSet><title>Weir</title></titleSet></work></vra>";
    workspace
        .import_xml(in_oai_response(&[vra]), "")
        .assert_success();
    assert_eq!(workspace.show("weir")["title"], "Weir");
}

#[test]
fn a_container_may_name_a_later_parent() {
    let workspace = Workspace::new();
    let containers = "<container id='a' type='box'>1</container><container parent='b' type='folder'>3</container><container id='b' type='box'>2</container>";
    workspace
        .import_xml(finding_aid(containers), "")
        .assert_success();
    assert_eq!(workspace.run_json("list ms-7 --box 2 --folder 3").len(), 1);
    assert!(!workspace.run_ok("list ms-7 --box 1").contains("Folder 3"));
}

#[test]
fn a_unitdate_keeps_its_era_and_another_calendar_has_no_bounds() {
    let workspace = Workspace::new();
    workspace
        .import_xml(
            finding_aid(
                "<unitdate era='bce'>450</unitdate><unitdate calendar='islamic'>1320</unitdate>",
            ),
            "",
        )
        .assert_success();
    let record = workspace.record_with_title("Mill");
    let dates = field_values(&record, "date");
    assert_eq!(
        (dates[0]["earliest"].as_str(), dates[1]["earliest"].as_str()),
        (Some("-0450"), None)
    );
}

#[test]
fn a_scan_named_by_a_unitid_goes_to_its_component_whichever_comes_first() {
    for is_scan_first in [false, true] {
        let workspace = Workspace::new();
        workspace.write_picture("ABC_0469.png", 1);
        if is_scan_first {
            workspace.run_ok("ingest ABC_0469.png");
        }
        workspace
            .import_xml(
                finding_aid("<unitid>ABC_0469</unitid><container type='box'>4</container>"),
                "",
            )
            .assert_success();
        assert_eq!(
            workspace.run_json("trace ABC_0469")[0]["holdings"][0]["location"]["box"],
            "4"
        );
        workspace.run_ok("ingest ABC_0469.png");
        assert_eq!(workspace.run_json("search kind:image")[0]["title"], "Mill");
    }
}
