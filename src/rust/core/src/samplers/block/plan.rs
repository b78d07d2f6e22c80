//! What a sweep does at each vertex, worked out once.
//!
//! The elimination tree is cut into heavy paths, which follow the largest subtree. Going down, a
//! sweep finishes a vertex's light children before it moves on to the heavy one, so it holds working
//! memory for one vertex on each open path, and at most `log₂ p + 1` paths are open.

use crate::linalg::Pattern;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Role {
    /// The root, or the heavy child of its parent.
    #[default]
    Heavy,
    /// A light child without children.
    LightLeaf,
    /// A light child that starts a path of its own.
    LightTop,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub(super) role: Role,
    pub(super) is_leaf: bool,
    pub(super) parent: u32,
    /// The top of this vertex's path.
    pub(super) top: u32,
    /// Twice the number of open paths above, plus a bit that alternates along the path.
    pub(super) frame: u32,
    /// The number of later neighbours of the top, and so of the rows of the path's `T`.
    pub(super) carried: u32,
    /// How many leading rows of the parent's factor of `Ω[P, P]` hold here too.
    pub(super) shared: u32,
}

/// One member of the front `F_v`.
#[derive(Clone, Copy, Default)]
pub(super) struct Member {
    /// Its place in the parent's front.
    pub(super) in_parent: u32,
    /// The working vector that holds its row of `g`.
    pub(super) vector: u32,
    /// Whether any child of `v` is adjacent to it.
    pub(super) needed: bool,
}

/// The room for the paths at one depth.
#[derive(Clone, Copy, Default)]
pub(super) struct Level {
    pub(super) widest_front: usize,
    /// The first working vector of `T`.
    pub(super) change: usize,
}

pub(crate) struct Plan<'a> {
    pub(super) pattern: &'a Pattern,
    pub(super) nodes: Vec<Node>,
    /// By slot of the pattern.
    pub(super) members: Vec<Member>,
    pub(super) levels: Vec<Level>,
    pub(super) vector_count: usize,
}

impl<'a> Plan<'a> {
    /// The pattern is that of a connected graph in a postorder with heavy children first.
    pub(crate) fn new(pattern: &'a Pattern) -> Self {
        let mut plan = Self {
            pattern,
            nodes: vec![Node::default(); pattern.size()],
            members: vec![Member::default(); pattern.slot_count()],
            levels: Vec::new(),
            vector_count: 0,
        };
        plan.lay_paths();
        plan.assign_vectors();
        plan
    }

    fn lay_paths(&mut self) {
        let pattern = self.pattern;
        let mut first_child = vec![None; pattern.size()];
        for v in (0..pattern.size()).rev() {
            if let Some(&parent) = pattern.later(v).last() {
                first_child[parent] = Some(v);
            }
        }
        for v in (0..pattern.size()).rev() {
            let later = pattern.later(v);
            let mut node = Node {
                is_leaf: first_child[v].is_none(),
                parent: v as u32,
                top: v as u32,
                ..Node::default()
            };
            if let Some(&parent) = later.last() {
                let (above, start) = (self.nodes[parent], pattern.below(parent).start);
                node.parent = parent as u32;
                if first_child[parent] == Some(v) {
                    (node.top, node.frame, node.carried) =
                        (above.top, above.frame ^ 1, above.carried);
                } else {
                    node.role = if node.is_leaf { Role::LightLeaf } else { Role::LightTop };
                    (node.frame, node.carried) = ((above.frame | 1) + 1, later.len() as u32);
                }
                for (&u, slot) in later.iter().zip(pattern.below(v)) {
                    let in_parent = pattern.slot(u, parent);
                    self.members[in_parent].needed = true;
                    self.members[slot].in_parent = (in_parent - start) as u32;
                }
                let common = later.iter().zip(pattern.later(parent));
                node.shared = common.take_while(|(a, b)| a == b).count() as u32;
            }
            let depth = node.frame as usize / 2;
            self.levels.resize(self.levels.len().max(depth + 1), Level::default());
            let widest = &mut self.levels[depth].widest_front;
            *widest = (later.len() + 1).max(*widest);
            self.nodes[v] = node;
        }
    }

    /// Heavy children and light leaves use their parent's vectors; other light children copy them.
    fn assign_vectors(&mut self) {
        for level in &mut self.levels {
            level.change = self.vector_count + level.widest_front;
            self.vector_count += 2 * level.widest_front;
        }
        let mut last_user = vec![usize::MAX; self.vector_count];
        for (v, node) in self.nodes.iter().enumerate().rev() {
            let level = self.levels[node.frame as usize / 2];
            let first = level.change - level.widest_front;
            let parent_start = self.pattern.below(node.parent as usize).start;
            for (place, slot) in self.pattern.below(v).enumerate() {
                let vector = match node.role {
                    Role::LightTop => (first + place) as u32,
                    _ => self.members[parent_start + self.members[slot].in_parent as usize].vector,
                };
                self.members[slot].vector = vector;
                last_user[vector as usize] = v;
            }
            let free = (first..level.change).find(|&vector| last_user[vector] != v);
            self.members[self.pattern.diagonal(v)].vector = free.expect("the front fits") as u32;
        }
    }
}
