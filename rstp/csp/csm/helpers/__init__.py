"""What works beside a part's search. A new one is a ``Helper`` here, and a line in ``roster``."""
