//! Collections whose clones share their contents.
//!
//! An open field keeps the model as it was, while the program goes on changing it. With these, that
//! snapshot costs a few pointers, and a change copies only the path to what it touches.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

type Hasher = std::hash::BuildHasherDefault<rustc_hash::FxHasher>;

pub(crate) type PersistentList<T> = rpds::VectorSync<T>;
pub(crate) type PersistentMap<K, V> = rpds::HashTrieMapSync<K, V, Hasher>;
pub(crate) type PersistentSet<T> = rpds::HashTrieSetSync<T, Hasher>;

/// The items on a page of a [`PagedList`].
const PAGE: usize = 256;

/// A list for the objects, which walking a graph indexes all the time. With a [`PersistentList`],
/// that took a fifth of loading and opening a model. The first change after a clone copies a
/// pointer for each page, and those of one page.
#[derive(Clone, Debug)]
pub(super) struct PagedList<T> {
    pages: Arc<Vec<Arc<Vec<Arc<T>>>>>,
    len: usize,
}

impl<T: Clone> PagedList<T> {
    pub fn new() -> Self {
        Self { pages: Arc::default(), len: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&T> {
        Some(self.pages.get(index / PAGE)?.get(index % PAGE)?)
    }

    pub fn push(&mut self, item: T) {
        let pages = Arc::make_mut(&mut self.pages);
        pages.resize_with(self.len / PAGE + 1, Arc::default);
        Arc::make_mut(&mut pages[self.len / PAGE]).push(Arc::new(item));
        self.len += 1;
    }
}

impl<T> Index<usize> for PagedList<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: usize) -> &T {
        &self.pages[index / PAGE][index % PAGE]
    }
}

impl<T: Clone> IndexMut<usize> for PagedList<T> {
    fn index_mut(&mut self, index: usize) -> &mut T {
        let page = Arc::make_mut(&mut Arc::make_mut(&mut self.pages)[index / PAGE]);
        Arc::make_mut(&mut page[index % PAGE])
    }
}
