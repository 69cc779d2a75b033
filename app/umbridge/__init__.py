"""The UM-Bridge protocol, by which uncertainty tools drive any model."""
