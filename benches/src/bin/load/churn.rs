//! Clients that come and go, to show whether any leaves memory behind.

use std::io;

use futures::{StreamExt, TryStreamExt, stream};

use crate::app::QUIT;
use crate::client::{Client, KEYS};
use crate::server::ServerProcess;
use crate::wire::Protocol;

const AT_ONCE: usize = 50;
const READINGS: usize = 5;
/// An SSH connection costs far more time than a telnet one.
const ONE_SSH_IN: usize = 25;

/// Prints the server's memory as the clients pass.
pub(crate) async fn run(count: usize) -> io::Result<()> {
    let server = ServerProcess::start(count)?;
    println!("\n| Clients come and gone | Resident memory |\n|--:|--:|");
    let mut done = 0;
    for reading in 0..=READINGS {
        let until = count * reading / READINGS;
        let visits = stream::iter(done..until).map(|number| visit(&server, number));
        visits.buffer_unordered(AT_ONCE).try_collect::<()>().await?;
        done = until;
        println!("| {done} | {:.1} MB |", server.usage().resident_bytes()? as f64 / 1e6);
    }
    Ok(())
}

/// Every other client quits, and the rest just hang up.
async fn visit(server: &ServerProcess, number: usize) -> io::Result<()> {
    let protocol = if number.is_multiple_of(ONE_SSH_IN) { Protocol::Ssh } else { Protocol::Telnet };
    let mut client = Client::connect(protocol, server.address(protocol)).await?;
    for key in KEYS.chars().take(1) {
        client.press(key).await?;
    }
    client.catch_up().await?;
    if number.is_multiple_of(2) {
        client.send(QUIT).await?;
        client.read_to_end().await?;
    }
    Ok(())
}
