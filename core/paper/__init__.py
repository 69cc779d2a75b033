"""The methods of Torlo and Ricchiuto (arXiv 2112.10608) that the defaults do not use, and their study.

Nothing here is imported until a query's `expert` settings or `waverom study` ask for it.
"""
