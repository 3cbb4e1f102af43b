"""The method ``mip``: one model in PuLP, with all its rows from the start."""
