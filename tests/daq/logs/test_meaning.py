"""Roles, kinds, stages and signs: inferred and said, or asked for with lines that work."""

import tomllib

import numpy as np
import pytest
from pytest import approx

from daq.errors import InputError
from daq.logs import preview_log, read_log
from daq.logs.headings.vocabulary import meaning_of
from tests.daq.logs.made import (
    CONSOLIDATED,
    CYLINDER,
    HEADINGS,
    PEAK_KPA,
    RING,
    SHEAR,
    STRAINS,
    consolidated,
    deviator,
    increments,
    read,
    result,
    said,
    save,
)

STAGES = ["saturation", "b-check", "consolidation", "shear"]
OEDOMETER = ["Stage", "Stress (kPa)", "Time (min)", "Settlement (mm)"]


def pasted(folder, content, test):
    with pytest.raises(InputError) as refusal:
        read(folder, content, test)
    return tomllib.loads(str(refusal.value).partition("\n\n")[2])


def kinds(record):
    return [stage.spec.kind for stage in record.stages]


def peak(record):
    return result(record)["failure"]["deviator_kpa"]


@pytest.mark.parametrize(
    ("name", "meaning"),
    [
        ("σ3", "cell_pressure"),
        ("σ'3", "effective_cell_pressure"),
        ("σ1-σ3", "deviator_stress"),
        ("Deviator stress, q", "deviator_stress"),
        ("εa", "axial_strain"),
        ("epsv", "volumetric_strain"),
        ("Δu", "excess_pore_pressure"),
        ("p'", "mean_effective_stress"),
        ("PWP", "pore_pressure"),
        ("Poropressão", "pore_pressure"),
        ("Tensão desviadora", "deviator_stress"),
        ("Índice de vazios", "void_ratio"),
        ("孔隙水压力u", "pore_pressure"),
        ("Horiz. Disp.", "shear_displacement"),
        ("Peak load", None),
        ("Load rate", None),
        ("Radial strain", None),
        ("Pore pressure 2", None),
        ("Pore pressure (mid)", None),
        ("Stress ratio", None),
        ("σ1", "major_stress"),
        ("σ1/σ3", None),
        ("σ1+σ3", None),
    ],
)
def test_headings_have_their_usual_meaning(name, meaning):
    assert meaning_of(name) == meaning


def test_the_lines_in_a_refusal_cure_it(tmp_path):
    unnamed = [["t (s)", "CH1", "CH2"], *([t, f / 1000, d] for t, f, d in SHEAR)]
    test = pasted(tmp_path, unnamed, {})
    test |= pasted(tmp_path, unnamed, test)
    assert peak(read(tmp_path, unnamed, test)) == approx(PEAK_KPA, rel=1e-4)


def test_columns_with_no_headings_are_named_by_number(tmp_path):
    columns = {
        "axial_load": {"column": 2, "unit": "N"},
        "axial_displacement": {"column": 3, "unit": "mm"},
    }
    record = read(tmp_path, SHEAR, CYLINDER | {"columns": columns})
    assert (record.count, peak(record)) == (25, approx(PEAK_KPA, rel=1e-4))


def test_a_load_with_no_unit_is_never_guessed(tmp_path):
    assert (
        "axial_load"
        in pasted(tmp_path, [["t (s)", "Load", "Stroke (mm)"], *SHEAR], CYLINDER)["columns"]
    )


def test_a_proving_ring_needs_its_constant(tmp_path):
    rows = [["Proving ring (div)", "Dial (in)"], *([f / 2.5, d / 25.4] for _, f, d in SHEAR)]
    test = CYLINDER | pasted(tmp_path, rows, CYLINDER)
    test["columns"]["axial_load"]["gain"] = 0.0025
    assert peak(read(tmp_path, rows, test)) == approx(PEAK_KPA, rel=1e-4)


def test_two_specimens_side_by_side_are_not_taken_for_one(tmp_path):
    rows = [[*HEADINGS, HEADINGS[1]], *([*row, row[1] / 2] for row in SHEAR)]
    with pytest.raises(InputError, match=r"columns 2 and 4.*could each be axial_load"):
        read(tmp_path, rows)
    second = read(tmp_path, rows, CYLINDER | {"columns": {"axial_load": 4}})
    first = read(tmp_path, rows, CYLINDER | {"columns": {"axial_load": 2}})
    assert peak(second) == approx(PEAK_KPA / 2, rel=1e-4)
    assert first.origin.source.part != second.origin.source.part


def test_specimens_one_below_the_other_are_not_taken_for_one(tmp_path):
    rows = [["Specimen", *HEADINGS[1:]], *([name, *row[1:]] for name in "AB" for row in SHEAR)]
    records = read_log(save(tmp_path, rows), CYLINDER)
    assert [(r.spec.name, r.count) for r in records] == [("log-A", 25), ("log-B", 25)]


def test_a_bare_pressure_is_never_taken_for_the_deviator(tmp_path):
    rows = [[*HEADINGS, "Pressure (kPa)"], *([*row, 100 + row[2]] for row in SHEAR)]
    assert "deviator_stress" not in read(tmp_path, rows).channels


def test_specimens_on_sheets_of_their_own_are_chosen_between(tmp_path):
    book = {"A": [HEADINGS, *SHEAR[:9]], "B": [HEADINGS, *SHEAR]}
    assert pasted(tmp_path, book, CYLINDER) == {"log": {"sheet": "A"}}
    assert read(tmp_path, book, CYLINDER | {"log": {"sheet": "b"}}).count == 25


@pytest.mark.parametrize(
    ("test", "cause"),
    [
        ({"columns": {"axial_lod": "x"}}, 'Did you mean "axial_load"'),
        (
            {"columns": {"axial_load": "axial_lod (N)"}},
            r'no column.*Did you mean "axial_load \(N\)"',
        ),
        ({"columns": {"axial_load": {"column": 2, "unit": "mm"}}}, "not a unit of a force"),
        ({"log": {"shet": "A"}}, 'Did you mean "sheet"'),
        ({"log": {"encoding": "klingon"}}, "not an encoding"),
        ({"kind": "triaxial"}, "no kind of test"),
        ({"stages": {"kind": "shear"}}, r"\[\[stages\]\]"),
    ],
)
def test_a_slip_in_the_test_file_is_named(tmp_path, test, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, [HEADINGS, *SHEAR], CYLINDER | test)


def test_notes_give_kind_size_and_pressure_and_the_test_file_overrides_them(tmp_path):
    notes = [
        ["Quick undrained triaxial"],
        ["Height (mm)", 76],
        ["Diameter: 19 mm"],
        ["σ3", 2, "bar"],
    ]
    record = read(tmp_path, [*notes, HEADINGS, *SHEAR], {"specimen": {"diameter": "38 mm"}})
    failure = result(record)["failure"]
    assert record.spec.kind == "triaxial-uu"
    assert (failure["deviator_kpa"], failure["sigma3_kpa"]) == approx((PEAK_KPA, 200), rel=1e-4)


@pytest.mark.parametrize(
    ("heading", "scale", "note"),
    [
        ("ea (%)", 100, ""),
        ("ea [-]", 1, ""),
        ("ea", 100, "as per cent"),
        ("ea", 1, "as a fraction"),
    ],
)
def test_a_reduced_log_needs_neither_size_nor_time(tmp_path, heading, scale, note):
    rows = [[heading, "q (kg/cm2)"], *([e * scale, deviator(e) / 98.0665] for e in STRAINS)]
    record = read(tmp_path, rows, {})
    assert result(record)["failure"]["axial_strain_pct"] == approx(6)
    assert peak(record) == approx(PEAK_KPA)
    assert note in said(record)


def test_a_small_strain_in_an_oedometer_could_be_either(tmp_path):
    rows = [
        ["Time (min)", "Vertical stress (kPa)", "Strain"],
        *([m, 50, d] for *_, m, d in increments()[:15]),
    ]
    assert pasted(tmp_path, rows, RING)["columns"]["axial_strain"]["unit"] == "%"


def test_p_is_total_or_effective_by_its_path(tmp_path):
    def failure(heading, cells):
        rows = [[100 * e, deviator(e), *cells(e, deviator(e))] for e in STRAINS]
        return result(read(tmp_path, [["ea (%)", "q (kPa)", "p (kPa)", heading], *rows], {}))[
            "failure"
        ]

    assert failure("ev (%)", lambda e, q: [500 + q / 3, 10 * e])["sigma3_eff_kpa"] == approx(500)
    assert failure("u (kPa)", lambda e, q: [500 + q / 3, q / 12])["sigma3_eff_kpa"] == approx(400)


@pytest.mark.parametrize(("drained", "kind"), [(False, "triaxial-cu"), (True, "triaxial-cd")])
def test_stages_and_kind_are_told_from_the_channels(tmp_path, drained, kind):
    record = read(tmp_path, [CONSOLIDATED, *consolidated(drained)])
    assert (record.spec.kind, kinds(record)) == (kind, STAGES)
    assert kind in said(record) and ", ".join(STAGES) in said(record)


@pytest.mark.parametrize(
    "labels", [[1, 2, 3, 4], [0, 1, 2, 3], STAGES, ["Saturation", "B value", "Consol.", "SHEARING"]]
)
@pytest.mark.parametrize("first", [0, 2])
def test_stated_stages_are_paired_by_number_or_name(tmp_path, labels, first):
    rows = [[labels[row[0] - 1], *row[1:]] for row in consolidated() if row[0] > first]
    stages = [{"kind": kind, "name": f"Step {kind}"} for kind in STAGES]
    record = read(
        tmp_path, [CONSOLIDATED, *rows], CYLINDER | {"kind": "triaxial-cu", "stages": stages}
    )
    assert [stage.count for stage in record.stages] == [0] * first + [11, 6, 15, 25][first:]


def test_a_test_file_may_describe_the_shear_alone(tmp_path):
    test = CYLINDER | {"stages": [{"kind": "shear", "name": "Slow"}]}
    record = read(tmp_path, [CONSOLIDATED, *consolidated()], test)
    assert [stage.spec.name for stage in record.stages] == [None, None, None, "Slow"]


def test_a_log_of_the_shear_alone_takes_its_place_among_the_stated_stages(tmp_path):
    stages = [{"kind": "consolidation", "cell_pressure": "200 kPa"}, {"kind": "shear"}]
    test = CYLINDER | {"kind": "triaxial-cu", "stages": stages}
    for rows in ([HEADINGS, *SHEAR], [["stage", *HEADINGS], *([1, *row] for row in SHEAR)]):
        failure = result(read(tmp_path, rows, test))["failure"]
        assert (failure["deviator_kpa"], failure["sigma3_kpa"]) == approx((PEAK_KPA, 200), rel=1e-4)


def test_shear_is_found_in_a_log_with_no_stages(tmp_path):
    rows = [[60 * i, *row[2:]] for i, row in enumerate(consolidated()[17:])]
    record = read(tmp_path, [CONSOLIDATED[1:], *rows])
    assert [(s.spec.kind, s.count) for s in record.stages] == [("consolidation", 15), ("shear", 25)]


def test_a_short_first_shear_is_one_but_docking_and_unloading_are_not(tmp_path):
    def stage(number, cell, water, loads, travels):
        steps = enumerate(
            zip(np.linspace(*water, 20), loads, np.linspace(*travels, 20), strict=True)
        )
        return [[number, 60 * i, cell, 300, 300, *cells] for i, cells in steps]

    rising, none = np.linspace(0, 1, 20) ** 0.5, np.zeros(20)
    rows = [
        *stage(1, 400, (0, 2000), none, (0, 0)),
        *stage(2, 400, (2000, 2000), np.append(none[1:], 0.02), (0, 2)),
        *stage(3, 400, (2000, 2000), 0.1 * rising, (2, 3)),
        *stage(4, 500, (2000, 4000), none, (3, 3)),
        *stage(5, 500, (4000, 4000), 0.3 * rising, (3, 13)),
        *stage(6, 500, (4000, 4000), 0.3 * (1 - rising), (13, 12)),
    ]
    found = kinds(read(tmp_path, [CONSOLIDATED, *rows]))
    assert found == ["consolidation", "hold", "shear", "consolidation", "shear", "hold"]


def test_stated_loads_that_the_log_does_not_mark_are_warned_of(tmp_path):
    test = RING | {
        "stages": [{"kind": "load", "vertical_stress": f"{s} kPa"} for s in (50, 100, 200)]
    }
    running = [OEDOMETER[2:], *([m + 1440 * (n - 1), d] for n, _, m, d in increments())]
    assert "where each of the 3 stages begins" in read(tmp_path, running, test).warnings[0]
    restarting = [["stage", *OEDOMETER[2:]], *(["load", *row[2:]] for row in increments())]
    assert [s.spec.vertical_stress for s in read(tmp_path, restarting, test).stages] == [
        50,
        100,
        200,
    ]


def test_a_paused_shear_is_one_and_a_row_counter_is_no_stage(tmp_path):
    paused = [[5 if row[0] == 4 and row[1] > 3000 else row[0], *row[1:]] for row in consolidated()]
    assert kinds(read(tmp_path, [CONSOLIDATED, *paused])) == STAGES
    counted = [["Step", *HEADINGS], *([i, *row] for i, row in enumerate(SHEAR))]
    assert kinds(read(tmp_path, counted)) == ["shear"]


@pytest.mark.parametrize("signs", [(-1, 1), (1, -1), (-1, -1)])
def test_compression_that_is_logged_negative_is_turned_and_said(tmp_path, signs):
    rows = [["Load (N)", "Stroke (mm)"], *([f * signs[0], d * signs[1]] for _, f, d in SHEAR)]
    record = read(tmp_path, rows)
    assert peak(record) == approx(PEAK_KPA, rel=1e-4)
    assert said(record).count("is reversed") == signs.count(-1)
    kept = read(tmp_path, rows, CYLINDER | {"log": {"signs": "as-written"}})
    assert kept.channels["axial_displacement"][-1] == 9.12 * signs[1]


def test_under_our_own_headings_negative_is_extension(tmp_path):
    record = read(tmp_path, [HEADINGS, *([t, -f, -d] for t, f, d in SHEAR)])
    assert peak(record) < 0
    assert "read as extension" in record.warnings[0]


def test_consolidation_shows_the_sign_of_the_volume(tmp_path):
    rows = [[*row[:5], -row[5], *row[6:]] for row in consolidated(drained=True)]
    assert read(tmp_path, [CONSOLIDATED, *rows]).channels["volume_change"][-1] == 2540


def oedometer_forms():
    zeroed = increments(zeroed=True)
    sheets = {
        f"{s} kPa": [OEDOMETER[2:], *(r[2:] for r in zeroed if r[1] == s)] for s in (50, 100, 200)
    }
    return {
        "plain": [OEDOMETER, *increments()],
        "zeroed": [OEDOMETER, *zeroed],
        "falling dial": [OEDOMETER, *([*row[:3], 10 - row[3]] for row in increments())],
        "heights": [[*OEDOMETER[:3], "Height (mm)"], *([*r[:3], 20 - r[3]] for r in increments())],
        "kg/cm2": [
            ["Carga (kg/cm²)", "Tempo (min)", "Recalque (mm)"],
            *([s / 98.0665, m, d] for _, s, m, d in increments()),
        ],
        "no stages": [OEDOMETER[1:], *([s, m + 1440 * (n - 1), d] for n, s, m, d in zeroed)],
        "a sheet each": sheets,
    }


@pytest.mark.parametrize("form", oedometer_forms())
def test_an_oedometer_log_gives_its_increments(tmp_path, form):
    found = result(read(tmp_path, oedometer_forms()[form], RING))["increments"]
    assert [one["stress_kpa"] for one in found] == approx([50, 100, 200])
    assert [one["strain_pct"] for one in found] == approx([2, 4, 6])
    assert [one["t90_s"] for one in found] == approx([0.848 * 3000] * 3, rel=0.08)


def test_swelling_under_the_first_load_does_not_turn_the_sign(tmp_path):
    rows = [[n, s, m, -3 * d if n == 1 else d - 1.6] for n, s, m, d in increments()]
    assert read(tmp_path, [OEDOMETER, *rows], RING).channels["vertical_displacement"][-1] == approx(
        -0.4
    )


def test_a_shear_box_and_a_vane_are_told_from_their_columns(tmp_path):
    box = [["Horizontal displacement (mm)", "Force (N)", "Normal stress (kPa)"]]
    box += [[50 * e, deviator(e) * 0.18, 100] for e in STRAINS]
    assert pasted(tmp_path, box, {}) == {"specimen": {"width": "60 mm"}}
    failure = result(read(tmp_path, box, {"specimen": {"width": "60 mm"}}))["failure"]
    assert (failure["shear_stress_kpa"], failure["normal_stress_kpa"]) == approx((60, 100))
    vane = [["Angle (°)", "Torque (Nm)"], *([500 * e, deviator(e) / 1e4] for e in STRAINS)]
    assert read(tmp_path, vane).spec.kind == "vane"


def test_a_load_and_a_travel_alone_do_not_show_the_kind(tmp_path):
    assert "kind" in pasted(tmp_path, [["Force (N)", "Stroke (mm)"], *(r[1:] for r in SHEAR)], {})


def test_a_preview_shows_what_would_stop_the_reading(tmp_path):
    path = save(tmp_path, {"Notes": [["x"]], "Data": [["Time (s)", "CH1", "Stroke (mm)"], *SHEAR]})
    first = preview_log(path)
    assert (first.format, first.sheets, first.sheet, first.rows) == (
        "xlsx",
        ("Notes", "Data"),
        "Data",
        25,
    )
    assert [(c.role, c.unit) for c in first.columns] == [
        ("time", "s"),
        (None, None),
        ("axial_displacement", "mm"),
    ]
    assert first.columns[0].cells[:2] == ("0", "60")
    assert first.problem
    choices = {"columns": {"axial_load": {"column": 2, "unit": "N"}}}
    second = preview_log(path, choices)
    assert second.kind == "triaxial-uu" and "height and diameter" in second.problem
    done = preview_log(path, choices | CYLINDER, name="A.xlsx")
    assert (done.problem, done.tests, done.specimen) == (None, ("A",), CYLINDER["specimen"])
    assert "no kind of test" in preview_log(path, {"kind": "nonsense"}).problem


def test_a_load_in_tons_says_which_tons(tmp_path):
    record = read(tmp_path, [["Load (tons)", "Stroke (mm)"], *([i / 10, i] for i in range(11))])
    assert record.channels["axial_load"][-1] == approx(8.896443)
    assert "short tons" in " ".join(record.warnings)


@pytest.mark.parametrize(
    "names",
    [
        ("B check", "Isotropic compression", "Shear"),
        ("B check", "Pre-shear", "Shear"),
        ("B check", "Consolidation", "Loading"),
        ("B check", "Consolidation", "Consolidated drained compression"),
        ("Cell loading", "Consolidation", "Shear"),
    ],
)
def test_a_word_in_a_stages_name_does_not_mislead(tmp_path, names):
    rows = [[("Saturation", *names)[row[0] - 1], *row[1:]] for row in consolidated(drained=True)]
    spec = read(tmp_path, [CONSOLIDATED, *rows]).spec
    kinds = [stage.kind for stage in spec.stages]
    assert kinds == ["saturation", "b-check", "consolidation", "shear"]
    assert spec.kind == "triaxial-cd"


def test_a_stress_in_tons_says_which_tons(tmp_path):
    rows = ([i / 10, i] for i in range(11))
    record = read(tmp_path, [["Deviator stress (ton/ft2)", "Axial strain (%)"], *rows])
    assert record.channels["deviator_stress"][-1] == approx(95.7605, rel=1e-5)
    assert "short tons" in " ".join(record.warnings)
