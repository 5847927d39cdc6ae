//! Cauchy sums over nodes that are symmetric about the imaginary axis.
//!
//! Many densities on the same nodes make one real matrix product. The kernel is built one narrow panel of
//! targets at a time, so it stays in cache and no matrix is stored.

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

use crate::lanes::{Lanes, MAX_LANES};

/// For each row `ρ` of `densities` and each target `ξ`, the sum `Σⱼ ρⱼ/(ηⱼ - ξ) + conj(ρⱼ)/(conj(ηⱼ) + ξ)`.
///
/// Rows of `densities` are as long as `nodes`; rows of the result are as long as `targets`.
/// No node may equal a target, and all must be under 1e70 in modulus.
pub fn mirrored_cauchy_sums(
    nodes: &[Complex64],
    densities: &[Complex64],
    targets: &[Complex64],
) -> Vec<Complex64> {
    let rows = densities.len().checked_div(nodes.len()).unwrap_or(0);
    let mut sums = vec![Complex64::ZERO; rows * targets.len()];
    if rows == 1 {
        Arch::new().dispatch(OneRow {
            nodes,
            densities,
            targets,
            sums: &mut sums,
        });
    } else if rows > 1 {
        Arch::new().dispatch(Sums {
            nodes,
            densities: &densities[..rows * nodes.len()],
            targets,
            sums: &mut sums,
        });
    }
    sums
}

struct Sums<'a> {
    nodes: &'a [Complex64],
    densities: &'a [Complex64],
    targets: &'a [Complex64],
    sums: &'a mut [Complex64],
}

/// Real and imaginary parts, each a vector over a panel of targets.
type Split<S> = [<S as Simd>::f64s; 2];

/// What a density's real part and its imaginary part contribute, from one node to a panel of targets.
#[inline(always)]
fn kernel<S: Simd>(simd: S, node: Complex64, [u, v]: Split<S>) -> [Split<S>; 2] {
    // With η = a + ib and z = ξ - ib, the two are 2a/(a² - z²) and 2iz/(a² - z²).
    let a = simd.splat_f64s(node.re);
    let w = simd.sub_f64s(v, simd.splat_f64s(node.im));
    let re = simd.mul_add_e_f64s(
        w,
        w,
        simd.mul_f64s(simd.sub_f64s(a, u), simd.add_f64s(a, u)),
    );
    let im = simd.mul_f64s(simd.add_f64s(u, u), w);
    let scale = simd.div_f64s(
        simd.splat_f64s(2.0),
        simd.mul_add_e_f64s(re, re, simd.mul_f64s(im, im)),
    );
    let (re, im) = (simd.mul_f64s(re, scale), simd.mul_f64s(im, scale));
    let turned_re = simd.neg_f64s(simd.mul_add_e_f64s(u, im, simd.mul_f64s(w, re)));
    let turned_im = simd.sub_f64s(simd.mul_f64s(u, re), simd.mul_f64s(w, im));
    [
        [simd.mul_f64s(a, re), simd.mul_f64s(a, im)],
        [turned_re, turned_im],
    ]
}

#[inline(always)]
fn accumulate<S: Simd>(simd: S, sum: &mut Split<S>, density: f64, kernel: &Split<S>) {
    let density = simd.splat_f64s(density);
    *sum = [
        simd.mul_add_e_f64s(density, kernel[0], sum[0]),
        simd.mul_add_e_f64s(density, kernel[1], sum[1]),
    ];
}

/// `ROWS` densities against one panel, with every sum held in a register.
#[inline(always)]
fn product<S: Simd, const ROWS: usize>(
    simd: S,
    panel: &[[Split<S>; 2]],
    densities: &[Complex64],
) -> [Split<S>; ROWS] {
    let width = panel.len();
    let mut rows = [&densities[..width]; ROWS];
    for (index, row) in rows.iter_mut().enumerate() {
        *row = &densities[index * width..][..width];
    }
    let mut sums = [[simd.splat_f64s(0.0); 2]; ROWS];
    for (node, [of_real, of_imaginary]) in panel.iter().enumerate() {
        for (sum, row) in sums.iter_mut().zip(&rows) {
            accumulate(simd, sum, row[node].re, of_real);
        }
        for (sum, row) in sums.iter_mut().zip(&rows) {
            accumulate(simd, sum, row[node].im, of_imaginary);
        }
    }
    sums
}

#[inline(always)]
fn load<S: Simd>(simd: S, targets: &[Complex64]) -> Split<S> {
    let mut parts = [[0.0; MAX_LANES]; 2];
    for lane in 0..S::F64_LANES {
        let target = targets[lane.min(targets.len() - 1)];
        (parts[0][lane], parts[1][lane]) = (target.re, target.im);
    }
    [
        simd.partial_load_f64s(&parts[0][..S::F64_LANES]),
        simd.partial_load_f64s(&parts[1][..S::F64_LANES]),
    ]
}

/// Writes each row's sums to its first `count` places in `out`, whose rows are `stride` apart.
#[inline(always)]
fn store<S: Simd>(rows: &[Split<S>], out: &mut [Complex64], stride: usize, count: usize) {
    for (index, row) in rows.iter().enumerate() {
        let (re, im) = pulp::bytemuck::cast_slice::<S::f64s, f64>(row).split_at(S::F64_LANES);
        for ((sum, &re), &im) in out[index * stride..][..count].iter_mut().zip(re).zip(im) {
            *sum = Complex64::new(re, im);
        }
    }
}

impl Sums<'_> {
    /// Two densities use each entry of the kernel too seldom for a panel to pay.
    #[inline(always)]
    fn two_rows<S: Simd>(self, simd: S) {
        let (first, second) = self.densities.split_at(self.nodes.len());
        for (index, targets) in self.targets.chunks(S::F64_LANES).enumerate() {
            let lanes = load(simd, targets);
            let mut sums = [[simd.splat_f64s(0.0); 2]; 2];
            for ((&node, first), second) in self.nodes.iter().zip(first).zip(second) {
                let [of_real, of_imaginary] = kernel(simd, node, lanes);
                for (sum, density) in sums.iter_mut().zip([first, second]) {
                    accumulate(simd, sum, density.re, &of_real);
                    accumulate(simd, sum, density.im, &of_imaginary);
                }
            }
            let out = &mut self.sums[index * S::F64_LANES..];
            store::<S>(&sums, out, self.targets.len(), targets.len());
        }
    }
}

impl WithSimd for Sums<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (width, stride) = (self.nodes.len(), self.targets.len());
        let rows = self.densities.len() / width;
        let zero = [simd.splat_f64s(0.0); 2];
        if rows == 2 {
            return self.two_rows(simd);
        }
        let mut panel = vec![[zero; 2]; width];
        for (index, targets) in self.targets.chunks(S::F64_LANES).enumerate() {
            let (out, count) = (&mut self.sums[index * S::F64_LANES..], targets.len());
            let targets = load(simd, targets);
            for (entry, &node) in panel.iter_mut().zip(self.nodes) {
                *entry = kernel(simd, node, targets);
            }
            let mut row = 0;
            while row < rows {
                let (densities, out) = (&self.densities[row * width..], &mut out[row * stride..]);
                let taken = match rows - row {
                    1 => 1,
                    2 | 3 => 2,
                    4 | 5 | 8 => 4,
                    _ => 6,
                };
                match taken {
                    1 => store::<S>(
                        &product::<S, 1>(simd, &panel, densities),
                        out,
                        stride,
                        count,
                    ),
                    2 => store::<S>(
                        &product::<S, 2>(simd, &panel, densities),
                        out,
                        stride,
                        count,
                    ),
                    4 => store::<S>(
                        &product::<S, 4>(simd, &panel, densities),
                        out,
                        stride,
                        count,
                    ),
                    _ => store::<S>(
                        &product::<S, 6>(simd, &panel, densities),
                        out,
                        stride,
                        count,
                    ),
                }
                row += taken;
            }
        }
    }
}

/// A single density, which needs no panel.
struct OneRow<'a> {
    nodes: &'a [Complex64],
    densities: &'a [Complex64],
    targets: &'a [Complex64],
    sums: &'a mut [Complex64],
}

/// `(a·Re ρ + i·z·Im ρ)/(a² - z²)`, which is half a term, for the node `a + ib` and `z = ξ - ib`.
#[inline(always)]
fn half_term<S: Simd, const N: usize>(
    [a, b]: [Lanes<S, N>; 2],
    [re, im]: [Lanes<S, N>; 2],
    [u, v]: [Lanes<S, N>; 2],
    sum: &mut [Lanes<S, N>; 2],
) {
    let w = v - b;
    let (top_re, top_im) = ((-w).mul_add(im, a * re), u * im);
    let (bottom_re, turned) = (w.mul_add(w, (a - u) * (a + u)), (u + u) * w);
    let scale = w.splat(1.0) / bottom_re.mul_add(bottom_re, turned * turned);
    sum[0] = top_re
        .mul_add(bottom_re, -top_im * turned)
        .mul_add(scale, sum[0]);
    sum[1] = top_re
        .mul_add(turned, top_im * bottom_re)
        .mul_add(scale, sum[1]);
}

impl WithSimd for OneRow<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (targets, sums) in self
            .targets
            .chunks(S::F64_LANES)
            .zip(self.sums.chunks_mut(S::F64_LANES))
        {
            let mut block = [targets[0]; MAX_LANES];
            block
                .iter_mut()
                .zip(targets)
                .for_each(|(place, target)| *place = *target);
            let target = Lanes::<S, 1>::split(simd, &block);
            let any = target[0];
            let mut sum = [any.splat(0.0); 2];
            for (node, density) in self.nodes.iter().zip(self.densities) {
                let (node, density) = (
                    [any.splat(node.re), any.splat(node.im)],
                    [any.splat(density.re), any.splat(density.im)],
                );
                half_term(node, density, target, &mut sum);
            }
            Lanes::join([sum[0] * 2.0, sum[1] * 2.0], &mut block);
            sums.iter_mut()
                .zip(block)
                .for_each(|(sum, value)| *sum = value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vector_and_scalar_sums_match_the_definition_at_every_shape() {
        let spiral = |count: usize, turn: f64| -> Vec<_> {
            (0..count)
                .map(|k| Complex64::from_polar(1.0 + k as f64, turn * (1.0 + 0.1 * k as f64)))
                .collect()
        };
        for (rows, width, stride) in
            (1..15).flat_map(|rows| [(rows, 1, 9), (rows, 7, 1), (rows, 5, 19)])
        {
            let (nodes, targets, densities) = (
                spiral(width, 0.3),
                spiral(stride, -0.2),
                spiral(rows * width, 7.0),
            );
            let vector = mirrored_cauchy_sums(&nodes, &densities, &targets);
            let mut scalar = vec![Complex64::ZERO; rows * stride];
            Sums {
                nodes: &nodes,
                densities: &densities,
                targets: &targets,
                sums: &mut scalar,
            }
            .with_simd(pulp::Scalar);
            for (index, (vector, scalar)) in vector.iter().zip(&scalar).enumerate() {
                let xi = targets[index % stride];
                let terms = nodes.iter().zip(&densities[index / stride * width..]);
                let exact: Complex64 = terms
                    .map(|(eta, rho)| rho / (eta - xi) + rho.conj() / (eta.conj() + xi))
                    .sum();
                assert!(
                    (vector - exact).norm() < 1e-12 && (scalar - exact).norm() < 1e-12,
                    "{rows} {width} {stride}"
                );
            }
        }
    }
}
