"""Fourier sums and Bessel products, with bounded tails."""
