"""One reading for a weld line, from a method's readings at its stations."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from femfat.errors import LifeTooLong
from femfat.geometry.edges import TOUCH
from femfat.geometry.section import Site
from femfat.methods.base import Method
from femfat.methods.oblique import oblique_warnings
from femfat.methods.reading import Reading, meaningless
from femfat.methods.service import Service
from femfat.solution.protocol import Solution, Station, Unanswerable, WeldLine

_LISTED = {
    "membrane": "membranes",
    "bending": "bendings",
    "shear_along": "shears_along",
    "principal": "principals",
}
_TIE = 1e-9
_FACE_TIE = 0.002
_AT_FREE_END = (
    "the worst point is a free end of the weld, where the value depends on the mesh and on a shape"
    " that is not modelled; see also the `values` further in"
)


def read_line(method: Method, line: WeldLine, service: Service) -> Reading:
    """The reading at the worst station, with the model's own warnings there."""
    if obstacle := line.check.obstacle:
        return meaningless(obstacle).with_warnings(obstacle)
    read = partial(_read_station, method, service)
    if method.reads_whole_weld or len(line.stations) == 1:
        faces = [
            stations[line.typical] for stations in (line.stations, line.other_face) if stations
        ]
        station, reading = _worse_face([(it, read(it.site, it.solution)) for it in faces])
        if "shear_along" in reading.extras and not service.traffic:
            reading = reading.with_warnings(*oblique_warnings(reading, [0.0], [reading]))
    else:
        station, reading = _along_weld(line, read)
    reading = _with_twin(station, reading)
    if station.face and reading.value is not None:
        reading = reading.with_extras(face=station.face)
    if reading.value is None:
        return reading

    def read_again(solution: Solution) -> float:
        return read(station.site, solution).value or 0

    check = None if method.is_slow else read_again
    warnings = station.solution.validity_warnings(station.site, reading.value, check)
    reading = reading.with_extras(**line.check.keys).with_note(line.check.note)
    return reading.with_warnings(*warnings, *line.check.warnings)


def _read_station(method: Method, service: Service, site: Site, solution: Solution) -> Reading:
    try:
        reading = method.read_in_service(solution, site, service)
    except Unanswerable as reason:
        return meaningless(str(reason))
    return reading.with_warnings(*dict.fromkeys(solution.mesh_warnings))


def _along_weld(
    line: WeldLine, read: Callable[[Site, Solution], Reading]
) -> tuple[Station, Reading]:
    """The worst station, of equal ones the first. Its reading lists the others' values too."""
    # Mirrored stations share a solution, which is read once.
    sites = {station.solution: station.site for station in (*line.stations, *line.other_face)}
    by_solution = {solution: read(site, solution) for solution, site in sites.items()}
    faces = [
        [(station, by_solution[station.solution]) for station in face]
        for face in (line.stations, line.other_face)
        if face
    ]
    stations, readings = zip(*map(_worse_face, zip(*faces, strict=True)), strict=True)
    ranks = [-1 if reading.value is None else reading.rank for reading in readings]
    index = next(at for at, rank in enumerate(ranks) if rank >= max(ranks) - _TIE * abs(rank))
    station = stations[index]
    worst = readings[index]
    if worst.value is None:
        return station, max(readings, key=_need_of_attention)

    positions = [station.position for station in stations]
    worst = worst.with_extras(
        position=station.position,
        point=_rounded(station.point),
        positions=positions,
        points=[_rounded(station.point) for station in stations],
        values=[reading.value for reading in readings],
        **{
            f"{face[0][0].face}_values": [reading.value for _, reading in face]
            for face in faces
            if line.other_face
        },
        **{
            plural: [reading.extras.get(name) for reading in readings]
            for name, plural in _LISTED.items()
            if name in worst.extras
        },
    )
    if line.other_face and "shear_along" in worst.extras:
        # The face with less normal stress may have more shear.
        shears = [[reading.extras.get("shear_along") for _, reading in face] for face in faces]
        larger = [None if None in pair else max(pair) for pair in zip(*shears, strict=True)]
        worst = worst.with_extras(shears_along=larger)
    if station.part:
        worst = worst.with_extras(part=station.part, on_face=station.part == "face")
        worst = worst.with_extras(**_worst_of_each_part(stations, readings))
    if "shear_along" in worst.extras:
        on_faces = [reading for face in faces for _, reading in face]
        worst = worst.with_warnings(*oblique_warnings(worst, positions * len(faces), on_faces))
    if line.has_free_ends and index in (0, len(stations) - 1):
        worst = worst.with_warnings(_AT_FREE_END)
    if missing := [reading.note for reading in readings if reading.is_meaningless]:
        count = f"{len(missing)} of the line's {len(readings)} stations"
        worst = worst.with_warnings(f"{count} have no value ({missing[0]})")
    by_station = [[reading for _, reading in here] for here in zip(*faces, strict=True)]
    worst = replace(worst, stations=by_station)
    return station, worst.with_note(f"worst {station.place}")


def _worse_face(faces: Sequence[tuple[Station, Reading]]) -> tuple[Station, Reading]:
    """Under pure bending a shell's faces differ only by noise; then the one in tension."""

    def rank(face: tuple[Station, Reading]) -> tuple[bool, float]:
        value = face[1].value
        return value is not None, face[1].rank * (1 + _FACE_TIE * ((value or 0) > 0))

    return max(faces, key=rank)


def _rounded(point: Sequence[float]) -> list[float]:
    return [round(coordinate, 6) + 0.0 for coordinate in point]


def _worst_of_each_part(
    stations: Sequence[Station], readings: Sequence[Reading]
) -> dict[str, float | None]:
    by_part: dict[str, list[Reading]] = {}
    for station, reading in zip(stations, readings, strict=True):
        by_part.setdefault(station.part, []).append(reading)
    return {
        f"{part}_value": max(own, key=lambda it: it.rank).value for part, own in by_part.items()
    }


def _need_of_attention(reading: Reading) -> tuple[float, ...]:
    """Among stations without a value, one crack that is not harmless outweighs all that are."""
    extras = reading.extras
    may_fail = extras.get("endless") is False
    cannot_pass = LifeTooLong.is_among(reading.warnings)
    stress_range = extras.get("membrane_range", 0) + extras.get("bending_range", 0)
    return may_fail, cannot_pass, stress_range, len(reading.warnings), len(extras)


def _with_twin(station: Station, reading: Reading) -> Reading:
    """A site on an earlier one's point says so, as a fully fused weld's root on the deck root."""
    site = station.site
    sites = station.solution.section.named_sites
    first = next((other for other in sites if abs(other.point - site.point) < TOUCH), site)
    if first.name == site.name or reading.note.startswith("merged: one point"):
        return reading
    return reading.with_extras(merged=True).with_note(f"merged: one point with {first.name}")
