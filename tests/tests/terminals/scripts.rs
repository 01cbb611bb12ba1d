//! Every letter of a script is shown, wherever it stands, on terminals that add up `wcwidth`.

use ttyflow::{Canvas, Size, Style, text_width};

use crate::hosts::{Host, Mosh, Tmux, Xterm};
use crate::session::{Session, Start};

const SIZE: Size = Size::new(40, 60);

const WORDS: &str = "\
    বাংলা ভাষা স্বাধীনতা মন্ত্রালয় রাষ্ট্র হিন্দু हिन्दी प्रिय शिक्षा स्त्री लक्ष्मी राष्ट्रीय श्रृंखला ਪੰਜਾਬੀ ગુજરાતી \
    ଓଡ଼ିଆ ସ୍ୱାଧୀନତା தமிழ்நாடு மொழியாக்கம் ஸ்ரீ తెలుగు స్వాతంత్ర్యం ಕನ್ನಡ ಕೀಲಿಮಣೆ ಸ್ವಾತಂತ್ರ್ಯ ಬೆಂಗಳೂರು \
    മലയാളം സ്വാതന്ത്ര്യം සිංහල ලංකාව ភាសាខ្មែរ កម្ពុជា ស្ត្រី မြန်မာ ကျွန်တော် သွေ့ မင်္ဂလာ น้ำแข็ง ภาษาไทย \
    ຄຳສັບ ນ້ຳ བསྒྲུབས བོད་སྐད السلام لَا שָׁלוֹם ﾊﾟﾝﾀﾞ ｶﾞｷﾞ \
    \u{1112}\u{1161}\u{11ab}\u{1100}\u{1173}\u{11af} \u{1100}가";

/// The blocks of the scripts that have spacing marks, each with one of its consonants.
///
/// They stop short of what came after Unicode 14, which older terminals do not show.
const BLOCKS: [(char, std::ops::RangeInclusive<char>); 26] = [
    ('क', '\u{900}'..='\u{97f}'),
    ('ক', '\u{980}'..='\u{9ff}'),
    ('ਕ', '\u{a00}'..='\u{a7f}'),
    ('ક', '\u{a80}'..='\u{aff}'),
    ('କ', '\u{b00}'..='\u{b7f}'),
    ('க', '\u{b80}'..='\u{bff}'),
    ('క', '\u{c00}'..='\u{c7f}'),
    ('ಕ', '\u{c80}'..='\u{cf2}'),
    ('ക', '\u{d00}'..='\u{d7f}'),
    ('ක', '\u{d80}'..='\u{dff}'),
    ('ก', '\u{e00}'..='\u{e7f}'),
    ('ກ', '\u{e80}'..='\u{ecd}'),
    ('ཀ', '\u{f00}'..='\u{fff}'),
    ('က', '\u{1000}'..='\u{109f}'),
    ('ក', '\u{1700}'..='\u{17ff}'),
    ('ᨠ', '\u{1900}'..='\u{1aaf}'),
    ('ᬓ', '\u{1b00}'..='\u{1cff}'),
    ('가', '\u{302a}'..='\u{302f}'),
    ('ꦏ', '\u{a800}'..='\u{abff}'),
    ('ｶ', '\u{ff9e}'..='\u{ff9f}'),
    ('𑀓', '\u{11000}'..='\u{1137f}'),
    // U+1171E became a spacing mark in Unicode 16, so an older terminal leaves a gap after it.
    ('𑐎', '\u{11400}'..='\u{1171d}'),
    ('𑠊', '\u{1171f}'..='\u{11aff}'),
    ('𑰎', '\u{11c00}'..='\u{11daf}'),
    ('𖼀', '\u{16f00}'..='\u{16fff}'),
    ('𝅘', '\u{1d165}'..='\u{1d172}'),
];

/// Shows each text at the left edge, between letters, and at the right edge, then shifts them all
/// by a row so that each is drawn over another.
fn sweep<H: Host>(start: impl Start<H>, texts: &[String]) {
    let mut session = Session::start(start, SIZE);
    let mut canvas = Canvas::new(SIZE).unwrap();
    for page in texts.chunks(SIZE.rows().into()) {
        for shift in 0..2 {
            canvas.erase();
            let texts = page.iter().cycle().skip(shift);
            for (row, text) in (0..SIZE.rows()).zip(texts) {
                // The number stays in its row, so that the rows cannot be scrolled into place.
                let left = format!("{text}|{text}z {:.<20}", row.to_string().repeat(8));
                let col = SIZE.cols() - text_width(text) as u16;
                canvas.put_str((row, 0), &left, Style::new());
                canvas.put_str((row, col), text, Style::new());
            }
            session.show(&canvas).unwrap_or_else(|fault| panic!("{fault}"));
        }
    }
}

/// The words, and each spacing mark after one consonant and after two.
fn texts() -> Vec<String> {
    let mut texts: Vec<_> = WORDS.split(' ').map(String::from).collect();
    for (consonant, block) in BLOCKS {
        for mark in block.filter(|mark| text_width(&mark.to_string()) > 0) {
            let syllable = format!("{consonant}{mark}");
            if ttyflow::Cell::new(&syllable).text() == syllable {
                texts.push(syllable);
                texts.push(format!("क्ष{mark}"));
            }
        }
    }
    assert!(texts.len() > 800, "only {} texts", texts.len());
    texts
}

#[test]
#[ignore = "needs tmux"]
fn tmux() {
    sweep(Tmux::start, &texts());
}

/// Inline rows are drawn with autowrap off, which changes what happens in the last column.
#[test]
#[ignore = "needs tmux"]
fn tmux_inline() {
    let rows = SIZE.rows().to_string();
    let words: Vec<_> = WORDS.split(' ').map(String::from).collect();
    sweep(|folder, size, player| Tmux::start(folder, size, &[player, &[&rows]].concat()), &words);
}

#[test]
#[ignore = "needs xterm and Xvfb"]
fn xterm() {
    sweep(Xterm::start, &texts());
}

#[test]
#[ignore = "needs mosh and .ci/terminals"]
fn mosh() {
    sweep(Mosh::start, &texts());
}
