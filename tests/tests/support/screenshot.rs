//! The pixels on an X server's screen.

use std::fs;
use std::path::Path;

use crate::xvfb::Xvfb;

pub(crate) struct Screenshot {
    pub(crate) width: usize,
    pub(crate) pixels: Vec<[u8; 3]>,
}

impl Screenshot {
    /// The server keeps its screen in a file, in the format of `xwd`.
    pub(crate) fn of(server: &Xvfb) -> Self {
        const COLOR_LENGTH: usize = 12;
        let file = fs::read(server.folder().join("Xvfb_screen0")).unwrap();
        let field = |index: usize| u32::from_be_bytes(file.as_chunks().0[index]) as usize;
        let (header, width, colors) = (field(0), field(4), field(19));
        let pixels = file[header + colors * COLOR_LENGTH..].as_chunks().0.iter();
        Self { width, pixels: pixels.map(|&[blue, green, red, _]| [red, green, blue]).collect() }
    }

    /// Keeps it for a person to look at, as `target/tmp/NAME.ppm`.
    pub(crate) fn save(&self, name: &str) {
        let header = format!("P6 {} {} 255\n", self.width, self.pixels.len() / self.width);
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.ppm"));
        fs::write(path, [header.as_bytes(), self.pixels.as_flattened()].concat()).unwrap();
    }
}
