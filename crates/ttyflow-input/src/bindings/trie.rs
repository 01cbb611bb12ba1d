//! The chords of a table as a prefix tree for each mode, and the search through several at once.

use foldhash::HashMap;

use super::equivalents;
use crate::Key;

/// The limits on a table keep the number of nodes far below what this can count.
pub(super) type NodeId = u32;

#[derive(Clone, Debug, Default)]
pub(super) struct Trie {
    nodes: Vec<Node>,
    /// The child for each [`edge`].
    children: HashMap<u64, NodeId>,
}

#[derive(Clone, Debug, Default)]
struct Node {
    /// Each child, with the [packed](Key::packed) key that leads to it.
    branches: Vec<(u32, NodeId)>,
    leaf: Option<Leaf>,
    /// How many longer chords that start here have an action.
    bound_below: u32,
}

/// The end of a chord that the table has an entry for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Leaf {
    pub(super) entry: usize,
    /// If not, the entry unbinds the chord.
    pub(super) is_bound: bool,
}

/// A node and a [packed](Key::packed) key as one number, which is quick to hash.
#[inline]
pub(super) fn edge(parent: NodeId, packed_key: u32) -> u64 {
    u64::from(parent) << 32 | u64::from(packed_key)
}

impl Trie {
    /// Adds a node with no parent, which a mode's chords can start from.
    pub(super) fn add_root(&mut self) -> NodeId {
        self.nodes.push(Node::default());
        (self.nodes.len() - 1) as NodeId
    }

    /// The entry for exactly these keys.
    pub(super) fn get(&self, root: NodeId, keys: &[Key]) -> Option<Leaf> {
        let end = keys.iter().try_fold(root, |node, &key| self.child(node, key.packed()))?;
        self.node(end).leaf
    }

    pub(super) fn insert(&mut self, root: NodeId, keys: &[Key], leaf: Leaf) {
        let was_bound = self.get(root, keys).is_some_and(|old| old.is_bound);
        let mut id = root;
        for &key in keys {
            let node = &mut self.nodes[id as usize];
            node.bound_below += u32::from(leaf.is_bound);
            node.bound_below -= u32::from(was_bound);
            id = self.child(id, key.packed()).unwrap_or_else(|| self.add_child(id, key));
        }
        self.nodes[id as usize].leaf = Some(leaf);
    }

    fn add_child(&mut self, parent: NodeId, key: Key) -> NodeId {
        let child = self.add_root();
        self.nodes[parent as usize].branches.push((key.packed(), child));
        self.children.insert(edge(parent, key.packed()), child);
        child
    }

    #[inline]
    fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    #[inline]
    fn child(&self, parent: NodeId, packed_key: u32) -> Option<NodeId> {
        self.children.get(&edge(parent, packed_key)).copied()
    }
}

/// Every place in a trie that the keys so far can lead to, in all the modes that are in force.
#[derive(Clone, Debug)]
pub(super) struct Cursor {
    /// The best first: exact keys before their equivalents, and then upper modes before lower.
    nodes: Vec<NodeId>,
    /// The first of their entries.
    leaf: Option<Leaf>,
}

impl Cursor {
    pub(super) fn new(roots: &[NodeId]) -> Self {
        Self { nodes: roots.to_vec(), leaf: None }
    }

    /// Where `pressed` leads, if any entry goes on with it.
    pub(super) fn step(&self, trie: &Trie, pressed: Key) -> Option<Self> {
        let mut nodes = Vec::new();
        equivalents::for_each(pressed, |key| {
            nodes.extend(self.nodes.iter().filter_map(|&node| trie.child(node, key.packed())));
        });
        (!nodes.is_empty()).then(|| Self::at(trie, nodes))
    }

    /// The cursor for keys that lead to `nodes`, of which the best is first.
    fn at(trie: &Trie, mut nodes: Vec<NodeId>) -> Self {
        let leaves = nodes.iter().map(|&node| trie.node(node).leaf);
        let best = leaves.enumerate().find_map(|(index, leaf)| Some((index, leaf?)));
        // A binding hides the worse matches, so that it need not wait for their longer chords.
        if let Some((index, Leaf { is_bound: true, .. })) = best {
            nodes.truncate(index + 1);
        }
        Self { nodes, leaf: best.map(|(_, leaf)| leaf) }
    }

    /// The entry that the keys so far amount to, even if it unbinds them.
    pub(super) fn entry(&self) -> Option<usize> {
        self.leaf.map(|leaf| leaf.entry)
    }

    /// The entry that the keys so far amount to, if it has an action.
    pub(super) fn binding(&self) -> Option<usize> {
        self.leaf.filter(|leaf| leaf.is_bound).map(|leaf| leaf.entry)
    }

    /// Where all of `keys` lead from here.
    pub(super) fn follow(self, trie: &Trie, keys: &[Key]) -> Option<Self> {
        keys.iter().try_fold(self, |cursor, &key| cursor.step(trie, key))
    }

    /// The binding that all of `keys` lead to from here.
    pub(super) fn find(self, trie: &Trie, keys: &[Key]) -> Option<usize> {
        self.follow(trie, keys)?.binding()
    }

    /// Whether more keys could lead to an action.
    pub(super) fn can_go_on(&self, trie: &Trie) -> bool {
        let mut nodes = self.nodes.iter().map(|&node| trie.node(node));
        // Nothing can hide the bindings of the best match. If that only unbinds chords, they may or
        // may not be all of the others'.
        nodes
            .find(|node| !node.branches.is_empty())
            .is_some_and(|best| best.bound_below > 0 || self.longer_bindings(trie).next().is_some())
    }

    /// The entry of each binding that more keys could fire, in no order. It visits each node once.
    ///
    /// Equivalent keys need not be tried: they rank below the exact ones, so a binding that its own
    /// keys do not fire is hidden from those too.
    pub(super) fn longer_bindings<'a>(
        &self,
        trie: &'a Trie,
    ) -> impl Iterator<Item = usize> + use<'a> {
        let mut unvisited = Vec::new();
        self.push_branches(trie, &mut unvisited);
        let cursors = std::iter::from_fn(move || {
            let cursor = unvisited.pop()?;
            cursor.push_branches(trie, &mut unvisited);
            Some(cursor)
        });
        cursors.filter_map(|cursor| cursor.binding())
    }

    /// Adds to `cursors` one for each key that an entry goes on with, if any has an action.
    fn push_branches(&self, trie: &Trie, cursors: &mut Vec<Self>) {
        let nodes = self.nodes.iter().map(|&node| trie.node(node));
        if nodes.clone().all(|node| node.bound_below == 0) {
            return;
        }
        let mut branches: Vec<_> = nodes.flat_map(|node| &node.branches).copied().collect();
        // The sort is stable, so the best node for each key stays first.
        branches.sort_by_key(|&(key, _)| key);
        for same_key in branches.chunk_by(|a, b| a.0 == b.0) {
            cursors.push(Self::at(trie, same_key.iter().map(|&(_, child)| child).collect()));
        }
    }
}
