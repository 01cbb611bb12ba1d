//! The server: in a process of its own behind sockets, or in this one behind pipes.

use std::io::{self, BufRead, BufReader};
use std::net::SocketAddr;
use std::process::{Child, Command, Stdio};
use std::{env, process};

use tokio::io::DuplexStream;
use tokio::runtime::Runtime;
use ttyflow_net::{Authentication, HostKey, Limits, Server, Transport, Web};

use crate::app::app;
use crate::usage::Usage;
use crate::wire::{Protocol, RECEIVE_BUFFER};

pub(crate) const COMMAND: &str = "--server";

/// Prints its three addresses, and serves until its standard input ends.
#[tokio::main]
pub(crate) async fn serve(connections: usize) -> io::Result<()> {
    ttyflow_benches::allow_many_sockets()?;
    let server = build(connections);
    let ssh = Transport::ssh(HostKey::temporary()?, Authentication::anyone());
    for transport in [Transport::telnet(), ssh, Transport::web(Web::new())] {
        println!("{}", server.listen("127.0.0.1:0", transport).await?);
    }
    // The workers do the serving, so this thread is free to block.
    io::copy(&mut io::stdin(), &mut io::sink()).map(drop)
}

fn build(connections: usize) -> Server {
    // All the clients have one address.
    let limits = Limits::new().connections(connections).connections_per_address(usize::MAX);
    Server::builder().limits(limits).build(app)
}

/// A telnet server on threads of its own. Its connections are in memory, and take no descriptor.
pub(crate) struct PipeServer {
    server: Server,
    /// `None` only while this is dropped.
    runtime: Option<Runtime>,
}

impl PipeServer {
    pub(crate) fn start(connections: usize) -> io::Result<Self> {
        Ok(Self { server: build(connections), runtime: Some(Runtime::new()?) })
    }

    pub(crate) fn dial(&self) -> DuplexStream {
        let (ours, theirs) = tokio::io::duplex(RECEIVE_BUFFER as usize);
        let _entered = self.runtime.as_ref().map(Runtime::enter);
        self.server.accept(theirs, None, Transport::telnet());
        ours
    }

    /// The memory includes that of the clients.
    pub(crate) fn usage(&self) -> Usage {
        Usage { process: process::id() }
    }
}

impl Drop for PipeServer {
    fn drop(&mut self) {
        // The clients' runtime does not let a task wait for another to shut down.
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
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

    pub(crate) fn usage(&self) -> Usage {
        Usage { process: self.child.id() }
    }
}

impl Drop for ServerProcess {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
