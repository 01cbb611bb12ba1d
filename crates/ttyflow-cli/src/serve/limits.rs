//! What clients may take.

use std::num::{NonZeroU16, NonZeroUsize};
use std::time::Duration;

use ttyflow::Size;
use ttyflow_net::{Limits, ServerBuilder};

/// A time, or `None` for no limit. Under this name clap does not take it for an optional argument.
type TimeLimit = Option<Duration>;

#[derive(Debug, clap::Args)]
#[group(id = "limits")]
pub(super) struct Arguments {
    /// Keeps a session whose connection has broken for this long
    ///
    /// A time is written as 30s, 10m, 2h, 1day or never. With 0, a broken connection ends its session.
    ///
    /// The page resumes by itself. Over SSH, run the same command again. A key resumes from
    /// anywhere, and a password only under the same user name and from the same address.
    #[arg(long, value_name = "TIME", default_value = "1h", value_parser = parse_time)]
    resume_time: TimeLimit,

    /// Ends a session in which nothing has been typed for this long
    ///
    /// It does not apply to those who can only watch.
    #[arg(long, value_name = "TIME", default_value = "never", value_parser = parse_limit)]
    idle_time: TimeLimit,

    /// Ends every session after this long
    #[arg(long, value_name = "TIME", default_value = "never", value_parser = parse_limit)]
    session_time: TimeLimit,

    /// The most connections at once, and so the most processes
    #[arg(long, value_name = "COUNT", default_value = "1000")]
    max_connections: NonZeroUsize,

    /// The most connections at once from one address
    ///
    /// A browser makes about 6 while it loads the page. An address may open 20 times this many in
    /// 10 seconds.
    #[arg(long, value_name = "COUNT", default_value = "32")]
    max_connections_per_address: NonZeroUsize,

    /// Refuses an address that fails to log in this often in 5 minutes
    #[arg(long, value_name = "COUNT", default_value = "30")]
    max_failed_logins: NonZeroUsize,

    /// The largest terminal. A larger one is drawn on as if it had this size
    #[arg(long, value_name = "COLSxROWS", default_value = "500x200", value_parser = parse_cols_and_rows)]
    max_size: Size,

    /// The most memory for all clients' connections and screens, such as 500MiB
    ///
    /// The default is 2 MiB for each connection, and at least 2000 MiB. The programs and their
    /// panes come on top.
    #[arg(long, value_name = "SIZE", value_parser = parse_memory)]
    max_memory: Option<usize>,
}

impl Arguments {
    pub(super) fn apply(&self, server: ServerBuilder) -> ServerBuilder {
        let mut limits = Limits::new()
            .idle_time(self.idle_time)
            .session_time(self.session_time)
            .connections(self.max_connections.get())
            .connections_per_address(self.max_connections_per_address.get())
            .failed_logins_per_address(self.max_failed_logins.get(), Duration::from_secs(5 * 60))
            .terminal_size(self.max_size);
        if let Some(bytes) = self.max_memory {
            limits = limits.memory(bytes);
        }
        let resume_time = self.resume_time.unwrap_or(Duration::MAX);
        server.limits(limits).resume_time(Some(resume_time).filter(|it| !it.is_zero()))
    }
}

fn parse_time(text: &str) -> Result<TimeLimit, &'static str> {
    let time = (text != "never").then(|| humantime::parse_duration(text)).transpose();
    time.map_err(|_| "write a number and a unit, such as 30s, 10m or 2h, or write never")
}

fn parse_limit(text: &str) -> Result<TimeLimit, &'static str> {
    match parse_time(text)? {
        Some(Duration::ZERO) => {
            Err("that would end every session at once; for no limit, write never")
        }
        limit => Ok(limit),
    }
}

fn parse_cols_and_rows(text: &str) -> Result<Size, &'static str> {
    let side = |text: &str| text.parse().ok().map(NonZeroU16::get);
    let size =
        text.split_once('x').and_then(|(cols, rows)| Some(Size::new(side(rows)?, side(cols)?)));
    size.ok_or("write the columns and the rows, such as 200x60")
}

fn parse_memory(text: &str) -> Result<usize, &'static str> {
    /// Less would not hold one connection and its screen.
    const LEAST: u64 = 2 * 1024 * 1024;
    match parse_size::parse_size(text) {
        Ok(bytes @ LEAST..) => Ok(bytes.try_into().unwrap_or(usize::MAX)),
        _ => Err("write a number and a unit, such as 500MiB; the least is 2MiB"),
    }
}
