//! The packages that the page loads, from npm. The screenshot tests use this too.

use std::path::Path;
use std::process::Command;

use ttyflow_net::Web;

/// Installs them in `folder`, and returns settings that serve them from there.
pub(crate) fn install(folder: &Path) -> Web {
    let install = Web::INSTALL_COMMAND.split(' ').skip(1);
    let options = ["--no-audit", "--no-fund", "--ignore-scripts", "--prefix"];
    let output = Command::new("npm").args(install).args(options).arg(folder).output();
    let output = output.expect("npm is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Web::new().node_modules(folder.join("node_modules")).unwrap()
}
