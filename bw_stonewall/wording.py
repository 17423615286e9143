"""Lists of names, as they stand in a sentence or label the rows of a table."""

from collections import Counter
from collections.abc import Iterable


def listing(items: Iterable[str], most: int = 5, separator: str = ", ", last: str = "") -> str:
    """Join items for a message, as in "a, b, c and 4 more".

    At most `most` items are shown. `last` is the word before the last one, such as "and" or "or".
    """
    items = list(items)
    if len(items) > most:
        return f"{separator.join(items[:most])} {last or 'and'} {len(items) - most:,} more"
    if last and len(items) > 1:
        return f"{separator.join(items[:-1])} {last} {items[-1]}"
    return separator.join(items)


def quoted(names: Iterable[str]) -> list[str]:
    """Each distinct name in double quotes, in the order given."""
    return [f'"{name}"' for name in dict.fromkeys(names)]


def numbered(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """The names made distinct, as in "straw", "straw (2)". None of them is one of `taken`."""
    uses = Counter(taken)
    distinct = []
    for name in names:
        label = name
        while uses[label]:
            uses[name] += 1
            label = f"{name} ({uses[name]})"
        uses[label] += 1
        distinct.append(label)
    return distinct
