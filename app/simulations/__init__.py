"""Queries, singly and in batches."""
