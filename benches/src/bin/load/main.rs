//! Puts a server under the load of many terminals, on loopback, and prints what that costs.
//!
//! The server is a second process, so that its memory and processor time can be read from `/proc`.
//! Only the run `pipes` has both in one.

mod app;
mod churn;
mod client;
mod crowd;
mod flood;
mod largest;
mod server;
mod usage;
mod wire;

use std::io;
use std::process::ExitCode;

use self::crowd::Crowd;
use self::wire::Protocol;

const USAGE: &str = "usage: load [RUN [COUNT]]
With no RUN, all but the last at their usual COUNT.
  telnet   10,000 telnet clients, each typing a key a second
  stalled  the same, with one in a hundred not reading a screen that keeps changing
  ssh      1,000 SSH clients, each typing a key a second
  web      1,000 web pages, each typing a key a second, with compression
  churn    100,000 clients that come, type a key and go
  largest  1,000 clients that claim the largest size, and read nothing
  greedy   1,000 SSH clients that fill every buffer
  flood    30 large clients that flood, beside one that types
  pipes    50,000 telnet clients as in the first, on pipes in memory in place of sockets";

const RUNS: [(&str, usize); 9] = [
    ("telnet", 10_000),
    ("stalled", 10_000),
    ("ssh", 1000),
    ("web", 1000),
    ("churn", 100_000),
    ("largest", 1000),
    ("greedy", 1000),
    ("flood", 30),
    // It measures this process, which other runs would leave with freed memory to use again.
    ("pipes", 50_000),
];

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let result = match arguments[..] {
        [server::COMMAND, count] => count.parse().map_err(io::Error::other).and_then(server::serve),
        _ => choose(&arguments).ok_or(io::Error::other(USAGE)).and_then(|runs| run(&runs)),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn choose<'a>(arguments: &[&'a str]) -> Option<Vec<(&'a str, usize)>> {
    let usual = |wanted| RUNS.into_iter().find(|&(name, _)| name == wanted);
    match *arguments {
        [] => Some(RUNS.into_iter().filter(|&(name, _)| name != "pipes").collect()),
        [name] => Some(vec![usual(name)?]),
        [name, count] => Some(vec![(usual(name)?.0, count.parse().ok().filter(|&it| it > 0)?)]),
        _ => None,
    }
}

#[tokio::main(flavor = "current_thread")]
async fn run(runs: &[(&str, usize)]) -> io::Result<()> {
    let most = ttyflow_benches::allow_many_sockets()?;
    if runs.iter().any(|&(name, _)| matches!(name, "telnet" | "stalled" | "ssh" | "web" | "pipes"))
    {
        println!("{}", crowd::HEADING);
    }
    let mut lost = 0;
    for &(name, count) in runs {
        let (protocol, stalled) = match name {
            "telnet" => (Protocol::Telnet, 0),
            "stalled" => (Protocol::Telnet, count / 100),
            "ssh" => (Protocol::Ssh, 0),
            "web" => (Protocol::Web, 0),
            _ => {
                match name {
                    "largest" => largest::run(count).await?,
                    "greedy" => largest::fill_every_buffer(count).await?,
                    "pipes" => lost += Crowd::run_on_pipes(count).await?,
                    "flood" => flood::run(count).await?,
                    _ => churn::run(count).await?,
                }
                continue;
            }
        };
        if count > most {
            return Err(io::Error::other(format!("`ulimit -Hn` allows only {most} connections")));
        }
        lost += Crowd { protocol, count, stalled }.run().await?;
    }
    if lost == 0 { Ok(()) } else { Err(io::Error::other(format!("{lost} keys were lost"))) }
}
