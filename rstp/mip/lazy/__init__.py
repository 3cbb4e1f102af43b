"""The methods ``benders`` and ``cuts``: branch-and-cut on SCIP, adding rows as they are needed."""
