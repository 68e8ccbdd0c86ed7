//! Tests that `audience="internal"` is honoured on every element of a finding aid.

use crate::workspace::Workspace;

/// Every element has text of its own.
const FINDING_AID: &str = "<ead>
    <eadheader><eadid>w01</eadid>
      <filedesc><titlestmt><titleproper>w02 <num>w03</num></titleproper><author>w04</author></titlestmt>
        <publicationstmt><publisher>w05</publisher><date>w06</date></publicationstmt>
        <notestmt><note><p>w07</p></note></notestmt></filedesc>
      <profiledesc><creation>w08 <emph>w09</emph> <date>w10</date></creation><langusage><language>w11</language></langusage></profiledesc>
      <revisiondesc><change><date>w12</date><item>w13</item></change></revisiondesc></eadheader>
    <frontmatter><titlepage><p>w14</p></titlepage></frontmatter>
    <archdesc level='collection'>
      <did><unitid>w15</unitid><unittitle>w16 <emph>w17 <unitdate>w18</unitdate></emph></unittitle>
        <unitdate>w19 <emph>w20</emph></unitdate>
        <origination>w21 <persname>w22 <emph>w23</emph></persname></origination>
        <repository><corpname>w24</corpname><address><addressline>w25</addressline></address></repository>
        <physdesc><extent>w26</extent></physdesc><langmaterial><language>w27</language></langmaterial>
        <dao href='https://example.org/w28'><daodesc><p>w29</p></daodesc></dao></did>
      <scopecontent><head>w30</head><p>w31 <persname>w32</persname></p><list><item>w33</item></list></scopecontent>
      <controlaccess><subject>w34 <emph>w35</emph></subject><controlaccess><geogname>w36</geogname></controlaccess></controlaccess>
      <dsc><dsc><c level='file'><did><unittitle>w37</unittitle>
        <container type='box'>w38</container><container type='folder'>w39</container></did>
        <c level='item'><did><unittitle>w40</unittitle></did></c></c></dsc></dsc>
    </archdesc></ead>";

fn words_in(text: &str) -> Vec<String> {
    (1..=40)
        .map(|number| format!("w{number:02}"))
        .filter(|word| text.contains(word))
        .collect()
}

fn public_text(workspace: &Workspace, catalog: &str) -> String {
    workspace.run_ok(&format!("--catalog {catalog} export jsonl --public"))
}

#[test]
fn whichever_element_is_marked_its_text_is_kept_for_staff_and_never_public() {
    let document = roxmltree::Document::parse(FINDING_AID).unwrap();
    for element in document.descendants().filter(|node| node.is_element()) {
        let name = element.tag_name().name();
        let mut marked = FINDING_AID.to_owned();
        marked.insert_str(
            element.range().start + 1 + name.len(),
            " audience='Internal'",
        );
        let workspace = Workspace::new();
        workspace.import_xml(&marked, "").assert_success();
        assert_eq!(
            words_in(&workspace.run_ok("export jsonl")).len(),
            40,
            "{name}"
        );
        workspace.run_ok("export ead -o out.xml");
        workspace.run_ok("--catalog again.db import out.xml");

        let mut hidden = words_in(&FINDING_AID[element.range()]);
        // The identifier names the collection, unless that element itself is marked.
        hidden.retain(|word| word != "w01" || name == "eadid");
        for catalog in ["catalog.db", "again.db"] {
            let mut leaked = words_in(&public_text(&workspace, catalog));
            leaked.retain(|word| hidden.contains(word));
            assert!(leaked.is_empty(), "{name} in {catalog}: {leaked:?}");
        }
    }
}

#[test]
fn staff_can_still_trace_an_item_in_a_staff_only_box() {
    let workspace = Workspace::new();
    workspace
        .import_xml(
            FINDING_AID.replace("type='box'", "type='box' audience='internal'"),
            "",
        )
        .assert_success();
    let item = workspace.record_with_title("w40");
    workspace
        .run(&format!("trace {}", item["id"].as_str().unwrap()))
        .assert_contains("w38");
}
