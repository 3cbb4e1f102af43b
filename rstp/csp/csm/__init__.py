"""CSM: constraint search with marginal pruning. ``docs/csm.md`` proves its rules.

``methods`` gives ``turns`` to each ``part``, which shares them among its ``search`` and its
``helpers``. Those apply the ``rules`` and the ``tables``.
"""
