"""Tables: a dynamic programme over clusters of edges. ``docs/tables.md`` has the proofs.

Importing ``kinds`` loads these kernels, so CSM does that only when a part needs them.
"""
