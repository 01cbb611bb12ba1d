//! Starts a process for each figure, and prints the table.

use std::process::Command;
use std::{env, io};

use crate::far_end;
use crate::interface::{self, Interface};
use crate::job::Job;
use crate::jobs::all;

pub(crate) const CHILD: &str = "--measure";

pub(crate) fn print(filter: &str) -> io::Result<()> {
    let names = Interface::ALL.map(Interface::name).join(" | ");
    println!("| Processor time, µs, and its growth | Usual size | {names} |");
    println!("|---|---|{}", "--:|".repeat(Interface::ALL.len()));
    for job in all().filter(|job| job.name.contains(filter)) {
        print!("| {} | {} |", job.name, job.usual_size());
        for interface in Interface::ALL {
            if interface.can_do(&job) {
                let (usual, large) = (measure(&job, interface, 1)?, measure(&job, interface, 10)?);
                let decimals = usize::from(usual < 10.0);
                print!(" {usual:.decimals$} ×{:.1}", large / usual);
            }
            print!(" |");
        }
        println!();
    }
    Ok(())
}

/// The microseconds of one step.
fn measure(job: &Job, interface: Interface, times: usize) -> io::Result<f64> {
    let mut command = Command::new(env::current_exe()?);
    command.args([CHILD, job.name, interface.name(), &times.to_string()]);
    command.env_clear().env("TERM", "xterm-256color").env("LANG", "C.UTF-8");
    command.env("COLORTERM", "truecolor").env("TTYFLOW_PROFILE", job.profile);
    let scale = job.scale(times);
    let report = far_end::run(command, scale.screen, job.input(scale))?;
    let failure = format!("{} through {}: {report}", job.name, interface.name());
    report.trim().parse().map_err(|_| io::Error::other(failure))
}

/// Does what [`measure`] asks of its child.
pub(crate) fn measure_here(job: &str, interface: &str, times: &str) -> io::Result<()> {
    let job = all().find(|it| it.name == job);
    let interface = Interface::ALL.into_iter().find(|it| it.name() == interface);
    let (Some(job), Some(interface), Ok(times)) = (job, interface, times.parse()) else {
        return Err(io::Error::other("no such job, interface or size"));
    };
    let time = interface::measure(interface, &job, job.scale(times))?;
    eprintln!("{}", time.as_secs_f64() * 1e6);
    Ok(())
}
