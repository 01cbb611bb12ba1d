//! Clients that all claim the largest terminal, and then read nothing.

use std::io;
use std::time::Duration;

use tokio::io::AsyncWriteExt;
use tokio::time::sleep;

use crate::app::{ANIMATE, DEAF, PICTURE};
use crate::server::ServerProcess;
use crate::wire::{self, Protocol};

/// 200 rows of 500 columns, with cells of 8x16 pixels.
pub(crate) const SIZE_REPORT: &str = "\x1b[48;200;500;3200;4000t";
/// A terminal that has sixel gives this answer to DA1.
const HAS_SIXEL: &str = "\x1b[?62;4c";

/// Prints the most memory that the server took, for each thing that it shows.
pub(crate) async fn run(count: usize) -> io::Result<()> {
    println!("\n| {count} clients that claim 500x200 are shown | Memory |\n|---|--:|");
    for (name, answers, keys) in [
        ("Text", "", String::new()),
        ("Text that keeps changing", "", ANIMATE.into()),
        ("A moving image, in half blocks", "", [PICTURE, ANIMATE].iter().collect()),
        ("A moving image, in sixel", HAS_SIXEL, [PICTURE, ANIMATE].iter().collect()),
    ] {
        let server = ServerProcess::start(count)?;
        let mut wires = Vec::new();
        for _ in 0..count {
            wires.push(wire::connect(Protocol::Telnet, server.address(Protocol::Telnet)).await?);
        }
        // The server has asked what the terminals are by then.
        sleep(Duration::from_millis(500)).await;
        for wire in &mut wires {
            wire.write_all(format!("{answers}{SIZE_REPORT}a{keys}").as_bytes()).await?;
        }
        sleep(Duration::from_secs(15)).await;
        println!("| {name} | {:.0} MB |", server.usage().peak_resident_bytes()? as f64 / 1e6);
    }
    Ok(())
}

/// The most that a connection takes apart from its screen.
pub(crate) async fn fill_every_buffer(count: usize) -> io::Result<()> {
    let server = ServerProcess::start(count)?;
    let mut channels = Vec::new();
    for _ in 0..count {
        let channel = wire::compressed_shell(server.address(Protocol::Ssh)).await?;
        let keys = format!("{DEAF}{}", "a".repeat(60 * 1024));
        channel.data_bytes(keys).await.map_err(io::Error::other)?;
        channels.push(channel);
    }
    sleep(Duration::from_secs(2)).await;
    // Random, so that it is as long when it is compressed.
    let mut random = fastrand::Rng::with_seed(1);
    let longest: String = (0..250 * 1024).map(|_| random.char('\0'..='\x7f')).collect();
    for channel in &channels {
        channel.set_env(false, "LONG", longest.as_str()).await.map_err(io::Error::other)?;
    }
    sleep(Duration::from_secs(10)).await;
    let memory = server.usage().peak_resident_bytes()? as f64 / 1e6;
    println!(
        "\n{count} clients of `ssh -C`, with input unread and the longest packet: {memory:.0} MB"
    );
    Ok(())
}
