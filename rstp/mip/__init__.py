"""The mixed integer programs: the ``compact`` model, and the two whose rows are ``lazy``."""
