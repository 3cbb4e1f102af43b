"""Branch and bound over the rules, and what the searches of one run share."""
