"""Limits on what owners can gain, and what they show, for grids and networks alike."""
