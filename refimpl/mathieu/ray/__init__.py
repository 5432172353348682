"""The order and the sign for complex q or ν, proved along the ray from q = 0."""
