use std::hash::Hash;
use std::ops::Index;

use foldhash::HashMap;

/// A set whose members are numbered from zero, in the order in which they came.
#[derive(Clone, Debug)]
pub(super) struct Numbered<T> {
    members: Vec<T>,
    numbers: HashMap<T, u32>,
}

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Self { members: Vec::new(), numbers: HashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Numbered<T> {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.members.len()
    }

    #[inline]
    pub(super) fn get(&self, number: u32) -> Option<&T> {
        self.members.get(number as usize)
    }

    /// The number of `member`, which is added if it is new.
    #[inline]
    pub(super) fn insert(&mut self, member: T) -> u32 {
        *self.numbers.entry(member).or_insert_with_key(|member| {
            self.members.push(member.clone());
            self.members.len() as u32 - 1
        })
    }
}

impl<T> Index<u32> for Numbered<T> {
    type Output = T;

    #[inline]
    fn index(&self, number: u32) -> &T {
        &self.members[number as usize]
    }
}
