"""Curves and distributions fitted to tests, with their confidence bounds."""
