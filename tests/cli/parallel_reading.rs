//! Tests that work which is spread over several threads gives what one thread gives.

use crate::workspace::{CommandOutput, Workspace};

/// Returns a catalog with enough records, folders and subjects for several threads. Every seventh Work is closed.
fn catalog() -> Workspace {
    let mut sheet = "id,kind,of,title,subject,series,box,folder,access\n".to_owned();
    for number in 0..300 {
        let (title, access) = if number % 7 == 0 {
            ("zzq", "staff")
        } else {
            ("Mill", "public")
        };
        sheet += &format!(
            "w{number},work,,{title} {number},Topic {number},{},1,{number},{access}\n",
            number % 3
        );
        sheet += &format!("i{number},image,w{number},,,,,,\n");
    }
    Workspace::with_sheet(&sheet)
}

fn run_with_threads(workspace: &Workspace, threads: &str, command: &str) -> String {
    let mut program = workspace.command();
    program
        .env("RAYON_NUM_THREADS", threads)
        .args(command.split(' '));
    CommandOutput::from_command(&mut program)
        .assert_success()
        .stdout
}

#[test]
fn an_export_is_the_same_on_any_number_of_threads() {
    let workspace = catalog();
    for format in [
        "csv",
        "vra",
        "dc",
        "marcxml",
        "mods",
        "csv --public",
        "vra --public",
    ] {
        let [one, three] = ["1", "3"]
            .map(|threads| run_with_threads(&workspace, threads, &format!("export {format}")));
        assert!(one == three && one.contains("Mill 299"), "{format}");
        assert_eq!(
            three.contains("zzq"),
            !format.ends_with("--public"),
            "{format}"
        );
    }
}

#[test]
fn a_site_is_the_same_on_any_number_of_threads_and_after_publishing_again() {
    let workspace = catalog();
    let publish = |threads, folder| {
        run_with_threads(
            &workspace,
            threads,
            &format!("publish {folder} --base-url https://example.org"),
        )
    };
    publish("3", "again");
    workspace.run_ok("edit w1 access=staff title=zzq");
    publish("3", "again");
    publish("1", "fresh");
    let site = workspace.read_tree("again");
    assert!(site == workspace.read_tree("fresh") && site.len() > 1000);
    assert!(
        site.values()
            .all(|bytes| !String::from_utf8_lossy(bytes).contains("zzq"))
    );
}
