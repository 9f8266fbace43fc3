"""The store of solves, and evaluating a model through it."""
