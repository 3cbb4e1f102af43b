"""The regional bound, which ``docs/regions.md`` proves.

Its proof rests on ``adversary.fall``, ``detours``, ``falling``, ``unit`` and ``certificate``, and
on each rule being a cut or a cycle. All the rest affects only the bound's strength.
"""
