//! The `vracat` binary: sets the allocator and runs the command line.

/// An import allocates drafts on one thread and frees them on another, which is slow with system
/// allocators.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    vracat::run()
}
