"""Models: the catalog and cache that queries use, their cards, and their training."""
