//! A canvas costs in proportion to what it holds, however that was added.

use ttyflow_screen::Link;

use super::*;

/// The bytes that are allocated in growing a canvas through `sizes`, for each cell that it ends with.
fn bytes_per_cell(sizes: impl Iterator<Item = (u16, u16)>, has_part: bool) -> u64 {
    let mut canvas = showing("x");
    let _part = has_part.then(|| canvas.subcanvas(canvas.size().into()).unwrap());
    let usage = allocation_counter::measure(|| sizes.for_each(|it| canvas.resize(it).unwrap()));
    assert_eq!(canvas.to_string().trim_end(), "x");
    let (rows, cols): (u16, u16) = canvas.size().into();
    usage.bytes_total / (u64::from(rows) * u64::from(cols))
}

#[test]
fn growing_in_any_direction_allocates_in_proportion_to_the_final_size() {
    // A cell is 12 bytes. A copy at each step would come to over a thousand.
    for has_part in [false, true] {
        assert!(bytes_per_cell((1..1000).map(|rows| (rows, 40)), has_part) < 200);
        assert!(bytes_per_cell((1..1000).map(|cols| (40, cols)), has_part) < 200);
        assert!(bytes_per_cell((1..400).map(|side| (side, side)), has_part) < 200);
    }
}

#[test]
fn cells_that_were_cut_off_do_not_come_back() {
    let mut canvas = showing("abcdef|ghij界|klmnop|qrstuv|wxyzAB");
    canvas.resize((4, 5)).unwrap();
    canvas.untouch(..);
    canvas.resize((5, 6)).unwrap();
    assert_eq!(picture(&canvas), "abcde |ghij  |klmno |qrstu |      ");
    assert!((0..5).all(|row| canvas.is_touched(row..=row)));
}

#[test]
fn a_link_on_every_row_of_a_pad_adds_less_than_half_to_its_memory() {
    let peak = |has_links: bool, text: &str| {
        let fill = || {
            let mut pad = blank(4000, 200);
            for row in 0..3999 {
                let link = Link::new(&format!("https://example.com/item/{row}")).unwrap();
                pad.set_link(has_links.then_some(link));
                writeln!(pad, "{row} {text}").unwrap();
            }
            assert_eq!(pad.cell_at((3998, 9)).unwrap().link().is_some(), has_links);
        };
        allocation_counter::measure(fill).bytes_max
    };
    for text in ["the quick brown fox jumps over it", "いろはにほへとちりぬるをわかよたれそ"]
    {
        let (plain, linked) = (peak(false, text), peak(true, text));
        assert!(linked < plain * 3 / 2, "{linked} against {plain}");
    }
}

#[cfg(feature = "images")]
#[test]
fn an_image_at_many_sizes_counts_once_against_the_limit() {
    use ttyflow_screen::{Image, Rect};

    let image = Image::from_rgb(2000, 2000, vec![90; 12_000_000]).unwrap();
    let bytes = |count: u16| {
        let mut pad = blank(count * 2, 100);
        let area = |number: u16| Rect::new((number * 2, 0), (1 + number % 2, 1 + number / 2 % 100));
        let fill = || (0..count).for_each(|it| pad.put_image(area(it), &image).unwrap());
        allocation_counter::measure(fill).bytes_total
    };
    // Each pass over the pad for images that have been erased allocates.
    let (few, many) = (bytes(40), bytes(400));
    assert!(many < 11 * few, "{many} against {few}");
}
