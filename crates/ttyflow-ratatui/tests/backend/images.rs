//! The widget, and the pictures of `ratatui-image`.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::widgets::{Clear, Paragraph, Widget};
use ratatui_image::picker::{Picker, ProtocolType};
use ratatui_image::{Resize, StatefulImage};
use ttyflow::{Color, Fit, Image};
use ttyflow_ratatui::{ImageWidget, TtyflowBackend};
use ttyflow_test::{ImageProtocol, Setup, Snapshot, TestTerminal};

const RED: Option<Color> = Some(Color::Rgb(255, 0, 0));
const BLUE: Option<Color> = Some(Color::Rgb(0, 0, 255));
const AREA: Rect = Rect::new(4, 2, 20, 5);

type Ui = ratatui::Terminal<TtyflowBackend>;

async fn start() -> (TestTerminal, Ui) {
    let (user, terminal) = Setup::new().images(ImageProtocol::KittyPlaceholders).attach().await;
    (user, ratatui::Terminal::new(TtyflowBackend::new(&terminal)).unwrap())
}

async fn show(
    user: &TestTerminal,
    ui: &mut Ui,
    draw: impl FnOnce(&mut ratatui::Frame),
) -> Snapshot {
    super::draw_frame(ui, draw);
    ui.backend().terminal().flush().await.unwrap();
    tokio::time::sleep(std::time::Duration::from_secs(1)).await;
    user.snapshot()
}

/// 200 by 100 pixels, red on the left and blue on the right.
fn pixels() -> Vec<u8> {
    [[[255, 0, 0]; 100], [[0, 0, 255]; 100]].concat().concat().repeat(100)
}

#[tokio::test(start_paused = true)]
async fn the_widget_is_sent_once_and_can_be_covered_and_removed() {
    let (user, mut ui) = start().await;
    let image = Image::from_rgb(200, 100, pixels()).unwrap();
    let widget = ImageWidget::new(&image).fit(Fit::Stretch);
    let shown = show(&user, &mut ui, |frame| frame.render_widget(&widget, AREA)).await;
    assert_eq!(shown.images(), [ttyflow::Rect::new((2, 4), (5, 20))]);
    assert_eq!([shown.image_color((2, 4)), shown.image_color((6, 23))], [RED, BLUE]);

    let before = user.bytes_received();
    show(&user, &mut ui, |frame| frame.render_widget(&widget, AREA)).await;
    assert_eq!(user.bytes_received(), before);

    let shown = show(&user, &mut ui, |frame| {
        frame.render_widget(&widget, AREA);
        frame.render_widget(Paragraph::new("a b"), Rect::new(5, 3, 3, 1));
    });
    let shown = shown.await;
    assert_eq!(shown.row(3), "     a b");
    assert_eq!([4, 6, 8].map(|col| shown.image_color((3, col))), [RED, None, RED]);

    assert_eq!(show(&user, &mut ui, |_| {}).await.images(), []);
}

#[tokio::test(start_paused = true)]
async fn ratatui_image_keeps_its_picture_in_each_of_its_protocols() {
    for protocol in [ProtocolType::Kitty, ProtocolType::Sixel, ProtocolType::Iterm2] {
        let (user, mut ui) = start().await;
        let mut picker = Picker::halfblocks();
        picker.set_protocol_type(protocol);
        let source = image::RgbImage::from_raw(200, 100, pixels()).unwrap();
        let mut state = picker.new_resize_protocol(source.into());
        let mut draw = |frame: &mut ratatui::Frame, area| {
            frame.render_stateful_widget(
                StatefulImage::new().resize(Resize::Fit(None)),
                area,
                &mut state,
            );
        };

        let shown = show(&user, &mut ui, |frame| draw(frame, AREA)).await;
        assert_eq!(shown.images(), [ttyflow::Rect::new((2, 4), (5, 20))], "{protocol:?}");
        assert_eq!([shown.image_color((2, 4)), shown.image_color((6, 23))], [RED, BLUE]);
        assert_eq!(shown.text(), "");

        let moved = Rect { x: 5, ..AREA };
        let shown = show(&user, &mut ui, |frame| draw(frame, moved)).await;
        assert_eq!(shown.images(), [ttyflow::Rect::new((2, 5), (5, 20))], "{protocol:?}");
        assert_eq!([14, 15].map(|col| shown.image_color((4, col))), [RED, BLUE], "{protocol:?}");

        let shown = show(&user, &mut ui, |frame| frame.render_widget(Clear, moved)).await;
        assert_eq!(shown.images(), [], "{protocol:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_command_beside_an_image_in_a_symbol_does_not_reach_the_terminal() {
    let (user, mut ui) = start().await;
    let shown = show(&user, &mut ui, |frame| {
        let symbol = "\x1b]2;title\x07\x1b[2X\x1bPq#0;2;100;0;0!20~\x1b\\\x1b]52;c;aGk=\x07";
        frame.buffer_mut()[(0, 0)].set_symbol(symbol);
    });
    let shown = shown.await;
    assert_eq!(shown.images().len(), 1);
    assert_eq!((shown.title(), shown.clipboard()), (None, None));
}

#[tokio::test(start_paused = true)]
async fn wide_text_over_a_picture_of_ratatui_image_stays_when_the_popup_shrinks() {
    let (user, mut ui) = start().await;
    let mut picker = Picker::halfblocks();
    picker.set_protocol_type(ProtocolType::Kitty);
    let source = image::RgbImage::from_raw(200, 100, pixels()).unwrap();
    let mut state = picker.new_resize_protocol(source.into());
    for (width, text) in [(0, ""), (8, "        日本 x"), (7, "        日本 x")] {
        let shown = show(&user, &mut ui, |frame| {
            frame.render_stateful_widget(StatefulImage::new(), AREA, &mut state);
            let popup = Rect::new(8, 3, width, 1);
            frame.render_widget(Clear, popup);
            frame.render_widget(Paragraph::new("日本 x"), popup);
        });
        assert_eq!(shown.await.row(3), text);
    }
}

#[test]
fn on_another_backend_the_widget_does_not_keep_every_image() {
    // Zeroed pages that are never touched take no memory.
    let huge = || Image::from_rgba(8192, 4096, vec![0; 4 * Image::MAX_PIXELS]).unwrap();
    let mut buffer = Buffer::empty(AREA);
    let mut render = |image: Image| ImageWidget::new(&image).render(AREA, &mut buffer);
    let first = huge();
    let watched = ttyflow_image::WeakImage::new(&first);
    render(first);
    assert!(watched.is_alive());
    (0..5).for_each(|_| render(huge()));
    assert!(!watched.is_alive());
}
