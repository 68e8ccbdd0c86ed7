//! Runs a shell command under GNU time.

use std::path::Path;
use std::process::Command;

pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

#[derive(Clone, Copy)]
pub struct Cost {
    pub wall: f64,
    pub cpu: f64,
    pub megabytes: f64,
}

/// The cost of one run, as the mean of `runs`. In the command, `$VRACAT` is the program.
pub fn time(folder: &Path, command: &str, runs: u32) -> Outcome<Cost> {
    let report = folder.join("time.txt");
    let script = format!("for run in $(seq {runs}); do {command} || exit; done");
    let mut timed = Command::new("time");
    timed
        .args(["-f", "%e %U %S %M", "-o"])
        .arg(&report)
        .args(["sh", "-c", &script]);
    let output = timed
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

/// The quickest run of each command. They take turns, because a shared machine's speed drifts.
pub fn in_turns<const N: usize>(
    folder: &Path,
    commands: [&str; N],
    rounds: u32,
) -> Outcome<[Cost; N]> {
    let mut best = [Cost {
        wall: f64::MAX,
        cpu: f64::MAX,
        megabytes: 0.0,
    }; N];
    for _ in 0..rounds {
        for (best, command) in best.iter_mut().zip(commands) {
            let Cost {
                wall,
                cpu,
                megabytes,
            } = time(folder, command, 1)?;
            *best = Cost {
                wall: wall.min(best.wall),
                cpu: cpu.min(best.cpu),
                megabytes: megabytes.max(best.megabytes),
            };
        }
    }
    Ok(best)
}

pub fn print(name: &str, cost: Cost) {
    println!(
        "  {name:<34} {:>8.3} s wall {:>8.3} s CPU {:>6.0} MB",
        cost.wall, cost.cpu, cost.megabytes
    );
}
