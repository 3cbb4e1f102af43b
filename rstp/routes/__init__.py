"""The route of least regret. ``docs/routes.md`` works an example, and proves the methods."""
