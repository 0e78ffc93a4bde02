import numpy as np
from pytest import approx

from analysis.envelope import shear_strength
from analysis.triaxial import dissipation, skempton_b
from analysis.triaxial.saturation import pore_pressure_change


def test_skemptons_equation_and_the_strength_that_follows():
    assert pore_pressure_change(0.9, 0.5, 47.088, 23.544) == approx(31.78, abs=5e-3)
    assert shear_strength(62.39, 50, 21) == approx(73.95, abs=5e-3)


def test_b_ignores_a_gap_and_a_last_spike():
    cell = np.array([300.0] + [350] * 11)
    pore = np.array([290, 320, np.nan] + [338] * 8 + [900])
    assert skempton_b(cell, pore).b == approx(0.96)


def test_b_needs_a_step():
    assert "not risen" in skempton_b(np.array([300, 301.0]), np.array([290, 291.0])).reason


def test_dissipation_counts_from_the_greatest_excess():
    assert dissipation(np.array([380, 400, 350, 305.0]), 300)[1:] == approx([0, 0.5, 0.95])
    assert "no excess" in dissipation(np.array([300.5, 300]), 300).reason


def test_a_spike_is_not_taken_for_the_excess_pore_pressure():
    pore = np.append(300, np.linspace(400, 350, 200))
    pore[70] = 1500
    assert dissipation(pore, 300)[-1] == approx(0.5)
