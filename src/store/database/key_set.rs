//! A set of records as a bit for each key. SQLite's own `IN` builds a tree, which is slow for a million.

/// The last byte stands for all the keys beyond it too, so that a set can be turned inside out.
#[derive(Clone, Debug)]
pub struct KeySet(Vec<u8>);

impl Default for KeySet {
    fn default() -> Self {
        Self(vec![0])
    }
}

fn byte(bits: &[u8], at: usize) -> u8 {
    bits.get(at).or(bits.last()).copied().unwrap_or(0)
}

/// For the bits of a set, as SQL is given them.
pub fn bitmap_contains(bits: &[u8], key: u32) -> bool {
    byte(bits, key as usize / 8) & (1 << (key % 8)) != 0
}

impl KeySet {
    pub fn insert(&mut self, key: u32) {
        let key = key as usize;
        if self.0.len() < key / 8 + 2 {
            self.0.resize(key / 8 + 2, 0);
        }
        self.0[key / 8] |= 1 << (key % 8);
    }

    pub fn complement(self) -> Self {
        Self(self.0.into_iter().map(|byte| !byte).collect())
    }

    pub fn intersection(self, other: Self) -> Self {
        Self(
            (0..self.0.len().max(other.0.len()))
                .map(|at| byte(&self.0, at) & byte(&other.0, at))
                .collect(),
        )
    }

    pub fn union(self, other: Self) -> Self {
        self.complement()
            .intersection(other.complement())
            .complement()
    }

    /// Its keys, unless there are more than `most`.
    pub fn to_vec_if_at_most(&self, most: usize) -> Option<Vec<u32>> {
        let count: usize = self.0.iter().map(|byte| byte.count_ones() as usize).sum();
        (count <= most && self.0.last() == Some(&0)).then(|| self.iter().collect())
    }

    /// Its keys in order, which is all of them unless it has been turned inside out.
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
    fn sets_of_unlike_length_combine() {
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
    fn what_is_outside_a_set_has_no_end_and_is_never_listed() {
        let outside = set(&[7]).complement();
        assert_eq!(outside.to_vec_if_at_most(usize::MAX), None);
        assert_eq!(
            [6, 7, 5_000_000].map(|key| bitmap_contains(&outside.0, key)),
            [true, false, true]
        );
    }
}
