"""Programs written against any release keep working."""

from tests.surface import lines, promised


def test_nothing_that_was_promised_is_gone_or_changed():
    gone = promised() - set(lines())
    for line in [line for line in gone if line.startswith("from ")]:
        exec(line, {})  # no notebook imports it now, but a copy of an earlier one does
        gone.remove(line)
    assert not gone


def test_nothing_has_become_public_by_accident():
    assert not set(lines()) - promised(), "if it is meant, run: python -m tests.surface"
