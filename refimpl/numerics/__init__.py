"""Exact arguments, balls, the precision loop and rounding."""
