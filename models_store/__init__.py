"""The store: model versions, aliases, jobs and audits in one SQLite or PostgreSQL database.

Functions take a connection, so that a caller can join several of them in one transaction.
"""
