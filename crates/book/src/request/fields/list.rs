//! Splitting the text of a list, or of values that change with time, into its items.

/// Whether text is written as `time=value …`, and is not one number or one model.
#[inline]
pub(super) fn is_series(text: &str) -> bool {
    let first = text.bytes().position(|byte| matches!(byte, b'=' | b'('));
    first.is_some_and(|at| {
        text.as_bytes()[at] == b'=' && text[..at].bytes().any(|byte| byte.is_ascii_digit())
    })
}

/// The items of a list: what spaces separate, less a comma or semicolon at its end. A time of day
/// stays with the date before it, and the ends of a window stay together.
pub(super) fn items(text: &str) -> Vec<&str> {
    let mut spans: Vec<(usize, usize)> = Vec::new();
    for (start, word) in words(text) {
        let end = start + word.len();
        match spans.last_mut() {
            Some(last) if is_clock(word) || word.starts_with("..") => last.1 = end,
            Some(last) if text[..last.1].ends_with("..") => last.1 = end,
            _ => spans.push((start, end)),
        }
    }
    let items = spans
        .into_iter()
        .map(|(start, end)| bare(&text[start..end]));
    items.filter(|item| !item.is_empty()).collect()
}

/// The items of `time=value …`, each with its time, or `None` if the text is not of that form.
/// A value may hold spaces, and `=` within brackets, as a model does.
pub(crate) fn series_items(text: &str) -> Option<Vec<&str>> {
    if !is_series(text) {
        return None;
    }
    let mut starts = vec![0];
    let mut depth = 0_usize;
    let mut last_sign = None;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            b'=' if depth == 0 => {
                if let Some(last) = last_sign.replace(at) {
                    starts.push(last + 1 + start_of_last_time(&text[last + 1..at]));
                }
            }
            _ => {}
        }
    }
    let ends = starts.iter().skip(1).copied().chain([text.len()]);
    let items = starts
        .iter()
        .zip(ends)
        .map(|(&start, end)| bare(&text[start..end]));
    Some(items.collect())
}

/// Where the time starts, in text that holds one item's value and the next one's time.
fn start_of_last_time(text: &str) -> usize {
    let times = words(text).filter(|(_, word)| !is_clock(word));
    times.last().map_or(0, |(start, _)| start)
}

/// The words of a text, each with where it starts.
fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let place = |word: &str| word.as_ptr().addr() - text.as_ptr().addr();
    text.split_whitespace().map(move |word| (place(word), word))
}

/// Whether a word starts as `9:30` or `16:00` does.
fn is_clock(word: &str) -> bool {
    matches!(
        word.as_bytes(),
        [b'0'..=b'9', b':', ..] | [b'0'..=b'9', b'0'..=b'9', b':', ..]
    )
}

fn bare(item: &str) -> &str {
    item.trim().trim_end_matches([',', ';']).trim_end()
}

#[cfg(test)]
mod tests {
    use super::{items, series_items};

    #[test]
    fn a_list_splits_at_spaces() {
        assert_eq!(items(" 0.25, 0,5;\n1 , "), ["0.25", "0,5", "1"]);
        assert_eq!(
            items("2027-03-19 16:00 0 .. 1 1..2"),
            ["2027-03-19 16:00", "0 .. 1", "1..2"]
        );
    }

    #[test]
    fn a_series_splits_before_each_time() {
        let split = |text| series_items(text).unwrap();
        assert_eq!(split("0.5=80, 1 = 85"), ["0.5=80", "1 = 85"]);
        assert_eq!(split("1=2 2027-03-19 9:30=3"), ["1=2", "2027-03-19 9:30=3"]);
        assert_eq!(
            split("1=a(x=1, y=2) + b(z=3) 2=c(x=4)"),
            ["1=a(x=1, y=2) + b(z=3)", "2=c(x=4)"]
        );
        assert_eq!([series_items("a(x=1)"), series_items("5%")], [None, None]);
    }
}
