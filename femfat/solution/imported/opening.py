"""From an import's keys to what reads each of its sites."""

from dataclasses import replace
from functools import cache, partial

from femfat.errors import InputError, located
from femfat.joints.imported import Imported, ImportedSite
from femfat.material import Material
from femfat.solution.imported.bodies import Body
from femfat.solution.imported.curved.solid_line import SolidCurvedLine, surface_of
from femfat.solution.imported.loading import load
from femfat.solution.imported.shells.line import ShellLine
from femfat.solution.imported.shells.reading import shells_of
from femfat.solution.imported.solved_assembly import SolvedBody
from femfat.solution.imported.solved_import import SolvedImport


def solved_bodies(joint: Imported, material: Material, body: Body) -> list[SolvedBody]:
    """One for each line that follows a surface, and one for all of a body's other sites."""

    def key_of(site: ImportedSite) -> str:
        return f"joint.sites[{body.all_sites.index(site) + 1}]"

    solved: list[SolvedBody] = []
    if body.is_shell:
        with located(file=joint.results or joint.file or ""):
            shells = shells_of(body, joint.length_unit, joint.unit, material)
        with located(file=joint.file or ""):
            shells.check()
        for site in body.sites:
            with located(key_of(site)):
                solved.append(ShellLine(shells, site, body.all_sites))
        return solved

    model = load(joint, material, body)
    surface = cache(partial(surface_of, model.mesh))

    @cache
    def curved(site: ImportedSite) -> SolidCurvedLine:
        with located(key_of(site)):
            if model.mesh.dimension == 2:
                raise InputError("the mesh is plane; expected point = [x, y], and no line")
            return SolidCurvedLine(model, surface(), site)

    for site in body.sites:
        if site.face:
            raise InputError("goes only with shells", f"{key_of(site)}.face")
    straight = SolvedImport(replace(model, sites=tuple(s for s in body.sites if s.point)), curved)

    def follows_surface(site: ImportedSite) -> bool:
        try:
            return not site.point or straight.plate_curves(site)
        except InputError as refusal:
            # A straight node set or list of points has been given its ends in their place.
            given = joint.sites[body.all_sites.index(site)] if joint.sites else site
            if given.point or refusal.key != f"{key_of(site)}.point":
                raise
            name = "node_set" if given.node_set else "points"
            raise InputError(refusal.problem, f"{key_of(site)}.{name}") from None

    others = list(filter(follows_surface, body.sites))
    if others:
        own = tuple(site for site in body.sites if site not in others)
        straight = SolvedImport(replace(model, sites=own), curved)
    return [straight] * bool(straight.model.sites) + [curved(site) for site in others]
