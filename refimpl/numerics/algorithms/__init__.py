"""General methods at the working precision: inner loops, Bessel sequences and roots."""
