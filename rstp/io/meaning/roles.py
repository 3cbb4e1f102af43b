"""Decide what an input's columns mean, from their names and their contents together."""

from typing import NamedTuple

from rstp.errors import InputError
from rstp.io.columns import Column
from rstp.io.meaning.costs import choose_costs
from rstp.io.meaning.doubts import warn_of_doubts
from rstp.io.meaning.ends import choose_ends
from rstp.io.meaning.features import warn_of_missed_junctions
from rstp.io.meaning.positional import by_position
from rstp.io.meaning.profile import named_by_caller
from rstp.io.meaning.rows import Rows
from rstp.io.options import Options


class Meaning(NamedTuple):
    """``roles`` has both ends; ``lower`` and ``upper``, or ``value`` and maybe ``deviation``; and
    maybe ``times``."""

    roles: dict[str, Column]
    guessed: frozenset[str]  # the roles that neither the caller, the format nor a plain name gave


def interpret(
    table: Rows, options: Options, need_costs: bool = True, clock: Column | None = None
) -> Meaning:
    try:
        given = named_by_caller(table, options) | ({} if clock is None else {"round": clock})
        roles = given | (
            by_position(table, options, given, need_costs) if table.header is None else {}
        )
        roles |= choose_ends(table, roles)
        if need_costs:
            roles |= choose_costs(table, options, roles)
    except InputError as error:
        raise type(error)(f"{table.header}: {error}" if table.header else str(error)) from None
    shared = "lower" in roles and roles["lower"] is roles.get("upper")
    if len(set(roles.values())) < len(roles) - shared:
        raise InputError("one column is named for two purposes")
    plain = {role for role, column in roles.items() if column.name.casefold() == role}
    plain |= {"value"} if not table.may_be_log else set()
    guessed = frozenset(roles.keys() - given.keys() - plain)
    warn_of_doubts(table, roles, guessed, options)
    if table.ends == "spare" and table.shares is None and roles["source"] is table.columns[0]:
        warn_of_missed_junctions(table)
    return Meaning(roles, guessed)
