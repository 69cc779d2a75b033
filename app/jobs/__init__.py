"""Background jobs: the queue, the worker and their routes."""
