"""Making an experiment's runs, each in a process of its own, under hard limits."""
