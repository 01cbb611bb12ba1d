//! Times what a user calls, at its usual size and at ten times that, through each interface.
//!
//! Each figure comes from a process of its own on a pty. An argument keeps the jobs whose names
//! contain it.

#[cfg(unix)]
mod far_end;
#[cfg(unix)]
mod interface;
#[cfg(unix)]
mod job;
#[cfg(unix)]
mod jobs;
#[cfg(unix)]
mod table;

#[cfg(unix)]
fn main() -> std::io::Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [table::CHILD, job, interface, times] => table::measure_here(job, interface, times),
        filter => table::print(filter.first().unwrap_or(&"")),
    }
}

#[cfg(not(unix))]
fn main() {
    eprintln!("this benchmark needs Unix");
}
