//! The parameters of a control sequence: fields between `;`, and their parts between `:`.

/// How many fields, and how many parts of each, are read ahead. Only kitty's text has more.
const KEPT: usize = 3;

/// A part that is empty or is not a number is `None`.
pub(super) struct Params<'a> {
    bytes: &'a [u8],
    count: usize,
    numbers: [[Option<u32>; KEPT]; KEPT],
}

impl<'a> Params<'a> {
    #[inline]
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        let mut numbers = [[None; KEPT]; KEPT];
        let mut field = 0;
        let mut part = 0;
        let mut rest = bytes;
        loop {
            let (number, after) = first_part(rest);
            if field < KEPT && part < KEPT {
                numbers[field][part] = number;
            }
            let [separator, after @ ..] = after else { break };
            (field, part) = if *separator == b';' { (field + 1, 0) } else { (field, part + 1) };
            rest = after;
        }
        Self { bytes, count: if bytes.is_empty() { 0 } else { field + 1 }, numbers }
    }

    /// The number of fields.
    pub(super) fn count(&self) -> usize {
        self.count
    }

    /// The first part of one of the first three fields.
    pub(super) fn get(&self, field: usize) -> Option<u32> {
        self.part(field, 0)
    }

    /// One of the first three parts of one of the first three fields.
    pub(super) fn part(&self, field: usize, part: usize) -> Option<u32> {
        self.numbers[field][part]
    }

    /// The first part of every field, with zero for one that is empty.
    pub(super) fn fields(&self) -> impl Iterator<Item = u32> {
        let fields = self.bytes.split(|&byte| byte == b';').take(self.count);
        fields.map(|field| first_part(field).0.unwrap_or(0))
    }

    /// All the parts of a field.
    pub(super) fn parts(&self, field: usize) -> impl Iterator<Item = Option<u32>> {
        let field = self.bytes.split(|&byte| byte == b';').nth(field).unwrap_or_default();
        field.split(|&byte| byte == b':').map(|part| first_part(part).0)
    }

    /// A field that counts cells from one, counted from zero instead.
    ///
    /// Some terminals go down to zero or below while the pointer is dragged outside the window.
    pub(super) fn coordinate(&self, field: usize) -> u16 {
        saturate(self.get(field).unwrap_or(0).saturating_sub(1))
    }
}

pub(super) fn saturate(value: u32) -> u16 {
    value.try_into().unwrap_or(u16::MAX)
}

/// The part that `bytes` start with, and the bytes from its separator on.
#[inline]
fn first_part(bytes: &[u8]) -> (Option<u32>, &[u8]) {
    let mut value = 0_u32;
    let mut is_number = true;
    let mut length = 0;
    for &byte in bytes.iter().take_while(|byte| !matches!(byte, b':' | b';')) {
        is_number &= byte.is_ascii_digit();
        value = value.saturating_mul(10).saturating_add((byte & 0xf).into());
        length += 1;
    }
    ((is_number && length > 0).then_some(value), &bytes[length..])
}
