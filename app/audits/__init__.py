"""Audits: answers checked against the full model."""
