"""The estimating evaluator, which only the antenna and `bulk` still use."""
