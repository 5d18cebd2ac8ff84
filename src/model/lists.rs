//! Many short lists in two flat arrays.

use std::marker::PhantomData;

use serde::{Deserialize, Serialize};

use super::{Id, IdRange};

/// One list of `T` for each `I`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lists<I, T> {
    starts: Vec<u32>,
    items: Vec<T>,
    #[serde(skip)]
    key: PhantomData<fn(I)>,
}

impl<I, T> Default for Lists<I, T> {
    fn default() -> Self {
        Lists {
            starts: vec![0],
            items: Vec::new(),
            key: PhantomData,
        }
    }
}

impl<I: Id, T: Copy> Lists<I, T> {
    /// Sorts `(list, item)` pairs into `count` lists, keeping their order within each.
    pub fn grouped(count: usize, pairs: impl Iterator<Item = (I, T)> + Clone) -> Self
    where
        T: Default,
    {
        let mut starts = vec![0u32; count + 1];
        pairs
            .clone()
            .for_each(|(list, _)| starts[list.index() + 1] += 1);
        for list in 0..count {
            starts[list + 1] += starts[list];
        }
        let mut next = starts.clone();
        let mut items = vec![T::default(); starts[count] as usize];
        pairs.for_each(|(list, item)| {
            items[next[list.index()] as usize] = item;
            next[list.index()] += 1;
        });
        Lists {
            starts,
            items,
            key: PhantomData,
        }
    }

    /// Adds a list, and returns its number.
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) -> I {
        self.items.extend(list);
        self.starts.push(self.items.len() as u32);
        I::from(self.len() - 1)
    }

    pub fn truncate(&mut self, len: usize) {
        self.starts.truncate(len + 1);
        self.items.truncate(self.starts[self.len()] as usize);
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn keys(&self) -> IdRange<I> {
        I::first(self.len())
    }

    #[inline]
    pub fn get(&self, list: I) -> &[T] {
        &self.items[self.starts[list.index()] as usize..self.starts[list.index() + 1] as usize]
    }

    /// Where each list starts among the items, and where the last ends.
    pub fn starts(&self) -> &[u32] {
        &self.starts
    }

    #[inline]
    pub fn are_all_empty(&self, lists: IdRange<I>) -> bool {
        self.starts[lists.start.index()] == self.starts[lists.end.index()]
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[T]> + ExactSizeIterator + Clone {
        self.starts
            .windows(2)
            .map(|ends| &self.items[ends[0] as usize..ends[1] as usize])
    }

    pub fn iter_enumerated(&self) -> impl Iterator<Item = (I, &[T])> + Clone {
        self.keys().zip(self.iter())
    }

    /// The items of all lists, in order.
    pub fn items(&self) -> &[T] {
        &self.items
    }
}
