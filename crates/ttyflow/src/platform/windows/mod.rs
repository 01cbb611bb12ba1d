//! The Windows console, which Windows Terminal and the classic window both present.

mod capture;
mod device;
mod hidden_typing;
mod hooks;
mod reader;
mod registry;
#[allow(unsafe_code)]
mod sys;
mod writer;

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use ttyflow_input::LineMode;
use ttyflow_session::{DeviceConfig, Policy};
use ttyflow_terminfo::Entry;

use self::device::Console;
pub(crate) use self::hidden_typing::HiddenTyping;
pub(crate) use self::hooks::restore_all;
use self::reader::{Reader, Records};
use self::registry::Claim;
#[cfg(feature = "editor")]
pub(crate) use self::sys::create_private;
use self::sys::{CodePages, Handles, Title};
use self::writer::{Outlet, Writer};
use super::console::{Modes, control_chars};
use super::peer::local_peer;
use crate::device::Endpoint;
use crate::driver;
use crate::options::Options;
use crate::shared::{Shared, current_runtime};
use crate::terminal_type::TerminalType;
use crate::{Error, Result};

/// How often the size is looked at while nobody may be reading the records that announce a change.
const SIZE_POLL: Duration = Duration::from_millis(250);

pub(crate) async fn open(options: &Options, path: Option<&Path>) -> Result<Arc<Shared>> {
    if path.is_some() {
        return Err(Error::unsupported(
            "Windows has no terminal devices: open the port yourself, and use `Terminal::attach`",
        ));
    }
    let runtime = current_runtime()?;
    let handles = Arc::new(find().map_err(Error::NoTerminal)?);
    let terminal_type = options.chosen_type().cloned().map_or_else(built_in_type, Ok)?;
    hooks::install()?;
    if let Some((shared, _)) = registry::open_terminal() {
        shared.finish_closing().await;
    }
    let claim = Claim::new()?;
    let found = handles.modes().map_err(Error::NoTerminal)?;
    check_for_vt(&handles, found)?;

    let peer = local_peer(terminal_type)
        .with_control_chars(control_chars())
        .with_size(handles.window()?.size());
    let adds_returns = options.is_inline_program();
    let config = options.config(&peer, Some(DeviceConfig { adds_returns, ..Default::default() }));
    let is_passthrough = config.policy == Policy::Passthrough;
    let records = Arc::new(Records::new(Arc::clone(&handles)));
    let outlet = Arc::new(Outlet::new(Arc::clone(&handles), config.profile.encoding()));
    let console = Arc::new(Console {
        handles,
        records: Arc::clone(&records),
        outlet: Arc::clone(&outlet),
        claim,
        found,
        found_code_pages: CodePages::current(),
        found_title: (!is_passthrough).then(Title::current),
        reads_input: config.reads_input,
        adds_returns,
        is_passthrough,
        is_taken: false.into(),
    });
    let endpoint = Endpoint {
        reader: Box::pin(Reader::start(Arc::clone(&records))?),
        writer: Box::pin(Writer::start(outlet)?),
        device: Some(Box::new(Arc::clone(&console))),
    };
    let shared = Shared::new(&config, peer, endpoint)?;
    records.report_to(&shared);
    capture::log_to(&shared, options.captures_output());
    let claim = &console.claim;
    claim.register(&shared, console.clone());
    if let Some(unread) = options.reads_input().then(|| claim.take_unread_input()).flatten() {
        shared.lock().input().put_unread(unread);
    }

    driver::start_device(&shared)?;
    if is_passthrough || !config.reads_input {
        runtime.spawn(poll_size(Arc::clone(&shared)));
    }
    Ok(shared)
}

fn find() -> io::Result<Handles> {
    // Such a program has a console too, but one that nobody sees.
    let output = io::stdout();
    if output.is_terminal() && !sys::is_console(&output) {
        return Err(io::Error::other(
            "this Cygwin or MSYS terminal is no console without `winpty`",
        ));
    }
    Handles::open()
}

/// Whatever `TERM` says, it is the console that reads our output.
fn built_in_type() -> Result<TerminalType> {
    TerminalType::from_entry(Entry::builtin("windows-console").expect("it is built in"))
}

fn check_for_vt(handles: &Handles, found: Modes) -> Result<()> {
    let has_vt = handles.set_modes(found.for_use(LineMode::Cbreak)).is_ok();
    handles.set_modes(found)?;
    let reason = "this console has no virtual terminal sequences: they need Windows 10 or later, \
                  with \"Use legacy console\" turned off in the window's properties";
    has_vt.then_some(()).ok_or_else(|| Error::terminal_type(reason))
}

async fn poll_size(shared: Arc<Shared>) {
    let closed = || shared.until_closed();
    while tokio::time::timeout(SIZE_POLL, closed()).await.is_err() {
        driver::follow_size(&shared);
    }
}
