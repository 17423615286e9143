"""From a path to its data sets. The content tells the format, not the file's name."""

import re
from collections.abc import Iterator, Reversible
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree.ElementTree import Element

from bw_stonewall.errors import InputError, located, warn_of_some
from bw_stonewall.files import inputs, watching
from bw_stonewall.files.text import (
    DATA_LIMIT_MB,
    MEGABYTE,
    decode,
    encoding_of,
    parsed_json,
    read_bytes,
    unfenced,
)
from bw_stonewall.sources.epd import (
    containers,
    ilcd_json,
    ilcd_xml,
    lcax,
    national_tables,
    nordic,
    oekobaudat,
    openepd,
)
from bw_stonewall.sources.epd.containers import Members
from bw_stonewall.sources.epd.declaration import (
    MOST_DATA_SETS,
    Declaration,
    UnknownFormatError,
    check_count,
)

# A parsed document takes many times its size in memory.
DOCUMENT_LIMIT_MB = 50
MOST_PARTS = 2_000_000
_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def _uuid_in(name: PurePosixPath) -> str:
    found = _UUID.search(name.name.lower())
    return found[0] if found else ""


def _within_limit(content: bytes) -> bytes:
    if len(content) > DOCUMENT_LIMIT_MB * MEGABYTE:
        raise InputError(f"it is larger than the limit of {DOCUMENT_LIMIT_MB} MB for XML or JSON")
    elements = content.count(b"<") - content.count(b"</")
    if elements + content.count(b"{") + content.count(b"[") > MOST_PARTS:
        raise InputError(f"it has more than the limit of {MOST_PARTS:,} elements, lists and tables")
    return content


class _Flows:
    """The flow data sets among some files, parsed only when a process asks for one."""

    def __init__(self, members: Members) -> None:
        self._members = members
        self._by_uuid: dict[str, list[PurePosixPath]] = {}
        for name in members:
            if name.suffix.lower() == ".xml" and name.parent.name.lower() != "processes":
                self._by_uuid.setdefault(_uuid_in(name), []).append(name)
        # Many processes may share one flow.
        self.find = lru_cache(maxsize=8)(self._find)

    def _parsed(self, name: PurePosixPath) -> Element:
        with located(str(name)):
            return ilcd_xml.parse(_within_limit(self._members[name]()))

    @cached_property
    def _by_content(self) -> dict[str, list[PurePosixPath]]:
        """The flows whose file's name has no UUID. A stray file that cannot be read is none."""
        found: dict[str, list[PurePosixPath]] = {}
        for name in self._by_uuid.get("", ()):
            with suppress(InputError):
                found.setdefault(ilcd_xml.uuid_of(self._parsed(name)), []).append(name)
        return found

    def _find(self, uuid: str, version: str) -> Element | None:
        found = {}
        named = self._by_uuid.get(uuid, []) if uuid else []
        for name in named or self._by_content.get(uuid, []):
            root = self._parsed(name)
            if root.tag == "flowDataSet" and ilcd_xml.uuid_of(root) == uuid:
                found[ilcd_xml.version_of(root)] = root
        return found.get(version, found[max(found)]) if found else None


def _containers(items: Reversible[Any]) -> list[Any]:
    """The lists and tables among them, the first one last."""
    return [item for item in reversed(items) if item and isinstance(item, list | dict)]


def _in_json(content: bytes) -> Iterator[Declaration]:
    """Data sets at any depth, as in a list, an API's answer or an LCAx project."""
    waiting = _containers([parsed_json(content)])
    most_waiting = 1
    while waiting:
        most_waiting = max(most_waiting, len(waiting))
        node = waiting.pop()
        watching.report(most_waiting - len(waiting), most_waiting)
        if isinstance(node, list):
            waiting += _containers(node)
        elif nordic.recognises(node):
            yield from nordic.declarations(node)
        elif reader := next((r for r in (ilcd_json, openepd, lcax) if r.recognises(node)), None):
            yield reader.declaration(node)
        else:
            waiting += _containers(node.values())


def _opening(content: bytes) -> str:
    head = content[:4000]
    return head.decode(encoding_of(head), errors="ignore").lstrip("\ufeffï»¿ \t\r\n")[:1]


def _in_document(content: bytes, flows: _Flows) -> list[Declaration]:
    opening = _opening(content)
    if opening == "<":
        root = ilcd_xml.parse(_within_limit(content))
        return [ilcd_xml.declaration(root, flows.find)] if root.tag == "processDataSet" else []
    if opening in ("{", "[", "/"):  # a comment, which the parser then refuses by its line
        found = list(islice(_in_json(_within_limit(content)), MOST_DATA_SETS + 1))
        check_count(len(found))
        return found
    return oekobaudat.declarations(content)


def _in_members(members: Members, uuid: str) -> list[Declaration]:
    names = [name for name in members if name.parent.name.lower() == "processes"] or list(members)
    flows, found = _Flows(members), []
    problems: list[str] = []
    names = [name for name in names if uuid and _uuid_in(name) == uuid] or names
    for done, name in enumerate(names, 1):
        with located(str(name), problems):
            found += _in_document(members[name](), flows)
        check_count(len(found))
        watching.report(done, len(names))
    if problems and not found:
        raise InputError(problems)
    warn_of_some((f"Skipped {problem}" for problem in problems), "skipped files")
    return found


def _read(path: Path, uuid: str) -> list[Declaration]:
    if path.is_dir():
        if path.name.lower() == "processes":
            return _in_members(containers.of_folder(path.parent, f"{path.name}/*", "flows/*"), uuid)
        depths = (
            f"{above}{kind}/*" for above in ("", "*/", "*/*/") for kind in ("processes", "flows")
        )
        return _in_members(
            containers.of_folder(path, *depths) or containers.of_folder(path, "*"), uuid
        )
    content = read_bytes(path, DATA_LIMIT_MB)
    if not content.strip():
        raise UnknownFormatError("the file is empty, and so not an EPD in a known format")
    if _opening(content) == "`":
        content = unfenced(decode(content)).encode()
    if containers.is_workbook(content):
        return national_tables.in_workbook(content)
    if content.startswith(b"PK"):
        return _in_members(containers.of_archive(content), uuid)
    if content.startswith(b"%PDF"):
        raise UnknownFormatError(
            "a PDF cannot be read. Download the EPD's ILCD+EPD or openEPD file, "
            "or type its figures into the material as declared = { ... }"
        )
    if _opening(content) not in ("<", "{", "[") and national_tables.has_their_words(content):
        return national_tables.in_text_file(path, content)
    beside: Members = {}
    if _opening(content) == "<":
        folder = path.resolve().parent
        beside = containers.of_folder(folder.parent, "flows/*") | containers.of_folder(
            folder, "*.xml", "flows/*"
        )
    return _in_document(content, _Flows(beside))


@lru_cache(maxsize=2)
def _remembered(path: Path, stamp: tuple[int, ...]) -> list[Declaration]:
    return _read(path, "")


def declarations(path: Path, wanted: str = "") -> list[Declaration]:
    """A file's data sets, which callers must not change. With a UUID, others may be left out."""
    try:
        # A study takes many materials from one export, and a sweep makes each of them many times.
        if (
            path.suffix.lower() in (".csv", ".json")
            and path.is_file()
            and (stat := path.stat()).st_size > MEGABYTE
        ):
            found = _remembered(path.resolve(), (stat.st_mtime_ns, stat.st_ctime_ns, stat.st_size))
            inputs.remember(path)
        else:
            found = _read(path, wanted.strip().lower())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if not found:
        raise UnknownFormatError(
            "it holds no EPD data set: no ILCD process, ÖKOBAUDAT row, openEPD, LCAx or EPDx data, "
            "and no product of Boverket or co2data"
        )
    return found
