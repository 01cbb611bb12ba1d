//! The files of xterm.js, and where a browser gets them.

use std::io::ErrorKind::NotFound;
use std::net::IpAddr;
use std::path::Path;
use std::{fs, io};

use hyper::body::Bytes;

use super::origin::host_name;
use super::settings::Web;
use crate::error::Error;

pub(super) const SCRIPT: &str = "text/javascript; charset=utf-8";
const STYLE: &str = "text/css; charset=utf-8";

const CDN: &str = "https://cdn.jsdelivr.net/npm/@xterm/";

/// A file of an npm package under `@xterm`.
struct Asset {
    package: &'static str,
    version: &'static str,
    file: &'static str,
    media_type: &'static str,
    integrity: &'static str,
}

/// Without this package the page shows images in half blocks, so a folder may lack it.
const OPTIONAL_PACKAGE: &str = "addon-image";

const ASSETS: [Asset; 4] = [
    Asset {
        package: "xterm",
        version: "6.0.0",
        file: "css/xterm.css",
        media_type: STYLE,
        integrity: "sha384-n2n7twoohnW+d3myBKaUgl7DSiwidw6MkQy9oesGzkPpMjejKRR3XlnD+5yCdtBD",
    },
    Asset {
        package: "xterm",
        version: "6.0.0",
        file: "lib/xterm.js",
        media_type: SCRIPT,
        integrity: "sha384-f/1U6Z9wM4D71a5eRXEZnyOTMOvjqxr2XLwh+Go1OvIl3L3tOcvUrzudnhbECwl4",
    },
    Asset {
        package: "addon-fit",
        version: "0.11.0",
        file: "lib/addon-fit.js",
        media_type: SCRIPT,
        integrity: "sha384-txoiwu4RR2GD3qySbaj+BbzibkLbSJRcfqGYMu6z1EqHil4A2dyBiBW5dlacG6OR",
    },
    Asset {
        package: OPTIONAL_PACKAGE,
        version: "0.9.0",
        file: "lib/addon-image.js",
        media_type: SCRIPT,
        integrity: "sha384-A0PSF1Lj/V7OlfamYmcJj3t0ncwvdrr98hHE84Byzdlov+oKltItc43WKEcQZUb5",
    },
];

#[derive(Clone, Default)]
pub(super) enum Scripts {
    /// From the CDN for a page on loopback, whose visitor is the operator. Others get none, since
    /// nobody has agreed to show them to a third party.
    #[default]
    Unchosen,
    Cdn,
    /// The contents of [`ASSETS`].
    Local(Vec<Bytes>),
}

impl Scripts {
    pub(super) fn from_folder(node_modules: &Path) -> Result<Self, Error> {
        let files = ASSETS.iter().map(|asset| {
            let path = node_modules.join("@xterm").join(asset.package).join(asset.file);
            match fs::read(&path) {
                Ok(bytes) => Ok(bytes.into()),
                Err(cause) if cause.kind() != NotFound => Err(Error::file(path, cause)),
                Err(_) if asset.package == OPTIONAL_PACKAGE => Ok(Bytes::new()),
                Err(cause) => {
                    let advice = format!("{cause}. To install it, run: {}", Web::INSTALL_COMMAND);
                    Err(Error::file(path, io::Error::new(NotFound, advice)))
                }
            }
        });
        files.collect::<Result<_, _>>().map(Self::Local)
    }

    /// Whether a page that was reached as `host` may load them.
    pub(super) fn are_for(&self, host: Option<&str>) -> bool {
        !matches!(self, Self::Unchosen) || host.is_some_and(is_loopback)
    }

    /// The media type and the contents of a local file. `name` is only compared, never opened.
    pub(super) fn file(&self, name: &str) -> Option<(&'static str, Bytes)> {
        let Self::Local(files) = self else { return None };
        let (asset, bytes) = ASSETS.iter().zip(files).find(|(asset, _)| asset.file == name)?;
        Some((asset.media_type, bytes.clone()))
    }

    /// What the page's security policy has to allow, besides its own server.
    pub(super) fn third_party(&self) -> Option<&'static str> {
        (!matches!(self, Self::Local(_))).then_some(CDN)
    }

    /// The elements that load them.
    pub(super) fn tags(&self) -> String {
        let tag = |Asset { package, version, file, integrity, media_type }: &Asset| {
            let source = match self {
                Self::Local(_) => format!(r#""?asset={file}""#),
                Self::Unchosen | Self::Cdn => format!(
                    "\"{CDN}{package}@{version}/{file}\" \
                     integrity=\"{integrity}\" crossorigin=\"anonymous\""
                ),
            };
            match *media_type {
                STYLE => format!(r#"<link rel="stylesheet" href={source}>"#),
                _ => format!("<script src={source}></script>"),
            }
        };
        ASSETS.each_ref().map(tag).join("\n")
    }
}

fn is_loopback(host: &str) -> bool {
    host_name(host).is_some_and(|name| {
        name.rsplit('.').next() == Some("localhost")
            || name.parse().is_ok_and(|address: IpAddr| address.is_loopback())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_command_installs_the_versions_that_are_pinned() {
        let mut packages =
            ASSETS.map(|it| format!("@xterm/{}@{}", it.package, it.version)).to_vec();
        packages.dedup();
        assert_eq!(Web::INSTALL_COMMAND, format!("npm install {}", packages.join(" ")));
    }
}
