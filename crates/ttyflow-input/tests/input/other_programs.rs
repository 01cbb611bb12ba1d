//! Keys as other programs write them. What is read is frozen, so lines may only be added.

use ttyflow_input::Key;

/// Each case is a spelling, ` = ` and our name, and cases are parted by ` ; ` or a line break.
#[track_caller]
fn check(cases: &str) {
    for case in cases.lines().flat_map(|line| line.split(" ; ")) {
        let (written, stored) = case.trim().rsplit_once(" = ").unwrap();
        assert_eq!(
            written.parse::<Key>().map(|key| key.to_string()),
            Ok(stored.into()),
            "{written}"
        );
    }
}

fn error(name: &str) -> String {
    name.parse::<Key>().unwrap_err().to_string()
}

#[test]
fn emacs() {
    check(
        r"C-x = ctrl+x ; M-x = alt+x ; C-M-z = ctrl+alt+z ; M-C-z = ctrl+alt+z ; M-Z = alt+shift+z
        C-S-a = ctrl+shift+a ; H-a = hyper+a ; s-a = super+a ; C-s-a = ctrl+super+a ; \C-x = ctrl+x
        s-<up> = super+up ; s-SPC = super+space ; M-- = alt+- ; M-< = alt+< ; C-M-> = ctrl+alt+>
        C-^ = ctrl+^ ; C-r = ctrl+r ; C-+ = ctrl++ ; C-\ = ctrl+\ ; M-é = alt+é
        RET = enter ; SPC = space ; LFD = ctrl+j ; NUL = ctrl+space ; C-SPC = ctrl+space
        M-DEL = alt+backspace ; M-TAB = alt+tab ; C-<down> = ctrl+down ; <C-down> = ctrl+down
        <prior> = pageup ; <next> = pagedown ; C-S-<next> = ctrl+shift+pagedown
        <return> = enter ; <deletechar> = delete ; <insertchar> = insert ; <f35> = f35
        <kp-add> = + ; <kp-7> = 7 ; <kp-enter> = enter ; <kp-f1> = f1 ; M-<kp-next> = alt+pagedown
        <kp-equal> = = ; <kp-separator> = , ; <S-iso-lefttab> = shift+tab",
    );
}

#[test]
fn caret_notation() {
    check(
        r"^C = ctrl+c ; ^c = ctrl+c ; ^[ = ctrl+[ ; ^^ = ctrl+^ ; ^? = backspace ; M-^H = ctrl+alt+h",
    );
}

#[test]
fn helix() {
    check(
        "A-ret = alt+enter ; S-tab = shift+tab ; A-J = alt+shift+j ; A-minus = alt+- ; A-del = alt+delete
        C-S-r = ctrl+shift+r ; Cmd-S-left = shift+super+left ; lt = < ; A-gt = alt+> ; null = ctrl+space
        keypadbegin = begin ; playpause = mediaplaypause ; stop = mediastop ; S-end = shift+end
        leftcontrol = leftctrl ; mutevolume = volumemute ; isolevel3shift = level3shift",
    );
}

#[test]
fn vim_and_yazi() {
    check(
        r"<Esc> = esc ; <CR> = enter ; <BS> = backspace ; <NL> = ctrl+j ; <Nul> = ctrl+space
        <lt> = < ; <Bslash> = \ ; <Bar> = | ; <Del> = delete ; <C-Left> = ctrl+left ; <c-r> = ctrl+r
        <S-l> = L ; <M-A> = alt+shift+a ; <D-s> = super+s ; <s-tab> = shift+tab ; <C-S-A> = ctrl+shift+a
        <C--> = ctrl+- ; <C->> = ctrl+> ; <C-[> = ctrl+[ ; <S-F11> = shift+f11 ; <CSI> = 0x9b
        <kHome> = home ; <kPlus> = + ; <kMultiply> = * ; <kPoint> = . ; <k0> = 0 ; <kEnter> = enter
        <xUp> = up ; <S-xF1> = shift+f1 ; <Char-97> = a ; <Char-0x61> = a ; <Char-0141> = a",
    );
}

#[test]
fn lazygit() {
    check(
        "<ctrl+c> = ctrl+c ; <c+s+up> = ctrl+shift+up ; <ctrl-shift-up> = ctrl+shift+up
        <alt-down> = alt+down ; <pgdown> = pagedown ; <backtab> = shift+tab ; <c++> = ctrl++
        <ctrl+minus> = ctrl+- ; <meta+enter> = super+enter ; <m+x> = super+x",
    );
}

#[test]
fn micro() {
    check(
        r"CtrlShiftUp = ctrl+shift+up ; CtrlG = ctrl+g ; AltG = alt+shift+g ; Altg = alt+g ; Alt, = alt+,
        CtrlSpace = ctrl+space ; CtrlLeftSq = ctrl+[ ; CtrlRightSq = ctrl+] ; CtrlCarat = ctrl+^
        CtrlBackslash = ctrl+\ ; CtrlUnderscore = ctrl+_ ; OldBackspace = ctrl+h
        Alt-CtrlH = ctrl+alt+h ; CtrlShift-Left = ctrl+shift+left ; <Ctrl-x> = ctrl+x
        UpLeft = keypadupperleft ; Center = keypadcenter ; ShiftPageDown = shift+pagedown",
    );
}

#[test]
fn zellij() {
    check(
        "Ctrl g = ctrl+g ; Alt + = alt++ ; Alt - = alt+- ; Ctrl Shift Left = ctrl+shift+left
        Shift f = F ; Super   Alt [ = alt+super+[ ; release Ctrl g = release ctrl+g",
    );
}

#[test]
fn signs_by_name() {
    check(
        r"ctrl+backslash = ctrl+\ ; ctrl+comma = ctrl+, ; ctrl+slash = ctrl+/ ; left_bracket = [",
    );
}

#[test]
fn our_own_names_keep_their_meaning() {
    check("DEL = delete ; next = next ; Meta-x = meta+x ; Ctrl+S = ctrl+s ; ^ = ^ ; < = <");
}

#[test]
fn a_spelling_with_two_meanings_is_refused_with_both() {
    assert_eq!(
        error("<C-A>"),
        "\"<C-A>\" means different keys in different programs: write \"ctrl+a\" for what it is in \
         Vim and Emacs, or \"ctrl+shift+a\" for what it is in Helix and Yazi"
    );
    for (name, first, second) in [
        ("C-M-X", "ctrl+alt+x", "ctrl+alt+shift+x"),
        ("s-up", "super+up", "shift+up"),
        ("c-s-a", "ctrl+super+a", "ctrl+shift+a"),
        ("<M-DEL>", "alt+delete", "alt+backspace"),
    ] {
        let error = error(name);
        assert!(
            error.contains(&format!("{first:?}")) && error.contains(&format!("{second:?}")),
            "{error}"
        );
    }
}

#[test]
fn what_is_no_key_is_named() {
    for (name, culprit) in [
        ("<Leader>", "Leader"),
        ("C-foo", "foo"),
        ("<mouse-1>", "mouse-1"),
        ("<ka>", "ka"),
        ("CtrlMouseLeft", "CtrlMouseLeft"),
        ("C-", "C-"),
        ("<>", "<>"),
        ("<Esc", "<Esc"),
        ("<<up>>", "<up>"),
        ("C-x C-f", "x C-f"),
    ] {
        assert!(error(name).starts_with(&format!("{culprit:?} is not a key")), "{}", error(name));
    }
}
