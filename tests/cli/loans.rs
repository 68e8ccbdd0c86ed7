//! Tests loans, losses, the desk, the check of a shelf, and the report for a period.

use serde_json::{Value, json};

use crate::workspace::{Workspace, join_fields};

const SHEET: &str = "id,kind,of,made_from,title,series,box,folder,shelf,barcode,file\n\
    a,work,,,Letter,5,1,1,4B,B1,\nb,work,,,Diary,5,1,2,,,\nc,work,,,Map,5,2,,4B,B2,\nd,work,,,Plan,5,3,,9A,B3,\n\
    e,work,,,Deed,5,4,,4B,B4,\nhall,work,,,Hall,,,,,,\np1,image,hall,,,5,2,,,,\np2,image,hall,,,5,3,,,,\n\
    known,image,hall,p1,,,,,,,known.png\nunknown,image,hall,,,,,,,,unknown.png";

fn catalog() -> Workspace {
    let workspace = Workspace::new();
    workspace.write_picture("known.png", 1);
    workspace.write_picture("unknown.png", 2);
    workspace.import(SHEET, "").assert_success();
    workspace
}

fn holding(workspace: &Workspace, id: &str) -> Value {
    workspace.run_json(&format!("trace {id}"))[0]["holdings"][0].clone()
}

fn refusal(workspace: &Workspace, command: &str) -> Vec<String> {
    workspace
        .run(&format!("{command} --json"))
        .assert_exit_code(1)
        .problems("errors")
}

fn today() -> String {
    jiff::ZonedDateTime::now().date().to_string()
}

#[test]
fn what_is_inside_a_box_is_out_with_it_unless_it_has_a_loan_of_its_own() {
    let workspace = catalog();
    assert_eq!(holding(&workspace, "a")["out"], json!(null));
    workspace.run_ok("checkout b --to Ames --due 2001-03-03");
    let run = workspace
        .run("checkout --barcode B1 --to \"the scanning lab\" --json")
        .assert_success();
    assert_eq!(run.problems("warnings"), ["still-out"]);
    assert_eq!(
        holding(&workspace, "a")["out"],
        json!({"to": "the scanning lab", "since": today(), "due": null})
    );
    workspace
        .run("trace a")
        .assert_contains("\nOut to the scanning lab since ");
    workspace
        .run("show b")
        .assert_contains("overdue since 3 March 2001");
    workspace
        .run("report pull-list a")
        .assert_contains("Out to the scanning lab");
    assert_eq!(workspace.search_ids("is:out", ""), "a b");
    assert_eq!(workspace.search_ids("is:overdue", ""), "b");
    assert_eq!(workspace.search_ids("is:out", "--public"), "");
    let loans: Vec<String> = workspace
        .run_json("report loans")
        .iter()
        .map(|row| join_fields(row, &["to", "box", "overdue"]))
        .collect();
    assert_eq!(loans, ["the scanning lab Box 1 false", "Ames Box 1 true"]);
    assert!(workspace.run_json("report loans c").is_empty());

    assert_eq!(
        refusal(&workspace, "checkout --box 1 --to Bell"),
        ["already-out"]
    );
    assert_eq!(refusal(&workspace, "checkin a"), ["still-out"]);
    assert_eq!(
        refusal(&workspace, "checkout c --to Bell --due 2030"),
        ["bad-day"]
    );
    workspace.run_ok("checkin --in 5 --box 1");
    assert_eq!(workspace.search_ids("is:out", ""), "b");
    workspace.run_ok("undo");
    assert_eq!(workspace.search_ids("is:out", ""), "a b");
    assert_eq!(
        workspace.run("checkin c --json").problems("warnings"),
        ["not-out"]
    );
    workspace.run_ok("verify");
}

#[test]
fn a_scan_stands_for_its_original_and_a_list_for_its_boxes() {
    let workspace = catalog();
    assert_eq!(
        refusal(&workspace, "checkout unknown --to Lab"),
        ["bad-loan"]
    );
    workspace.run_ok("checkout known --to Lab");
    assert_eq!(workspace.search_ids("is:out", ""), "p1");
    assert_eq!(holding(&workspace, "known")["out"]["to"], "Lab");
    workspace
        .run("trace unknown")
        .assert_contains("p1: Out to Lab");

    workspace.run_ok("checkout a b e --whole box --to Ames");
    let slips = workspace.run_ok("report slips a b e");
    assert_eq!(slips.matches("Out to Ames").count(), 2);
}

#[test]
fn a_loan_follows_a_renumbered_box_and_is_never_dropped_in_silence() {
    let workspace = catalog();
    workspace.run_ok("checkout --box 4 --to Lab");
    workspace.run_ok("edit e box=44");
    workspace.run_ok("container --box 44 label=45");
    assert_eq!(holding(&workspace, "e")["out"]["to"], "Lab");
    let run = workspace.run("move e --to-box 3 --json");
    assert_eq!(run.problems("warnings"), ["container-removed"]);
    workspace.run_ok("undo");
    assert_eq!(holding(&workspace, "e")["out"]["to"], "Lab");
}

#[test]
fn a_lost_original_keeps_its_record_and_scans() {
    let workspace = catalog();
    workspace.run_ok("mark p1 --as deaccessioned --on 2020-05-04 --reason Returned");
    workspace
        .run("trace known")
        .assert_contains("Deaccessioned on 4 May 2020 (Returned)");
    assert_eq!(
        holding(&workspace, "known")["loss"],
        json!({"status": "deaccessioned", "since": "2020-05-04", "reason": "Returned"})
    );
    assert_eq!(workspace.show("known")["public"], true);
    assert_eq!(
        refusal(&workspace, "checkout p1 --to Lab"),
        ["deaccessioned"]
    );

    workspace.run_ok("mark --barcode B1 --as missing");
    assert_eq!(workspace.search_ids("is:missing", ""), "a b");
    assert_eq!(
        workspace
            .run("checkin --barcode B1 --json")
            .problems("warnings"),
        ["box-found"]
    );
    workspace.run_ok("mark --barcode B4 --as missing");
    workspace.run_ok("checkout e p1 a --whole box --to Lab");
    assert_eq!(workspace.search_ids("is:out", ""), "a b");
    workspace.run_ok("mark --barcode B4 --as present");
    workspace.run_ok("mark p1 --as present");
    assert_eq!(
        workspace.search_ids("is:missing OR is:deaccessioned", ""),
        ""
    );
}

#[test]
fn an_export_carries_loans_to_a_new_catalog_but_an_old_one_reopens_none() {
    let workspace = catalog();
    workspace.run_ok("checkout --box 1 --folder 2 --to Lab --due 2999-01-01");
    workspace.run_ok("mark c --as missing --reason Flood");
    for format in ["csv", "vra"] {
        workspace.run_ok(&format!("export {format} -o out.{format}"));
        workspace.run_ok(&format!("import out.{format} --catalog {format}.db"));
        for id in ["a", "b", "c"] {
            assert_eq!(
                workspace.run_json(&format!("show {id} --catalog {format}.db"))[0]["custody"],
                workspace.show(id)["custody"]
            );
        }
    }
    assert_eq!(workspace.show("b")["custody"]["out"]["to"], "Lab");
    workspace.run_ok("checkin --box 1 --folder 2");
    assert_eq!(
        workspace.run("import out.csv --update --json").counts()[1],
        0
    );
    assert_eq!(workspace.search_ids("is:out", ""), "");
}

#[test]
fn a_shelf_check_allows_for_what_is_out_and_can_be_corrected() {
    let workspace = catalog();
    workspace.run_ok("add work id=f series=5 box=6 shelf=4B");
    workspace.run_ok("checkout --barcode B2 --to Lab");
    workspace.run_ok("checkout --barcode B4 --to Lab");
    workspace.write("shelf.txt", "\u{feff}4b\r\nB3\r\n\r\n B4 \r\nB3\r\nX9");
    let findings = || -> Vec<String> {
        let run = workspace
            .run("inventory --shelf 4b shelf.txt --json")
            .assert_exit_code(1);
        run.json_lines()
            .iter()
            .map(|finding| join_fields(finding, &["code", "id"]))
            .collect()
    };
    assert_eq!(
        findings(),
        [
            "box-misplaced B3",
            "box-not-checked-in B4",
            "barcode-unknown X9",
            "box-missing B1",
            "box-without-barcode 5, Box 6"
        ]
    );
    workspace.write("empty.txt", "");
    workspace
        .run("inventory --shelf 4b empty.txt --correct")
        .assert_exit_code(2);
    workspace.run_ok("inventory --shelf 4b shelf.txt --correct");
    assert_eq!(
        findings(),
        ["barcode-unknown X9", "box-without-barcode 5, Box 6"]
    );
    assert_eq!(workspace.show("d")["location"]["shelf"], "4B");
    assert_eq!(workspace.search_ids("is:missing", ""), "a b");
}

#[test]
fn the_desk_needs_only_scans_and_a_contributor_may_lend() {
    let workspace = catalog();
    workspace.add_user("contributor");
    workspace.add_user("cataloguer");
    let server = workspace.serve("");
    let scan_all = |role: &str, codes: &[&str]| {
        let client = server.log_in(role);
        let mut page = client.get("/desk");
        for code in codes {
            page = client
                .follow_redirect(client.submit(&page.form("form.desk").with_value("code", code)));
        }
        page
    };
    scan_all(
        "contributor",
        &[
            "CHECK-OUT",
            "Lab",
            "B1",
            "TO:Ames",
            "B2",
            "nonsense",
            "B3",
            "TO:Ames",
            "nonsense",
        ],
    )
    .assert_contains("No container has the barcode");
    assert_eq!(
        [
            &holding(&workspace, "a")["out"]["to"],
            &holding(&workspace, "c")["out"]["to"]
        ],
        ["Lab", "Ames"]
    );
    scan_all("contributor", &["B1"]).assert_contains("Checked in 5, Box 1");
    scan_all("cataloguer", &["RESHELVE", "7C", "B2", "4b", "B3"]);
    assert_eq!(workspace.search_ids("is:out", ""), "");
    assert_eq!(
        [
            &workspace.show("c")["location"]["shelf"],
            &workspace.show("d")["location"]["shelf"]
        ],
        ["7C", "4B"]
    );

    let contributor = server.log_in("contributor");
    contributor.post(
        &format!("/records/{}/custody", workspace.uuid("a")),
        &[("action", "deaccessioned")],
    );
    assert_eq!(workspace.search_ids("is:deaccessioned", ""), "");
    let box_url = contributor
        .get(&format!("/records/{}", workspace.uuid("c")))
        .select_attributes(".original p a", "href")
        .remove(0);
    let history = contributor.get(&format!("{box_url}/custody"));
    assert_eq!(history.select_texts(".change ins"), ["7C", "Ames"]);
}

#[test]
fn the_report_for_a_period_counts_each_piece_of_work_once_and_none_that_was_undone() {
    let workspace = catalog();
    workspace.write_picture("in/a_1.png", 3);
    workspace.write_picture("more/b_1.png", 4);
    workspace.run_ok("ingest in --of a");
    workspace.run_ok("ingest more --of b");
    workspace.run_ok("undo");
    for command in [
        "edit a title=Note",
        "checkout c --to Lab",
        "checkout c --to Lab --due 2999-01-01",
        "checkin c",
        "checkout --box 1 --to Lab",
        "edit d review.status=draft",
        "edit d review.status=approved",
        "verify",
    ] {
        workspace.run_ok(command);
    }
    let rows = workspace.run_json("report activity");
    let total = |key: &str| {
        rows.iter()
            .map(|row| row[key].as_u64().unwrap())
            .sum::<u64>()
    };
    assert_eq!(
        [
            "scans",
            "described",
            "approved",
            "checked_out",
            "checked_in",
            "files_verified",
            "files_failed"
        ]
        .map(total),
        [3, 8, 1, 2, 1, 3, 0]
    );
    let bytes: u64 = ["known.png", "unknown.png", "in/a_1.png"]
        .iter()
        .map(|name| workspace.path(name).metadata().unwrap().len())
        .sum();
    assert_eq!(total("bytes"), bytes);
    assert!(
        workspace
            .run_json("report activity --since 2001-01-01 --until 2001-12-31")
            .is_empty()
    );
    workspace
        .run("report activity")
        .assert_contains("3 scans made")
        .assert_contains("<svg");
    workspace
        .run("report activity --since 2002-01-01 --until 2001-01-01")
        .assert_exit_code(2);
}

#[test]
fn a_missing_box_can_be_marked_as_present_through_an_item_in_it() {
    let workspace = Workspace::with_sheet("id,title,series,box\na,Kiln,1,1");
    workspace.run_ok("mark a --whole box --as missing");
    assert_eq!(workspace.search_ids("is:missing", ""), "a");
    workspace.run_ok("mark a --whole box --as present");
    assert_eq!(workspace.search_ids("is:missing", ""), "");
}
