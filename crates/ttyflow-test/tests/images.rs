//! Images, through each protocol, from the application's calls to what the terminal shows.

use std::time::Duration;

use futures::StreamExt;
use tokio::time::{Instant, sleep};
use ttyflow::{Canvas, Color, Fit, Image, Options, PixelSize, Rect, Style, Terminal};
use ttyflow_test::ImageProtocol::{self, Iterm2, KittyPlaceholders, KittyPlacements, Sixel};
use ttyflow_test::{Setup, Snapshot, TestTerminal};

const ALL: [ImageProtocol; 4] = [KittyPlaceholders, KittyPlacements, Sixel, Iterm2];
const COLORS: [[u8; 3]; 4] = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 0]];

fn area() -> Rect {
    Rect::new((2, 4), (10, 20))
}

fn color([red, green, blue]: [u8; 3]) -> Color {
    Color::Rgb(red, green, blue)
}

/// A square with a colour in each quarter.
fn quarters() -> Image {
    Image::from_rgb(2, 2, COLORS.concat()).unwrap()
}

/// It cannot be compressed, and so is the most that an image of its size can cost.
fn noise(seed: u64) -> Image {
    let mut bytes = vec![0; 400 * 400 * 3];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    Image::from_rgb(400, 400, bytes).unwrap()
}

async fn settled(user: &TestTerminal, terminal: &Terminal) -> Snapshot {
    terminal.flush().await.unwrap();
    sleep(Duration::from_secs(1)).await;
    user.snapshot()
}

#[track_caller]
fn assert_quarters(shown: &Snapshot, area: Rect) {
    assert_eq!(shown.images(), [area]);
    let (top, left, bottom, right) = (area.top(), area.left(), area.bottom() - 1, area.right() - 1);
    let corners = [(top, left), (top, right), (bottom, left), (bottom, right)];
    assert_eq!(corners.map(|at| shown.image_color(at)), COLORS.map(|it| Some(color(it))));
}

#[tokio::test(start_paused = true)]
async fn an_image_is_sent_once_and_comes_back_after_a_resize_and_a_loan() {
    for protocol in ALL {
        let (user, terminal) = Setup::new().images(protocol).attach().await;
        let (mut screen, image) = (terminal.screen(), quarters());
        screen.put_image(area(), &image).unwrap();
        screen.refresh();
        assert_quarters(&settled(&user, &terminal).await, area());
        assert_eq!(terminal.pixel_size(), Some(PixelSize::new(800, 480)));

        let before = user.bytes_received();
        screen.erase();
        screen.put_image(area(), &image.clone()).unwrap();
        screen.refresh();
        settled(&user, &terminal).await;
        assert_eq!(user.bytes_received(), before, "{protocol:?}");

        user.resize((20, 60));
        sleep(Duration::from_secs(1)).await;
        assert_quarters(&settled(&user, &terminal).await, area());

        let loan = terminal.lend().await.unwrap();
        sleep(Duration::from_secs(1)).await;
        assert_eq!((user.snapshot().images(), user.snapshot().stored_images()), (vec![], 0));
        drop(loan);
        sleep(Duration::from_secs(1)).await;
        assert_quarters(&settled(&user, &terminal).await, area());

        terminal.close().await.unwrap();
        sleep(Duration::from_secs(1)).await;
        assert_eq!((user.snapshot().images(), user.snapshot().stored_images()), (vec![], 0));
    }
}

/// Whatever is done to a window and a layer, each cell shows the image that they say it has.
#[tokio::test(start_paused = true)]
async fn images_behave_like_cells_at_random() {
    let solid = COLORS.map(|color| Image::from_rgb(1, 1, color).unwrap());
    for (protocol, seed) in ALL.into_iter().cycle().zip(0..8) {
        let mut random = fastrand::Rng::with_seed(seed);
        let setup = Setup::new().size((12, 30)).images(protocol);
        let (user, terminal) = if seed < 4 { setup } else { setup.rate(4_000) }.attach().await;
        // The last row is left out, since sixel and iTerm2's protocol have half blocks there.
        let mut window = terminal.window(Rect::new((0, 0), (11, 30))).unwrap();
        window.set_scrolling(true);
        let mut popup = None;
        for step in 0..150 {
            let at = (random.u16(..11), random.u16(..30));
            let area = Rect::new(at, (random.u16(1..8), random.u16(1..20)));
            match random.u8(..9) {
                0..3 => {
                    window.put_image_with(area, &solid[random.usize(..4)], Fit::Stretch).unwrap()
                }
                3 => {
                    _ = window.put_str(
                        at,
                        random.choice(["text", "   ", "界界", "❤\u{fe0f}"]).unwrap(),
                        Style::new(),
                    )
                }
                4 => window.scroll(random.i32(-3..4)).unwrap(),
                5 => window.move_to(at).unwrap().erase_to_end_of_row(),
                6 => popup = Some((terminal.layer(area).unwrap(), area)),
                7 => popup = None,
                _ => window.set_clear_on_refresh(random.u8(..4) == 0),
            }
            window.refresh();
            popup.iter_mut().for_each(|(layer, _)| layer.refresh());
            if random.bool() {
                sleep(Duration::from_millis(random.u64(..80))).await;
                continue;
            }
            let shown = settled(&user, &terminal).await;
            for at in (0..11).flat_map(|row| (0..30).map(move |col| (row, col))) {
                let cell = window.cell_at(at).unwrap();
                let is_covered = popup.as_ref().is_some_and(|(_, area)| area.contains(at));
                let index = solid.iter().position(|it| Some(it) == cell.image() && !is_covered);
                let expected = index.map(|index| color(COLORS[index]));
                assert_eq!(shown.image_color(at), expected, "{protocol:?} {seed} {step} {at:?}");
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn with_kittys_protocol_scrolling_sends_no_pixels_and_a_dropped_image_is_freed() {
    for protocol in [KittyPlaceholders, KittyPlacements] {
        let (user, terminal) = Setup::new().images(protocol).attach().await;
        let mut screen = terminal.screen();
        screen.set_scrolling(true);
        screen.put_image(area(), &noise(1)).unwrap();
        screen.refresh();
        let first = settled(&user, &terminal).await;

        let before = user.bytes_received();
        screen.scroll(4).unwrap();
        screen.refresh();
        let shown = settled(&user, &terminal).await;
        assert_eq!(shown.images(), [Rect::new((0, 4), (8, 20))]);
        assert_eq!(shown.image_color((0, 9)), first.image_color((4, 9)));
        assert!(user.bytes_received() - before < before / 40, "{protocol:?}");

        let mut most_stored = 0;
        for seed in 0..60 {
            screen.put_image(Rect::new((20, 0), (1, 2)), &noise(seed)).unwrap();
            screen.refresh();
            most_stored = settled(&user, &terminal).await.stored_images().max(most_stored);
        }
        assert!(most_stored < first.stored_images() + 40, "{most_stored}");
    }
}

#[tokio::test(start_paused = true)]
async fn without_a_protocol_it_is_half_blocks_with_its_proportions() {
    for answers in [true, false] {
        let options = Options::new().color_depth(ttyflow::ColorDepth::TrueColor);
        let (user, terminal) =
            Setup::new().options(options).answers_queries(answers).attach().await;
        let mut screen = terminal.screen();
        screen.put_image(Rect::new((0, 0), (1, 6)), &quarters()).unwrap();
        screen.refresh();
        let shown = settled(&user, &terminal).await;
        assert_eq!(shown.text(), "  ▀▀");
        assert_eq!(
            shown.cell((0, 3)).style(),
            Style::new().fg(color(COLORS[1])).bg(color(COLORS[3]))
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_faint_image_is_blended_with_its_background_in_sixel_and_half_blocks() {
    let faint_white = Image::from_rgba(1, 1, vec![255, 255, 255, 102]).unwrap();
    for is_sixel in [true, false] {
        let setup =
            Setup::new().options(Options::new().color_depth(ttyflow::ColorDepth::TrueColor));
        let (user, terminal) = if is_sixel { setup.images(Sixel) } else { setup }.attach().await;
        let mut screen = terminal.screen();
        screen.set_background(Style::new().bg(color([0, 0, 255])));
        screen.put_image(area(), &faint_white).unwrap();
        screen.refresh();
        let shown = settled(&user, &terminal).await;
        let seen = shown.image_color((5, 9)).unwrap_or(shown.cell((5, 9)).style().background());
        assert_eq!((shown.images().len(), seen), (is_sixel.into(), color([102, 102, 255])));
    }
}

#[tokio::test(start_paused = true)]
async fn an_image_on_the_last_row_never_scrolls_the_screen() {
    for protocol in ALL {
        let (user, terminal) = Setup::new().images(protocol).attach().await;
        let mut screen = terminal.screen();
        screen.put_str((0, 0), "top", Style::new());
        screen.put_image_with(Rect::new((20, 70), (9, 30)), &quarters(), Fit::Stretch).unwrap();
        screen.refresh();
        let shown = settled(&user, &terminal).await;
        assert_eq!((shown.row(0), shown.image_color((22, 79))), ("top", Some(color(COLORS[0]))));
    }
}

#[tokio::test(start_paused = true)]
async fn inline_an_image_moves_down_with_the_live_rows_and_stays_after_closing() {
    for protocol in ALL {
        let setup = Setup::new().images(protocol).options(Options::new().inline(5));
        let (user, terminal) = setup.attach().await;
        let mut screen = terminal.screen();
        screen.put_image(Rect::new((0, 0), (4, 8)), &quarters()).unwrap();
        screen.put_str((4, 0), "caption", Style::new());
        screen.refresh();
        assert_quarters(&settled(&user, &terminal).await, Rect::new((0, 0), (4, 8)));

        terminal.print_above("a line").unwrap();
        settled(&user, &terminal).await;
        terminal.close().await.unwrap();
        sleep(Duration::from_secs(1)).await;
        assert_quarters(&user.snapshot(), Rect::new((1, 0), (4, 8)));
        assert_eq!(user.snapshot().text(), "a line\n\n\n\n\ncaption");
    }
}

#[tokio::test(start_paused = true)]
async fn text_goes_first_and_an_image_that_was_replaced_is_never_sent() {
    for protocol in ALL {
        let (user, terminal) = Setup::new().images(protocol).rate(125_000).attach().await;
        let mut screen = terminal.screen();
        screen.put_image(area(), &noise(0)).unwrap();
        screen.put_str((20, 0), "caption", Style::new());
        screen.refresh();
        assert_eq!(user.wait_for("caption").await.images(), []);
        settled(&user, &terminal).await;

        let before = user.bytes_received();
        for seed in 1..20 {
            screen.put_image(area(), &noise(seed)).unwrap();
            screen.refresh();
        }
        screen.put_image(area(), &quarters()).unwrap();
        screen.refresh();
        assert_quarters(&settled(&user, &terminal).await, area());
        assert!(user.bytes_received() - before < before / 8, "{protocol:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_key_is_echoed_in_half_a_second_at_a_megabit_with_a_new_image_in_every_frame() {
    let area = Rect::new((2, 0), (12, 24));
    let app = async move |terminal: Terminal| {
        let (mut screen, mut keys) = (terminal.screen(), terminal.keys());
        let mut frames = tokio::time::interval(Duration::from_millis(33));
        let mut pixels = vec![0; 240 * 240 * 3 + 1000];
        fastrand::Rng::with_seed(1).fill(&mut pixels);
        let mut count = 0;
        for frame in (0..1000).cycle() {
            tokio::select! {
                _ = frames.tick() => {}
                key = keys.next() => match key {
                    Some(_) => count += 1,
                    None => return,
                },
            }
            let image = Image::from_rgb(240, 240, &pixels[frame..][..240 * 240 * 3]).unwrap();
            screen.put_image(area, &image).unwrap();
            screen.put_str((0, 0), &format!("keys={count}."), Style::new());
            screen.refresh();
        }
    };
    for protocol in ALL.map(Some).into_iter().chain([None]) {
        let setup = Setup::new().size((15, 30)).rate(125_000).round_trip(Duration::from_millis(50));
        let user = protocol.into_iter().fold(setup, Setup::images).start(app).await;
        let (start, mut slowest) = (Instant::now(), Duration::ZERO);
        for count in 1..=15 {
            sleep(Duration::from_millis(170 + count)).await;
            let pressed = Instant::now();
            user.press("x");
            user.wait_for(&format!("keys={count}.")).await;
            slowest = slowest.max(pressed.elapsed());
        }
        let rate = user.bytes_received() as f64 / start.elapsed().as_secs_f64();
        println!("{protocol:?}: the slowest echo took {slowest:?}, at {rate:.0} bytes a second");
        assert!(slowest < Duration::from_millis(500), "{protocol:?}: {slowest:?}");
        if protocol.is_some() {
            assert_eq!(user.snapshot().images(), [area], "every row has had a turn");
            assert!(rate > 80_000.0, "{protocol:?}: {rate}");
        }
    }
}

#[test]
fn a_window_refuses_more_than_its_limit_and_has_room_again_after_erasing() {
    // Zeroed pages that are never touched take no memory.
    let huge = || Image::from_rgba(8192, 4096, vec![0; 4 * Image::MAX_PIXELS]).unwrap();
    let mut canvas = Canvas::new((5, 1)).unwrap();
    (0..4).for_each(|row| canvas.put_image(Rect::new((row, 0), (1, 1)), &huge()).unwrap());
    let error = canvas.put_image(Rect::new((4, 0), (1, 1)), &huge()).unwrap_err();
    assert!(error.to_string().starts_with("a window can hold 512 MiB of images"), "{error}");
    canvas.erase();
    canvas.put_image(Rect::new((4, 0), (1, 1)), &huge()).unwrap();
}
