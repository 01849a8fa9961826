"""One case: everything that a solution depends on."""

from typing import Annotated, Self

from pydantic import model_validator

from nanopipe.cases import _units as units
from nanopipe.cases._fluid import Fluid
from nanopipe.cases._section import Count, KeyProblem, Length, Section, Temperature, among, quantity
from nanopipe.cases._walls import Wall, WallLaw

Diameter = Annotated[float, quantity(units.LENGTH, 1e-6, 2)]


class Pipe(Section):
    diameter: Diameter
    length: Length
    outer_diameter: Diameter | None = None

    @model_validator(mode="after")
    def _check_proportions(self) -> Self:
        if not 1 <= self.length_over_d <= 1e6:
            raise KeyProblem(
                "length", f"is {self.length_over_d:.3g} diameters; the limits are 1 and 1e6. Check the units."
            )
        if self.outer_diameter is not None and self.outer_diameter < self.diameter:
            raise KeyProblem("outer_diameter", "is smaller than the bore. Enlarge it, or leave it out for a thin wall.")
        return self

    @property
    def length_over_d(self) -> float:
        return float(f"{self.length / self.diameter:.12g}")


class Inlet(Section):
    temperature: Temperature
    reynolds: Annotated[float, quantity(units.NUMBER, 1e-3, 1e7)] | None = None
    velocity: Annotated[float, quantity(units.VELOCITY, 1e-9, 1e3)] | None = None
    mass_flow: Annotated[float, quantity(units.MASS_FLOW, 1e-15, 1e5)] | None = None
    volume_flow: Annotated[float, quantity(units.VOLUME_FLOW, 1e-18, 1e2)] | None = None
    profile: Annotated[str, among(["uniform", "developed"])] = "uniform"

    @model_validator(mode="after")
    def _one_flow_rate(self) -> Self:
        self.one_of("reynolds", "velocity", "mass_flow", "volume_flow")
        return self

    @property
    def flow_key(self) -> str:
        return next(key for key in ("reynolds", "velocity", "mass_flow", "volume_flow") if getattr(self, key))


class Flow(Section):
    model: Annotated[str, among(["laminar"])] = "laminar"


class Mesh(Section):
    preset: Annotated[str, among(["auto", "uniform", "davarnejad"])] = "auto"
    axial_cells: Count | None = None
    radial_cells: Count | None = None
    refinement: Annotated[float, quantity(units.NUMBER, 0.01, 1e4)] = 1.0
    file: str | None = None

    @model_validator(mode="after")
    def _a_file_stands_alone(self) -> Self:
        for key in ("preset", "axial_cells", "radial_cells"):
            if self.file is not None and getattr(self, key) not in (None, "auto"):
                raise KeyProblem(key, "has no effect on a mesh from mesh.file. Remove one of the two.")
        return self

    @property
    def is_default(self) -> bool:
        return not self.model_dump(exclude_defaults=True)


class Numerics(Section):
    max_iterations: Count = 100
    tolerance: Annotated[float, quantity(units.FRACTION, 1e-8, 0.1)] | None = None
    max_refinement: Annotated[float, quantity(units.NUMBER, 1, 100)] = 8.0


class Case(Section):
    pipe: Pipe
    fluid: Fluid = Fluid.model_construct()
    inlet: Inlet
    wall: Wall
    flow: Flow = Flow.model_construct()
    mesh: Mesh = Mesh.model_construct()
    numerics: Numerics = Numerics.model_construct()

    @model_validator(mode="after")
    def _heat_must_flow(self) -> Self:
        law = self.wall_law
        if not law.flux and (not law.coefficient or law.temperature == self.inlet.temperature):
            key = list(type(self.wall).model_fields)[-1]
            raise KeyProblem(f"wall.{key}", "transfers no heat to this inlet, so h is undefined. Change its value.")
        return self

    @property
    def wall_law(self) -> WallLaw:
        return self.wall.law((self.pipe.outer_diameter or self.pipe.diameter) / self.pipe.diameter)

    def with_refinement(self, factor: float) -> Self:
        """The same case on a mesh with `factor` times as many cells in each direction."""
        refinement = float(f"{self.mesh.refinement * factor:.12g}")
        return self.model_copy(update={"mesh": self.mesh.model_copy(update={"refinement": refinement})})

    def without_tolerance(self) -> Self:
        """The same case on its first mesh."""
        return self.model_copy(update={"numerics": Numerics(max_iterations=self.numerics.max_iterations)})
