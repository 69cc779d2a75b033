"""The web page: static files that are a client of the same API as everyone else."""
