// What the page's scripts find in their scope, for the type checker.

type Xterm = import("@xterm/xterm").Terminal;

declare var Terminal: typeof import("@xterm/xterm").Terminal;
declare var FitAddon: typeof import("@xterm/addon-fit");
declare var ImageAddon: typeof import("@xterm/addon-image") | undefined;

/** The page's terminal, for tests and the console. */
declare var terminal: Xterm;

/** From widths.rs. */
declare const WIDTHS: {
  /** The first code point of each run of characters that are equally wide, and that width. */
  starts: number[];
  widths: (0 | 1 | 2)[];
  /** The characters, each with a variation selector, that the selector makes wider or narrower. */
  variants: string;
};
