//! Access never widens as a side effect, and every write says how many records it made public.

use crate::workspace::{CommandOutput, Workspace, field_texts, field_values, join_fields};

/// `ward` and its scan are closed only through their series.
fn closed_series() -> Workspace {
    let workspace = Workspace::new();
    workspace.write_picture("ward.png", 1);
    let sheet = "id,kind,level,code,series,title,description,file,access\n\
                 cases,collection,series,1,,Case files,,,staff\n\
                 buildings,collection,series,2,,Buildings,,,\n\
                 ward,work,,,1,Ward 4,Names the inmates,ward.png,\n\
                 hall,work,,,2,Ward 4,A brick hall,,";
    workspace.import(sheet, "").assert_success();
    workspace
}

/// Returns a catalog with one scan that matches no record, and the id of its provisional Work.
fn unmatched_scan() -> (Workspace, String) {
    let workspace = Workspace::new();
    workspace.write_picture("scans/img1.png", 1);
    workspace.run_ok("ingest scans");
    let work = join_fields(&workspace.show("img1.png"), &["of"]);
    (workspace, work)
}

const RESTRICTED_FOLDER: &str = "\
    <ead><eadheader><eadid>ms7</eadid></eadheader>\
    <archdesc level='collection'><did><unittitle>Papers</unittitle></did>\
    <dsc><c level='file'><did><unittitle>Patients</unittitle></did>\
    <accessrestrict><p>Closed until 2075.</p></accessrestrict></c></dsc></archdesc></ead>";

fn made_public(run: &CommandOutput) -> u64 {
    run.json_lines()[0]["made_public"].as_u64().unwrap()
}

#[track_caller]
fn assert_kept_closed(workspace: &Workspace, run: CommandOutput, id: &str) {
    let run = run.assert_success();
    assert!(
        run.problems("warnings").contains(&"kept-closed".to_owned()),
        "{}",
        run.stdout
    );
    assert_eq!(workspace.show(id)["public"], false);
}

#[test]
fn a_record_that_leaves_a_closed_collection_stays_closed() {
    for command in [
        "edit ward series=2",
        "edit ward series=",
        "edit ward parent=buildings",
    ] {
        let workspace = closed_series();
        let run = workspace.run(&format!("{command} --json"));
        assert_eq!(made_public(&run), 0);
        assert_kept_closed(&workspace, run, "ward.png");
        workspace
            .run("edit ward access=public")
            .assert_success()
            .assert_contains("2 records became public.");
    }
}

#[test]
fn stating_access_with_the_move_opens_the_record() {
    let workspace = closed_series();
    let command = "edit ward series=2 access=public";
    workspace
        .run(&format!("{command} --dry-run"))
        .assert_contains("2 records would become public.");
    assert_eq!(made_public(&workspace.run(&format!("{command} --json"))), 2);
    assert_eq!(workspace.show("ward.png")["public"], true);
}

#[test]
fn a_blank_cell_opens_nothing() {
    let workspace = closed_series();
    assert_kept_closed(
        &workspace,
        workspace.import("id,series\nward,", "--update"),
        "ward",
    );

    let workspace = Workspace::with_sheet(
        "id,kind,of,made_from,access\nw,work,,,\nprint,image,w,,staff\nscan,image,w,print,",
    );
    assert_kept_closed(
        &workspace,
        workspace.import("id,made_from\nscan,", "--update"),
        "scan",
    );
    workspace.run_ok("undo");
    assert_kept_closed(
        &workspace,
        workspace.run("unlink scan derivedFrom print --json"),
        "scan",
    );
}

#[test]
fn the_access_that_an_export_repeats_is_not_a_request() {
    let workspace = closed_series();
    let exported = workspace.run_ok("export csv id:ward");
    assert!(
        exported.contains(",1,") && exported.contains(",public,"),
        "{exported}"
    );
    assert_kept_closed(
        &workspace,
        workspace.import(&exported.replace(",1,", ",2,"), ""),
        "ward",
    );
}

#[test]
fn an_embargo_follows_a_record_out_of_its_collection() {
    let workspace = closed_series();
    workspace.run_ok("edit cases access_until=2999-01-01");
    workspace.run_ok("edit ward series=2");
    assert_eq!(
        join_fields(&workspace.show("ward"), &["access", "access_until"]),
        "staff 2999-01-01"
    );

    workspace.run_ok("undo");
    workspace.run_ok("edit cases access_until=2001-01-01");
    workspace.run_ok("edit ward series=2");
    assert_eq!(workspace.show("ward")["public"], true);
}

#[test]
fn a_merge_keeps_the_values_and_scans_of_a_closed_record_closed() {
    let workspace = closed_series();
    let run = workspace.run("merge ward hall --json");
    assert_eq!(made_public(&run), 0);
    assert_kept_closed(&workspace, run, "ward.png");
    assert_eq!(
        field_texts(&workspace.show("hall"), "description"),
        ["A brick hall", "Names the inmates"]
    );
    let public = workspace
        .run_json("export jsonl --public id:hall")
        .pop()
        .unwrap();
    assert_eq!(field_texts(&public, "title"), ["Ward 4"]);
    assert_eq!(field_texts(&public, "description"), ["A brick hall"]);
    assert!(field_values(&public, "id_number.former_id").is_empty());

    workspace.run_ok("edit hall --public description");
    assert!(
        workspace
            .run_ok("export jsonl --public")
            .contains("inmates")
    );
}

#[test]
fn a_record_that_receives_a_closed_file_or_folder_is_closed() {
    let workspace = closed_series();
    workspace.run_ok("add image id=front of=hall");
    assert_kept_closed(
        &workspace,
        workspace.run("merge ward.png front --json"),
        "front",
    );

    workspace.run_ok("edit ward box=1 folder=Inmates");
    assert_kept_closed(&workspace, workspace.run("merge ward hall --json"), "hall");
}

#[test]
fn an_unmatched_scan_stays_closed_when_it_is_refiled_or_merged() {
    for merges in [false, true] {
        let (workspace, work) = unmatched_scan();
        workspace.run_ok("add work id=mill title=Mill");
        let command = if merges {
            format!("merge {work} mill")
        } else {
            "edit img1.png of=mill".to_owned()
        };
        assert_kept_closed(
            &workspace,
            workspace.run(&format!("{command} --json")),
            "img1.png",
        );
        assert_eq!(workspace.show("mill")["public"], true);
    }
}

#[test]
fn a_scan_that_arrives_beneath_a_restriction_note_is_closed() {
    for merges in [false, true] {
        let (workspace, work) = unmatched_scan();
        workspace.import_xml(RESTRICTED_FOLDER, "").assert_success();
        let folder = join_fields(&workspace.record_with_title("Patients"), &["id"]);
        let run = if merges {
            workspace.run(&format!("merge {work} {folder} --json"))
        } else {
            workspace.import(&format!("id,title,parent\nimg1,Chart,{folder}"), "")
        };
        assert_eq!(run.problems("warnings"), ["scan-restricted"]);
        assert_eq!(workspace.show("img1.png")["public"], false);
    }
}

#[test]
fn only_a_description_makes_a_placeholder_public() {
    let (workspace, work) = unmatched_scan();
    let renaming = format!("{work} id=later");
    for change in [
        "--where kind:work local.todo=Ask",
        "--where kind:work source.donor=Vale",
        "--where kind:work series=3",
        &renaming,
    ] {
        workspace.run_ok(&format!("edit {change}"));
        assert_eq!(workspace.ids("search is:provisional").len(), 1, "{change}");
        assert_eq!(workspace.show("img1.png")["public"], false, "{change}");
    }
    assert_eq!(
        made_public(&workspace.run("edit later title=Mill --json")),
        2
    );
}

#[test]
fn a_row_that_takes_a_placeholder_over_keeps_staff_notes_and_restrictions() {
    let (workspace, work) = unmatched_scan();
    workspace.run_ok(&format!("edit {work} local.todo=Ask"));
    assert_eq!(made_public(&workspace.import("id,title\nimg1,Mill", "")), 2);
    assert_eq!(field_texts(&workspace.show("img1"), "local.todo"), ["Ask"]);

    workspace.run_ok("undo");
    workspace.run_ok(&format!("edit {work} access=staff"));
    let sheet = "id,kind,of,file\nmill,work,,\nfront,image,mill,scans/img1.png";
    assert_kept_closed(&workspace, workspace.import(sheet, ""), "front");
}

#[test]
fn a_master_that_arrives_after_its_closed_copy_is_closed() {
    let workspace = Workspace::with_sheet("id\nmill");
    workspace.write_picture("scans/mill.jpg", 1);
    workspace.run_ok("ingest scans --set access=staff");
    workspace.write_picture("scans/mill.tif", 1);
    assert_eq!(made_public(&workspace.run("ingest scans --json")), 0);
    assert_eq!(
        workspace.show("mill.jpg")["made_from"],
        workspace.show("mill.tif")["id"]
    );
}

#[test]
fn new_records_and_undone_restrictions_count_as_made_public() {
    let workspace = Workspace::new();
    assert_eq!(
        made_public(&workspace.import("id,access\na,\nb,\nc,staff", "")),
        2
    );
    assert_eq!(made_public(&workspace.run("edit a access=staff --json")), 0);
    workspace
        .run("undo")
        .assert_contains("1 record became public.");
}

#[test]
fn an_exported_sheet_says_why_a_record_is_not_public() {
    let (workspace, _) = unmatched_scan();
    let exported = workspace.run_ok("export csv");
    assert!(exported.contains("not_public_because"));
    assert!(
        exported.contains("it is provisional")
            && exported.contains("a record above it is not public")
    );
    assert_eq!(workspace.import(&exported, "").counts(), [0, 0, 2]);
}

#[test]
fn a_file_path_is_never_public_but_a_web_address_is() {
    let workspace = Workspace::with_sheet(
        "id,kind,series,link,source\n\
         a,work,1,S:\\scans\\locker.pdf|donors/locker.pdf|https://maps.example.org/harbour,\
         \\\\server\\locker\\a.tif\n\
         b,work,1,file:///locker.pdf,/mnt/locker/b.tif",
    );
    for format in ["csv", "jsonl", "vra", "ead", "dc", "marcxml"] {
        let exported = workspace.run_ok(&format!("export {format} --public"));
        assert!(
            exported.contains("maps.example.org") && !exported.contains("locker"),
            "{exported}"
        );
    }
    workspace.run_ok("publish site --base-url https://example.org");
    let site: Vec<u8> = workspace
        .read_tree("site")
        .into_values()
        .flatten()
        .collect();
    let site = String::from_utf8_lossy(&site);
    assert!(site.contains("maps.example.org") && !site.contains("locker"));
    assert_eq!(
        [
            workspace.search_ids("locker", "--public"),
            workspace.search_ids("locker", "")
        ],
        ["", "a b"]
    );
}

#[test]
fn an_image_that_gets_its_file_beneath_a_restriction_note_is_closed() {
    let workspace = Workspace::new();
    workspace.write_picture("chart.png", 1);
    workspace.import_xml(RESTRICTED_FOLDER, "").assert_success();
    let folder = join_fields(&workspace.record_with_title("Patients"), &["id"]);
    let sheet = format!("id,kind,of,parent\nchart,work,,{folder}\nfront,image,chart,");
    workspace.import(&sheet, "").assert_success();
    assert_eq!(workspace.show("front")["public"], true);

    let run = workspace.import("id,file\nfront,chart.png", "--update");
    assert_eq!(run.problems("warnings"), ["scan-restricted@2"]);
    assert_eq!(workspace.show("front")["public"], false);
}

#[test]
fn a_row_with_only_an_id_and_a_working_note_does_not_describe_a_placeholder() {
    let (workspace, _) = unmatched_scan();
    let run = workspace.import("id,local.todo\nimg1,Ask the donor", "--update");
    assert_eq!(made_public(&run.assert_success()), 0);
    assert_eq!(workspace.show("img1.png")["public"], false);
}

#[test]
fn a_merge_does_not_publish_a_role_that_only_the_closed_record_had() {
    let workspace = Workspace::with_sheet(
        "id,creator,creator.role,access\nopen,Ames,Author,\nshut,Ames,Informant,staff",
    );
    workspace.run_ok("merge shut open");
    assert!(workspace.run_ok("export jsonl").contains("Informant"));
    let public = workspace.run_ok("export jsonl --public");
    assert!(!public.contains("Informant"), "{public}");
}
