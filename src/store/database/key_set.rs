//! A set of record keys, stored as a bitmap.
//!
//! SQLite's `IN` builds a B-tree, which is slow for a million keys.

/// The last byte also represents all higher keys, so that a set can be complemented.
#[derive(Clone, Debug)]
pub struct KeySet(Vec<u8>);

impl Default for KeySet {
    fn default() -> Self {
        Self(vec![0])
    }
}

fn byte_at(bitmap: &[u8], index: usize) -> u8 {
    bitmap.get(index).or(bitmap.last()).copied().unwrap_or(0)
}

/// Whether a bitmap from [`KeySet::into_bitmap`] contains the key.
pub fn bitmap_contains(bitmap: &[u8], key: u32) -> bool {
    byte_at(bitmap, key as usize / 8) & (1 << (key % 8)) != 0
}

impl KeySet {
    pub fn insert(&mut self, key: u32) {
        let key = key as usize;
        if self.0.len() < key / 8 + 2 {
            self.0.resize(key / 8 + 2, 0);
        }
        self.0[key / 8] |= 1 << (key % 8);
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|byte| *byte == 0)
    }

    pub fn complement(self) -> Self {
        Self(self.0.into_iter().map(|byte| !byte).collect())
    }

    pub fn intersection(self, other: Self) -> Self {
        let length = self.0.len().max(other.0.len());
        let bytes = (0..length).map(|index| byte_at(&self.0, index) & byte_at(&other.0, index));
        Self(bytes.collect())
    }

    pub fn union(self, other: Self) -> Self {
        self.complement()
            .intersection(other.complement())
            .complement()
    }

    /// Returns the keys, or `None` if there are more than `limit`.
    pub fn to_vec_if_at_most(&self, limit: usize) -> Option<Vec<u32>> {
        let count: usize = self.0.iter().map(|byte| byte.count_ones() as usize).sum();
        let is_finite = self.0.last() == Some(&0);
        if is_finite && count <= limit {
            Some(self.iter().collect())
        } else {
            None
        }
    }

    /// Iterates over the keys in order. For an infinite set, it stops at the end of the bitmap.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = u32> {
        (0..self.0.len() as u32 * 8).filter(|key| bitmap_contains(&self.0, *key))
    }

    pub fn into_bitmap(self) -> Vec<u8> {
        self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(keys: &[u32]) -> KeySet {
        let mut set = KeySet::default();
        for &key in keys {
            set.insert(key);
        }
        set
    }

    #[test]
    fn sets_of_different_lengths_combine() {
        assert_eq!(
            set(&[1, 7, 8])
                .intersection(set(&[7, 900]))
                .to_vec_if_at_most(9)
                .unwrap(),
            [7]
        );
        assert_eq!(
            set(&[1, 7])
                .union(set(&[7, 900]))
                .to_vec_if_at_most(9)
                .unwrap(),
            [1, 7, 900]
        );
        assert_eq!(
            set(&[7])
                .complement()
                .intersection(set(&[7, 900]))
                .to_vec_if_at_most(9)
                .unwrap(),
            [900]
        );
    }

    #[test]
    fn a_complement_is_infinite_and_is_never_listed() {
        let complement = set(&[7]).complement();
        assert_eq!(complement.to_vec_if_at_most(usize::MAX), None);
        assert_eq!(
            [6, 7, 5_000_000].map(|key| bitmap_contains(&complement.0, key)),
            [true, false, true]
        );
    }
}
