"""The true parameters of a soil, and four soils to start from."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Soil:
    """Stresses in kPa, angles in degrees, lengths in mm, strains as fractions."""

    name: str
    particle_density: float  # Mg/m3
    void_ratio: float  # as mounted
    saturation: float
    suction: float  # the effective stress that holds an unconfined specimen together
    relative_density: float | None = None  # sands only

    cohesion: float
    friction_angle: float  # at the peak
    critical_friction_angle: float
    residual_friction_angle: float
    drained_peak_strain: float  # at 100 kPa; the peak comes a little later at higher stress
    undrained_peak_strain: float
    peak_slip: float  # in the shear box, at 100 kPa

    cv_m2_per_yr: float
    compression_index: float
    recompression_index: float
    preconsolidation: float  # on the curve at the end of primary consolidation
    secondary_index: float  # void ratio lost in a log cycle of time, on the virgin line
    immediate_share: float  # of an increment's compression, less creep

    vane_strength: float | None = None  # clays only
    remoulded_vane_strength: float | None = None

    def __post_init__(self) -> None:
        angles = self.residual_friction_angle, self.critical_friction_angle, self.friction_angle
        if not 0 < angles[0] <= angles[1] <= angles[2] < 90:
            raise ValueError(f"{self.name}: friction angles must rise from residual to peak")
        if not 0 < self.recompression_index < self.compression_index:
            raise ValueError(f"{self.name}: recompression_index must be below compression_index")

    @property
    def dry_density(self) -> float:
        return self.particle_density / (1 + self.void_ratio)


NC_CLAY = Soil(
    name="nc-clay",
    particle_density=2.68,
    void_ratio=1.15,
    saturation=0.99,
    suction=30,
    cohesion=0,
    friction_angle=26,
    critical_friction_angle=25,
    residual_friction_angle=16,
    drained_peak_strain=0.12,
    undrained_peak_strain=0.06,
    peak_slip=4.5,
    cv_m2_per_yr=2.0,
    compression_index=0.35,
    recompression_index=0.05,
    preconsolidation=70,
    secondary_index=0.01,
    immediate_share=0.05,
    vane_strength=20,
    remoulded_vane_strength=5,
)

OC_CLAY = Soil(
    name="oc-clay",
    particle_density=2.72,
    void_ratio=0.75,
    saturation=0.99,
    suction=50,
    cohesion=15,
    friction_angle=24,
    critical_friction_angle=22,
    residual_friction_angle=12,
    drained_peak_strain=0.04,
    undrained_peak_strain=0.05,
    peak_slip=1.8,
    cv_m2_per_yr=3.5,
    compression_index=0.22,
    recompression_index=0.035,
    preconsolidation=450,
    secondary_index=0.006,
    immediate_share=0.1,
    vane_strength=85,
    remoulded_vane_strength=40,
)

LOOSE_SAND = Soil(
    name="loose-sand",
    particle_density=2.65,
    void_ratio=0.82,
    saturation=0.98,
    suction=15,
    relative_density=0.3,
    cohesion=0,
    friction_angle=32,
    critical_friction_angle=31.5,
    residual_friction_angle=31.5,
    drained_peak_strain=0.12,
    undrained_peak_strain=0.12,
    peak_slip=4.5,
    cv_m2_per_yr=20_000,
    compression_index=0.15,
    recompression_index=0.015,
    preconsolidation=2500,  # where the grains begin to crush
    secondary_index=0.002,
    immediate_share=0.8,
)

DENSE_SAND = Soil(
    name="dense-sand",
    particle_density=2.65,
    void_ratio=0.58,
    saturation=0.98,
    suction=15,
    relative_density=0.85,
    cohesion=0,
    friction_angle=40,
    critical_friction_angle=32,
    residual_friction_angle=32,
    drained_peak_strain=0.035,
    undrained_peak_strain=0.08,
    peak_slip=1.5,
    cv_m2_per_yr=40_000,
    compression_index=0.12,
    recompression_index=0.007,
    preconsolidation=8000,
    secondary_index=0.002,
    immediate_share=0.8,
)

SOILS = {soil.name: soil for soil in (NC_CLAY, OC_CLAY, LOOSE_SAND, DENSE_SAND)}
