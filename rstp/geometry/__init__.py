"""Costs from coordinates: lengths, and networks of sites in which every pair is a link."""
