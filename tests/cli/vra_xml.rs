//! Tests exporting VRA Core 4 XML, and importing it as other programs write it.

use crate::workspace::{
    Workspace, assert_elements_in_order, field_texts, field_values, relation_summaries,
    xml_elements,
};

fn vra(records: &str) -> String {
    format!("<vra xmlns='http://www.vraweb.org/vracore4.htm'>{records}</vra>")
}

fn title_set(title: &str) -> String {
    format!("<titleSet><title>{title}</title></titleSet>")
}

fn relation_set(attributes: &str) -> String {
    format!("<relationSet><relation {attributes}/></relationSet>")
}

#[test]
fn an_export_has_both_ends_of_each_link_and_the_measurements_of_scans() {
    let workspace = Workspace::with_sample();
    let xml = workspace.run_ok("export vra");
    let work = workspace.uuid("pratt");
    let photograph = workspace.uuid("photo-1");
    assert_elements_in_order(
        &xml,
        &[
            &format!("work id=\"w_{work}\" refid=\"pratt\""),
            &format!("relation…relids=\"i_{photograph}\"…type=\"imageIs\""),
        ],
    );
    assert_elements_in_order(
        &xml,
        &[
            &format!("image id=\"i_{photograph}\""),
            &format!("relation…relids=\"w_{work}\"…type=\"imageOf\""),
        ],
    );
    let width = workspace.show("photo-1.jpg")["file"]["width"].clone();
    assert_elements_in_order(
        &xml,
        &[
            "image…refid=\"photo-1.jpg\"",
            &format!("measurements…type=\"width\" unit=\"px\": {width}"),
        ],
    );
}

#[test]
fn a_link_to_a_record_outside_the_selection_names_no_xml_id() {
    let xml = Workspace::with_sample().run_ok("export vra id:photo-1");
    let links: Vec<String> = xml_elements(&xml)
        .into_iter()
        .filter(|line| line.starts_with("relation "))
        .collect();
    assert!(
        links.len() > 1 && links.iter().all(|link| !link.contains("relids")),
        "{links:?}"
    );
}

#[test]
fn a_creators_corporate_body_is_an_agent_too() {
    let workspace = Workspace::with_sheet(
        "id,creator,creator.role,creator.corporate\na,\"Doe, J.\",Photographer,Doe Studio",
    );
    assert_elements_in_order(
        &workspace.run_ok("export vra"),
        &[
            "name: Doe, J.",
            "role: Photographer",
            "name type=\"corporate\": Doe Studio",
        ],
    );
}

#[test]
fn an_image_finds_its_work_by_relids_then_refid_then_nesting() {
    let workspace = Workspace::new();
    let records = [
        format!("<work id='w1' refid='7'>{}</work>", title_set("One")),
        format!(
            "<work id='w2' refid='8'>{}<image>{}</image></work>",
            title_set("Two"),
            title_set("Nested")
        ),
        format!(
            "<image id='i1'>{}{}</image>",
            title_set("By relids"),
            relation_set("type='imageOf' relids='w1' refid='8'")
        ),
        format!(
            "<image id='i2'>{}{}</image>",
            title_set("By refid"),
            relation_set("type='imageOf' refid='8'")
        ),
    ];
    workspace
        .import_xml(vra(&records.concat()), "")
        .assert_success();
    for (image, work) in [("By relids", "One"), ("By refid", "Two"), ("Nested", "Two")] {
        assert_eq!(
            workspace.record_with_title(image)["of"],
            workspace.record_with_title(work)["id"],
            "{image}"
        );
    }
    assert_eq!(
        workspace
            .import_xml(vra(&records.concat()), "")
            .assert_success()
            .counts(),
        [0, 0, 5]
    );
}

#[test]
fn the_only_work_in_a_file_takes_its_unlinked_images() {
    let workspace = Workspace::new();
    workspace
        .import_xml(
            format!(
                "<vra><image>{}</image><work>{}</work></vra>",
                title_set("View"),
                title_set("Tower")
            ),
            "",
        )
        .assert_success();
    assert_eq!(
        workspace.record_with_title("View")["of"],
        workspace.record_with_title("Tower")["id"]
    );
}

#[test]
fn an_absent_work_is_provisional_until_a_later_file_gives_it() {
    let image = vra(&format!(
        "<image id='i1'>{}{}</image>",
        title_set("View"),
        relation_set("type='imageOf' relids='w9'")
    ));
    let work = vra(&format!("<work id='w9'>{}</work>", title_set("Tower")));
    for files in [[&image, &work], [&work, &image]] {
        let workspace = Workspace::new();
        workspace.import_xml(files[0], "").assert_success();
        assert_eq!(
            workspace
                .comparable_records()
                .iter()
                .any(|record| record["provisional"] == true),
            files[0] == &image
        );
        workspace.import_xml(files[1], "").assert_success();
        assert_eq!(workspace.comparable_records().len(), 2);
        assert_eq!(
            workspace.record_with_title("View")["of"],
            workspace.record_with_title("Tower")["id"]
        );
        assert_eq!(workspace.record_with_title("View")["public"], true);
    }
}

#[test]
fn a_link_with_no_target_is_kept_as_text() {
    let workspace = Workspace::new();
    let link = "<relationSet><relation type='partOf' relids='w404'>The old \
        palace</relation></relationSet>";
    let run = workspace
        .import_xml(
            vra(&format!("<work id='w1'>{}{link}</work>", title_set("Gate"))),
            "",
        )
        .assert_success();
    assert!(run.problems("warnings")[0].starts_with("link-kept-as-text"));
    let gate = workspace.record_with_title("Gate");
    assert!(
        relation_summaries(&gate).is_empty()
            && field_texts(&gate, "related")[0].contains("The old palace")
    );
}

#[test]
fn display_values_notes_and_unknown_elements_are_kept() {
    let workspace = Workspace::new();
    let sets = "<dateSet><display>ca. 1932</display></dateSet>\
        <materialSet><display>oak; iron</display></materialSet>\
        <subjectSet><notes>from the mount</notes>\
        <subject><term vocab='AAT' refid='300004792'>towers</term></subject></subjectSet>\
        <houseSet><house>a dialect's own</house></houseSet>";
    workspace
        .import_xml(
            vra(&format!("<work>{}{sets}</work>", title_set("Gate"))),
            "",
        )
        .assert_success();
    let gate = workspace.record_with_title("Gate");
    assert_eq!(
        (
            &field_values(&gate, "date")[0]["earliest"],
            field_texts(&gate, "material")
        ),
        (&"1932".into(), vec!["oak", "iron"])
    );
    for kept in ["300004792", "AAT", "from the mount", "a dialect's own"] {
        assert!(gate.to_string().contains(kept), "{kept}");
    }
}

#[test]
fn xml_that_is_of_no_known_standard_is_refused() {
    let workspace = Workspace::new();
    assert!(
        workspace
            .import_xml("<?xml version='1.0'?><rss/>", "")
            .assert_exit_code(1)
            .problems("errors")[0]
            .starts_with("unknown-xml")
    );
    assert!(!workspace.path("catalog.db").exists());
}
