//! One client that types, beside large ones that send keys as fast as the server takes them.

use std::io;
use std::time::Duration;

use tokio::io::AsyncWriteExt;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep};

use crate::client::{Client, KEYS};
use crate::largest::SIZE_REPORT;
use crate::server::ServerProcess;
use crate::wire::{self, Protocol};

/// Prints how long the echo of the one client takes.
pub(crate) async fn run(count: usize) -> io::Result<()> {
    let server = ServerProcess::start(count + 1)?;
    let address = server.address(Protocol::Telnet);
    let mut typist = Client::connect(Protocol::Telnet, address).await?;
    // Dropping it ends the floods.
    let mut floods = JoinSet::new();
    for _ in 0..count {
        let wire = wire::connect(Protocol::Telnet, address).await?;
        let (mut reader, mut writer) = tokio::io::split(wire);
        writer.write_all(SIZE_REPORT.as_bytes()).await?;
        floods.spawn(async move { tokio::io::copy(&mut reader, &mut tokio::io::sink()).await });
        floods
            .spawn(async move { tokio::io::copy(&mut tokio::io::repeat(b'a'), &mut writer).await });
    }
    sleep(Duration::from_secs(2)).await;
    for key in KEYS.chars() {
        typist.press(key).await?;
        typist.catch_up().await?;
        typist.read_until(Instant::now() + Duration::from_millis(200)).await?;
    }
    let mut echoes = typist.echoes().to_vec();
    echoes.sort_unstable();
    let (median, worst) = (echoes[echoes.len() / 2], echoes[echoes.len() - 1]);
    println!(
        "\nBeside {count} clients that flood 500x200: median echo {median:.1?}, worst {worst:.1?}"
    );
    Ok(())
}
