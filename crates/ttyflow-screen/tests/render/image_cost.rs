//! What images cost follows their cells, and neither the screen nor what has not changed.

use allocation_counter::measure;
use ttyflow_screen::{
    Canvas, Capabilities, Fit, Graphics, Image, ImageProtocol, ImageStatus, Placement, Rect,
    Renderer, Screen,
};

use crate::rig::entries::entry;
use crate::{PLAIN, XTERM};

const PROTOCOLS: [ImageProtocol; 5] = [
    ImageProtocol::HalfBlocks,
    ImageProtocol::Sixel { registers: 256 },
    ImageProtocol::Iterm2,
    ImageProtocol::KittyPlacements,
    ImageProtocol::KittyPlaceholders { is_through_tmux: false },
];

struct Program {
    canvas: Canvas,
    screen: Screen,
    renderer: Renderer,
    out: Vec<u8>,
}

impl Program {
    /// It shows a screen full of text.
    fn new(protocol: ImageProtocol, size: (u16, u16)) -> Self {
        let capabilities = Capabilities::new(&entry(XTERM)).unwrap();
        let profile = capabilities.profile("", |_| None, Default::default());
        let mut renderer = Renderer::new(capabilities, &profile);
        renderer.set_graphics(Graphics { protocol, ..Graphics::default() });
        let (canvas, screen) = (Canvas::new(size).unwrap(), Screen::new(size.into()));
        let mut program = Self { canvas, screen, renderer, out: Vec::new() };
        for row in 0..size.0 {
            program.canvas.put_str((row, 0), &format!("{row} text ").repeat(80), PLAIN);
        }
        program.show();
        program
    }

    fn put_icon(&mut self, at: (u16, u16)) {
        let icon = Image::from_rgb(1, 1, [at.0 as u8, at.1 as u8, 99]).unwrap();
        self.canvas.put_image_with(Rect::new(at, (1, 2)), &icon, Fit::Stretch).unwrap();
    }

    fn show(&mut self) {
        self.screen.paint(&mut self.canvas, Placement::new(self.screen.size().into()));
        self.out.clear();
        self.renderer.render(&mut self.screen, &mut self.out);
    }

    /// The bytes that are allocated to echo keys in the last row.
    fn cost_of_typing(&mut self) -> u64 {
        let mut echo = |col: u16| {
            self.canvas.put_str((self.canvas.size().rows() - 1, col), "#", PLAIN);
            self.show();
            assert!(self.out.contains(&b'#'));
        };
        (0..10).for_each(&mut echo);
        measure(|| (10..20).for_each(&mut echo)).bytes_total
    }
}

#[test]
fn an_icon_adds_little_to_a_large_screen() {
    for protocol in PROTOCOLS {
        let mut program = Program::new(protocol, (200, 500));
        let usage = measure(|| {
            program.put_icon((3, 3));
            program.show();
        });
        assert_eq!(program.renderer.image_status(), ImageStatus::Shown);
        // The cells take 1.2 MB. The peak includes the encoder's tables.
        assert!(usage.bytes_current < 50_000, "{protocol:?}: {usage:?}");
        assert!(usage.bytes_max < 700_000, "{protocol:?}: {usage:?}");
    }
}

#[test]
fn an_echo_beside_a_thousand_images_does_no_work_for_them() {
    for protocol in PROTOCOLS {
        let mut program = Program::new(protocol, (21, 100));
        (0..1000).for_each(|number| program.put_icon((number / 50, number % 50 * 2)));
        program.show();
        assert_eq!(program.renderer.image_status(), ImageStatus::Shown);
        // Going through a row of images, or through the placements, allocates.
        assert_eq!(program.cost_of_typing(), 0, "{protocol:?}");
    }
}
