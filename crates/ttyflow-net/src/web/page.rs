//! The page, and the files of xterm.js that it loads.

use std::fs;
use std::io::ErrorKind::NotFound;
use std::path::Path;

use hyper::StatusCode;
use hyper::body::Bytes;
use hyper::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, REFERRER_POLICY};

use super::appearance::Appearance;
use super::response::{HttpResponse, content, set, text};
use crate::error::Error;

const SCRIPT: &str = "text/javascript; charset=utf-8";
const STYLE: &str = "text/css; charset=utf-8";

/// xterm.js styles its rows inline. No other site may frame the page and steer keys into it.
/// The add-on for images decodes them in WebAssembly.
const POLICY: &str = "default-src 'none'; connect-src 'self'; img-src data:; \
    script-src 'self' 'wasm-unsafe-eval' https://cdn.jsdelivr.net/npm/@xterm/; \
    style-src 'self' 'unsafe-inline' https://cdn.jsdelivr.net/npm/@xterm/; \
    base-uri 'none'; frame-ancestors 'self'";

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

const ASSETS: [Asset; 5] = [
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
        package: "addon-unicode11",
        version: "0.9.0",
        file: "lib/addon-unicode11.js",
        media_type: SCRIPT,
        integrity: "sha384-s7G1tpQVHxwemnFdH7ZEOPEAMxRSbFGsvrhaHpxYuMssFdike2DQuIBzg43+p5/3",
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
pub(super) struct Page {
    /// The contents of [`ASSETS`], if they are served from here.
    local: Option<Vec<Bytes>>,
}

impl Page {
    pub(super) fn from_folder(node_modules: &Path) -> Result<Self, Error> {
        let files = ASSETS.iter().map(|asset| {
            let path = node_modules.join("@xterm").join(asset.package).join(asset.file);
            match fs::read(&path) {
                Err(cause) if cause.kind() == NotFound && asset.package == OPTIONAL_PACKAGE => {
                    Ok(Bytes::new())
                }
                read => read.map(Bytes::from).map_err(|cause| Error::file(path, cause)),
            }
        });
        Ok(Self { local: Some(files.collect::<Result<_, _>>()?) })
    }

    /// The file called `name`. The name is only compared, never opened.
    pub(super) fn asset(&self, name: &str) -> HttpResponse {
        if name == "page.js" {
            return content(SCRIPT, include_str!("page.js"));
        }
        let mut files = ASSETS.iter().zip(self.local.iter().flatten());
        let Some((asset, bytes)) = files.find(|(asset, _)| asset.file == name) else {
            return text(StatusCode::NOT_FOUND, "There is no such file.");
        };
        let mut response = content(asset.media_type, bytes.clone());
        set(&mut response, CACHE_CONTROL, "max-age=3600");
        response
    }

    pub(super) fn html(&self, appearance: &Appearance) -> HttpResponse {
        let tags = ASSETS.each_ref().map(|asset| self.tag(asset)).join("\n");
        let html = include_str!("page.html")
            .replace("<!-- xterm.js -->", &tags)
            .replace("<!-- title -->", &appearance.title())
            .replace(r#"id="terminal""#, &format!(r#"id="terminal"{}"#, appearance.attributes()));
        let mut response = content("text/html; charset=utf-8", html);
        set(&mut response, CONTENT_SECURITY_POLICY, POLICY);
        // The page's URL may hold a token.
        set(&mut response, REFERRER_POLICY, "same-origin");
        response
    }

    fn tag(&self, asset: &Asset) -> String {
        let Asset { package, version, file, integrity, media_type } = asset;
        let source = match self.local {
            Some(_) => format!(r#""?asset={file}""#),
            None => format!(
                "\"https://cdn.jsdelivr.net/npm/@xterm/{package}@{version}/{file}\" \
                 integrity=\"{integrity}\" crossorigin=\"anonymous\""
            ),
        };
        match *media_type {
            STYLE => format!(r#"<link rel="stylesheet" href={source}>"#),
            _ => format!("<script src={source}></script>"),
        }
    }
}
