"""Labels that are short where they can be, and longer where two would be the same."""

from collections import Counter
from collections.abc import Sequence

from tolsel_evo.lab.schema import ConfigErrors


def distinct_labels(choices: Sequence[Sequence[str]], kind: str, faults: ConfigErrors) -> list[str]:
    """For each entry, the first of its `choices` that no other entry needs."""
    labels = [each[0] for each in choices]
    for level in range(1, max(map(len, choices), default=0)):
        counts = Counter(labels)
        labels = [
            each[min(level, len(each) - 1)] if counts[label] > 1 else label
            for label, each in zip(labels, choices, strict=True)
        ]
    for label, count in Counter(labels).items():
        if count > 1:
            faults.add("", f'{kind} "{label}" is listed {count} times; list it once, or use label')
    return labels


def option_text(value: object) -> str:
    """An option's value as a config writes it."""
    return str(value).lower() if isinstance(value, bool) else str(value)
