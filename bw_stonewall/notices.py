"""What there is to know before relying on a result."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

from bw_stonewall.errors import within

NOTICE_KEYS = ("code", "place", "text", "changes_the_answer")


class Weight(IntEnum):
    """How much a notice matters to the answer."""

    DETAIL = 0
    CHANGES_THE_ANSWER = 1


@dataclass(frozen=True)
class Notice:
    """One remark on a result. Code tells notices apart by `code`, never by their words.

    `place` is what it is about, such as 'wall "CLT", layer 2', or "" for the whole study.
    """

    code: str
    place: str
    text: str
    weight: Weight = Weight.DETAIL
    # The id of the material that it is about, where a summary has to name it.
    subject: str = ""

    def __str__(self) -> str:
        return within(self.place, self.text)

    def to_dict(self) -> dict[str, str | bool]:
        """What programs read of it, under the keys in `NOTICE_KEYS`."""
        values = (self.code, self.place, self.text, bool(self.weight))
        return dict(zip(NOTICE_KEYS, values, strict=True))


def as_warnings(notices: Iterable[Notice]) -> tuple[str, ...]:
    """The notices as lines of text, each once."""
    return tuple(dict.fromkeys(map(str, notices)))
