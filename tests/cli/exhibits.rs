//! An exhibit's introduction and order follow its theme.

use crate::desk::Desk;

const SHEET: &str = "id,title,theme,sub_theme,subject,date
a,A,River trades,Mills,River trades,1901
b,B,River trades,Mills,,1902
c,C,River trades,Weirs,,1903
d,D,Harbor life,Mills,,1900
";

/// Saves introductions for the exhibit and its first section, and reverses the order of everything.
fn curate(desk: &Desk, slug: &str, introduction: &str, about_first_section: &str) {
    let served = desk.serve("");
    let client = served.client();
    let mut form = client
        .get(&format!("/exhibits/{slug}/edit"))
        .form("main form")
        .with("introduction", introduction)
        .with("about", about_first_section);
    form.inputs.reverse();
    client.submit(&form).is(303);
}

fn shown(desk: &Desk, slug: &str) -> String {
    let served = desk.serve("");
    let page = served.client().get(&format!("/exhibits/{slug}")).is(200);
    page.texts(".exhibit :is(h2, h3), .lede p").join(" | ")
}

fn curated() -> Desk {
    let desk = Desk::with_sheet(SHEET);
    curate(&desk, "river-trades", "On the river.", "Grinding.");
    desk
}

const AS_CURATED: &str = "On the river. | Weirs | C | Mills | Grinding. | B | A";

#[test]
fn a_renamed_theme_keeps_its_exhibit_and_one_undo_restores_both() {
    let desk = curated();
    desk.ok(r#"vocab rename "river trades" "Working the river""#);
    assert_eq!(shown(&desk, "working-the-river"), AS_CURATED);
    desk.ok("undo");
    assert_eq!(shown(&desk, "river-trades"), AS_CURATED);
}

#[test]
fn a_renamed_theme_leaves_nothing_under_its_old_name() {
    let desk = curated();
    desk.ok(r#"vocab rename "River trades" "Working the river""#);
    desk.ok(r#"add work id=e title=E "theme=River trades""#);
    assert!(!shown(&desk, "river-trades").contains("On the river."));
}

#[test]
fn a_renamed_sub_theme_keeps_its_place_and_introduction_in_every_exhibit() {
    let desk = curated();
    curate(&desk, "harbor-life", "By the sea.", "Tidal.");
    desk.ok("vocab rename Mills Gristmills");
    assert_eq!(
        shown(&desk, "river-trades"),
        AS_CURATED.replace("Mills", "Gristmills")
    );
    assert_eq!(
        shown(&desk, "harbor-life"),
        "By the sea. | Gristmills | Tidal. | D"
    );
}

#[test]
fn merged_exhibits_keep_both_introductions_and_orders() {
    let desk = curated();
    curate(&desk, "harbor-life", "By the sea.", "Tidal.");
    desk.ok(r#"vocab merge "River trades" "Harbor life""#);
    assert_eq!(
        shown(&desk, "harbor-life"),
        "By the sea. | On the river. | Mills | Tidal. | Grinding. | D | B | A | Weirs | C"
    );
}

#[test]
fn merged_sections_keep_their_introduction() {
    let desk = curated();
    desk.ok("vocab merge Mills Weirs");
    assert_eq!(
        shown(&desk, "river-trades"),
        "On the river. | Weirs | Grinding. | C | B | A"
    );
}

#[test]
fn a_rename_in_another_field_leaves_the_exhibit_alone() {
    let desk = curated();
    desk.ok(r#"vocab rename "River trades" Milling --field subject"#);
    assert_eq!(shown(&desk, "river-trades"), AS_CURATED);
}

#[test]
fn a_subdivided_theme_follows_its_main_heading() {
    let desk = Desk::with_sheet(&SHEET.replace("River trades", "River trades--Ohio"));
    curate(&desk, "river-trades-ohio", "On the river.", "Grinding.");
    desk.ok(r#"vocab rename "River trades" Milling"#);
    assert_eq!(shown(&desk, "milling-ohio"), AS_CURATED);
}

#[test]
fn when_only_some_records_change_theme_both_exhibits_have_the_introduction() {
    let desk = Desk::with_sheet(&SHEET.replace("C,River trades", "C,Riverside work"));
    desk.write("themes.csv", "term,variants\nRiver trades,Riverside work\n");
    desk.ok("vocab load themes.csv --name themes --field theme");
    curate(&desk, "river-trades", "On the river.", "Grinding.");
    desk.ok(r#"vocab rename "Riverside work" Waterworks"#);
    assert_eq!(
        shown(&desk, "river-trades"),
        "On the river. | Mills | Grinding. | B | A"
    );
    assert_eq!(shown(&desk, "waterworks"), "On the river. | Weirs | C");
}

#[test]
fn a_closed_exhibits_introduction_is_not_merged_into_a_public_one() {
    let desk = curated();
    desk.ok("edit --where theme:river access=staff");
    let merge = r#"vocab merge "River trades" "Harbor life""#;
    desk.run(merge)
        .exits(1)
        .says("its introduction would become public");
    desk.ok("edit a access=public");
    desk.ok(merge);
}
