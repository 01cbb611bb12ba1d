//! The forms that are understood on any terminal.

use ttyflow_input::Decoder;

use crate::support::{check, check_common};

#[test]
fn characters_and_controls() {
    check_common(&[
        ("aZ é界😀".as_bytes(), "a | Z | space | é | 界 | 😀"),
        (b"\r\n\t\x7f\x08\x01", "enter | ctrl+j | tab | backspace | ctrl+h | ctrl+a"),
        (b"\x03\x1a\x13\x11", "ctrl+c | ctrl+z | ctrl+s | ctrl+q"),
        (b"\0\x1c\x1d\x1e\x1f", r"ctrl+space | ctrl+\ | ctrl+] | ctrl+^ | ctrl+_"),
        (b"\xc2\x9bA", "0x9b | A"),
    ]);
}

#[test]
fn bad_utf8_costs_no_other_key() {
    check_common(&[
        (b"a\xffb", "a | � | b"),
        (b"\xc3a\xe7\x95\r", "� | a | � | enter"),
        (b"\xf0\x9f\x1b[A", "� | up"),
        (b"\xc0\x80", "� | �"),
        (b"\xed\xa0\x80", "� | � | �"),
        (b"\xf4\x90a", "� | � | a"),
        (b"\x9bA", "� | A"),
        (b"\x1b\xff", "esc | �"),
    ]);
}

#[test]
fn latin1() {
    let mut decoder = Decoder::default();
    decoder.set_encoding(ttyflow_input::Encoding::Latin1);
    check(&decoder, &[(b"\xc3\xa9\x1b\xe9\x1b[200~\xe9\x1b[201~", r#"Ã | © | alt+é | paste "é""#)]);
}

#[test]
fn xterm_keys() {
    check_common(&[
        (b"\x1bOA\x1b[A\x1b[B\x1b[C\x1b[D", "up | up | down | right | left"),
        (b"\x1b[H\x1b[F\x1bOH\x1bOF\x1b[E", "home | end | home | end | begin"),
        (b"\x1b[1~\x1b[2~\x1b[3~\x1b[4~", "home | insert | delete | end"),
        (b"\x1b[5~\x1b[6~\x1b[Z", "pageup | pagedown | shift+tab"),
        (b"\x1bOP\x1bOS\x1b[11~\x1b[15~\x1b[17~", "f1 | f4 | f1 | f5 | f6"),
        (b"\x1b[21~\x1b[23~\x1b[26~\x1b[28~\x1b[31~\x1b[34~", "f10 | f11 | f14 | f15 | f17 | f20"),
        (b"\x1b[[A\x1b[[E", "f1 | f5"),
        (b"\x1bOM\x1bOk\x1bOo\x1bOp\x1bOX", "enter | + | / | 0 | ="),
        (b"\x1bO \x1bOI\x1bOj", "space | tab | *"),
    ]);
}

#[test]
fn xterm_modifiers() {
    check_common(&[
        (b"\x1b[1;5C\x1b[1;3D\x1b[1;8H", "ctrl+right | alt+left | ctrl+alt+shift+home"),
        (b"\x1b[1;2A\x1b[1;2B\x1b[1;9A", "shift+up | shift+down | super+up"),
        (b"\x1b[3;2~\x1b[6;2~\x1b[24;5~", "shift+delete | shift+pagedown | ctrl+f12"),
        (b"\x1b[1;2P\x1b[1;2R\x1b[1;5Z", "shift+f1 | shift+f3 | ctrl+shift+tab"),
        (b"\x1bO2P\x1bO1;5Q\x1b[5A", "shift+f1 | ctrl+f2 | ctrl+up"),
    ]);
}

#[test]
fn rxvt_modifiers() {
    check_common(&[
        (b"\x1b[a\x1b[c\x1bOa\x1bOd", "shift+up | shift+right | ctrl+up | ctrl+left"),
        (b"\x1b[7~\x1b[8~", "home | end"),
        (b"\x1b[3$y\x1b[11^\x1b[7@", "shift+delete | y | ctrl+f1 | ctrl+shift+home"),
    ]);
}

#[test]
fn modify_other_keys() {
    check_common(&[
        (b"\x1b[27;5;13~\x1b[27;6;9~", "ctrl+enter | ctrl+shift+tab"),
        (b"\x1b[27;5;105~\x1b[27;6;73~\x1b[27;6;105~", "ctrl+i | ctrl+shift+i | ctrl+shift+i"),
        (b"\x1b[27;6;33~\x1b[27;2;32~\x1b[27;5;8~", "ctrl+! | shift+space | ctrl+backspace"),
        (b"\x1b[27;5;55296~", "Other"),
    ]);
}

/// The first four rows are what xterm 379 sends with Caps Lock on, in the US and German layouts.
#[test]
fn caps_lock_changes_text_but_no_shortcut_under_modify_other_keys() {
    check_common(&[
        (b"\x1b[27;5;67~\x1b[27;6;99~\x1b[27;3;67~", "ctrl+c | ctrl+shift+c | alt+c"),
        (b"\x1b[27;2;99~", "c"),
        (b"\x1b[27;5;59~\x1b[27;6;58~", "ctrl+; | ctrl+:"),
        (b"\x1b[27;5;214~\x1b[27;3;214~", "ctrl+ö | alt+ö"),
        (b"\x1b[27;7;90~\x1b[27;9;90~\x1b[27;5;304~", "ctrl+alt+z | super+z | ctrl+i"),
        (b"\x1b[27;5;1046~\x1b[27;6;1078~", "ctrl+ж | ctrl+Ж"),
        (b"\x1b[67;5u\x1b[70;3u\x1b[67;6u", "ctrl+c | alt+f | ctrl+shift+c"),
    ]);
}

#[test]
fn what_shift_gives_is_kept_under_modify_other_keys() {
    check_common(&[(b"\x1b[27;2;67~\x1b[27;6;214~\x1b[27;6;233~", "C | ctrl+Ö | ctrl+é")]);
}

#[test]
fn kitty_characters() {
    check_common(&[
        (b"\x1b[105;5u\x1b[27u\x1b[13;2u\x1b[127;3u", "ctrl+i | esc | shift+enter | alt+backspace"),
        (b"\x1b[97;2u\x1b[97;4u\x1b[233;2u\x1b[49;6u", "A | alt+shift+a | É | ctrl+shift+1"),
        (b"\x1b[61:43;6u\x1b[32;2;32u", "ctrl++ | shift+space"),
        (b"\x1b[97;57u", "super+hyper+meta+a"),
    ]);
}

#[test]
fn kitty_locks_are_not_modifiers() {
    check_common(&[
        (b"\x1b[99;133u\x1b[99;69u\x1b[1;129A", "ctrl+c | ctrl+c | up"),
        (b"\x1b[97;65u\x1b[97;66u\x1b[49;65u", "A | a | 1"),
        (b"\x1b[102;67u\x1b[102;73u\x1b[246::59;69u", "alt+f | super+f | ctrl+ö"),
        (b"\x1b[97;70u\x1b[97:65;70u\x1b[97:97;70u", "ctrl+shift+a | ctrl+shift+a | ctrl+shift+a"),
        (b"\x1b[1089::99;69u\x1b[1089::99;65u\x1b[1089:1057:99;66u", "ctrl+c | С | с"),
    ]);
}

#[test]
fn kitty_shortcuts_work_in_other_scripts() {
    check_common(&[
        (b"\x1b[1089::99;5u\x1b[1072::102;3u\x1b[1072::102;9u", "ctrl+c | alt+f | super+f"),
        (b"\x1b[1072:1040:102;4u\x1b[1073:1041:44;4u", "alt+shift+f | alt+<"),
        (b"\x1b[1093::91;5u\x1b[1093:1061:91;6u", "ctrl+[ | ctrl+{"),
        // Greek, Hebrew, Arabic, Thai and Korean.
        (b"\x1b[968::99;3u\x1b[1489::99;3u\x1b[1572::99;3u", "alt+c | alt+c | alt+c"),
        (b"\x1b[3649::99;5u\x1b[12618::99;5:3u", "ctrl+c | release ctrl+c"),
        // Text stays text, and a key whose place is not told stays itself.
        (b"\x1b[1089::99u\x1b[1089:1057:99;2u\x1b[1089;5u", "с | С | ctrl+с"),
    ]);
}

#[test]
fn kitty_shortcuts_in_a_latin_layout_go_by_the_letter() {
    check_common(&[
        (b"\x1b[246::59;5u\x1b[246:214:59;6u\x1b[223:63:45;6u", "ctrl+ö | ctrl+Ö | ctrl+?"),
        (b"\x1b[106::99;5u\x1b[233::50;3u\x1b[178::96;5u", "ctrl+j | alt+é | ctrl+²"),
        (b"\x1b[283::50;5u\x1b[305::105;5u\x1b[105:304:39;6u", "ctrl+ě | ctrl+ı | ctrl+İ"),
    ]);
}

#[test]
fn kitty_text() {
    check_common(&[
        (b"\x1b[97;2;65u\x1b[97;;229u\x1b[0;;30028:33u", "A | å | 界 | !"),
        (b"\x1b[97;5;97u\x1b[97;;27u\x1b[0u", "ctrl+a | a | Other"),
        (b"\x1b[32;;94u\x1b[32;;32u\x1b[0;3;229u", "^ | space | å"),
    ]);
}

#[test]
fn kitty_kinds() {
    check_common(&[
        (b"\x1b[97;1:1u\x1b[97;1:2u\x1b[97;5:3u", "a | repeat a | release ctrl+a"),
        (b"\x1b[1;1:3A\x1b[3;2:2~\x1b[1;1:3R", "release up | repeat shift+delete | release f3"),
    ]);
}

#[test]
fn kitty_functional_keys() {
    check_common(&[
        (b"\x1b[57358u\x1b[57361u\x1b[57363u", "capslock | print | menu"),
        (b"\x1b[57376u\x1b[57398u\x1b[57399u\x1b[57408u", "f13 | f35 | 0 | 9"),
        (b"\x1b[57409u\x1b[57414u\x1b[57417u\x1b[57427~", ". | enter | left | begin"),
        (b"\x1b[57428u\x1b[57437u\x1b[57440u", "mediaplay | mediarecord | volumemute"),
        (b"\x1b[57441;2u\x1b[57452u\x1b[57454u", "shift+leftshift | rightmeta | level5shift"),
        (b"\x1b[57455u\x1b[99999999999u", "Other | Other"),
    ]);
}

#[test]
fn sgr_mouse() {
    check_common(&[
        (b"\x1b[<0;1;1M", "mouse press left at row 0, column 0"),
        (b"\x1b[<2;300;20m", "mouse release right at row 19, column 299"),
        (b"\x1b[<33;2;3M", "mouse drag middle at row 2, column 1"),
        (b"\x1b[<35;50;20M", "mouse move at row 19, column 49"),
        (b"\x1b[<92;1;1M", "mouse ctrl+alt+shift+scroll up at row 0, column 0"),
        (b"\x1b[<65;1;1M", "mouse scroll down at row 0, column 0"),
        (b"\x1b[<67;1;1M", "mouse scroll right at row 0, column 0"),
        (b"\x1b[<128;1;1M", "mouse press back at row 0, column 0"),
        (b"\x1b[<130;1;1M", "mouse press tenth at row 0, column 0"),
        (b"\x1b[<131;1;1m", "mouse release eleventh at row 0, column 0"),
        (b"\x1b[<64;1;1m\x1b[<0;1M", "Other | Other"),
        // kitty's report that the pointer has left the window.
        (b"\x1b[<288;400;300M", "Other"),
    ]);
}

#[test]
fn mouse_positions_out_of_range_are_clamped() {
    check_common(&[
        (b"\x1b[<0;0;5Ma", "mouse press left at row 4, column 0 | a"),
        (b"\x1b[<32;-5;99999999999M", "mouse drag left at row 65535, column 0"),
        (b"\x1b[M \0 ", "mouse press left at row 0, column 223"),
    ]);
}

#[test]
fn older_mouse_encodings() {
    check_common(&[
        (b"\x1b[M\x20\x80\x21a", "mouse press left at row 0, column 95 | a"),
        (
            b"\x1b[M\"!!\x1b[M#\xc3\xa9",
            "mouse press right at row 0, column 0 | mouse release right at row 136, column 162",
        ),
        (b"\x1b[96;300;2M", "mouse scroll up at row 1, column 299"),
        (b"\x1b[M\x03", "alt+[ | M | ctrl+c"),
    ]);
}

#[test]
fn focus_and_resize() {
    check_common(&[
        (b"\x1b[I\x1b[O", "focus in | focus out"),
        (
            b"\x1b[48;70000;1:2t",
            "Resize { size: Size { rows: 65535, cols: 1 }, \
             pixels: PixelSize { width: 0, height: 0 } } | resize 1x65535",
        ),
        (b"\x1b[8;24;80t", "Other"),
    ]);
}
