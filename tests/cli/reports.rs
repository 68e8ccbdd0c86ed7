//! Tests the printable reports.

use crate::workspace::{Workspace, join_fields};

const SHEET: &str = "\
id,kind,of,made_from,type,title,file,series,box,folder,shelf,barcode,access
w,work,,,,<script>Mill</script>,,1,,,,,
p,image,w,,Print,,,,10,2,B1,,
s,image,w,p,,,s.png,,,,,,
n,image,w,,Negative,,,,2,1,B1,3001,
l,work,,,,=1+1,l.png,1,10,10,,,staff
m,work,,,,Map,,2,1,,A9,,
lost,work,,,,Lost,,2,,,,,
";

fn workspace() -> Workspace {
    let workspace = Workspace::new();
    workspace.write_picture("s.png", 1);
    workspace.import(SHEET, "").assert_success();
    workspace
}

fn rows(workspace: &Workspace, arguments: &str, keys: &[&str]) -> Vec<String> {
    workspace
        .run_json(&format!("report {arguments}"))
        .iter()
        .map(|row| join_fields(row, keys))
        .collect()
}

#[test]
fn a_pull_list_is_in_shelf_order_and_names_each_box_and_item_once() {
    let workspace = workspace();
    let pulled = rows(&workspace, "pull-list", &["shelf", "box", "folder", "id"]);
    assert_eq!(
        pulled,
        [
            "A9 Box 1  m",
            "B1 Box 2 Folder 1 n",
            "B1 Box 10 Folder 2 p",
            "B1 Box 10 Folder 10 l",
            "lost"
        ]
    );
    let page = workspace.run_ok("report pull-list");
    assert_eq!(
        (
            page.matches("Box 10").count(),
            page.matches("Restricted").count()
        ),
        (1, 1)
    );
    assert_eq!(
        rows(&workspace, "pull-list s m", &["id", "asked_for"]),
        ["m", "p s"]
    );
}

#[test]
fn a_list_with_a_line_that_matches_nothing_is_printed_and_the_line_reported() {
    let workspace = workspace();
    workspace.write("asked.txt", "s.png\nnonesuch\n3001");
    let run = workspace
        .run("report pull-list --from asked.txt --json")
        .assert_exit_code(1)
        .assert_contains("nonesuch");
    assert_eq!(
        run.json_lines()
            .iter()
            .map(|row| join_fields(row, &["id"]))
            .collect::<Vec<_>>(),
        ["n", "p"]
    );
}

#[test]
fn text_stays_text_in_a_page_and_in_a_sheet() {
    let workspace = workspace();
    for report in ["pull-list", "labels", "contact-sheet"] {
        let page = workspace.run_ok(&format!("report {report}"));
        assert!(
            page.contains("&lt;script&gt;Mill") && !page.contains("<script>"),
            "{report}"
        );
    }
    workspace.run_ok("report pull-list -o list.csv");
    assert!(workspace.read("list.csv").contains(",l,'=1+1,"));
}

#[test]
fn the_code_on_a_label_leads_back_to_its_container() {
    let workspace = workspace();
    let codes = rows(&workspace, "labels --in 1", &["code"]);
    assert_eq!(
        codes,
        [
            "3001",
            "1, Box 2, Folder 1",
            "1, Box 10",
            "1, Box 10, Folder 2",
            "1, Box 10, Folder 10"
        ]
    );
    let traced: Vec<Vec<String>> = codes
        .iter()
        .map(|code| workspace.ids(&format!("trace \"{code}\"")))
        .collect();
    assert_eq!(
        traced,
        [vec!["n"], vec!["n"], vec!["p", "l"], vec!["p"], vec!["l"]]
    );
    let page = workspace.run_ok("report labels --only boxes --skip 8");
    assert_eq!(
        (
            page.matches("<svg").count(),
            page.matches("class=\"sheet\"").count()
        ),
        (3, 2)
    );
}

#[test]
fn a_contact_sheet_holds_the_pictures_of_what_is_in_a_box() {
    let workspace = workspace();
    assert_eq!(
        rows(&workspace, "contact-sheet --box 10", &["file", "status"]),
        ["s.png present", "l.png awaited"]
    );
    assert_eq!(
        workspace
            .run_ok("report contact-sheet")
            .matches("data:image/jpeg;base64,/9j/")
            .count(),
        1
    );
    assert_eq!(
        rows(&workspace, "contact-sheet --public", &["id", "file"]),
        ["s"]
    );
}

#[test]
fn progress_counts_items_rather_than_scans() {
    let keys = ["series", "box", "items", "scanned", "awaited", "remaining"];
    assert_eq!(
        rows(&workspace(), "progress", &keys),
        ["1 Box 2 1 0 0 1", "1 Box 10 2 1 1 0", "2 Box 1 1 0 0 1"]
    );
    assert_eq!(
        rows(&Workspace::with_sample(), "progress --in 99", &keys),
        ["99/1/15 Box 4 2 2 0 0", "99/1/15 Box 9 1 1 0 0"]
    );
}

#[test]
fn a_printed_finding_aid_has_the_arrangement_in_order_and_nothing_private_for_the_public() {
    let workspace = Workspace::with_sheet(
        "id,kind,parent,level,code,title,description.scope,box,folder,access\n\
         top,collection,,collection,3,Orr papers,Mill <accounts>.,,,\ns,collection,top,series,2,Letters,,,,\n\
         a,work,s,,,To Ames,,1,4,\nb,work,s,,,To Bell,,1,5,staff",
    );
    let lines = |flags| -> Vec<String> {
        let rows = workspace.run_json(&format!("report finding-aid --in top {flags}"));
        rows.iter()
            .map(|row| crate::workspace::join_fields(row, &["depth", "title", "restricted"]))
            .collect()
    };
    assert_eq!(
        lines(""),
        [
            "0 Orr papers false",
            "1 Letters false",
            "2 To Ames false",
            "2 To Bell true"
        ]
    );
    assert_eq!(lines("--public").len(), 3);
    workspace
        .run("report finding-aid --in top")
        .assert_contains("Staff copy")
        .assert_contains("Mill &lt;accounts&gt;.")
        .assert_contains("#part-0\">Series 2. Letters");
    workspace.run("report finding-aid").assert_exit_code(2);
}

#[test]
fn a_printed_finding_aid_lists_an_intermediate_set_with_its_box() {
    let rows = Workspace::with_sample().run_json("report finding-aid --in 99/1/15");
    assert_eq!(
        rows.iter()
            .filter(|row| row["number"] == "plan-1" && row["box"] == "Box 9")
            .count(),
        1
    );
}
