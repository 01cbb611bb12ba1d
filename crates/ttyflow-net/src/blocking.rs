//! Serves a handler that is not async, with a thread for each client.

use std::sync::Arc;

use tracing::Span;
use ttyflow::blocking::{Terminal, run_on_thread};

use crate::exit_status::IntoExitStatus;
use crate::server::{Server, ServerBuilder};

impl Server {
    /// A server for a handler that blocks, with the default limits and options.
    ///
    /// [`ServerBuilder::build_blocking`] says how its threads are limited.
    ///
    /// ```
    /// use ttyflow::blocking::Terminal;
    /// use ttyflow_net::{Server, Transport};
    ///
    /// fn app(terminal: Terminal) -> ttyflow::Result<()> {
    ///     let mut screen = terminal.screen();
    ///     screen.add_str("Press a key")?;
    ///     terminal.read_key(&mut screen)?;
    ///     Ok(())
    /// }
    ///
    /// # #[tokio::main] async fn main() -> Result<(), ttyflow_net::Error> {
    /// let server = Server::new_blocking(app);
    /// server.listen("127.0.0.1:0", Transport::telnet()).await?;
    /// # Ok(()) }
    /// ```
    pub fn new_blocking<H, T>(handler: H) -> Self
    where
        H: Fn(Terminal) -> T + Send + Sync + 'static,
        T: IntoExitStatus,
    {
        Self::builder().build_blocking(handler)
    }
}

impl ServerBuilder {
    /// A server that runs `handler` on a thread of its own for each client that has logged in, so
    /// that a handler which blocks delays nobody else.
    ///
    /// A thread cannot be cancelled. If a handler outlives its terminal by the
    /// [close time](crate::Limits::close_time), its client is disconnected and
    /// [shutdown](Server::shutdown) no longer waits for it. It still counts as a connection until
    /// it returns, so there are never more handlers than [the limit](crate::Limits::connections).
    pub fn build_blocking<H, T>(self, handler: H) -> Server
    where
        H: Fn(Terminal) -> T + Send + Sync + 'static,
        T: IntoExitStatus,
    {
        let handler = Arc::new(handler);
        self.build_boxed(Box::new(move |terminal, permit| {
            let handler = Arc::clone(&handler);
            let span = Span::current();
            let thread = run_on_thread(terminal, move |terminal| {
                let _permit = permit;
                span.in_scope(|| handler(terminal).into_exit_status())
            });
            Box::pin(async {
                thread.await.map_err(|error| format!("cannot start its thread: {error}"))?
            })
        }))
    }
}
