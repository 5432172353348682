"""Eigenvalues and eigenvectors of the recurrence, in balls."""
