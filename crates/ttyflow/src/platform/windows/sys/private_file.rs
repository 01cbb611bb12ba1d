//! A file that only its owner can open, which `std` cannot make.

use std::io::{self, ErrorKind};
use std::os::windows::ffi::OsStrExt;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::path::Path;
use std::ptr::null_mut;
use std::slice;

use windows_sys::Win32::Foundation::{INVALID_HANDLE_VALUE, LocalFree};
use windows_sys::Win32::Globalization::lstrlenW;
use windows_sys::Win32::Security::Authorization::{
    ConvertSidToStringSidW, ConvertStringSecurityDescriptorToSecurityDescriptorW, SDDL_REVISION_1,
};
use windows_sys::Win32::Security::{
    GetTokenInformation, SECURITY_ATTRIBUTES, TOKEN_QUERY, TOKEN_USER, TokenUser,
};
use windows_sys::Win32::Storage::FileSystem::{CREATE_NEW, CreateFileW, FILE_ATTRIBUTE_NORMAL};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, OpenProcessToken};

use super::check;

/// Makes an empty file, unless there is one.
pub(crate) fn create_private(path: &Path) -> io::Result<()> {
    // All access for this user, and nothing inherited from the folder.
    let access_list: Vec<u16> = format!("D:P(A;;FA;;;{})\0", user_id()?).encode_utf16().collect();
    let name: Vec<u16> = path.as_os_str().encode_wide().chain([0]).collect();
    let mut attributes = SECURITY_ATTRIBUTES {
        nLength: size_of::<SECURITY_ATTRIBUTES>() as u32,
        ..SECURITY_ATTRIBUTES::default()
    };
    // SAFETY: Both strings end in a NUL. The descriptor is freed once, after its last use, and a
    // valid handle is new and so ours to close.
    let created = unsafe {
        check(ConvertStringSecurityDescriptorToSecurityDescriptorW(
            access_list.as_ptr(),
            SDDL_REVISION_1,
            &mut attributes.lpSecurityDescriptor,
            null_mut(),
        ))?;
        let (name, kind) = (name.as_ptr(), FILE_ATTRIBUTE_NORMAL);
        let file = CreateFileW(name, 0, 0, &attributes, CREATE_NEW, kind, null_mut());
        let created = check((file != INVALID_HANDLE_VALUE).into());
        LocalFree(attributes.lpSecurityDescriptor);
        created.map(|()| drop(OwnedHandle::from_raw_handle(file)))
    };
    created
        .or_else(|error| if error.kind() == ErrorKind::AlreadyExists { Ok(()) } else { Err(error) })
}

/// The security identifier (SID) of the user that the process runs as, such as `S-1-5-21-…`.
fn user_id() -> io::Result<String> {
    let (mut token, mut text, mut length) = (null_mut(), null_mut(), 0);
    // The identifier, of at most 68 bytes, is written behind the structure that points to it.
    let mut user = [TOKEN_USER::default(); 16];
    // SAFETY: The token is new and so ours to close. `user` has the size that is given, and outlives
    // the pointer into it. The text ends in a NUL, and is freed once, after it has been copied.
    unsafe {
        check(OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &mut token))?;
        let token = OwnedHandle::from_raw_handle(token);
        let (size, buffer) = (size_of_val(&user) as u32, user.as_mut_ptr().cast());
        check(GetTokenInformation(token.as_raw_handle(), TokenUser, buffer, size, &mut length))?;
        check(ConvertSidToStringSidW(user[0].User.Sid, &mut text))?;
        let id = String::from_utf16_lossy(slice::from_raw_parts(text, lstrlenW(text) as usize));
        LocalFree(text.cast());
        Ok(id)
    }
}
