from dataclasses import replace

import pytest

from simulators.soil import NC_CLAY


def test_phase_relations_match_a_worked_example():
    soil = replace(NC_CLAY, particle_density=2.7, void_ratio=0.945, saturation=1)
    assert soil.dry_density == pytest.approx(1.388, abs=5e-4)


@pytest.mark.parametrize("key", ["residual_friction_angle", "recompression_index"])
def test_impossible_parameters_are_refused(key):
    with pytest.raises(ValueError, match="nc-clay"):
        replace(NC_CLAY, **{key: 45})
