"""Cases and command runners that the tests share."""

import csv
import itertools
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import numpy as np

from nanopipe.cases.studies.study import load_study
from nanopipe.postprocess.quantities.local import local_values
from nanopipe.postprocess.quantities.means import mean_values

ROOT = Path(__file__).parents[1]
BIN = Path(sys.executable).parent
INPUTS = ROOT / "tests/data/inputs"
DIAMETER, DENSITY, HEAT_CAPACITY, CONDUCTIVITY = 0.006, 1000.0, 4000.0, 0.6
INLET, HOT, FLUX = 300.0, 350.0, 1000.0


def convective(biot):
    coefficient = biot * CONDUCTIVITY / DIAMETER
    return {"type": "convective", "heat_transfer_coefficient": coefficient, "ambient_temperature": HOT}


WALLS = {
    "temperature": {"type": "temperature", "temperature": HOT},
    "convective": convective(30),
    "heat_flux": {"type": "heat_flux", "heat_flux": FLUX},
}


def case_data(reynolds=700, prandtl=6, wall="convective", profile="uniform", length=500 / 3):
    """A case file's content, from dimensionless numbers."""
    base = {"density": DENSITY, "heat_capacity": HEAT_CAPACITY, "conductivity": CONDUCTIVITY}
    return {
        "pipe": {"diameter": DIAMETER, "length": length * DIAMETER},
        "fluid": {"base": base | {"viscosity": prandtl * CONDUCTIVITY / HEAT_CAPACITY}},
        "inlet": {"temperature": INLET, "reynolds": reynolds, "profile": profile},
        "wall": WALLS[wall] if isinstance(wall, str) else wall,
    }


def make_case(*numbers, overrides=None, **named):
    return load_study(case_data(*numbers, **named), overrides).cases[0]


def buoyant(reynolds, prandtl, grashof, wall, profile="developed", length=500 / 3, **overrides):
    """Gr is on q D/k under a given flux, and else on the wall's or ambient's excess over the inlet."""
    kinematic = prandtl * CONDUCTIVITY / HEAT_CAPACITY / DENSITY
    difference = FLUX * DIAMETER / CONDUCTIVITY if wall == "heat_flux" else HOT - INLET
    expansion = grashof * kinematic**2 / (9.80665 * difference * DIAMETER**3)
    overrides = {"flow.buoyancy": True, "fluid.base.thermal_expansion": expansion} | overrides
    return make_case(reynolds, prandtl, wall, profile, length, overrides=overrides)


def duct(section, wall="heat_flux", reynolds=100, prandtl=5, length=400, profile="developed", **overrides):
    data = case_data(reynolds, prandtl, wall, profile) | {"pipe": {"section": section, "length": 1}}
    overrides = {"flow.model": "auto"} | overrides
    hydraulic_diameter = load_study(data, overrides).cases[0].pipe.diameter
    return load_study(data, {"pipe.length": length * hydraulic_diameter} | overrides).cases[0]


def drawn(path, draw, size=0.5, order=2, recombine=False):
    """`draw` adds the geometry in millimetres, and returns the physical groups by (dimension, name)."""
    import gmsh

    gmsh.initialize(interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    groups = draw(gmsh.model.occ)
    gmsh.model.occ.synchronize()
    for (dimension, name), members in groups.items():
        gmsh.model.addPhysicalGroup(dimension, members, name=name)
    gmsh.option.setNumber("Mesh.MeshSizeMax", size)
    gmsh.option.setNumber("Mesh.RecombineAll", recombine)
    gmsh.option.setNumber("Mesh.RecombinationAlgorithm", 0)
    gmsh.model.mesh.generate(2)
    gmsh.model.mesh.setOrder(order)
    gmsh.write(str(path))
    gmsh.finalize()
    return {"file": str(path), "unit": "mm"}


def annulus(occ):
    core, shell = occ.addCircle(5, 3, 0, 1), occ.addCircle(5, 3, 0, 2)
    surface = occ.addPlaneSurface([occ.addCurveLoop([shell]), occ.addCurveLoop([core])])
    return {(2, "Water"): [surface], (1, "Core"): [core], (1, "shell"): [shell]}


def annulus_file(folder):
    return drawn(folder / "annulus.msh", annulus, 0.6) | {"heated": ["core"]}


def coil(reynolds, coil_diameter, prandtl=6, length=100, **overrides):
    """Lengths are in diameters, and the pitch is 3."""
    wound = {"pipe.coil.diameter": coil_diameter * DIAMETER, "pipe.coil.pitch": 3 * DIAMETER, "flow.model": "auto"}
    return make_case(reynolds, prandtl, "heat_flux", "developed", length, overrides=wound | overrides)


def shipped_case(name, overrides):
    return load_study(name, {"sweep": None} | overrides).cases[0]


def local(solver, case, stations, column="nusselt"):
    return local_values(case, solver.solve(case), np.array(stations, dtype=float))[column]


def command(*words, ranks=None):
    launcher = [] if ranks is None else [BIN / "mpirun", "-n", ranks]
    return [str(word) for word in (*launcher, BIN / "nanopipe", *words)]


def launch(*words, ranks=None, **options):
    """Run nanopipe as a process of its own. The time-out only turns a hang into a failure."""
    return run(command(*words, ranks=ranks), **options)


def run(words, timeout=300, **options):
    words = [str(word) for word in words]
    return subprocess.run(words, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=timeout, **options)


def read_csv(path):
    """Columns by name: floats where all cells are numbers or empty."""
    encoding = "utf-8-sig" if Path(path).parent.name == "tables" else "utf-8"  # only those are marked for Excel
    with Path(path).open(newline="", encoding=encoding) as file:
        header, *rows = csv.reader(file)
    table = {}
    for index, name in enumerate(header):
        cells = [row[index] for row in rows]
        try:
            table[name] = np.array([float(cell or "nan") for cell in cells])
        except ValueError:
            table[name] = np.array(cells)
    return table


def assert_same_tables(first, second, tolerance=1e-6):
    for name in ("summary.csv", "local.csv"):
        ours, theirs = read_csv(first / name), read_csv(second / name)
        assert list(ours) == list(theirs)
        for key, column in ours.items():
            if column.dtype.kind == "f":
                floor = (
                    1e-8 if "imbalance" in key or key.endswith(("_error", "_drift")) else 0
                )  # differences of near equals
                np.testing.assert_allclose(column, theirs[key], rtol=tolerance, atol=floor, err_msg=key)
            else:
                assert column.tolist() == theirs[key].tolist()


def sabotaged(code, *words, ranks=None):
    """The command line of a nanopipe that runs `code` first, with `rank` defined."""
    script = (
        f"import os\nrank = int(os.environ.get('PMI_RANK', 0))\n{dedent(code)}\nfrom nanopipe.cli import main\nmain()"
    )
    launcher = [] if ranks is None else [BIN / "mpirun", "-n", ranks]
    return [str(word) for word in (*launcher, sys.executable, "-P", "-c", script, *words)]


def sweep(reynolds, fractions=2):
    """The arguments of a quick Davarnejad sweep of this many values."""
    return [
        *["davarnejad", "--no-report", "--set", f"inlet.reynolds={{from=700, to=2050, count={reynolds}}}"],
        f"fluid.volume_fraction={{from=0.002, to=0.02, count={fractions}}}",
        "output.baseline=false",
    ]


def records(folder):
    """When each record was written, by its path."""
    return {path: path.stat().st_mtime_ns for path in (folder / "records").glob("c*.json")}


def means(solver, case):
    return mean_values(case, solver.solve(case))


def exchanger(direction, length, mass_flow, **overrides):
    fluid = {
        "base": {"density": DENSITY, "heat_capacity": HEAT_CAPACITY, "conductivity": CONDUCTIVITY, "viscosity": 9e-4}
    }
    wall = {"type": "exchanger", "direction": direction, "shell_diameter": "16 mm", "fluid": fluid}
    wall |= {"inlet_temperature": HOT, "mass_flow": mass_flow}
    solid = {"pipe.wall_thickness": "1 mm", "pipe.material": "glass"}
    return make_case(200, 6, wall, length=length, overrides=solid | overrides)


TUBE_FLOW = 200 * 9e-4 * np.pi * DIAMETER / 4


def grid(fractions=(0.005, 0.01, 0.02), reynolds=(700, 1200, 2000), prandtl=(3, 7), stations=(2, 10, 40, 160)):
    """Points to fit a form to."""
    rows = np.array(list(itertools.product(fractions, reynolds, prandtl, stations)), dtype=float)
    points = dict(zip(["volume_fraction", "reynolds", "prandtl", "x_over_d"], rows.T, strict=True))
    return points | {"case": np.arange(len(rows)) // len(stations)}
