//! The migrations are embedded by a macro that tracks only the files it has already seen.

fn main() {
    println!("cargo:rerun-if-changed=migrations");
}
