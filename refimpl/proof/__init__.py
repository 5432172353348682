"""The public path of `enclose_optimum`."""
