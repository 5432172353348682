"""The equation itself, by Taylor steps: solutions for any a and the exponent; and its oscillations."""
