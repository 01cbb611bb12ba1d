//! Asks the C library about the user's locale, and leaves the process's own as it is.

use std::ffi::CStr;

/// The name of the character set of the locale that the environment names, if that is installed.
pub(in crate::platform::unix) fn codeset() -> Option<String> {
    // SAFETY: The name is a C string, and a null base asks for a new locale.
    let locale =
        unsafe { libc::newlocale(libc::LC_CTYPE_MASK, c"".as_ptr(), std::ptr::null_mut()) };
    if locale.is_null() {
        return None;
    }
    // SAFETY: `locale` is valid, and is this thread's only until the previous one is put back.
    // `nl_langinfo` never returns null, and its text is copied before the locale is freed.
    unsafe {
        let previous = libc::uselocale(locale);
        let name = CStr::from_ptr(libc::nl_langinfo(libc::CODESET)).to_string_lossy().into_owned();
        libc::uselocale(previous);
        libc::freelocale(locale);
        Some(name)
    }
}
