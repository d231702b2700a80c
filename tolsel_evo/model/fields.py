"""Let the frozen classes of the model take plain numbers and lists."""

from collections.abc import Mapping
from decimal import Decimal

from tolsel_evo.model.errors import InputError
from tolsel_evo.model.numbers import to_decimal


def set_decimals(owner: object, place: str, *fields: str) -> None:
    """Turn the numbers in these fields into decimals, also inside mappings. None stays."""
    for field in fields:
        value = getattr(owner, field)
        if value is not None and (exact := _decimals(value, f"{place}: {field}")) is not value:
            object.__setattr__(owner, field, exact)


def set_tuple(owner: object, place: str, field: str, kind: type) -> None:
    """Turn this field into a tuple, whose items must all be of one kind."""
    value = getattr(owner, field)
    items = tuple(value) if hasattr(value, "__iter__") and not isinstance(value, str) else (value,)
    for item in items:
        if not isinstance(item, kind):
            cure = f"pass a list of {kind.__name__} objects"
            raise InputError(f"{field} holds {item!r}", cure, place=place)
    object.__setattr__(owner, field, items)


def _decimals(value: object, what: str) -> object:
    if type(value) is Decimal and value.is_finite():
        return value
    if not isinstance(value, Mapping):
        return to_decimal(value, what)
    if all(type(each) is Decimal and each.is_finite() for each in value.values()):
        return value
    return {key: _decimals(each, f"{what} {key}") for key, each in value.items()}
