//! `ttyflow serve`: a program behind the web and SSH.

mod access;
mod environment;
mod limits;
mod listeners;

use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use futures::StreamExt;
use tokio::sync::watch;
use tracing::Level;
use ttyflow::share::{Ending, Share};
use ttyflow::{InputMode, Options, Size, Terminal};
use ttyflow_net::{Server, ServerBuilder};
use ttyflow_pane::Pane;

use self::access::{Access, Role};
use self::environment::Environment;
use self::listeners::Listeners;
use crate::program::{Program, run_until, status_number};
use crate::recording::Record;

pub(crate) const AFTER_HELP: &str = "\
Exit status:
  0 after SIGTERM or Ctrl-C. With --shared, that of the program if it ends first. It is 127 if there
  is no such program, 126 if it cannot be run, 125 if ttyflow fails, and 2 for a wrong option.

Examples:
  ttyflow serve -- bash
  ttyflow serve --shared --read-only -- htop
  ttyflow serve --ssh 0.0.0.0:2222 --authorized-keys ~/.ssh/authorized_keys -- bash";

/// The size of a shared program's screen until somebody joins.
const FIRST_SIZE: Size = Size::new(24, 80);

/// How long viewers have to take a shared program's last output.
const LAST_OUTPUT_TIME: Duration = Duration::from_secs(5);

#[derive(Debug, clap::Args)]
#[command(mut_arg("record", |record| record.requires("shared")))]
pub(crate) struct Arguments {
    /// Runs one process for all clients, and ends when it does
    ///
    /// A second secret is printed, for viewers who can only watch. The screen has the size of
    /// whoever last joined or typed. A watcher leaves with Ctrl-C.
    #[arg(long)]
    shared: bool,

    #[command(flatten)]
    record: Record,
    #[command(flatten)]
    environment: Environment,
    #[command(flatten)]
    program: Program,

    /// Logs only warnings and errors
    #[arg(short, long)]
    quiet: bool,

    #[command(flatten, next_help_heading = "Listening")]
    listeners: Listeners,
    #[command(flatten, next_help_heading = "Who may enter")]
    access: access::Arguments,
    #[command(flatten, next_help_heading = "Limits")]
    limits: limits::Arguments,
}

#[tokio::main]
pub(crate) async fn execute(arguments: Arguments) -> Result<u8> {
    let level = if arguments.quiet { Level::WARN } else { Level::INFO };
    tracing_subscriber::fmt().with_writer(io::stderr).with_max_level(level).init();
    arguments.program.check()?;
    // From here on, so that no child is ever left by a signal's default action.
    let stop = crate::stop::signal().context("cannot listen for signals")?;
    let access = Arc::new(Access::new(&arguments.access, arguments.shared)?);
    // Inline, what a program leaves on the main screen stays on the client's terminal.
    let options = Options::new().mode(InputMode::Raw).inline(0);
    let builder = arguments.limits.apply(Server::builder()).options(options.clone());
    // The program may still be at work on what `ssh -tt` has read from a pipe.
    let builder = builder.ignore_end_of_input(true);
    let arguments = Arc::new(arguments);
    match arguments.shared {
        true => serve_shared(arguments, builder, &options, access, stop).await,
        false => serve_each(arguments, builder, access, stop).await,
    }
}

async fn serve_each(
    arguments: Arc<Arguments>,
    builder: ServerBuilder,
    access: Arc<Access>,
    stop: impl Future,
) -> Result<u8> {
    let (for_handler, is_read_only) = (Arc::clone(&arguments), access.is_read_only());
    let server = builder.build(move |client: Terminal| {
        let arguments = Arc::clone(&for_handler);
        async move {
            let pane = arguments.spawn(&client)?;
            if is_read_only {
                show_read_only(&pane, &client).await?;
            } else {
                client.set_mouse(arguments.program.mouse_tracking(&client));
                pane.run(&client).await?;
            }
            let status = pane.close().await.map(status_number);
            wait_for_return(&client).await;
            status
        }
    });
    announce(&arguments.listeners.listen(&server, &access, &arguments.program.name()).await?)?;
    stop.await;
    // Each handler ends its child, and this waits for them all.
    server.shutdown(Duration::ZERO).await;
    Ok(0)
}

/// Keeps the session of a client that is away, who is still owed the last output and the status.
async fn wait_for_return(client: &Terminal) {
    let mut events = client.events();
    while client.is_detached() && events.next().await.is_some() {}
}

/// Runs a pane on a terminal of its own, which follows the client's size and gets none of its keys.
async fn show_read_only(pane: &Pane, client: &Terminal) -> ttyflow::Result<()> {
    let unattended = Options::new().inline(0).open_unattended(client.full_size()).await?;
    let (share, resizer) = (unattended.share(), ttyflow::transport::WeakTerminal::new(&unattended));
    let run = async {
        let outcome = pane.run(&unattended).await;
        outcome.and(unattended.close().await)
    };
    let follow_size = async {
        loop {
            let resized = client.resized();
            resizer.report_size(client.full_size(), None);
            if resized.await.is_none() {
                break;
            }
        }
    };
    let watch = async {
        let ending = tokio::select! {
            ending = share.watch(client) => ending.map(drop),
            () = follow_size => Ok(()),
        };
        ending.and(unattended.close().await)
    };
    client.set_idle_allowed(true);
    let (watched, ran) = tokio::join!(watch, run);
    watched.and(ran)
}

async fn serve_shared(
    arguments: Arc<Arguments>,
    builder: ServerBuilder,
    options: &Options,
    access: Arc<Access>,
    stop: impl Future,
) -> Result<u8> {
    let terminal = options.open_unattended(FIRST_SIZE).await?;
    let (share, (status_sender, status)) = (terminal.share(), watch::channel(0));
    let server = builder.build({
        let (arguments, access) = (Arc::clone(&arguments), Arc::clone(&access));
        move |client: Terminal| {
            let role = access.role_of(&client.peer());
            if role == Role::Typist {
                client.set_mouse(arguments.program.mouse_tracking(&client));
            }
            visit(share.clone(), role, client, status.clone())
        }
    });
    // Before the program starts, since a port that is taken should leave nothing behind.
    let addresses = arguments.listeners.listen(&server, &access, &arguments.program.name()).await?;
    let recording = arguments.record.create().await?.map(|file| terminal.share().record(file));
    let pane = arguments.spawn(&terminal).map_err(|it| arguments.program.explain(it))?;
    let stopped = async {
        stop.await;
        0
    };
    let outcome = async {
        announce(&addresses)?;
        anyhow::Ok(run_until(&pane, &terminal, stopped).await?)
    };
    let outcome = outcome.await;
    status_sender.send_replace(*outcome.as_ref().unwrap_or(&crate::FAILED));
    let (closed, reaped, ()) =
        tokio::join!(terminal.close(), pane.close(), server.shutdown(LAST_OUTPUT_TIME));
    closed.and(reaped)?;
    arguments.record.finish(recording).await?;
    outcome
}

/// Shows the shared program to one client, who gets its `status` if it ends first.
async fn visit(
    share: Share,
    role: Role,
    client: Terminal,
    status: watch::Receiver<u8>,
) -> ttyflow::Result<u8> {
    client.set_idle_allowed(role == Role::Watcher);
    let ending = match role {
        Role::Typist => share.join(&client).await?,
        Role::Watcher => share.watch(&client).await?,
    };
    Ok(if ending == Ending::Closed { *status.borrow() } else { 0 })
}

impl Arguments {
    fn spawn(&self, terminal: &Terminal) -> ttyflow::Result<Pane> {
        let mut command = self.program.command();
        command.envs(self.environment.variables());
        let options = self.program.pane_options().control_chars(terminal.peer().control_chars());
        options.inherit_env(false).spawn(command, terminal.full_size())
    }
}

fn announce(addresses: &str) -> Result<()> {
    let mut stdout = io::stdout();
    let printed = stdout.write_all(addresses.as_bytes()).and_then(|()| stdout.flush());
    printed.context("cannot print the addresses")
}
