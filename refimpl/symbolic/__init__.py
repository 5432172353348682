"""Proofs and exact series in SymPy. Nothing here uses the engine, so it can serve as a check on it."""
