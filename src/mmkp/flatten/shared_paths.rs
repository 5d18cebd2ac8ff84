//! Many partial paths that share their pieces, so that joining two costs the same however long they are.

use crate::graph::{ChoiceId, Path};
use crate::model::{Id, IdVec, filled, id_type};

/// Up to this many pieces, some 50 MB, it is not worth looking for those that nothing uses.
const FIRST_CLEANUP: usize = 1 << 22;

id_type! {
    /// A partial path among [`SharedPaths`].
    pub PathId
}

#[derive(Clone, Copy)]
enum Piece {
    Single(ChoiceId),
    /// Two earlier pieces.
    Joined(PathId, PathId),
}

#[derive(Default)]
pub struct SharedPaths {
    pieces: IdVec<PathId, Piece>,
    /// The most pieces that a cleanup has kept.
    most_kept: usize,
}

impl SharedPaths {
    pub fn single(&mut self, choice: ChoiceId) -> PathId {
        self.pieces.push_and_get_key(Piece::Single(choice))
    }

    pub fn join(&mut self, first: PathId, second: PathId) -> PathId {
        self.pieces.push_and_get_key(Piece::Joined(first, second))
    }

    pub fn choices(&self, path: PathId) -> Path {
        let mut choices = Path::new();
        let mut pending = vec![path];
        while let Some(piece) = pending.pop() {
            match self.pieces[piece] {
                Piece::Single(choice) => choices.push(choice),
                Piece::Joined(first, second) => pending.extend([second, first]),
            }
        }
        choices
    }

    /// Whether a cleanup is due. Waiting until the pieces have doubled keeps the cost of all cleanups linear.
    pub fn is_crowded(&self) -> bool {
        self.pieces.len() > FIRST_CLEANUP.max(2 * self.most_kept)
    }

    /// Drops the pieces that no `live` path uses, and gives those paths their new ids.
    pub fn keep_only(&mut self, live: Vec<&mut PathId>) {
        let mut is_used: IdVec<PathId, bool> = filled(false, self.pieces.len());
        for path in &live {
            is_used[**path] = true;
        }
        for path in PathId::first(self.pieces.len()).rev() {
            if is_used[path]
                && let Piece::Joined(first, second) = self.pieces[path]
            {
                is_used[first] = true;
                is_used[second] = true;
            }
        }
        let mut renumbered: IdVec<PathId, PathId> = filled(PathId::default(), self.pieces.len());
        for (path, piece) in std::mem::take(&mut self.pieces).into_iter_enumerated() {
            if is_used[path] {
                renumbered[path] = match piece {
                    Piece::Single(choice) => self.single(choice),
                    Piece::Joined(first, second) => {
                        self.join(renumbered[first], renumbered[second])
                    }
                };
            }
        }
        for path in live {
            *path = renumbered[*path];
        }
        self.most_kept = self.most_kept.max(self.pieces.len());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_stay_as_plain_lists_would_through_cleanups() {
        let mut random = fastrand::Rng::with_seed(0);
        let mut shared = SharedPaths::default();
        let mut plain: Vec<Path> = (0..8).map(|choice| vec![choice.into()]).collect();
        let mut live: Vec<PathId> = plain.iter().map(|path| shared.single(path[0])).collect();
        for round in 0..300 {
            let [target, first, second] = [(); 3].map(|()| random.usize(..live.len()));
            if random.bool() {
                live[target] = shared.single(round.into());
                plain[target] = vec![round.into()];
            } else {
                live[target] = shared.join(live[first], live[second]);
                plain[target] = [&plain[first][..], &plain[second][..]].concat();
            }
            if round % 10 == 0 {
                shared.keep_only(live.iter_mut().collect());
                // A path of n choices has at most 2n - 1 pieces.
                assert!(shared.pieces.len() < 2 * plain.concat().len());
            }
            let listed: Vec<Path> = live.iter().map(|&path| shared.choices(path)).collect();
            assert_eq!(listed, plain);
        }
    }
}
