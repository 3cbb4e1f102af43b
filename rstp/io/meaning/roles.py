"""Decide what an input's columns mean, from their names and their contents together."""

from typing import NamedTuple

from rstp.errors import InputError
from rstp.io.meaning.costs import choose_costs
from rstp.io.meaning.ends import choose_ends
from rstp.io.meaning.positional import by_position
from rstp.io.meaning.profile import named_by_caller
from rstp.io.options import Options
from rstp.io.raw import Column, Raw


class Meaning(NamedTuple):
    """``roles`` has both ends, and ``lower`` and ``upper`` or ``value`` and maybe ``deviation``."""

    roles: dict[str, Column]
    guessed: frozenset[str]  # the roles that neither the caller, the format nor a plain name gave


def interpret(
    raw: Raw, options: Options, need_costs: bool = True, clock: Column | None = None
) -> Meaning:
    try:
        given = named_by_caller(raw, options) | ({} if clock is None else {"round": clock})
        roles = given | (by_position(raw, options, given, need_costs) if raw.header is None else {})
        roles |= choose_ends(raw, roles)
        if need_costs:
            roles |= choose_costs(raw, options, roles)
    except InputError as error:
        raise type(error)(f"{raw.header}: {error}" if raw.header else str(error)) from None
    shared = "lower" in roles and roles["lower"] is roles.get("upper")
    if len(set(roles.values())) < len(roles) - shared:
        raise InputError("one column is named for two purposes")
    plain = {role for role, column in roles.items() if column.name.casefold() == role}
    plain |= {"value"} if not raw.may_be_log else set()
    return Meaning(roles, frozenset(roles.keys() - given.keys() - plain))
