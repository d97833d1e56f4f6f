"""One case into its rows."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from femfat.analysis.case import Case
from femfat.analysis.jobs import Job, jobs_of, mesh_of, obstacle_at
from femfat.analysis.life_rows import add_lives
from femfat.analysis.plausibility import plausibility_warnings
from femfat.analysis.rows import Readings, Row, mark_governing, row_of
from femfat.analysis.tolerance import converged
from femfat.errors import LifeTooLong, located
from femfat.geometry.section import Site
from femfat.methods.base import Method
from femfat.methods.service import Service
from femfat.methods.weld_line import read_line
from femfat.solution.protocol import Solve, SolvedJoint, Source
from femfat.workspace import Workspace

_OTHER_FACE = (
    "this life depends on the stress's sign, so the weld on the plate's other face may be worse;"
    " assess both, with joint.face = 'upper' and 'lower'"
)
_NO_MEAN = LifeTooLong(
    "this life depends on the mean stress, but joint.minus gives only the range, which is taken to"
    " start from zero; the life is too long if the real stresses are more tensile"
)
_COARSE = (
    "the mesh is coarser than the default, so the value may be off by several per cent;"
    " for design, set mesh.refinement = 1 or a mesh.tolerance"
)


def rows_of(case: Case, workspace: Workspace | None = None) -> list[Row]:
    """A row for each method and site."""
    workspace = workspace or Workspace()
    source = case.source(workspace)
    service = replace(case.service, workspace=workspace)
    sites = source.section.named_sites
    readings: Readings = {}
    for job in jobs_of(case.method, source):
        read = partial(read_mesh, case, source, service, job)
        check = None if job.plan.fans else source.error_check(job.plan)
        readings |= converged(read, source.solve, check, case.mesh)

    of_source = source.warnings(service.has_lives)
    rows = []
    for position, (method, label) in enumerate(zip(case.method, case.labels, strict=True)):
        own_rows = []
        own_readings = []
        for site in method.sites(source.section):
            if obstacle := obstacle_at(method, source, site):
                readings[position, site.name] = obstacle, None
            reading, error = readings[position, site.name]
            if reading.value is not None:
                reading = reading.with_note(source.note)
            row = row_of(method, label, site, reading, error)
            row["warnings"] = of_source + row["warnings"]
            if source.is_range and _depends_on_sign(service, method):
                row["warnings"].append(_NO_MEAN)
            if site.has_opposite and _depends_on_sign(service, method):
                is_pressed = site.chosen_sign * sum(service.load_limits) < 0
                row["warnings"].append(LifeTooLong(_OTHER_FACE) if is_pressed else _OTHER_FACE)
            if row["value"] is not None and case.mesh.refinement < 1 and not case.mesh.tolerance:
                row["warnings"].append(_COARSE)
            own_rows.append(row)
            own_readings.append(reading)
        mark_governing(own_rows, own_readings)
        rows += own_rows
    if service.has_lives:
        add_lives(rows, case, sites, readings)
    for row in rows:
        if "assumptions" in row:
            row["assumptions"] = source.assumptions() + row["assumptions"]
    of_case = plausibility_warnings(case, sites, rows)
    for row in rows:
        row["warnings"] = [str(warning) for warning in of_case + row["warnings"]]
    return rows


def solved(case: Case, position: int) -> SolvedJoint:
    """What one of a case's methods reads, before any refinement to a tolerance."""
    source = case.source()
    plan, profile = mesh_of(case.method, source, position)
    return source.solve(plan, [profile], 1.0)[0]


def read_mesh(
    case: Case, source: Source, service: Service, job: Job, solve: Solve, finer: float
) -> Readings:
    """Solve one mesh, and let each of its methods read each site."""
    solved_joints = solve(job.plan, list(job.profiles.values()), finer)
    readings: Readings = {}
    for position, joint in zip(job.profiles, solved_joints, strict=True):
        method = case.method[position]
        sites: Iterable[Site] = method.sites(source.section)
        if service.traffic:
            sites = service.workspace.progress.each(list(sites), "sites under traffic")
        with located(f"method[{position + 1}]"):
            for site in sites:
                if not obstacle_at(method, source, site):
                    reading = read_line(method, joint.weld_line(site), service)
                    readings[position, site.name] = reading, None
    return readings


def _depends_on_sign(service: Service, method: Method) -> bool:
    corrections = service.applied_corrections
    by_corrections = corrections.condition != "as_welded" or corrections.treatment == "hfmi"
    return by_corrections or method.depends_on_sign
