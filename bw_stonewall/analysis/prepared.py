"""A study with its walls sized and scheduled, ready for either engine."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, replace

from bw_stonewall.errors import InputError, located, suggest
from bw_stonewall.lifecycle.advice import (
    definition_notices,
    future_notices,
    idle_processes,
    link_notices,
)
from bw_stonewall.lifecycle.assembly import Assembly
from bw_stonewall.lifecycle.building import assemble_all
from bw_stonewall.lifecycle.building_advice import subject_notices, unused_build_ups
from bw_stonewall.lifecycle.catalogue import Catalogue, Links, activities
from bw_stonewall.lifecycle.differences import differences
from bw_stonewall.lifecycle.schedule import Schedule, schedule
from bw_stonewall.model import Study
from bw_stonewall.model.base import whole_years
from bw_stonewall.model.subjects import noun, subjects, with_subjects
from bw_stonewall.notices import Notice
from bw_stonewall.studies.loading import StudyLike, load_study
from bw_stonewall.studies.national import not_yet_looked_up
from bw_stonewall.wording import listing, quoted


@dataclass(frozen=True)
class Prepared:
    """`walls` are what the study ranks: its walls, or its buildings if it has any.

    `notices` holds all there is to know, and `notices_by_wall` the part about each wall.
    """

    study: Study
    links: Links
    walls: list[Assembly]
    schedules: list[Schedule]
    notices: list[Notice]
    notices_by_wall: list[list[Notice]]

    def built_ups(self, names: Container[str]) -> list[Assembly]:
        """The assemblies that have a cross-section, for the results with these names."""
        found: dict[str, Assembly] = {}
        for wall in (wall for wall in self.walls if wall.name in names):
            own = [member.assembly for member in wall.members if member.quantity is None]
            found |= {item.name: item for item in (own if wall.members else [wall])}
        return [item for item in found.values() if any(x.takes_room for x in item.layers)]


def links_of(study: Study, project: str | None) -> Links:
    """The study's linked activities. Brightway is imported only where it has some."""
    if not activities(study):
        return {}
    from bw_stonewall.brightway import links, projects

    with projects.opened(project):
        return links.resolve(study)


def with_links(study: Study, links: Links) -> Prepared:
    """Prepare a study, or a variant of one, whose linked activities are known already."""
    walls = assemble_all(study, Catalogue.of(study, links))
    problems: list[str] = []
    schedules = []
    for wall in walls:
        with located("", problems):
            schedules.append(schedule(wall))
    if problems:
        raise InputError(problems)
    by_wall = [subject_notices(*pair, study) for pair in zip(subjects(study), walls, strict=True)]
    notices = [
        *(Notice("from-file", "", text) for text in study.reading_warnings),
        *(notice for of_wall in by_wall for notice in of_wall),
        *definition_notices(study),
        *link_notices(links),
        *differences(schedules),
        *future_notices(study, walls),
    ]
    if ids := quoted(not_yet_looked_up(study)):
        text = f"library_from does not reach {listing(ids)}, which a parameter brought in."
        notices.append(Notice("mixed-sources", "", text))
    return Prepared(study, links, walls, schedules, list(dict.fromkeys(notices)), by_wall)


def prepare(source: StudyLike, project: str | None = None) -> Prepared:
    """Load a study, read its links from a project, and size and schedule its walls."""
    study = load_study(source)
    prepared = with_links(study, links_of(study, project))
    idle = [*idle_processes(study), *unused_build_ups(study, prepared.walls)]
    return replace(prepared, notices=[*prepared.notices, *idle])


def with_only(study: Study, wall_indices: Iterable[int]) -> Study:
    """The study with only these of its walls."""
    return with_subjects(study, (subjects(study)[index] for index in dict.fromkeys(wall_indices)))


def wall_indices(study: Study, names: Iterable[str] | None) -> list[int]:
    """The named walls' places in the study, or with None those of all."""
    index_of = {wall.name: index for index, wall in enumerate(subjects(study))}
    if names is None:
        return list(index_of.values())
    names = [names] if isinstance(names, str) else list(names)
    for name in names:
        if name not in index_of:
            raise InputError(f'no {noun(study)} is named "{name}".{suggest(name, index_of)}')
    return [index_of[name] for name in names]


def horizon_of(study: Study, horizon_years: int | None) -> int:
    """The horizon that was asked for, or else the study's main one."""
    if horizon_years is None:
        return study.main_horizon_years
    return whole_years(horizon_years, "the horizon")


def steps_to(last_year: int, count: int) -> list[int]:
    """Whole horizons for a curve. Over centuries they thin out, as its changes do."""
    shares = [step / (count - 1) for step in range(count)]
    if last_year > 200:
        return sorted({round(last_year**share) for share in shares})
    return sorted({round(1 + (last_year - 1) * share) for share in shares})
