//! Tests that an exhibit's introduction and order follow its theme through renames and merges.

use crate::workspace::Workspace;

const SHEET: &str = "id,title,theme,sub_theme,subject,date
a,A,River trades,Mills,River trades,1901
b,B,River trades,Mills,,1902
c,C,River trades,Weirs,,1903
d,D,Harbor life,Mills,,1900
";

/// Saves introductions for the exhibit and its first section, and reverses the order of everything.
fn curate(workspace: &Workspace, slug: &str, introduction: &str, about_first_section: &str) {
    let server = workspace.serve("");
    let client = server.client();
    let mut form = client
        .get(&format!("/exhibits/{slug}/edit"))
        .form("main form")
        .with_value("introduction", introduction)
        .with_value("about", about_first_section);
    form.inputs.reverse();
    client.submit(&form).assert_status(303);
}

fn exhibit_outline(workspace: &Workspace, slug: &str) -> String {
    let server = workspace.serve("");
    let page = server
        .client()
        .get(&format!("/exhibits/{slug}"))
        .assert_status(200);
    page.select_texts(".exhibit :is(h2, h3), .lede p")
        .join(" | ")
}

fn curated() -> Workspace {
    let workspace = Workspace::with_sheet(SHEET);
    curate(&workspace, "river-trades", "On the river.", "Grinding.");
    workspace
}

const AS_CURATED: &str = "On the river. | Weirs | C | Mills | Grinding. | B | A";

#[test]
fn a_renamed_theme_keeps_its_exhibit_and_one_undo_restores_both() {
    let workspace = curated();
    workspace.run_ok(r#"vocab rename "river trades" "Working the river""#);
    assert_eq!(exhibit_outline(&workspace, "working-the-river"), AS_CURATED);
    workspace.run_ok("undo");
    assert_eq!(exhibit_outline(&workspace, "river-trades"), AS_CURATED);
}

#[test]
fn a_renamed_theme_leaves_nothing_under_its_old_name() {
    let workspace = curated();
    workspace.run_ok(r#"vocab rename "River trades" "Working the river""#);
    workspace.run_ok(r#"add work id=e title=E "theme=River trades""#);
    assert!(!exhibit_outline(&workspace, "river-trades").contains("On the river."));
}

#[test]
fn a_renamed_sub_theme_keeps_its_place_and_introduction_in_every_exhibit() {
    let workspace = curated();
    curate(&workspace, "harbor-life", "By the sea.", "Tidal.");
    workspace.run_ok("vocab rename Mills Gristmills");
    assert_eq!(
        exhibit_outline(&workspace, "river-trades"),
        AS_CURATED.replace("Mills", "Gristmills")
    );
    assert_eq!(
        exhibit_outline(&workspace, "harbor-life"),
        "By the sea. | Gristmills | Tidal. | D"
    );
}

#[test]
fn merged_exhibits_keep_both_introductions_and_orders() {
    let workspace = curated();
    curate(&workspace, "harbor-life", "By the sea.", "Tidal.");
    workspace.run_ok(r#"vocab merge "River trades" "Harbor life""#);
    assert_eq!(
        exhibit_outline(&workspace, "harbor-life"),
        "By the sea. | On the river. | Mills | Tidal. | Grinding. | D | B | A | Weirs | C"
    );
}

#[test]
fn merged_sections_keep_their_introduction() {
    let workspace = curated();
    workspace.run_ok("vocab merge Mills Weirs");
    assert_eq!(
        exhibit_outline(&workspace, "river-trades"),
        "On the river. | Weirs | Grinding. | C | B | A"
    );
}

#[test]
fn a_rename_in_another_field_leaves_the_exhibit_alone() {
    let workspace = curated();
    workspace.run_ok(r#"vocab rename "River trades" Milling --field subject"#);
    assert_eq!(exhibit_outline(&workspace, "river-trades"), AS_CURATED);
}

#[test]
fn a_subdivided_theme_follows_its_main_heading() {
    let workspace = Workspace::with_sheet(&SHEET.replace("River trades", "River trades--Ohio"));
    curate(
        &workspace,
        "river-trades-ohio",
        "On the river.",
        "Grinding.",
    );
    workspace.run_ok(r#"vocab rename "River trades" Milling"#);
    assert_eq!(exhibit_outline(&workspace, "milling-ohio"), AS_CURATED);
}

#[test]
fn when_only_some_records_change_theme_both_exhibits_have_the_introduction() {
    let workspace = Workspace::with_sheet(&SHEET.replace("C,River trades", "C,Riverside work"));
    workspace.write("themes.csv", "term,variants\nRiver trades,Riverside work\n");
    workspace.run_ok("vocab load themes.csv --name themes --field theme");
    curate(&workspace, "river-trades", "On the river.", "Grinding.");
    workspace.run_ok(r#"vocab rename "Riverside work" Waterworks"#);
    assert_eq!(
        exhibit_outline(&workspace, "river-trades"),
        "On the river. | Mills | Grinding. | B | A"
    );
    assert_eq!(
        exhibit_outline(&workspace, "waterworks"),
        "On the river. | Weirs | C"
    );
}

#[test]
fn a_closed_exhibits_introduction_is_not_merged_into_a_public_one() {
    let workspace = curated();
    workspace.run_ok("edit --where theme:river access=staff");
    let merge = r#"vocab merge "River trades" "Harbor life""#;
    workspace
        .run(merge)
        .assert_exit_code(1)
        .assert_contains("its introduction would become public");
    workspace.run_ok("edit a access=public");
    workspace.run_ok(merge);
}

#[test]
fn an_item_in_two_sections_has_its_own_place_in_each() {
    let workspace = Workspace::with_sheet(
        "id,title,theme,sub_theme\na,A,Rivers,Mills|Weirs\nb,B,Rivers,Mills|Weirs\n",
    );
    let server = workspace.serve("");
    let client = server.client();
    let mut form = client.get("/exhibits/rivers/edit").form("main form");
    let last = form.inputs.len() - 1;
    form.inputs.swap(last, last - 1);
    client.submit(&form).assert_status(303);
    assert_eq!(
        exhibit_outline(&workspace, "rivers"),
        "Mills | A | B | Weirs | B | A"
    );
}

#[test]
fn one_exhibits_edit_is_undone_after_anothers_and_after_a_change_of_settings() {
    let workspace = curated();
    curate(&workspace, "harbor-life", "By the sea.", "Tidal.");
    workspace.run_ok("settings repository=Vale");
    workspace.run_ok("undo 2");
    assert_eq!(
        exhibit_outline(&workspace, "river-trades"),
        "Mills | A | B | Weirs | C"
    );
    assert!(exhibit_outline(&workspace, "harbor-life").starts_with("By the sea."));
}
