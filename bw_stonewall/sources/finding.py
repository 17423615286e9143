"""Find library materials by the names that people use for them.

Only names are read here. No material is built, so no recipe is computed.
"""

import difflib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

from bw_stonewall.errors import did_you_mean
from bw_stonewall.sources.library import library, stated_table

_LONGEST_TEXT = 200
_SHORTEST_FRAGMENT = 3  # fewer letters are part of too many names to make a hint
_TYPO_CANDIDATES = 8
_LEAST_LIKENESS = 0.7  # of a typo to the name that was meant, by difflib's ratio


def _words(text: str) -> list[str]:
    """The runs of letters and digits in a text, in lower case."""
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text[:_LONGEST_TEXT]).casefold())


def _squeezed(text: str) -> str:
    """A text without case, hyphens or spaces, so that "Rock wool" is "rockwool"."""
    return "".join(_words(text))


def _letter_pairs(squeezed: str) -> set[str]:
    padded = f" {squeezed} "
    return {padded[start : start + 2] for start in range(len(padded) - 1)}


@dataclass(frozen=True)
class _Entry:
    """What one material is called."""

    id_: str
    names: tuple[str, ...] = ()  # the most usual one first
    family: str = ""

    @property
    def labels(self) -> tuple[str, ...]:
        return (self.id_, *self.names, self.family)


class _Index:
    """Materials by their squeezed ids, names and families."""

    def __init__(self, entries: Iterable[_Entry]) -> None:
        self.text_of: dict[str, str] = {}
        self.by_family: dict[str, list[str]] = defaultdict(list)
        self.by_word: dict[str, list[str]] = defaultdict(list)
        self.by_letters: dict[str, list[str]] = defaultdict(list)
        ranked: dict[str, list[tuple[int, str]]] = defaultdict(list)
        for entry in entries:
            self.text_of[entry.id_] = " ".join(map(_squeezed, entry.labels))
            self.by_letters["".join(sorted(_squeezed(entry.id_)))].append(entry.id_)
            for rank, name in enumerate((entry.id_, *entry.names)):
                ranked[_squeezed(name)].append((rank, entry.id_))
            if entry.family:
                # "insulation" stands for each of the families of insulation.
                for family in {_squeezed(entry.family), _words(entry.family)[-1]}:
                    self.by_family[family].append(entry.id_)
            for word in set(_words(" ".join(entry.labels))):
                self.by_word[word].append(entry.id_)
        self.by_name = {name: [id_ for _, id_ in sorted(ids)] for name, ids in ranked.items()}
        self.names_by_pair: dict[str, list[str]] = defaultdict(list)
        for name in {**self.by_name, **self.by_family}:
            for pair in _letter_pairs(name):
                self.names_by_pair[pair].append(name)

    def named(self, text: str) -> list[str]:
        """The materials that have this very id, name or family."""
        key = _squeezed(text)
        return _distinct([*self.by_name.get(key, ()), *self.by_family.get(key, ())])

    def holding(self, text: str) -> list[str]:
        """The materials whose names hold the text, or each of its words.

        Whole words come first, then parts of an id, then parts of any other name.
        """
        key = _squeezed(text)
        with_each_word = [self.by_word.get(word, []) for word in _words(text)]
        if not with_each_word:
            return []
        first, *others = with_each_word
        by_words = [id_ for id_ in first if all(id_ in ids for ids in others)]
        by_fragment = [id_ for id_, names in self.text_of.items() if key in names]
        by_fragment.sort(key=lambda id_: key not in _squeezed(id_))
        return _distinct([*by_words, *by_fragment])

    def spelt_like(self, text: str) -> list[str]:
        """The materials with the name that the text is most likely a typo of."""
        key = _squeezed(text)
        # Comparing with every name is slow, so shared pairs of letters pick a few candidates.
        shared_pairs: Counter[str] = Counter()
        for pair in sorted(_letter_pairs(key)):
            shared_pairs.update(self.names_by_pair.get(pair, ()))
        candidates = sorted(
            shared_pairs, key=lambda name: -shared_pairs[name] / (len(name) + len(key))
        )
        matcher, likeness = difflib.SequenceMatcher(b=key), {}
        for name in candidates[:_TYPO_CANDIDATES]:
            matcher.set_seq1(name)
            if matcher.quick_ratio() >= _LEAST_LIKENESS:
                likeness[name] = matcher.ratio()
        best = max([_LEAST_LIKENESS, *likeness.values()])
        closest = [name for name, ratio in likeness.items() if ratio == best]
        return _distinct(id_ for name in closest for id_ in self.named(name))

    def with_letters_of(self, text: str) -> list[str]:
        """The materials whose id has the same letters in another order, as "clt" for "ctl"."""
        return self.by_letters.get("".join(sorted(_squeezed(text))), [])

    def guesses(self, text: str) -> Iterator[list[str]]:
        """Yield the materials that each way of reading the text gives, the surest way first."""
        yield self.named(text)
        if len(_squeezed(text)) >= _SHORTEST_FRAGMENT:
            yield self.holding(text)
        yield self.with_letters_of(text)
        yield self.spelt_like(text)
        # As in "100 mm EPS board", where one word is a material's name.
        yield _distinct(id_ for word in _words(text) for id_ in self.by_name.get(word, ()))


def _distinct(ids: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(ids))


@cache
def _library_entries() -> tuple[_Entry, ...]:
    entries = []
    for id_ in library():
        table = stated_table(id_)
        names = (table["name"], *table.get("other_names", ()))
        entries.append(_Entry(id_, names, table.get("family", "")))
    return tuple(entries)


@lru_cache(maxsize=8)
def _index(also_known: tuple[str, ...] = ()) -> _Index:
    known = library()
    own = [_Entry(id_) for id_ in also_known if id_ not in known]
    return _Index([*own, *_library_entries()])


def named(text: str) -> list[str]:
    """Find the library materials that go by exactly this name.

    Parameters
    ----------
    text
        An id, a name, a common name or a family. Case, hyphens and spaces do not matter.

    Returns
    -------
    list of str
        Their ids, the likeliest first.
    """
    return _index().named(text)


def search(text: str) -> list[str]:
    """Find library materials by id, name, family or common name, whole or in part.

    Parameters
    ----------
    text
        What to look for, such as "insulation" or "rockwool". Case, hyphens and spaces do not
        matter.

    Returns
    -------
    list of str
        The ids that match: first those of that very name, then that family, then the rest.
        A blank text gives the whole library.
    """
    if not text.strip():
        return list(library())
    return _distinct([*_index().named(text), *_index().holding(text)])


def suggest_material(word: object, also_known: Iterable[str] = ()) -> str:
    """Say which materials may have been meant by an unknown id.

    Parameters
    ----------
    word
        What the user wrote: a common name, a family, a part of a name or a typo.
    also_known
        Further ids to offer, such as a study's own materials.

    Returns
    -------
    str
        A sentence with a leading space that names one or more ids, or "" if none is close.
    """
    for ids in _index(tuple(also_known)).guesses(str(word)):
        if ids:
            return did_you_mean(ids)
    return ""
