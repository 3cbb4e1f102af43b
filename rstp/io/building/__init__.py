"""From columns that have a meaning to nodes, links and intervals."""
