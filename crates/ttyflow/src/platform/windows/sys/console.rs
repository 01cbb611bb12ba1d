//! The calls on a console.

use std::fs::File;
use std::os::windows::io::{AsHandle, AsRawHandle, BorrowedHandle};
use std::sync::LazyLock;
use std::{io, mem, ptr};

use ttyflow_screen::{Position, Rect};
use windows_sys::Win32::Foundation::{
    ERROR_INVALID_HANDLE, ERROR_PIPE_NOT_CONNECTED, FARPROC, HANDLE,
};
use windows_sys::Win32::Globalization::MultiByteToWideChar;
use windows_sys::Win32::System::Console::{
    CONSOLE_SCREEN_BUFFER_INFO, FOCUS_EVENT, GetConsoleCP, GetConsoleMode, GetConsoleOutputCP,
    GetConsoleScreenBufferInfo, GetConsoleTitleW, GetNumberOfConsoleInputEvents, INPUT_RECORD,
    KEY_EVENT, MOUSE_EVENT, ReadConsoleInputW, SetConsoleCP, SetConsoleMode, SetConsoleOutputCP,
    SetConsoleTitleW, WINDOW_BUFFER_SIZE_EVENT, WriteConsoleW,
};
use windows_sys::Win32::System::LibraryLoader::{GetModuleHandleW, GetProcAddress};
use windows_sys::core::BOOL;
use windows_sys::{s, w};

use super::check;
use crate::platform::console::{KeyRecord, Modes, MouseRecord, Record};

type ReadInputEx = unsafe extern "system" fn(HANDLE, *mut INPUT_RECORD, u32, *mut u32, u16) -> BOOL;
const CONSOLE_READ_NOWAIT: u16 = 2;

/// `ReadConsoleInputExW` is documented, but is in no import library. Wine's only aborts.
static READ_INPUT_EX: LazyLock<Option<ReadInputEx>> = LazyLock::new(|| {
    // SAFETY: Each name ends in a NUL. Both DLLs are always loaded, and the type is as documented.
    unsafe {
        let wine = GetProcAddress(GetModuleHandleW(w!("ntdll.dll")), s!("wine_get_version"));
        let found = GetProcAddress(GetModuleHandleW(w!("kernel32.dll")), s!("ReadConsoleInputExW"));
        mem::transmute::<FARPROC, Option<ReadInputEx>>(found.filter(|_| wine.is_none()))
    }
});

/// The input buffer and the screen buffer of the process's console.
pub(crate) struct Handles {
    input: File,
    output: File,
}

impl Handles {
    /// These names lead to the console wherever the standard streams do.
    pub(crate) fn open() -> io::Result<Self> {
        let open = |name| File::options().read(true).write(true).open(name);
        Ok(Self { input: open("CONIN$")?, output: open("CONOUT$")? })
    }

    /// It is signalled while there are records.
    pub(crate) fn input(&self) -> BorrowedHandle<'_> {
        self.input.as_handle()
    }

    pub(crate) fn modes(&self) -> io::Result<Modes> {
        Ok(Modes { input: mode(&self.input)?, output: mode(&self.output)? })
    }

    /// Tries both, even if the first fails.
    pub(crate) fn set_modes(&self, modes: Modes) -> io::Result<()> {
        let set = |file: &File, mode| {
            // SAFETY: The handle is open.
            check_console(unsafe { SetConsoleMode(file.as_raw_handle(), mode) })
        };
        let input = set(&self.input, modes.input);
        let output = set(&self.output, modes.output);
        if modes.has_echo_alone() { output } else { input.and(output) }
    }

    /// The part of the screen buffer that is shown.
    pub(crate) fn window(&self) -> io::Result<Rect> {
        let mut info = CONSOLE_SCREEN_BUFFER_INFO::default();
        // SAFETY: The handle is open, and `info` is there to be written.
        check_console(unsafe {
            GetConsoleScreenBufferInfo(self.output.as_raw_handle(), &mut info)
        })?;
        let edges = info.srWindow;
        let length = |first: i16, last: i16| unsigned(last.saturating_sub(first).saturating_add(1));
        let size = (length(edges.Top, edges.Bottom), length(edges.Left, edges.Right));
        Ok(Rect::new((unsigned(edges.Top), unsigned(edges.Left)), size))
    }

    /// Takes at most `limit` records. It does not wait for any.
    pub(crate) fn read(&self, limit: u32) -> io::Result<Vec<Record>> {
        let input = self.input.as_raw_handle();
        let mut count = 0;
        // SAFETY: The handle is open, and `count` is there to be written.
        check_console(unsafe { GetNumberOfConsoleInputEvents(input, &mut count) })?;
        let room = count.min(limit);
        if room == 0 {
            return Ok(Vec::new());
        }
        let mut records = vec![INPUT_RECORD::default(); room as usize];
        // SAFETY: The same, and the buffer holds `room` records.
        check_console(unsafe {
            match *READ_INPUT_EX {
                // Another process may have taken the records since they were counted.
                Some(read) => {
                    read(input, records.as_mut_ptr(), room, &mut count, CONSOLE_READ_NOWAIT)
                }
                None => ReadConsoleInputW(input, records.as_mut_ptr(), room, &mut count),
            }
        })?;
        Ok(records.iter().take(count as usize).map(|record| self.convert(record)).collect())
    }

    /// Blocks until all is written, which takes as long as the user is selecting text.
    pub(crate) fn write_all(&self, mut units: &[u16]) -> io::Result<()> {
        while !units.is_empty() {
            let output = self.output.as_raw_handle();
            let length = units.len().try_into().unwrap_or(u32::MAX);
            let mut count = 0;
            // SAFETY: The handle is open, and `units` has at least `length` units.
            check_console(unsafe {
                WriteConsoleW(output, units.as_ptr(), length, &mut count, ptr::null())
            })?;
            if count == 0 {
                return Err(io::ErrorKind::WriteZero.into());
            }
            units = units.get(count as usize..).unwrap_or_default();
        }
        Ok(())
    }

    fn convert(&self, record: &INPUT_RECORD) -> Record {
        // SAFETY: Every member of the unions is made of integers, and the record began as zeros.
        let (key, unit, mouse, focus) = unsafe {
            let event = &record.Event;
            (event.KeyEvent, event.KeyEvent.uChar.UnicodeChar, event.MouseEvent, event.FocusEvent)
        };
        match record.EventType.into() {
            KEY_EVENT => Record::Key(KeyRecord {
                virtual_key: key.wVirtualKeyCode,
                scan_code: key.wVirtualScanCode,
                unit,
                is_down: key.bKeyDown != 0,
                // The high word is for input methods.
                control_keys: key.dwControlKeyState as u16,
                repeats: key.wRepeatCount,
            }),
            MOUSE_EVENT => {
                let corner = self.window().map_or(Position::default(), Rect::position);
                Record::Mouse(MouseRecord {
                    row: unsigned(mouse.dwMousePosition.Y).saturating_sub(corner.row()),
                    col: unsigned(mouse.dwMousePosition.X).saturating_sub(corner.col()),
                    buttons: mouse.dwButtonState,
                    control_keys: mouse.dwControlKeyState,
                    flags: mouse.dwEventFlags,
                })
            }
            FOCUS_EVENT => Record::Focus(focus.bSetFocus != 0),
            WINDOW_BUFFER_SIZE_EVENT => Record::Resize,
            _ => Record::Other,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct CodePages {
    input: u32,
    output: u32,
}

impl CodePages {
    pub(crate) fn current() -> Self {
        // SAFETY: These take no arguments.
        unsafe { Self { input: GetConsoleCP(), output: GetConsoleOutputCP() } }
    }

    /// Reads what a program has written for the console in its output code page.
    pub(crate) fn decode(self, bytes: &[u8]) -> String {
        // No code page gives more units than it has bytes.
        let mut units = vec![0; bytes.len()];
        let length = i32::try_from(bytes.len()).unwrap_or(i32::MAX);
        // SAFETY: Both buffers have at least that length.
        let count = unsafe {
            MultiByteToWideChar(self.output, 0, bytes.as_ptr(), length, units.as_mut_ptr(), length)
        };
        String::from_utf16_lossy(&units[..count.try_into().unwrap_or(0)])
    }

    pub(crate) fn set(self) -> io::Result<()> {
        // SAFETY: These take any number.
        check_console(unsafe { SetConsoleCP(self.input) & SetConsoleOutputCP(self.output) })
    }
}

/// The title of the console's window, with a NUL after it. The console has no stack of titles.
#[derive(PartialEq, Eq)]
pub(crate) struct Title(Vec<u16>);

impl Title {
    /// Longer titles are cut short.
    const MAX_LEN: u32 = 4096;

    pub(crate) fn current() -> Self {
        let mut units = vec![0; Self::MAX_LEN as usize + 1];
        // SAFETY: The buffer holds more than `MAX_LEN` units.
        let length = unsafe { GetConsoleTitleW(units.as_mut_ptr(), Self::MAX_LEN) };
        units.truncate(length.min(Self::MAX_LEN) as usize);
        units.push(0);
        Self(units)
    }

    pub(crate) fn set(&self) -> io::Result<()> {
        // SAFETY: The text ends in a NUL.
        check_console(unsafe { SetConsoleTitleW(self.0.as_ptr()) })
    }
}

pub(crate) fn is_console(handle: &impl AsRawHandle) -> bool {
    mode(handle).is_ok()
}

fn mode(handle: &impl AsRawHandle) -> io::Result<u32> {
    let mut mode = 0;
    // SAFETY: A handle that is no console's only makes it fail, and `mode` is there to be written.
    check_console(unsafe { GetConsoleMode(handle.as_raw_handle(), &mut mode) })?;
    Ok(mode)
}

/// A console that is gone counts as a terminal that has hung up.
fn check_console(succeeded: BOOL) -> io::Result<()> {
    check(succeeded).map_err(|error| match error.raw_os_error().map(i32::cast_unsigned) {
        Some(ERROR_INVALID_HANDLE | ERROR_PIPE_NOT_CONNECTED) => {
            io::Error::new(io::ErrorKind::BrokenPipe, error)
        }
        _ => error,
    })
}

fn unsigned(number: i16) -> u16 {
    number.try_into().unwrap_or(0)
}
