//! Transforms for Wiener–Hopf problems. The Fourier transform is `f̂(ξ) = ∫ e^{iξx} f(x) dx` throughout.
