"""Each named curve against its source's own form of the equations, on both sides of each knee."""

import numpy as np
import pytest
from pytest import approx

from femfat.errors import InputError
from femfat.life.curves.catalogue import as_curve, curve_names, named_curve

CLASSES = [160, 140, 125, 112, 100, 90, 80, 71, 63, 56, 50, 45, 40, 36]
KSI = 1000 * 0.45359237 * 9.80665 / 25.4**2  # by the definitions of pound and inch
AASHTO = {
    "A": (250, 24),
    "B": (120, 16),
    "B'": (61, 12),
    "C": (44, 10),
    "C'": (44, 12),
    "D": (22, 7),
    "E": (11, 4.5),
    "E'": (3.9, 2.6),
}
# m of the first line, log a of the second, and the range at 1e7 cycles. The catalogue is built
# from log a of the first line, so these columns of the standard check it.
DNV = {
    "B1": (4, 17.146, 106.97),
    "B2": (4, 16.856, 93.59),
    "C": (3, 16.320, 73.10),
    "C1": (3, 16.081, 65.50),
    "C2": (3, 15.835, 58.48),
    "D": (3, 15.606, 52.63),
    "E": (3, 15.350, 46.78),
    "F": (3, 15.091, 41.52),
    "F1": (3, 14.832, 36.84),
    "F3": (3, 14.576, 32.75),
    "G": (3, 14.330, 29.24),
    "W1": (3, 14.101, 26.32),
    "W2": (3, 13.845, 23.39),
    "W3": (3, 13.617, 21.05),
}
# test_code_curves.py goes through each of these.
MORE_FAMILIES = ("EN1993-2025", "IIW-shear", "DNV-cathodic", "DNV-corrosion", "BS7608")
IIW_SHAPED = [f"IIW:{fat}" for fat in CLASSES] + [f"notch:{fat}" for fat in (225, 200, 630, 560)]
SINGLE_SLOPES = {
    **dict.fromkeys(["SED:0.058", "SED:0.105", "SED:0.192"], 1.5),
    **dict.fromkeys(["PSM:156", "PSM:214", "PSM:296", "Wu:160", "Wu:140", "Wu:100"], 3),
    **dict.fromkeys(["Heng:70", "Heng:90"], 2.92),
    **dict.fromkeys(["Heng:85", "Heng:110"], 2.89),
}


def assert_life(name, stress_range, constant, variable=None, rel=1e-9):
    curve = named_curve(name)
    assert curve.cycles(stress_range) == approx(constant, rel=rel)
    assert curve.cycles(stress_range, variable_amplitude=True) == approx(
        variable or constant, rel=rel
    )


def test_no_named_curve_goes_untested():
    tested = {*IIW_SHAPED, *SINGLE_SLOPES, "EN1993-shear:100", "EN1993-shear:80"}
    for family, grades in (("EN1993", CLASSES), ("AASHTO", AASHTO), ("DNV", DNV)):
        tested |= {f"{family}:{grade}" for grade in grades}
    tested |= {name for name in curve_names() if name.startswith(MORE_FAMILIES)}
    tested |= {"DNV:T", "EN1993:36*", "EN1993:45*", "EN1993:56*"}
    assert tested == set(curve_names())


@pytest.mark.parametrize("category", CLASSES)
def test_eurocode(category):
    name, limit, cutoff = f"EN1993:{category}", 0.7368 * category, 0.4047 * category
    assert_life(name, category, 2e6)
    assert_life(name, 1.01 * limit, 5e6 / 1.01**3, rel=2e-4)
    assert_life(name, 0.99 * limit, np.inf, 5e6 / 0.99**5, rel=2e-4)
    assert_life(name, 1.01 * cutoff, np.inf, 1e8 / 1.01**5, rel=2e-4)
    assert_life(name, 0.99 * cutoff, np.inf)
    assert_life(name, named_curve(name).fatigue_limit, 5e6)


@pytest.mark.parametrize("category", [100, 80])
def test_eurocode_shear(category):
    name, cutoff = f"EN1993-shear:{category}", 0.4573 * category
    assert_life(name, 2 * category, 2e6 / 32)
    assert_life(name, 1.01 * cutoff, 1e8 / 1.01**5, rel=2e-4)
    assert_life(name, 0.99 * cutoff, np.inf)


@pytest.mark.parametrize("name", IIW_SHAPED)
def test_iiw(name):
    fat = int(name.partition(":")[2])
    slope, knee = (5, 0.72478 * fat) if fat == 160 else (3, 0.58480 * fat)
    assert_life(name, fat, 2e6)
    assert_life(name, 1.01 * knee, 1e7 / 1.01**slope, rel=2e-4)
    assert_life(name, 0.99 * knee, 1e7 / 0.99**22, 1e7 / 0.99 ** (2 * slope - 1), rel=2e-4)


@pytest.mark.parametrize("fat", CLASSES[1:])
def test_the_parent_metal_caps_the_iiw_classes(fat):
    crossing = (160**5 / fat**3) ** 0.5
    assert_life(f"IIW:{fat}", 1.01 * crossing, 2e6 * (160 / (1.01 * crossing)) ** 5)
    assert_life(f"IIW:{fat}", 0.99 * crossing, 2e6 * (fat / (0.99 * crossing)) ** 3)


@pytest.mark.parametrize("category", AASHTO)
def test_aashto(category):
    constant, threshold = AASHTO[category]
    above, below = 1.01 * threshold, 0.99 * threshold
    assert_life(f"AASHTO:{category}", above * KSI, constant * 1e8 / above**3)
    assert_life(f"AASHTO:{category}", below * KSI, np.inf, constant * 1e8 / below**3)


@pytest.mark.parametrize("grade", DNV)
def test_dnv(grade):
    slope, log_a, knee = DNV[grade]
    # The standard rounds log a to three decimals.
    assert_life(f"DNV:{grade}", 1.1 * knee, 1e7 / 1.1**slope, rel=3e-3)
    assert_life(f"DNV:{grade}", 0.9 * knee, np.inf, 10**log_a / (0.9 * knee) ** 5, rel=4e-3)
    assert named_curve(f"DNV:{grade}").fatigue_limit == approx(knee, rel=1e-3)


@pytest.mark.parametrize("name", SINGLE_SLOPES)
def test_curves_without_a_knee(name):
    strength = float(name.partition(":")[2])
    for ratio in (0.1, 1, 3):
        assert_life(name, ratio * strength, 2e6 / ratio ** SINGLE_SLOPES[name])


def test_names_forgive_case_spaces_and_primes():
    assert named_curve(" aashto : e′").name == "AASHTO:E'"


@pytest.mark.parametrize(
    ("name", "hint"),
    [("EN1993:70", "EN1993:71"), ("FAT225", "notch:225"), ("DVN:D", "DNV:D"), ("", "FAMILY:CLASS")],
)
def test_an_unknown_name_gets_a_hint(name, hint):
    with pytest.raises(InputError, match=f"not a known curve; (did you mean '|Names are ){hint}"):
        named_curve(name)


def test_a_table_can_change_a_named_curve_and_says_so():
    curve = as_curve({"base": "notch:630", "reference_range": 500})
    assert curve.cycles(500) == approx(2e6)
    assert (curve.name, curve.radius) == ("notch:630 (modified)", 0.05)


@pytest.mark.parametrize("value", [71, ["IIW:90"], {"base": 71}])
def test_other_values_are_no_curve(value):
    with pytest.raises(InputError, match="expected"):
        as_curve(value)


@pytest.mark.parametrize("grade", DNV)
def test_no_dnv_class_outlasts_b1(grade):
    ranges = np.geomspace(110, 3000, 50)
    assert np.all(named_curve(f"DNV:{grade}").cycles(ranges) <= 10**15.117 / ranges**4 * 1.000001)


def test_the_cap_of_dnv_c():
    assert_life("DNV:C", 601, 10**15.117 / 601**4)
    assert_life("DNV:C", 330, 10**12.592 / 330**3)
    assert as_curve({"base": "DNV:C", "knees": [5e6]}).slopes == (3, 5)


@pytest.mark.parametrize("knee", [1e6, 1e7])
def test_a_curve_by_its_intercept(knee):
    curve = as_curve({"log_a": 12.164, "survival": 0.977, "slopes": [3, 5], "knees": [knee]})
    assert (curve.cycles(200), curve.notes) == (approx(10**12.164 / 200**3), ())


def test_an_intercept_beyond_the_knee_is_questioned():
    keys = {"reference_range": 1, "reference_cycles": 1.458814e12, "survival": 0.977}
    assert as_curve(keys).notes == ()
    curve = as_curve(keys | {"slopes": [3, 5], "knees": [1e7]})
    (note,) = as_curve(curve.to_table()).notes
    assert "beyond its knee" in note
    with pytest.raises(InputError, match="give log_a"):
        as_curve(keys | {"limit_cycles": 1e7})
