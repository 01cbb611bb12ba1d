//! Many clients at once, each typing a key a second.

use std::io;
use std::time::Duration;

use futures::{StreamExt, TryStreamExt, stream};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep_until};

use crate::app::ANIMATE;
use crate::client::{Client, KEYS};
use crate::server::{PipeServer, ServerProcess};
use crate::usage::Usage;
use crate::wire::{self, Protocol};

pub(crate) const HEADING: &str = "\
| Clients | Memory each | Median echo | 99th percentile | Worst | Keys lost | Processor time a key |
|---|--:|--:|--:|--:|--:|--:|";

const SECOND: Duration = Duration::from_secs(1);
const CONNECTS_AT_ONCE: usize = 50;

pub(crate) struct Crowd {
    pub(crate) protocol: Protocol,
    pub(crate) count: usize,
    /// How many of them read nothing until they have typed their last key.
    pub(crate) stalled: usize,
}

impl Crowd {
    /// Prints a row of the table, and returns how many keys were lost.
    pub(crate) async fn run(&self) -> io::Result<usize> {
        let server = ServerProcess::start(self.count)?;
        let connect = async || Client::connect(self.protocol, server.address(self.protocol)).await;
        self.measure(&self.name(), server.usage(), connect).await
    }

    /// Runs as [`run`](Self::run) does, with more clients than a process may have sockets.
    pub(crate) async fn run_on_pipes(count: usize) -> io::Result<usize> {
        let crowd = Self { protocol: Protocol::Telnet, count, stalled: 0 };
        let server = PipeServer::start(count)?;
        let connect =
            async || Client::start(wire::open(crowd.protocol, server.dial()).await?).await;
        crowd.measure(&format!("{}, on pipes", crowd.name()), server.usage(), connect).await
    }

    async fn measure(
        &self,
        name: &str,
        server: Usage,
        connect: impl AsyncFn() -> io::Result<Client>,
    ) -> io::Result<usize> {
        let memory_before = server.resident_bytes()?;
        let connects = stream::iter(0..self.count).map(|_| connect());
        let clients: Vec<Client> =
            connects.buffer_unordered(CONNECTS_AT_ONCE).try_collect().await?;

        let (start, time_before) = (Instant::now() + SECOND, server.processor_time()?);
        let mut random = fastrand::Rng::with_seed(1);
        let mut typists = JoinSet::new();
        for (number, mut client) in clients.into_iter().enumerate() {
            let (start, stalls) = (start + SECOND.mul_f64(random.f64()), number < self.stalled);
            typists.spawn(async move {
                if let Err(error) = type_keys(&mut client, start, stalls).await {
                    eprintln!("client {number}: {error}");
                }
                (client, stalls)
            });
        }
        // They all stay connected until the last is done.
        let clients = typists.join_all().await;
        let time = server.processor_time()? - time_before;
        let memory = server.peak_resident_bytes()?.saturating_sub(memory_before);

        let typed = self.count * KEYS.chars().count();
        let lost = typed - clients.iter().map(|(client, _)| client.echoes().len()).sum::<usize>();
        let readers = clients.iter().filter(|(_, stalls)| !stalls);
        let mut echoes: Vec<_> = readers.flat_map(|(client, _)| client.echoes()).collect();
        echoes.sort_unstable();
        let percentile = |percent: usize| {
            let echo = echoes.get((echoes.len() * percent).div_ceil(100).saturating_sub(1));
            echo.map_or("none".into(), |echo| format!("{:.2} ms", echo.as_secs_f64() * 1e3))
        };
        println!(
            "| {name} | {:.0} kB | {} | {} | {} | {lost} of {typed} | {:.0} µs |",
            memory as f64 / self.count as f64 / 1e3,
            percentile(50),
            percentile(99),
            percentile(100),
            time.as_secs_f64() * 1e6 / typed as f64,
        );
        Ok(lost)
    }

    fn name(&self) -> String {
        match *self {
            Self { protocol: Protocol::Ssh, count, .. } => format!("{count} SSH"),
            Self { protocol: Protocol::Web, count, .. } => format!("{count} web"),
            Self { count, stalled: 0, .. } => format!("{count} telnet"),
            Self { count, stalled, .. } => format!("{count} telnet, {stalled} stalled"),
        }
    }
}

/// Each key goes by the clock, whether or not the last has been shown.
async fn type_keys(client: &mut Client, start: Instant, stalls: bool) -> io::Result<()> {
    if stalls {
        client.send(ANIMATE).await?;
    }
    for (key, second) in KEYS.chars().zip(0..) {
        match stalls {
            true => sleep_until(start + second * SECOND).await,
            false => client.read_until(start + second * SECOND).await?,
        }
        client.press(key).await?;
    }
    client.catch_up().await
}
