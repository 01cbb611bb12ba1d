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
    /// The keys that lead to its children.
    next_keys: Vec<Key>,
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
        self.nodes[parent as usize].next_keys.push(key);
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
        let leaves = nodes.iter().map(|&node| trie.node(node).leaf);
        let best = leaves.enumerate().find_map(|(index, leaf)| Some((index, leaf?)));
        // A binding hides the worse matches, so that it need not wait for their longer chords.
        if let Some((index, Leaf { is_bound: true, .. })) = best {
            nodes.truncate(index + 1);
        }
        (!nodes.is_empty()).then_some(Self { nodes, leaf: best.map(|(_, leaf)| leaf) })
    }

    /// The entry that the keys so far amount to, even if it unbinds them.
    pub(super) fn entry(&self) -> Option<usize> {
        self.leaf.map(|leaf| leaf.entry)
    }

    /// The entry that the keys so far amount to, if it has an action.
    pub(super) fn binding(&self) -> Option<usize> {
        self.leaf.filter(|leaf| leaf.is_bound).map(|leaf| leaf.entry)
    }

    /// The binding that all of `keys` lead to from here.
    pub(super) fn find(self, trie: &Trie, keys: &[Key]) -> Option<usize> {
        keys.iter().try_fold(self, |cursor, &key| cursor.step(trie, key))?.binding()
    }

    /// Whether more keys could lead to an action.
    pub(super) fn can_go_on(&self, trie: &Trie) -> bool {
        let nodes = self.nodes.iter().map(|&node| trie.node(node));
        match nodes.clone().find(|node| !node.next_keys.is_empty()) {
            None => false,
            // Nothing can hide the bindings of the best match.
            Some(best) if best.bound_below > 0 => true,
            // The best match only unbinds chords, which may or may not be all of the others'.
            Some(_) => nodes
                .filter(|node| node.bound_below > 0)
                .flat_map(|node| &node.next_keys)
                .filter_map(|&key| self.step(trie, key))
                .any(|next| next.binding().is_some() || next.can_go_on(trie)),
        }
    }
}
