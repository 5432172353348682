"""Characteristic values and Fourier coefficients: by rank, along a ray in q, and for any order."""
