"""The fatigue load models of the standards. docs/traffic.md says which values are unchecked."""

from collections.abc import Sequence
from dataclasses import dataclass

from femfat.traffic.lorries import Axle, Lorry, Wheel
from femfat.us_units import INCH, KIP

_FOOT = 12 * INCH

WHEELS = (
    Wheel(name="A", width=220, length=320),
    Wheel(name="B", width=220, length=320, tyres=2, gap=100),
    Wheel(name="C", width=270, length=320),
    Wheel(name="FLM3", width=400, length=400),
    Wheel(name="AASHTO_front", width=10 * INCH, length=10 * INCH),
    Wheel(name="AASHTO_rear", width=20 * INCH, length=10 * INCH),
    Wheel(name="JTG", width=600, length=200),
)
SCATTER_OFFSETS = (-200.0, -100.0, 0.0, 100.0, 200.0)
SCATTER_SHARES = (0.07, 0.18, 0.5, 0.18, 0.07)
MIXES = {
    "long_distance": (0.2, 0.05, 0.5, 0.15, 0.1),
    "medium_distance": (0.4, 0.1, 0.3, 0.15, 0.05),
    "local": (0.8, 0.05, 0.05, 0.05, 0.05),
}
# The forces in kN, the spacings in mm, and the wheels.
_FLM4 = (
    ((70, 130), (4500,), "AB"),
    ((70, 120, 120), (4200, 1300), "ABB"),
    ((70, 150, 90, 90, 90), (3200, 5200, 1300, 1300), "ABCCC"),
    ((70, 140, 90, 90), (3400, 6000, 1800), "ABBB"),
    ((70, 130, 90, 80, 80), (4800, 3600, 4400, 1300), "ABCCC"),
)


@dataclass(frozen=True)
class LoadModel:
    """A source of lorries, with what it assumes where the case says nothing."""

    title: str
    track: float = 2000.0
    dynamic_factor: float = 1.0
    load_factor: float = 1.0
    scatter: bool = True


MODELS = {
    "FLM3": LoadModel("fatigue load model 3 of EN 1991-2, without its second lorry"),
    "FLM4": LoadModel("fatigue load model 4 of EN 1991-2"),
    "AASHTO": LoadModel(
        "AASHTO LRFD's fatigue truck, with its footprint for orthotropic decks",
        track=6 * _FOOT,
        dynamic_factor=1.15,
        load_factor=0.8,
        scatter=False,
    ),
    "JTG": LoadModel("fatigue load model III of JTG D64-2015"),
}


def model_lorries(model: str, mix: str = "long_distance") -> tuple[Lorry, ...]:
    """Without any factor; from EN 1991-2 (4.6), AASHTO LRFD (3.6.1.4.1) and JTG D64-2015."""
    if model == "FLM4":
        lorries = []
        for at, (kilonewtons, lengths, wheels) in enumerate(_FLM4):
            forces = [1e3 * force for force in kilonewtons]
            lorries.append(_lorry(f"FLM4 lorry {at + 1}", forces, lengths, wheels, MIXES[mix][at]))
        return tuple(lorries)
    if model == "AASHTO":
        # Each 32 kip axle, 14 and 44 ft behind the front, is a tandem of 4 ft about its place.
        forces = [8 * KIP] + [16 * KIP] * 4
        spacings = [feet * _FOOT for feet in (12, 4, 26, 4)]
        return (_lorry("AASHTO truck", forces, spacings, ["AASHTO_front"] + ["AASHTO_rear"] * 4),)
    return (_lorry(f"{model} lorry", [120e3] * 4, (1200, 6000, 1200), [model] * 4),)


def _lorry(
    name: str,
    forces: Sequence[float],
    spacings: Sequence[float],
    wheels: Sequence[str],
    share: float = 1.0,
) -> Lorry:
    axles = tuple(
        Axle(force=force, spacing=spacing, wheel=wheel)
        for force, spacing, wheel in zip(forces, (None, *spacings), wheels, strict=True)
    )
    return Lorry(name=name, share=share, axles=axles)
