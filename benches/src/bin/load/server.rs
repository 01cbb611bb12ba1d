//! The server's process: what it runs, and how it is started and measured.

use std::io::{self, BufRead, BufReader};
use std::net::SocketAddr;
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{env, fs};

use ttyflow_net::{Authentication, HostKey, Limits, Server, Transport, Web};

use crate::app::app;
use crate::wire::Protocol;

pub(crate) const COMMAND: &str = "--server";

/// Prints its three addresses, and serves until its standard input ends.
#[tokio::main]
pub(crate) async fn serve(connections: usize) -> io::Result<()> {
    ttyflow_benches::allow_many_sockets()?;
    // All the clients have one address.
    let limits = Limits::new().connections(connections).connections_per_address(usize::MAX);
    let server = Server::builder().limits(limits).build(app);
    let ssh = Transport::ssh(HostKey::temporary()?, Authentication::anyone());
    for transport in [Transport::telnet(), ssh, Transport::web(Web::new())] {
        println!("{}", server.listen("127.0.0.1:0", transport).await?);
    }
    // The workers do the serving, so this thread is free to block.
    io::copy(&mut io::stdin(), &mut io::sink()).map(drop)
}

pub(crate) struct ServerProcess {
    child: Child,
    telnet: SocketAddr,
    ssh: SocketAddr,
    web: SocketAddr,
}

impl ServerProcess {
    pub(crate) fn start(connections: usize) -> io::Result<Self> {
        let mut command = Command::new(env::current_exe()?);
        let mut child = command
            .args([COMMAND, &connections.to_string()])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let mut lines = child.stdout.take().into_iter().flat_map(|it| BufReader::new(it).lines());
        let mut address = || {
            let address = lines.next().and_then(|line| line.ok()?.parse().ok());
            address.ok_or(io::Error::other("the server did not start"))
        };
        Ok(Self { telnet: address()?, ssh: address()?, web: address()?, child })
    }

    pub(crate) fn address(&self, protocol: Protocol) -> SocketAddr {
        match protocol {
            Protocol::Telnet => self.telnet,
            Protocol::Ssh => self.ssh,
            Protocol::Web => self.web,
        }
    }

    pub(crate) fn resident_bytes(&self) -> io::Result<u64> {
        self.memory("VmRSS:")
    }

    pub(crate) fn peak_resident_bytes(&self) -> io::Result<u64> {
        self.memory("VmHWM:")
    }

    /// In user and system mode together.
    pub(crate) fn processor_time(&self) -> io::Result<Duration> {
        let stat = self.read("stat")?;
        let after_name = stat.rsplit(')').next().unwrap_or_default().split_whitespace();
        let ticks = after_name.skip(11).take(2).map(str::parse::<u32>).sum::<Result<u32, _>>();
        // `/proc` counts in USER_HZ, which is 100 on x86 and Arm whatever the kernel's own rate.
        let tick = Duration::from_millis(10);
        Ok(tick * ticks.map_err(io::Error::other)?)
    }

    fn memory(&self, field: &str) -> io::Result<u64> {
        let status = self.read("status")?;
        let value = status.lines().find_map(|line| line.strip_prefix(field)?.strip_suffix("kB"));
        let kibibytes = value.and_then(|value| value.trim().parse::<u64>().ok());
        kibibytes.map(|it| it * 1024).ok_or(io::Error::other("the server has ended"))
    }

    fn read(&self, file: &str) -> io::Result<String> {
        let path = format!("/proc/{}/{file}", self.child.id());
        fs::read_to_string(&path).map_err(|error| io::Error::other(format!("{path}: {error}")))
    }
}

impl Drop for ServerProcess {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
