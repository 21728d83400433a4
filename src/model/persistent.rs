//! Collections whose clones share their contents.
//!
//! An open field keeps the model as it was, while the program goes on changing it. With these, that
//! snapshot costs a few pointers, and a change copies only the path to what it touches.

type Hasher = std::hash::BuildHasherDefault<rustc_hash::FxHasher>;

pub(crate) type PersistentList<T> = rpds::VectorSync<T>;
pub(crate) type PersistentMap<K, V> = rpds::HashTrieMapSync<K, V, Hasher>;
pub(crate) type PersistentSet<T> = rpds::HashTrieSetSync<T, Hasher>;
