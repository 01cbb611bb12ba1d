//! A file that only its owner can open, which `std` cannot make.

use std::io::{self, ErrorKind};
use std::os::windows::ffi::OsStrExt;
use std::os::windows::io::{FromRawHandle, OwnedHandle};
use std::path::Path;
use std::ptr::null_mut;

use windows_sys::Win32::Foundation::{INVALID_HANDLE_VALUE, LocalFree};
use windows_sys::Win32::Security::Authorization::{
    ConvertStringSecurityDescriptorToSecurityDescriptorW, SDDL_REVISION_1,
};
use windows_sys::Win32::Security::SECURITY_ATTRIBUTES;
use windows_sys::Win32::Storage::FileSystem::{CREATE_NEW, CreateFileW, FILE_ATTRIBUTE_NORMAL};
use windows_sys::w;

use super::check;

/// Makes an empty file, unless there is one.
pub(crate) fn create_private(path: &Path) -> io::Result<()> {
    // All access for whoever owns it, and nothing inherited from its folder.
    let access_list = w!("D:P(A;;FA;;;S-1-3-4)");
    let name: Vec<u16> = path.as_os_str().encode_wide().chain([0]).collect();
    let mut attributes = SECURITY_ATTRIBUTES {
        nLength: size_of::<SECURITY_ATTRIBUTES>() as u32,
        ..SECURITY_ATTRIBUTES::default()
    };
    // SAFETY: Both strings end in a NUL. The descriptor is freed once, after its last use, and a
    // valid handle is new and so ours to close.
    let created = unsafe {
        check(ConvertStringSecurityDescriptorToSecurityDescriptorW(
            access_list,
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
