"""Sweeps: ``method`` carries ``labels`` to and fro over the ``states``, against a ``pool``."""
