"""Projection-based reduction, written once for every equation."""
