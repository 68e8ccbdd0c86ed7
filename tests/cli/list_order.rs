//! Tests that records keep the order of their entry, sheet or finding aid, and that staff can
//! change it.

use crate::workspace::{Workspace, field_texts, join_fields};

const WITHOUT_IDS: &str =
    "title,series,box,folder\nWeir,1,1,1\nAbbey,1,1,1\nMill,1,1,1\nFord,1,1,1\n";

const MIXED_SERIES: &str = "<ead><eadheader><eadid>papers</eadid></eadheader>
    <archdesc level='collection'><did><unittitle>Papers</unittitle></did><dsc>
    <c level='item'><did><unittitle>Will</unittitle><container type='box'>1</container></did></c>
    <c level='file'><did><unittitle>Letters</unittitle><container type='box'>1</container></did></c>
    <c level='item'><did><unittitle>Deed</unittitle><container type='box'>1</container></did></c>
    <c level='file'><did><unitdate>1931</unitdate><container type='box'>1</container></did></c>
    </dsc></archdesc></ead>";

fn titles(workspace: &Workspace, command: &str) -> String {
    let records = workspace.run_json(command);
    let titles: Vec<&str> = records
        .iter()
        .flat_map(|record| field_texts(record, "title"))
        .collect();
    titles.join(" ")
}

#[test]
fn items_without_ids_keep_the_order_of_the_sheet_everywhere() {
    let workspace = Workspace::with_sheet(WITHOUT_IDS);
    workspace.run_ok("add work title=Barn series=1 box=1 folder=1");
    let expected = "Weir Abbey Mill Ford Barn";
    for command in ["list", "search kind:work --sort shelf", "search kind:work"] {
        assert_eq!(titles(&workspace, command), expected, "{command}");
    }
    let pulled: Vec<String> = workspace
        .run_json("report pull-list kind:work")
        .iter()
        .map(|row| join_fields(row, &["title"]))
        .collect();
    assert_eq!(pulled.join(" "), expected);
    for format in ["csv", "vra", "ead", "dc"] {
        let export = workspace.run_ok(&format!("export {format}"));
        assert!(
            expected
                .split(' ')
                .map(|title| export.find(title).unwrap())
                .is_sorted(),
            "{format}"
        );
    }
    let server = workspace.serve("");
    for path in ["/containers/1", "/containers/2"] {
        assert_eq!(
            server
                .client()
                .get(path)
                .select_texts("main .title")
                .join(" "),
            expected
        );
    }
}

#[test]
fn a_row_that_waits_for_a_later_row_keeps_its_place() {
    let workspace =
        Workspace::with_sheet("id,kind,of,series,box\nz,image,w,,1\nb,work,,1,1\nw,work,,1,1\n");
    assert_eq!(workspace.ids("list"), ["z", "b", "w"]);
}

#[test]
fn a_changed_order_can_be_undone_and_survives_an_export() {
    let workspace = Workspace::with_sheet("id,series,box\nc,1,1\na,1,1\nd,1,1\nb,1,1\n");
    workspace.run_ok("order b a");
    assert_eq!(workspace.ids("list"), ["c", "b", "d", "a"]);
    for format in ["csv", "xlsx", "vra"] {
        workspace.run_ok(&format!("export {format} -o out.{format}"));
        workspace.run_ok(&format!("--catalog {format}.db import out.{format}"));
        assert_eq!(
            workspace.ids(&format!("--catalog {format}.db list")),
            ["c", "b", "d", "a"]
        );
    }
    workspace.run_ok("undo");
    assert_eq!(workspace.ids("list"), ["c", "a", "d", "b"]);
    workspace
        .run("order a b a")
        .assert_exit_code(2)
        .assert_contains("named twice");
}

#[test]
fn a_series_that_mixes_files_and_items_is_one_list_that_staff_can_reorder() {
    let workspace = Workspace::new();
    workspace.import_xml(MIXED_SERIES, "").assert_success();
    let server = workspace.serve("");
    let client = server.client();
    let page = format!("/records/{}", workspace.uuid("papers"));
    let outline = || client.get(&page).select_texts("#contents .title");
    assert_eq!(outline(), ["Will", "Letters", "Deed", "1931"]);

    let mut form = client
        .get(&format!("{page}/order-contents"))
        .form("main form");
    form.inputs.reverse();
    client.submit(&form).assert_status(303);
    assert_eq!(outline(), ["1931", "Deed", "Letters", "Will"]);
    assert_eq!(titles(&workspace, "list"), "Deed Letters Will");
}

#[test]
fn a_download_keeps_the_chosen_sort_and_gives_images_their_titles_and_dates() {
    let workspace = Workspace::with_sheet(
        "id,kind,of,title,date\na,work,,Weir,1950\nb,work,,Abbey,1940\na1,image,a,,\nb1,image,b,,\n",
    );
    let server = workspace.serve("");
    let sheet = server
        .client()
        .get("/search.csv?show=images&sort=title")
        .text();
    let rows: Vec<&str> = sheet.lines().skip(1).collect();
    assert!(
        rows[0].starts_with("b1,") && rows[0].contains("Abbey,1940"),
        "{sheet}"
    );
    assert!(
        rows[1].starts_with("a1,") && rows[1].contains("Weir,1950"),
        "{sheet}"
    );
    assert_eq!(
        workspace.import(&sheet, "").assert_success().counts(),
        [0, 0, 2]
    );
}

#[test]
fn seasons_sort_in_the_order_of_the_year() {
    let workspace = Workspace::with_sheet(
        "id,date\nfall,Fall 1927\nsummer,Summer 1927\nmay,May 1927\nspring,Spring 1927\nnext,1928\n",
    );
    assert_eq!(
        workspace.ids("search --sort date"),
        ["spring", "may", "summer", "fall", "next"]
    );
}

#[test]
fn two_tabs_that_order_one_box_keep_both_moves() {
    let workspace =
        Workspace::with_sheet("id,title,series,box\na,A,1,1\nb,B,1,1\nc,C,1,1\nd,D,1,1\ne,E,1,1\n");
    let server = workspace.serve("");
    let client = server.client();
    let selector = "form[action='/containers/1/order']";
    let mut second_tab = client.get("/containers/1/order").form(selector);
    workspace.run_ok("order b a");
    // The last line is moved up two places.
    let line_count = second_tab.inputs.len();
    second_tab.inputs[line_count - 3..].rotate_right(1);
    let conflict = client.submit(&second_tab).assert_status(409);
    let saved = client.follow_redirect(client.submit(&conflict.form(selector)));
    assert_eq!(saved.select_texts("main .title"), ["B", "E", "A", "C", "D"]);
}
