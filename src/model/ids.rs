//! A type for each kind of index, so that one cannot be taken for another, and the collections that they index.

use std::fmt::Debug;
use std::hash::Hash;

/// A vector that only one kind of index can reach into.
pub type IdVec<I, T> = typed_index_collections::TiVec<I, T>;
pub type IdSlice<I, T> = typed_index_collections::TiSlice<I, T>;

/// An index that counts from 0. In memory and in storage it is a bare number.
pub trait Id: Copy + Ord + Hash + Debug + From<usize> + Into<usize> {
    #[inline]
    fn index(self) -> usize {
        self.into()
    }

    #[inline]
    fn next(self) -> Self {
        Self::from(self.index() + 1)
    }

    /// The first `count` of this kind.
    #[inline]
    fn first(count: usize) -> IdRange<Self> {
        Self::from(0).up_to(Self::from(count))
    }

    /// From this one on, and short of `end`.
    #[inline]
    fn up_to(self, end: Self) -> IdRange<Self> {
        IdRange { start: self, end }
    }
}

/// For lists that are numbered by nothing but their position.
impl Id for usize {}

/// Declares an [`Id`] of 32 bits. The limits on a model keep every count far below that.
macro_rules! id_type {
    ($(#[$documentation:meta])* $visibility:vis $name:ident) => {
        $(#[$documentation])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(transparent)]
        $visibility struct $name(u32);

        impl From<usize> for $name {
            #[inline]
            fn from(index: usize) -> $name {
                $name(index as u32)
            }
        }

        impl From<$name> for usize {
            #[inline]
            fn from(id: $name) -> usize {
                id.0 as usize
            }
        }

        impl $crate::model::Id for $name {}
    };
}
pub(crate) use id_type;

id_type! {
    /// A feature, in the file's order, depth first.
    pub FeatureId
}

id_type! {
    /// A group, in order of its parent and then as in the file.
    pub GroupId
}

id_type! {
    /// A constraint, in the file's order.
    pub ConstraintId
}

id_type! {
    /// A numeric attribute: in alphabetical order in a model, and in order of appearance in a draft.
    pub AttributeId
}

id_type! {
    /// A selected instance of a feature in one configuration, depth first.
    pub InstanceId
}

impl FeatureId {
    pub const ROOT: FeatureId = FeatureId(0);
}

/// Consecutive ids. Unlike a `Range` of them, it can be iterated.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct IdRange<I> {
    pub start: I,
    pub end: I,
}

impl<I: Id> IdRange<I> {
    #[inline]
    pub fn contains(&self, id: I) -> bool {
        self.start <= id && id < self.end
    }

    pub fn is_empty(&self) -> bool {
        self.start >= self.end
    }

    /// For slicing the raw vector of an [`IdVec`].
    #[inline]
    pub fn indices(&self) -> std::ops::Range<usize> {
        self.start.index()..self.end.index()
    }
}

impl<I: Id> Iterator for IdRange<I> {
    type Item = I;

    #[inline]
    fn next(&mut self) -> Option<I> {
        let id = self.start;
        (id < self.end).then(|| {
            self.start = Id::next(id);
            id
        })
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indices().size_hint()
    }
}

impl<I: Id> DoubleEndedIterator for IdRange<I> {
    #[inline]
    fn next_back(&mut self) -> Option<I> {
        (self.start < self.end).then(|| {
            self.end = I::from(self.end.index() - 1);
            self.end
        })
    }
}

impl<I: Id> ExactSizeIterator for IdRange<I> {}

/// An `Option` of an id in the id's own four bytes, for long arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(transparent)]
pub struct Packed<I>(I);

impl<I: Id> Packed<I> {
    const ABSENT: usize = u32::MAX as usize;

    #[inline]
    pub fn none() -> Packed<I> {
        Packed(I::from(Self::ABSENT))
    }

    #[inline]
    pub fn some(id: I) -> Packed<I> {
        Packed(id)
    }

    #[inline]
    pub fn get(self) -> Option<I> {
        (self.0.index() != Self::ABSENT).then_some(self.0)
    }
}

impl<I: Id> Default for Packed<I> {
    fn default() -> Packed<I> {
        Packed::none()
    }
}

impl<I: Id> From<Option<I>> for Packed<I> {
    #[inline]
    fn from(id: Option<I>) -> Packed<I> {
        id.map_or_else(Packed::none, Packed::some)
    }
}

/// `count` copies of `value`.
pub fn filled<I, T: Clone>(value: T, count: usize) -> IdVec<I, T> {
    vec![value; count].into()
}
