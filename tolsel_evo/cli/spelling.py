"""Settings in messages, spelt as flags."""

from collections.abc import Mapping

from tolsel_evo.model.settings import Spelling

_FLAGS = {"limits": "limit", "columns": "column"}


class FlagSpelling(Spelling):
    """`limits={"cost": 5}` becomes `--limit cost=5`."""

    def setting(self, keyword: str, value: object) -> str:
        flag = "--" + _FLAGS.get(keyword, keyword).replace("_", "-")
        if isinstance(value, Mapping):
            return " ".join(f"{flag} {name}={_word(each)}" for name, each in value.items())
        return flag if value is None else f"{flag} {_word(value)}"

    def solver_option(self, name: str, value: object) -> str:
        return f"--set {name}" if value is None else f"--set {name}={_word(value)}"


def _word(value: object) -> str:
    """Quoted, unless a shell would take it as one word."""
    text = str(value)
    return text if all(each.isalnum() or each in "-_.,:/" for each in text) else f'"{text}"'
