fn main() -> std::process::ExitCode {
    vracat::run()
}
