//! Combines two people's changes to the order of one list.

use std::hash::Hash;

use foldhash::{HashMap, HashSet};

/// Repeats in `theirs` the moves that turned `base` into `mine`. The result has the items of
/// `theirs`.
pub fn merge_orders<T: Clone + Eq + Hash>(base: &[T], mine: &[T], theirs: &[T]) -> Vec<T> {
    let present: HashSet<&T> = theirs.iter().collect();
    let mine: Vec<&T> = mine.iter().filter(|item| present.contains(item)).collect();
    let unmoved = unmoved_items(base, &mine);

    // Each moved item goes after the unmoved item that precedes it in `mine`.
    let mut moved_after: HashMap<Option<&T>, Vec<T>> = HashMap::default();
    let mut moved = HashSet::default();
    let mut anchor = None;
    for item in mine {
        if unmoved.contains(item) {
            anchor = Some(item);
        } else if moved.insert(item) {
            moved_after.entry(anchor).or_default().push(item.clone());
        }
    }
    let mut merged = moved_after.remove(&None).unwrap_or_default();
    for item in theirs.iter().filter(|item| !moved.contains(item)) {
        merged.push(item.clone());
        merged.extend(moved_after.remove(&Some(item)).unwrap_or_default());
    }
    merged
}

/// Returns the largest set of items that are in the same order in both lists.
fn unmoved_items<'a, T: Eq + Hash>(base: &[T], mine: &[&'a T]) -> HashSet<&'a T> {
    let ranks: HashMap<&T, usize> = base.iter().zip(0..).collect();
    // The rank and index of the item that ends the best ascending run of each length.
    let mut run_ends: Vec<(usize, usize)> = Vec::new();
    let mut predecessors = vec![None; mine.len()];
    for (index, item) in mine.iter().enumerate() {
        let Some(&rank) = ranks.get(item) else {
            continue;
        };
        let length = run_ends.partition_point(|&(end_rank, _)| end_rank < rank);
        predecessors[index] = run_ends[..length].last().map(|&(_, end)| end);
        match run_ends.get_mut(length) {
            Some(end) => *end = (rank, index),
            None => run_ends.push((rank, index)),
        }
    }
    let last = run_ends.last().map(|&(_, end)| end);
    std::iter::successors(last, |&index| predecessors[index])
        .map(|index| mine[index])
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_peoples_moves_are_kept() {
        for (mine, theirs, merged) in [
            ("abfcde", "bcadef", "bfcade"),
            ("abcdef", "fedcba", "fedcba"),
            ("fedcba", "abcdef", "fedcba"),
            ("fabcde", "acdefg", "facdeg"),
        ] {
            let result = merge_orders(b"abcdef", mine.as_bytes(), theirs.as_bytes());
            assert_eq!(String::from_utf8(result).unwrap(), merged);
        }
    }
}
