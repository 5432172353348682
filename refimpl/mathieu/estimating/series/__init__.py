"""The functions from their coefficients: Fourier sums and series in Bessel products."""
