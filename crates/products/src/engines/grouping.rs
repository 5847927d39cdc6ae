//! Working on rows in groups, with the results in the rows' own order.

/// Calls `work` once on the rows of each `key`, of which there is at least one. It returns one
/// result for each row. Rows that are all of one key are not copied.
pub(crate) fn in_groups<Row: Clone, Key: Ord, Result>(
    rows: &[Row],
    key: impl Fn(&Row) -> Key,
    mut work: impl FnMut(&[Row]) -> Vec<Result>,
) -> Vec<Result> {
    let Some((first, others)) = rows.split_first() else {
        return Vec::new();
    };
    let first_key = key(first);
    if others.iter().all(|row| key(row) == first_key) {
        return work(rows);
    }
    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.sort_by_key(|index| key(&rows[*index]));
    let mut results = Vec::with_capacity(rows.len());
    for indices in order.chunk_by(|a, b| key(&rows[*a]) == key(&rows[*b])) {
        let group: Vec<Row> = indices.iter().map(|index| rows[*index].clone()).collect();
        results.extend(indices.iter().copied().zip(work(&group)));
    }
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

#[cfg(test)]
mod tests {
    use super::in_groups;

    #[test]
    fn each_row_is_worked_on_with_its_like_and_comes_back_in_place() {
        let with_group_size = |group: &[u8]| group.iter().map(|row| (*row, group.len())).collect();
        let results = in_groups(&[3, 2, 5, 4, 7], |row| row % 2, with_group_size);
        assert_eq!(results, [(3, 3), (2, 2), (5, 3), (4, 2), (7, 3)]);
    }
}
