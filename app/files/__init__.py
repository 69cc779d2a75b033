"""Users' files in, and answers out as CSV and NetCDF."""
