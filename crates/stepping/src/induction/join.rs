//! A new function from a formula on each of some regions, on a new mesh.
//!
//! Panels have standard widths counted from each edge, so they can be halved towards it. Between
//! two edges that leaves one panel of an odd width in the middle.

use super::formula::Formula;
use super::importance::Importance;
use super::judge::{PanelJudge, Standard};
use crate::function::panel::{Panel, Widths};
use crate::function::{Function, Moment, Tally};
use crate::operator::Judge;

/// No panel is split once a function has this many.
const MOST_PANELS: usize = 3000;

/// A formula between two neighbouring edges. An end that lies outside the domain is infinite.
struct Segment<'a> {
    start: f64,
    end: f64,
    formula: &'a Formula<'a>,
}

/// The function that is each formula up to its end. The ends must not fall.
pub(super) fn join(
    regions: &[(f64, Formula)],
    moment: Moment,
    importance: &Importance,
    standard: Standard,
    widths: Widths,
) -> Function {
    let domain = importance.domain;
    let segments = segments(regions, domain);
    let cuts: Vec<[f64; 2]> = segments
        .iter()
        .skip(1)
        .map(|segment| [segment.start; 2])
        .collect();
    let sizes = segments
        .iter()
        .map(|segment| segment.formula.size(segment.end.min(domain[1])));
    let size = sizes.fold(0.0, f64::max);
    let mut judge = PanelJudge::new(importance, standard, domain, &cuts, size);

    let mut panels = Vec::with_capacity(32);
    for segment in &segments {
        let is_outer = segment.start.is_infinite() || segment.end.is_infinite();
        if !(is_outer && segment.formula.is_constant()) {
            for root in segment.roots(domain, widths) {
                fill(root, segment.formula, widths, &mut judge, &mut panels);
            }
        }
    }
    let first = &segments[0];
    let last = &segments[segments.len() - 1];
    if panels.is_empty() {
        // A function needs a panel to hold its position.
        let start = if last.start.is_finite() {
            last.start
        } else {
            domain[0]
        };
        let mut panel = Panel::constant(start, widths.unit, last.formula.constant);
        panel.starts_at_edge = last.start.is_finite();
        panels.push(panel);
    }

    let outer = |segment: &Segment, at_the_end: f64| {
        if segment.formula.is_constant() {
            segment.formula.constant
        } else {
            at_the_end
        }
    };
    let inherited = segments.iter().map(|segment| segment.formula.error());
    Function {
        below: outer(first, panels[0].first_value()),
        above: outer(last, panels[panels.len() - 1].last_value()),
        panels,
        moment,
        error: inherited.fold(Tally::default(), Tally::max) + judge.errors(),
    }
}

/// The regions within the domain, cut at their formulas' own edges. There is at least one.
fn segments<'a>(regions: &'a [(f64, Formula)], [low, high]: [f64; 2]) -> Vec<Segment<'a>> {
    let mut segments = Vec::with_capacity(regions.len() + 1);
    let mut start = f64::NEG_INFINITY;
    for (index, (end, formula)) in regions.iter().enumerate() {
        let is_last = *end >= high || index + 1 == regions.len();
        let region_end = if is_last { f64::INFINITY } else { *end };
        let is_inside = |edge: &f64| *edge < region_end.min(high);
        let mut ends: Vec<f64> = formula.edges().filter(is_inside).collect();
        ends.sort_by(f64::total_cmp);
        for end in ends.into_iter().chain([region_end]) {
            if end > start.max(low) {
                segments.push(Segment {
                    start,
                    end,
                    formula,
                });
                start = end;
            }
        }
        if is_last {
            break;
        }
    }
    segments
}

impl Segment<'_> {
    /// The widest panels that cover the segment, in rising order.
    fn roots(&self, [low, high]: [f64; 2], widths: Widths) -> Vec<Panel> {
        let up_to = |end: f64| Panel::constant_up_to(end, widths.above(end - low), 0.0);
        let on_from = |start: f64| Panel::constant(start, widths.above(high - start), 0.0);
        let mut roots = match (self.start.is_finite(), self.end.is_finite()) {
            (false, false) => {
                let middle = 0.5 * (low + high);
                vec![up_to(middle), on_from(middle)]
            }
            (false, true) => match self.formula.last_width {
                Some(width) if widths.above(width) < self.end - low => {
                    let last = Panel::constant_up_to(self.end, widths.above(width), 0.0);
                    vec![up_to(last.start), last]
                }
                _ => vec![up_to(self.end)],
            },
            (true, false) => vec![on_from(self.start)],
            (true, true) => between(self.start, self.end, widths),
        };
        let last = roots.len() - 1;
        roots[0].starts_at_edge = self.start.is_finite();
        roots[last].ends_at_edge = self.end.is_finite();
        roots
    }
}

/// A standard panel at each end, and an odd one between them.
fn between(start: f64, end: f64, widths: Widths) -> Vec<Panel> {
    let length = end - start;
    if length < 6.0 * Widths::NARROWEST {
        return vec![Panel {
            end,
            ..Panel::constant(start, length, 0.0)
        }];
    }
    // So that the odd panel is at most twice as wide as its distance from either edge.
    let width = widths.at_most(length / 2.25);
    let first = Panel::constant(start, width, 0.0);
    let last = Panel::constant_up_to(end, width, 0.0);
    let middle = Panel {
        end: last.start,
        ..Panel::constant(first.end, length - 2.0 * width, 0.0)
    };
    vec![first, middle, last]
}

/// Adds the formula's projection on the panel, or on its parts if that is not fine enough.
fn fill(
    mut panel: Panel,
    formula: &Formula,
    widths: Widths,
    judge: &mut PanelJudge,
    panels: &mut Vec<Panel>,
) {
    if !judge.wants(&panel) {
        return;
    }
    let can_split = panel.width >= 2.0 * Widths::NARROWEST && panels.len() < MOST_PANELS;
    if !(can_split && formula.finds_too_wide(&panel)) {
        panel.coefficients = formula.project(&panel);
        if judge.accepts(&mut panel, can_split) {
            panels.push(panel);
            return;
        }
    }
    for part in panel.empty_parts(widths) {
        fill(part, formula, widths, judge, panels);
    }
}
