//! What a process has one of: its control handler, its standard streams and its end.

use std::ffi::c_void;
use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle, RawHandle};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{io, ptr};

use windows_sys::Win32::System::Console::{
    CTRL_BREAK_EVENT, CTRL_C_EVENT, GenerateConsoleCtrlEvent, GetStdHandle, STD_ERROR_HANDLE,
    STD_HANDLE, STD_OUTPUT_HANDLE, SetConsoleCtrlHandler, SetStdHandle,
};
use windows_sys::Win32::System::Diagnostics::Debug::{
    EXCEPTION_CONTINUE_SEARCH, EXCEPTION_POINTERS, LPTOP_LEVEL_EXCEPTION_FILTER,
    SetUnhandledExceptionFilter,
};
use windows_sys::Win32::System::Threading::{GetCurrentThreadId, OpenThread, THREAD_SYNCHRONIZE};
use windows_sys::core::BOOL;

use super::check;

/// What the console tells its processes, each time on a new thread.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Control {
    Interrupt,
    Break,
    /// The window is closing or the session is ending, and the process with it.
    Close,
}

/// Has `handler` called before those that are there already. It returns whether to pass them over,
/// and with them the default one, which ends the process. Only the first handler counts.
pub(crate) fn on_control(handler: fn(Control) -> bool) -> io::Result<()> {
    static HANDLER: OnceLock<fn(Control) -> bool> = OnceLock::new();
    extern "system" fn run(event: u32) -> BOOL {
        let control = match event {
            CTRL_C_EVENT => Control::Interrupt,
            CTRL_BREAK_EVENT => Control::Break,
            _ => Control::Close,
        };
        HANDLER.get().is_some_and(|handler| handler(control)).into()
    }
    HANDLER.get_or_init(|| handler);
    // SAFETY: `run` lives as long as the process, and a panic in it aborts.
    check(unsafe { SetConsoleCtrlHandler(Some(run), 1) })
}

/// Has `action` called when an exception is about to end the process, ahead of any filter that is
/// there already. It may have little stack. Only the first call counts.
pub(crate) fn on_crash(action: fn()) {
    static FILTER: OnceLock<(fn(), LPTOP_LEVEL_EXCEPTION_FILTER)> = OnceLock::new();
    unsafe extern "system" fn run(exception: *const EXCEPTION_POINTERS) -> i32 {
        let Some(&(action, previous)) = FILTER.get() else { return EXCEPTION_CONTINUE_SEARCH };
        action();
        // SAFETY: The previous filter gets what the system would have given it.
        previous.map_or(EXCEPTION_CONTINUE_SEARCH, |previous| unsafe { previous(exception) })
    }
    // SAFETY: `run` lives as long as the process, and a panic in it aborts.
    FILTER.get_or_init(|| (action, unsafe { SetUnhandledExceptionFilter(Some(run)) }));
}

/// Sends Ctrl-C to every process on the console.
pub(crate) fn send_interrupt() -> io::Result<()> {
    // SAFETY: It takes only numbers.
    check(unsafe { GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0) })
}

/// A handle that is signalled once the calling thread has ended.
pub(crate) fn current_thread() -> io::Result<OwnedHandle> {
    // SAFETY: The result is null, or a new handle that is ours.
    let handle = unsafe {
        HandleOrNull::from_raw_handle(OpenThread(THREAD_SYNCHRONIZE, 0, GetCurrentThreadId()))
    };
    handle.try_into().map_err(|_| io::Error::last_os_error())
}

static AT_EXIT: OnceLock<fn()> = OnceLock::new();
static IS_EXITING: AtomicBool = AtomicBool::new(false);

/// `std::process::exit` passes over the C library's `atexit`, but the loader still calls the TLS
/// callbacks, which the linker gathers from these sections.
#[used]
// SAFETY: The section is a list of pointers to functions of this type.
#[unsafe(link_section = ".CRT$XLB")]
static TLS_CALLBACK: extern "system" fn(*mut c_void, u32, *mut c_void) = {
    extern "system" fn run(_module: *mut c_void, reason: u32, _reserved: *mut c_void) {
        const DLL_PROCESS_DETACH: u32 = 0;
        if let Some(action) = AT_EXIT.get().filter(|_| reason == DLL_PROCESS_DETACH) {
            IS_EXITING.store(true, Ordering::Relaxed);
            action();
        }
    }
    run
};

/// Has `action` called as the process ends. Only the first call counts.
///
/// Windows has ended every other thread by then, wherever it was and whatever lock it held.
pub(crate) fn at_exit(action: fn()) {
    // SAFETY: It reads a static. The linker would leave out one that nothing refers to.
    unsafe { ptr::read_volatile(&raw const TLS_CALLBACK) };
    AT_EXIT.get_or_init(|| action);
}

/// Whether this is the last thread of a process that is ending.
pub(crate) fn is_exiting() -> bool {
    IS_EXITING.load(Ordering::Relaxed)
}

/// A standard stream, and where it led when this was made.
pub(crate) struct Stream {
    which: STD_HANDLE,
    /// The handle, as the number that it is.
    found: usize,
}

impl Stream {
    pub(crate) fn output_and_error() -> [Self; 2] {
        [STD_OUTPUT_HANDLE, STD_ERROR_HANDLE].map(|which| {
            // SAFETY: It takes only a number.
            Self { which, found: unsafe { GetStdHandle(which) } as usize }
        })
    }

    /// Any thread may go on using a handle that it got from here, so that is never closed.
    pub(crate) fn lead_to(&self, target: &'static impl AsRawHandle) -> io::Result<()> {
        // SAFETY: The handle stays open for as long as the process lives.
        check(unsafe { SetStdHandle(self.which, target.as_raw_handle()) })
    }

    pub(crate) fn lead_back(&self) -> io::Result<()> {
        // SAFETY: The handle was this stream's, and nothing here has closed it.
        check(unsafe { SetStdHandle(self.which, self.as_raw_handle()) })
    }
}

impl AsRawHandle for Stream {
    fn as_raw_handle(&self) -> RawHandle {
        self.found as RawHandle
    }
}
