//! Measures the time and memory of a shell command with GNU time.

use std::path::Path;
use std::process::Command;

pub type BenchResult<T> = Result<T, Box<dyn std::error::Error>>;

/// Wall and CPU time in seconds, and peak memory.
#[derive(Clone, Copy)]
pub struct Cost {
    pub wall: f64,
    pub cpu: f64,
    pub megabytes: f64,
}

/// Runs a command `runs` times and returns the mean cost. `$VRACAT` in it is the vracat binary.
pub fn time(folder: &Path, command: &str, runs: u32) -> BenchResult<Cost> {
    let report = folder.join("time.txt");
    let script = format!("for run in $(seq {runs}); do {command} || exit; done");
    let output = Command::new("time")
        .args(["-f", "%e %U %S %M", "-o"])
        .arg(&report)
        .args(["sh", "-c", &script])
        .env("VRACAT", env!("CARGO_BIN_EXE_vracat"))
        .env_remove("VRACAT_CATALOG")
        .current_dir(folder)
        .output()?;
    if !output.status.success() {
        return Err(format!("{command}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    let figures: Vec<f64> = std::fs::read_to_string(report)?
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<_, _>>()?;
    let [wall, user, system, kilobytes] = figures[..] else {
        return Err("this `time` is not GNU time".into());
    };
    Ok(Cost {
        wall: wall / f64::from(runs),
        cpu: (user + system) / f64::from(runs),
        megabytes: kilobytes / 1024.0,
    })
}

/// Returns each command's lowest times and highest memory over `rounds` runs. The commands
/// alternate, because a shared machine's speed drifts.
pub fn best_of<const N: usize>(
    folder: &Path,
    commands: [&str; N],
    rounds: u32,
) -> BenchResult<[Cost; N]> {
    let mut best = [Cost {
        wall: f64::MAX,
        cpu: f64::MAX,
        megabytes: 0.0,
    }; N];
    for _ in 0..rounds {
        for (best, command) in best.iter_mut().zip(commands) {
            let cost = time(folder, command, 1)?;
            best.wall = best.wall.min(cost.wall);
            best.cpu = best.cpu.min(cost.cpu);
            best.megabytes = best.megabytes.max(cost.megabytes);
        }
    }
    Ok(best)
}

pub fn print_cost(name: &str, cost: Cost) {
    println!(
        "  {name:<34} {:>8.3} s wall {:>8.3} s CPU {:>6.0} MB",
        cost.wall, cost.cpu, cost.megabytes
    );
}
