import pickle

import pytest

from shellmodel.case import bundled_text, read_case, read_material
from shellmodel.errors import InputError

SI = bundled_text("aspiration_patch_si")


def refusal(file, overrides=()):
    with pytest.raises(InputError) as error:
        read_case(file, overrides)
    assert str(file) in str(error.value)
    assert "\n" not in str(error.value)
    return error.value


@pytest.mark.parametrize(
    ("old", "new", "key", "says"),
    [
        ('radius = "4', 'raduis = "4', "surface.raduis", 'did you mean "radius"?'),
        ("shape =", "shpae =", "surface.shpae", 'did you mean "shape"?'),
        ('"disc"', '"disk"', "surface.shape", 'did you mean "disc"?'),
        ("[material]", "[materials]", "materials", 'did you mean "material"?'),
        ("[material]", "", "surface.bond", "put it in [material]"),
        ("[surface]", "[[surface]]", "surface", "single brackets"),
        ('radius = "0.8 µm"', "", "pipette.radius", "missing"),
        ('"12 uN/m"', '"-12 uN/m"', "material.k", '"-12 uN/m"'),
        ('"12 uN/m"', "12", "material.k", "12 has no unit"),
        ('"12 uN/m"', "true", "material.k", "not true"),
        ('"12 uN/m"', "nan", "material.k", "finite"),
        ('"12 uN/m"', "12 uN/m", None, "line 10 "),
        ('"12 uN/m"', '"12 uN/m"\nK = "1 uN/m"', "material.k", "twice"),
        ('"4.5 Pa"', '"4.5 µm"', "loading.values.1", "is a length; a pressure is needed"),
        ('"4.5 Pa"', "4.5", "loading.values", "4.5 has no unit"),
        ('"suction"', '"pressure"', "pipette", 'kind = "suction"'),
        ('[pipette]\nradius = "0.8 µm"\nlip_radius = "200 nm"', "", "pipette", "needs a pipette"),
        ("[surface]", "format = 2\nfuture = 1\n[surface]", "format", "upgrade"),
    ],
)
def test_a_fault_in_the_file(old, new, key, says, write):
    assert old in SI
    error = refusal(write(SI.replace(old, new)))
    assert error.key == key
    assert says in error.message


@pytest.mark.parametrize(
    ("name", "override", "key", "says"),
    [
        ("bulge", "surface.radius=1", "surface.radius", 'shape = "disc"'),
        ("bulge", "surface.file=a.stl", "surface", "both"),
        ("bulge", "surface.width=1 um", "surface.width", "has a unit"),
        ("bulge", "surface.lattice_angle=1 rad", "surface.lattice_angle", "degrees"),
        ("bulge", "material.max_stretch=2", "material.max_stretch", 'bond = "wlc_pow"'),
        ("bulge", "material.sheer_modulus=2", "material.sheer_modulus", '"shear_modulus", which goes with bond'),
        ("bulge", "surface.width=1e300", "surface.width", "over the limit"),
        ("bulge", "surface.width=1e-300", "surface.width", "at least 1e-30"),
        ("bulge", "surface.width=1e12", "surface", "1e+12 times as long"),
        ("hinged_roof", "surface.arc=1e-20", "surface", "times as long"),
        ("hinged_roof", "surface.arc=-10", "surface.arc", "360"),
        ("bulge", "material.young=2", "material.young", 'model = "koiter"'),
        ("bulge", "material.k=-1", "material.k", "positive"),
        ("bulge", "loading.grip_fraction=0.1", "loading.grip_fraction", 'kind = "tweezers"'),
        ("bulge", "loading.kind=force", "loading.points", "points or edges"),
        ("bulge", "loading.values=[]", "loading.values", "empty"),
        ("bulge", "loading.values=" + "1," * 10_000 + "1", "loading.values", "limit is 10,000"),
        ("bulge", "mesh.degree=2.5", "mesh.degree", "whole number"),
        ("bulge", "mesh.size=0", "mesh.size", "positive"),
        ("bulge", "constraints.area=reset", "constraints.area", 'did you mean "rest"?'),
        ("bulge", "material.k", "--set", "table.key=value"),
        ("bulge", "material.k.x=1", "material.k.x", "not a table"),
        ("bulge", "support.3.kind=free", "support.3.kind", "from 0"),
        ("hemisphere", "probe.name=Z", "probe.name", "2 entries"),
        ("hemisphere", "probe.1.name=A", "probe.1.name", "two probes"),
        ("hemisphere", "probe.1.name==SUM(1)", "probe.1.name", "column"),
        ("hemisphere", "probe.1.at=1,2", "probe.1.at", "[x, y, z]"),
        ("hemisphere", "loading.points.2.direction=0,0,0", "loading.points.2.direction", "zero"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_in_an_override(name, override, key, says, write):
    error = refusal(write(bundled_text(name)), [override])
    assert error.key == key
    assert says in error.message


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("", "material: is missing"),
        ("#" * 1_000_001, "limit of 1,000,000"),
        ("a" + ".a" * 400_000 + " = 1", "dotted parts"),
        ("a = " + "[" * 400_000, "nested"),
        ("a = " + "9" * 400_000, "digits"),
        ("[material]\nk = 1\nD = 1", "surface: is missing"),
    ],
    ids=range(6),
)
def test_files_that_are_no_case(text, says, write):
    assert says in str(refusal(write(text)))


def test_a_missing_file(tmp_path):
    assert "does not exist" in str(refusal(tmp_path / "absent.toml"))


def test_reading_a_material_checks_the_other_tables(write):
    with pytest.raises(InputError, match=r"pipette\.radius"):
        read_material(write(SI), ["pipette.radius=1 Pa"])


def test_later_faults_gain_the_file_and_the_written_value(bundled):
    case = bundled("aspiration_patch_si")
    with pytest.raises(InputError) as error, case.naming_file(), case.naming_file():
        raise InputError("8e-07 is wider than the patch, 4e-07", "pipette.radius")
    assert str(pickle.loads(pickle.dumps(error.value))) == (
        f'{case.file}: pipette.radius: "0.8 µm" is wider than the patch, 4e-07 (figures without a unit are in SI)'
    )


def test_an_unknown_bundled_case():
    with pytest.raises(InputError, match='did you mean "bulge"'):
        bundled_text("bugle")
