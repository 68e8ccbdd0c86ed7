//! Tests that exports meet the rules of their standards, and of the systems that receive them.

use crate::workspace::Workspace;

#[test]
fn boxes_of_different_series_stay_apart_in_ead_and_only_staff_get_their_barcodes() {
    let workspace = Workspace::with_sheet(
        "id,title,date,group,series,box\na,Kiln,1901,3,1,1\nb,Weir,1902,3,2,1",
    );
    workspace
        .run("export ead")
        .assert_contains("several series have a Box 1")
        .assert_contains("has no title, which ArchivesSpace needs");
    workspace.run_ok("edit a barcode=B1");
    workspace.run_ok("edit b barcode=B2");
    assert!(
        !workspace
            .run("export ead -o out.xml")
            .stderr
            .contains("several series")
    );
    assert!(
        workspace
            .read("out.xml")
            .contains("label=\"Mixed Materials [B2]\"")
    );
    assert!(!workspace.run_ok("export ead --public").contains("[B2]"));
    workspace.run_ok("import out.xml --catalog copy.db");
    assert_eq!(workspace.run_json("stats --catalog copy.db")[0]["boxes"], 2);
    assert_eq!(
        workspace.run_json("search barcode:B2 --catalog copy.db")[0]["title"],
        "Weir"
    );
}

#[test]
fn a_finding_aid_has_what_archivesspace_and_atom_need() {
    let workspace = Workspace::with_sheet(
        "id,kind,parent,title,extent,material,language,link,creator,finding_aid.revision\n\
         MS-3,collection,,Papers,2 reels,Acetate,Sinhalese,https://example.org/a,Orr family|Weir Printing Co.,Corrected\n\
         part,collection,MS-3,Deeds,,,,,,",
    );
    let run = workspace
        .run("export ead")
        .assert_contains("has no date")
        .assert_contains("has no level");
    for expected in [
        "<unitid>MS-3<",
        "langcode=\"sin\"",
        "xlink:title=\"https://example.org/a\"",
        "<famname>Orr family",
        "<corpname>Weir",
        "<date>Date not recorded<",
    ] {
        assert!(run.stdout.contains(expected), "{expected}");
    }
    assert_eq!(run.stdout.matches("<physdesc").count(), 1);
}

#[test]
fn marc_codes_types_articles_families_subdivisions_and_hosts() {
    let workspace = Workspace::with_sheet(
        "id,kind,parent,type,title,creator,subject,date,date.bulk\n\
         top,collection,,Photographs,Views,,,1890-1950,1910-1920\n\
         w,work,top,Nautical map,The sound,Orr family,Tides--Charts--1900,,",
    );
    workspace.write("lcsh.csv", "term\nTides");
    workspace.run_ok("vocab load lcsh.csv");
    workspace.run_ok("settings repository.code=XxAb");
    let marc = workspace.run_ok("export marcxml");
    for expected in [
        "00000nkca",
        "00000nem ",
        "tag=\"100\" ind1=\"3\"",
        "tag=\"245\" ind1=\"1\" ind2=\"4\"",
        "tag=\"650\" ind1=\" \" ind2=\"0\"",
        "\"x\">Charts<",
        "\"y\">1900<",
        "\"w\">(XxAb)top<",
    ] {
        assert!(marc.contains(expected), "{expected} in {marc}");
    }
    assert!(marc.find("\"f\">1890").unwrap() < marc.find("\"g\">1910").unwrap());
}

#[test]
fn profiles_keep_access_apart_from_use_and_cite_each_part_once() {
    let workspace = Workspace::with_sheet(
        "id,kind,parent,level,title,rights.access,occupation,location.current_repository,publisher,date\n\
         top,collection,,collection,Orr papers,Closed.,Millers,Town Museum,,\n\
         file,collection,top,file,Deeds,,,,,\nw,work,top,,Reel,,,,A|B,1956-1957",
    );
    workspace.run_ok("settings repository=Library repository.unit=Archives");
    workspace
        .run("export ead --profile vermont")
        .assert_contains("permission to publish")
        .assert_contains("[Identification of item] Orr papers, Archives");
    workspace
        .run("export ead --profile minnesota")
        .assert_contains("it has no Copyright");
    workspace
        .run("export csv --profile lsu id:file")
        .assert_contains("Millers.")
        .assert_contains("Orr papers, Town Museum.");
    assert_eq!(
        workspace.run_json("show top --profile minnesota")[0]["citation"],
        "Orr papers. Archives, Town Museum."
    );
    assert_eq!(
        workspace
            .run_ok("export dc --profile queensland id:w")
            .matches("<dc:publisher")
            .count(),
        2
    );
    assert!(
        !workspace
            .run("check --profile queensland")
            .stdout
            .contains("date-not-iso")
    );
}

#[test]
fn vra_and_dublin_core_describe_each_thing_by_its_own_facts() {
    let workspace = Workspace::new();
    workspace.write_picture("a.png", 1);
    workspace.import("id,kind,of,date.completion,file,measurements.resolution\nw,work,,1904,,\ni,image,w,,a.png,600 dpi", "").assert_success();
    workspace
        .run("export vra")
        .assert_contains("<date type=\"other\"")
        .assert_contains("unit=\"ppi\">600<");
    assert_eq!(
        workspace.run_ok("export dc").matches("image/png").count(),
        1
    );
}

#[test]
fn a_change_of_settings_moves_datestamps_and_only_public_thumbnails_are_open_to_other_sites() {
    let workspace = Workspace::with_sample();
    workspace
        .open_database()
        .execute("UPDATE batch SET at = '2001-01-01T00:00:00Z'", [])
        .unwrap();
    let server = workspace.serve("");
    let client = server.client();
    let recent = "/oai?verb=ListIdentifiers&metadataPrefix=oai_dc&from=2002-01-01";
    client.get(recent).assert_contains("No record matches");
    workspace.run_ok("settings repository=Library");
    assert!(!client.get(recent).text().contains("No record matches"));

    let thumbnail = format!("/images/{}/thumbnail.jpg", workspace.uuid("photo-1.jpg"));
    assert_eq!(
        client.get(&thumbnail).header("access-control-allow-origin"),
        "*"
    );
    workspace.run_ok("edit pratt access=staff");
    assert_eq!(
        client.get(&thumbnail).header("access-control-allow-origin"),
        ""
    );
}

#[test]
fn a_component_goes_out_with_the_id_that_it_came_with_unless_another_has_it() {
    let workspace = Workspace::with_sheet("id,kind,title\nall,collection,Everything");
    for name in ["one", "two"] {
        let ead = format!(
            "<ead><eadheader><eadid>{name}</eadid></eadheader><archdesc level='series'><did><unittitle>{name}</unittitle></did>\
            <dsc><c id='aspace_1' level='file'><did><unittitle>Deeds</unittitle></did></c></dsc></archdesc></ead>"
        );
        workspace.import_xml(&ead, "").assert_success();
        // A catalog of the first release has no such id, and gains it without `--update`.
        workspace.run_ok("edit --where title:Deeds finding_aid.component_id=");
        assert_eq!(
            workspace.import_xml(&ead, "").assert_success().counts(),
            [0, 1, 1]
        );
        assert!(
            workspace
                .run_ok(&format!("export ead --public --in {name}"))
                .contains("id=\"aspace_1\"")
        );
    }
    workspace.run_ok("import in.xml --update");
    let first = workspace.ids("search title:Deeds --in one").remove(0);
    workspace.run_ok(&format!("edit {first} finding_aid.component_id=aspace_1"));
    workspace.run_ok("edit one parent=all");
    workspace.run_ok("edit two parent=all");
    assert_eq!(
        workspace
            .run_ok("export ead --in all")
            .matches("id=\"aspace_1\"")
            .count(),
        1
    );
}

#[test]
fn an_extent_starts_with_a_plain_number_or_draws_a_warning() {
    let workspace = Workspace::with_sheet(
        "id,kind,parent,title,date,box,folder\ntop,collection,,Papers,1901,,\na,work,top,Kiln,,1,1\nb,work,top,Weir,,1,2",
    );
    let export = workspace
        .run("export ead")
        .assert_contains("<extent>1 box</extent>")
        .assert_contains("<extent>2 folders, 2 items</extent>");
    assert!(!export.stderr.contains("extent"), "{}", export.stderr);
    workspace.run_ok("edit top \"extent=1,200 photographs\"");
    workspace
        .run("export ead")
        .assert_contains("no extent that is a plain number and a unit");
}

#[test]
fn a_digital_object_that_has_only_internal_links_is_internal_itself() {
    let workspace = Workspace::new();
    workspace.write_picture("a.png", 1);
    workspace.import("id,kind,of,parent,title,file,access\ntop,collection,,,Papers,,\na,work,,top,Kiln,,\na1,image,a,,,a.png,staff", "").assert_success();
    let elements = crate::workspace::xml_elements(&workspace.run_ok("export ead"));
    assert!(
        elements
            .iter()
            .any(|line| line.starts_with("daogrp") && line.contains("internal")),
        "{elements:?}"
    );
}
