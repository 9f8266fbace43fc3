"""Stress fields, their surfaces, and the tensors in them."""
