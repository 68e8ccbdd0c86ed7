//! Tests importing EAD finding aids.

use crate::workspace::{
    Workspace, assert_elements_in_order, field_texts, field_values, join_fields,
};

fn ead(components: &str) -> String {
    format!(
        "<ead><eadheader><eadid>ms1</eadid></eadheader>\n\
         <archdesc level='collection'><did><unittitle>Papers</unittitle></did>\n\
         <dsc>{components}</dsc></archdesc></ead>"
    )
}

fn component(level: &str, title: &str, did: &str, body: &str) -> String {
    format!("<c level='{level}'><did><unittitle>{title}</unittitle>{did}</did>{body}</c>")
}

fn imported(components: &str) -> Workspace {
    let workspace = Workspace::new();
    workspace.import_xml(ead(components), "").assert_success();
    workspace
}

fn containers(workspace: &Workspace, title: &str) -> String {
    let record = workspace.record_with_title(title);
    let elements = record["location"]["containers"].as_array().unwrap().iter();
    elements
        .map(|container| join_fields(container, &["type", "label"]))
        .collect::<Vec<_>>()
        .join(", ")
}

#[test]
fn each_component_is_one_record_and_only_a_leaf_item_is_a_work() {
    let album = component("item", "Album", "", &component("item", "Print", "", ""));
    let duplicates = component("file", "Letters", "", "").repeat(2);
    let components = component("series", "Pictures", "", &(album + &duplicates));
    let workspace = imported(&components);
    let kinds = ["Papers", "Pictures", "Album", "Print"]
        .map(|title| join_fields(&workspace.record_with_title(title), &["kind"]));
    assert_eq!(kinds, ["collection", "collection", "collection", "work"]);
    assert_eq!(
        workspace
            .import_xml(ead(&components), "")
            .assert_success()
            .counts(),
        [0, 0, 6]
    );
}

#[test]
fn containers_are_read_as_real_files_state_them() {
    let cases = [
        (
            "<container type='Box'>1</container><container type='folder'>2-4</container>",
            "box 1, folder 2-4",
        ),
        ("<container type='folder'>5</container>", "box 1, folder 5"),
        (
            "<container type='box-folder'>2:7</container>",
            "box 2, folder 7",
        ),
        (
            "<container id='b' type='box'>3</container>\
             <container parent='b' type='folder'>1</container>",
            "box 3, folder 1",
        ),
        ("<container type='box'>4</container>", "box 4"),
        (
            "<container parent='b' type='folder'>9</container>",
            "box 3, folder 9",
        ),
        ("<container>Box 5, Folder 6</container>", "box 5, folder 6"),
        ("<container>12</container>", "container 12"),
    ];
    let elements = cases
        .iter()
        .enumerate()
        .map(|(index, (did, _))| component("file", &format!("F{index}"), did, ""));
    let workspace = imported(&elements.collect::<String>());
    for (index, (did, expected)) in cases.iter().enumerate() {
        assert_eq!(
            containers(&workspace, &format!("F{index}")),
            *expected,
            "{did}"
        );
    }
    assert!(workspace.run_ok("list").contains("Papers  (8 records)"));
}

#[test]
fn ead3_and_the_namespace_of_2002_give_the_same_records() {
    let did = |date: &str, kind: &str| format!("{date}<container {kind}='box'>1</container>");
    let old = ead(&component(
        "file",
        "Letters",
        &did("<unitdate>1920-1925</unitdate>", "type"),
        "",
    ));
    let range = "<unitdatestructured><daterange><fromdate>1920</fromdate>\
        <todate>1925</todate></daterange></unitdatestructured>";
    let new = ead(&component("file", "Letters", &did(range, "localtype"), ""))
        .replace("<ead>", "<ead xmlns='http://ead3.archivists.org/schema/'>")
        .replace("eadheader", "control")
        .replace("eadid", "recordid");
    for xml in [
        old.replace("<ead>", "<ead xmlns='urn:isbn:1-931666-22-9'>"),
        old,
        new,
    ] {
        let workspace = Workspace::new();
        workspace.import_xml(&xml, "").assert_success();
        let letters = workspace.record_with_title("Letters");
        let date = letters["values"]
            .as_array()
            .unwrap()
            .iter()
            .find(|value| value["earliest"].is_string())
            .unwrap();
        assert_eq!(
            (
                join_fields(date, &["earliest", "latest"]),
                containers(&workspace, "Letters")
            ),
            ("1920 1925".into(), "box 1".into())
        );
        assert_eq!(workspace.show("ms1")["title"], "Papers");
    }
}

#[test]
fn notes_keep_their_paragraphs_and_lists_on_the_way_in_and_out() {
    let note = "<scopecontent><p>First <emph>part</emph>.</p><p>Second.</p><list><item>One</item>\
        <item>Two</item></list></scopecontent>";
    let body = "<controlaccess><subject source='lcsh'>Harbors</subject></controlaccess>\
        <dao href='https://example.org/a'/>";
    let workspace = imported(&component("file", "Letters", "", &format!("{note}{body}")));
    let letters = workspace.record_with_title("Letters");
    assert!(
        field_texts(&letters, "description.scope")[0].starts_with("First part.\n\nSecond.\n\n")
    );
    assert_eq!(
        (
            &field_values(&letters, "subject")[0]["vocab"],
            field_texts(&letters, "link")
        ),
        (&"lcsh".into(), vec!["https://example.org/a"])
    );
    assert_elements_in_order(
        &workspace.run_ok("export ead"),
        &[
            "p: First part.",
            "p: Second.",
            "list",
            "item: One",
            "item: Two",
        ],
    );
}

#[test]
fn internal_components_and_notes_are_staff_only() {
    let hidden = component("file", "zzfolder", "", &component("item", "zzitem", "", "")).replacen(
        "<c ",
        "<c audience='internal' ",
        1,
    );
    let noted = component(
        "file",
        "Open",
        "",
        "<odd audience='internal'><p>zznote</p></odd>",
    );
    let workspace = imported(&(hidden + &noted));
    assert_eq!(workspace.run_ok("export ead").matches("zz").count(), 3);
    for format in ["ead", "vra", "dc", "marcxml", "csv"] {
        let public = workspace.run_ok(&format!("export {format} --public"));
        assert!(
            public.contains("Open") && !public.contains("zz"),
            "{format}"
        );
    }
}

#[test]
fn scans_beneath_a_restricted_component_start_as_staff_only() {
    let folder = |number: u8| {
        format!("<container type='box'>2</container><container type='folder'>{number}</container>")
    };
    let closed = component(
        "file",
        "Cases",
        &folder(3),
        "<accessrestrict><p>Closed for 75 years.</p></accessrestrict>",
    );
    let workspace = imported(&(closed + &component("file", "Minutes", &folder(4), "")));
    for (number, title, is_public) in [(3, "Cases", false), (4, "Minutes", true)] {
        let name = format!("{title}/page-1.png");
        workspace.write_picture(&name, number);
        let run = workspace
            .run(&format!(
                "ingest {title} --in ms1 --box 2 --folder {number} --json"
            ))
            .assert_success();
        assert_eq!(run.stdout.contains("scan-restricted"), !is_public);
        let traced = workspace.run_json(&format!("trace {name}")).remove(0);
        let scan = workspace.show(traced["id"].as_str().unwrap());
        assert_eq!(
            (&scan["public"], &scan["of"]),
            (&is_public.into(), &workspace.record_with_title(title)["id"])
        );
        assert_eq!(
            join_fields(&traced["holdings"][0]["location"], &["box", "folder"]),
            format!("2 {number}")
        );
    }
    assert_elements_in_order(
        &workspace.run_ok("export ead"),
        &[
            "unittitle: Cases",
            "daoloc…Cases/page-1.png",
            "unittitle: Minutes",
            "daoloc…Minutes/page-1.png",
        ],
    );
}

#[test]
fn declared_encodings_and_internal_entities_work() {
    let xml = ead(&component("file", "Café &place; &#x141;", "", ""));
    let declared = |name: &str| {
        format!(
            "<?xml version='1.0' encoding='{name}'?><!DOCTYPE ead [<!ENTITY place 'Orléans'>]>{xml}"
        )
    };
    let latin = encoding_rs::WINDOWS_1252
        .encode(&declared("ISO-8859-1"))
        .0
        .into_owned();
    let utf16 = format!("\u{feff}{}", declared("UTF-16"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for bytes in [declared("UTF-8").into_bytes(), latin, utf16] {
        let workspace = Workspace::new();
        assert!(
            workspace
                .import_xml(bytes, "")
                .assert_success()
                .problems("warnings")
                .is_empty()
        );
        workspace.record_with_title("Café Orléans Ł");
    }
}

#[test]
fn nothing_outside_the_file_is_opened() {
    let workspace = Workspace::new();
    workspace.write("beside.txt", "zzsecret");
    let include =
        "<xi:include xmlns:xi='http://www.w3.org/2001/XInclude' href='beside.txt' parse='text'/>";
    let xml = ead(&component(
        "file",
        "Letters &beside;",
        "",
        &format!("<odd><p>See{include}</p></odd>"),
    ));
    let run = workspace
        .import_xml(
            format!("<!DOCTYPE ead SYSTEM 'ead.dtd' [<!ENTITY beside SYSTEM 'beside.txt'>]>{xml}"),
            "",
        )
        .assert_success();
    assert!(
        run.problems("warnings")
            .iter()
            .filter(|code| code.starts_with("not-fetched"))
            .count()
            >= 2,
        "{}",
        run.stdout
    );
    assert!(!workspace.run_ok("export jsonl").contains("zzsecret"));
}

#[test]
fn ill_formed_xml_is_refused_with_its_line_and_column() {
    let workspace = Workspace::new();
    let run = workspace
        .import_xml(ead("<c><did></c>"), "")
        .assert_exit_code(1)
        .assert_contains("line 3")
        .assert_contains("column");
    assert!(run.problems("errors")[0].starts_with("bad-xml"));
    let complete = ead("");
    workspace
        .import_xml(&complete[..complete.len() - 10], "")
        .assert_exit_code(1)
        .assert_contains("bad-xml");
    assert!(!workspace.path("catalog.db").exists());
}

#[test]
fn entities_that_multiply_and_elements_nested_too_deep_are_refused() {
    let entities: String = (1..12)
        .map(|index| {
            format!(
                "<!ENTITY e{index} '{}'>",
                format!("&e{};", index - 1).repeat(10)
            )
        })
        .collect();
    let expanding = format!(
        "<!DOCTYPE ead [<!ENTITY e0 'laughter'>{entities}]>{}",
        ead(&component("file", "&e11;", "", ""))
    );
    let circular = format!(
        "<!DOCTYPE ead [<!ENTITY a '&b;'><!ENTITY b '&a;'>]>{}",
        ead(&component("file", "&a;", "", ""))
    );
    let deep = ead(&("<c>".repeat(5000) + &"</c>".repeat(5000)));
    for xml in [expanding, circular, deep] {
        assert!(
            Workspace::new()
                .import_xml(xml, "")
                .assert_exit_code(1)
                .problems("errors")[0]
                .starts_with("xml-too-large")
        );
    }
}
