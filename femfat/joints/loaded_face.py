"""Where nominal stresses act on a user's own section."""

from femfat.errors import InputError
from femfat.geometry.edges import TOUCH, Edge, cross, dot, shown, unit
from femfat.geometry.outline import Outline, nearest_edge
from femfat.geometry.section import Cut, Section, Site, Traction
from femfat.joints.loads import Nominal

_SQUARE = 1e-3
"""The largest cosine between a plate's surface and an end that counts as square to it."""


def plate_end(section: Section) -> Cut:
    """The free end of the plate that the sites' `along` names, or else the section's right end."""
    on_plates = [site for site in section.sites if site.plate]
    if on_plates:
        ends = [_end_of_plate(section.outline, site) for site in on_plates]
    else:
        right = max(edge.start.real for edge in section.outline)
        upright = [e for e in section.outline if min(e.start.real, e.end.real) > right - TOUCH]
        ends = [_whole_face(section.outline, edge) for edge in upright if not edge.sweep]
    held = [it.edge.middle for it in section.supports if not it.is_point]
    faces = {end for end in ends if end and all(end.distance(point) > TOUCH for point in held)}
    if len(faces) != 1:
        found = " and ".join(sorted(f"{shown(it.start)} to {shown(it.end)}" for it in faces))
        raise InputError(
            f"is missing, and the loaded plate's end is not clear ({found or 'none found'});"
            " expected its two corners, [[x, y], [x, y]]",
            "joint.loaded_face",
        )
    (face,) = faces
    return face.start, face.end


def nominal_traction(outline: Outline, face: Cut, load: Nominal) -> Traction:
    """Bending pulls the upper corner of the face, or the right one of a level face."""
    start, end = face
    is_level = abs((end - start).imag) < _SQUARE * abs(end - start)
    lower, upper = sorted(face, key=lambda point: point.real if is_level else point.imag)
    outward = -1j * nearest_edge(outline, (start + end) / 2).tangent(0)
    stresses = load.membrane - load.bending, load.membrane + load.bending
    return Traction(lower, upper, stresses[0] * outward, stresses[1] * outward)


def _end_of_plate(outline: Outline, site: Site) -> Edge | None:
    """The face that is square to a plate, where the plate's straight surface ends."""
    along = site.plate or 1
    on_surface = [
        edge
        for edge in outline
        if not edge.sweep
        and max(abs(cross(along, point - site.point)) for point in (edge.start, edge.end)) < TOUCH
    ]
    edge = min(on_surface, key=lambda it: it.distance(site.point + 10 * TOUCH * along))
    surface = _whole_face(outline, edge)
    if dot(surface.tangent(0), along) > 0:
        face = next(edge for edge in outline if edge.start == surface.end)
        turn = cross(surface.tangent(0), face.tangent(0))
    else:
        face = next(edge for edge in outline if edge.end == surface.start)
        turn = cross(face.tangent(0), surface.tangent(0))
    # A turn to the right would lead up another plate.
    if face.sweep or turn < 0 or abs(dot(face.tangent(0), along)) > _SQUARE:
        return None
    return _whole_face(outline, face)


def _whole_face(outline: Outline, edge: Edge) -> Edge:
    """A straight edge, prolonged over its neighbours that run on in its direction."""
    heading = edge.tangent(0)
    in_line = [e for e in outline if not e.sweep and abs(unit(e.end - e.start) - heading) < 1e-7]
    after = {it.start: it.end for it in in_line}
    before = {it.end: it.start for it in in_line}
    start, end = edge.start, edge.end
    while start in before:
        start = before[start]
    while end in after:
        end = after[end]
    return Edge(start, end)
