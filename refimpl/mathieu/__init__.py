"""The Mathieu functions in Arb balls, and the public functions that round them. See docs/accuracy.md."""
