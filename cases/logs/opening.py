"""Opening a laboratory log, for `reduce` and [runs] alike: one column for each thing, whichever way it is given."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from nanopipe.cases.errors import suggest
from nanopipe.cases.logs.columns import KEY_OF, OF_A_STREAM, READING_COLUMNS, STREAMS
from nanopipe.cases.logs.data_set_names import meaning_of, particles_in
from nanopipe.cases.materials.fluid import MEASURED_KEYS
from nanopipe.cases.materials.liquids import GLYCOL_MOLAR_MASSES
from nanopipe.cases.materials.particles import PARTICLES
from nanopipe.cases.reading import units
from nanopipe.cases.reading.dotted_keys import Raw, look_up, quantity_at
from nanopipe.cases.tables.columns import BASE_FLUID, Column, Match, fold, recognise
from nanopipe.cases.tables.measured import Measured, open_table
from nanopipe.cases.tables.numerals import is_missing
from nanopipe.cases.tables.options import ReadOptions

_WATER = "((pure|distilled|di|deioni[sz]ed)[ -])?water|h2o|diw?"


def open_log(path: Path, columns: Sequence[Column], options: ReadOptions, case: Raw) -> Measured:
    """Its faults wait for `Measured.check`, so that they come in one message with the columns that are missing."""
    table = open_table(path, columns, options)
    for name, key in KEY_OF.items():
        if key in table.columns and name not in table.columns:
            table.columns[name] = table.columns.pop(key)
            table.headings[name] = table.headings[key]
    _place_hot_and_cold(table, case)
    _choose_flow(table)
    _choose_concentration(table, is_by_mass=look_up(case, "fluid.mass_fraction") is not None)
    if "voltage" in table.columns and "current" in table.columns:
        product = table.columns.pop("voltage") * table.columns.pop("current")
        power = table.columns.get("power", product)
        table.columns["power"] = np.where(np.isnan(power), product, power)
    set_aside(table, ("voltage", "current"), "the power needs both voltage and current")
    set_aside(table, ("stream_heat",), "the heat is worked out from the readings")
    table = _with_labels_as_columns(table)
    _name_particles(table, look_up(case, "fluid.particle"))
    _name_liquids(table, quantity_at(case, "fluid.glycol_fraction", units.MASS_FRACTION))
    return table


def _choose_concentration(table: Measured, is_by_mass: bool) -> None:
    """Leaves at most one column of concentrations, named for its basis."""
    basis, other = reversed(units.BASES) if is_by_mass else units.BASES
    if basis in table.columns:
        set_aside(table, (other, "concentration"), f"{basis} is given too")
    elif other in table.columns:
        set_aside(table, ("concentration",), f"{other} is given too")
        if is_by_mass:  # a column headed phi may have been meant to follow the case
            table.remarks.append(
                f"{table.path}: the concentrations are read by volume, as their heading says, though the case gives "
                'fluid.mass_fraction. If they are by mass, head the column "mass_fraction (%)".'
            )
    elif "concentration" in table.columns:
        table.columns[basis] = table.columns.pop("concentration")


def _with_labels_as_columns(table: Measured) -> Measured:
    """Labels such as "Cu" or "0.5 % TiO2" give each row its fluid, whatever the heading above them says."""
    meanings = {name: meaning_of(name) for name in set(table.data_sets) - {""}}
    if not meanings or not all(meaning and "reynolds" not in meaning for meaning in meanings.values()):
        return table
    rows = [meanings.get(name, {}) for name in table.data_sets]
    if any(row.get("particle") for row in rows):
        table.columns.setdefault("fluid.particle", np.array([row.get("particle", "") for row in rows], dtype=object))
    _add_concentrations(table, rows)
    table.remarks.append(f"{table.path}: each row's fluid is read from its label, such as {max(meanings)!r}.")
    return table.named("")


def _add_concentrations(table: Measured, meanings: Sequence[Raw]) -> None:
    """From labels such as "water" or "2 % Cu", unless a column gives them."""
    if table.columns.keys().isdisjoint(units.BASES) and any("volume_fraction" in meaning for meaning in meanings):
        table.columns["volume_fraction"] = np.array([meaning.get("volume_fraction", np.nan) for meaning in meanings])


def _name_particles(table: Measured, of_case: object) -> None:
    """Spells the particles' names as a case does. A row of the base fluid need not name a particle."""
    cells = table.columns.pop("fluid.particle", None)
    if cells is None:
        others = {name for text in (*table.constants, table.data_sets[0]) for name in particles_in(text)}
        if isinstance(of_case, str) and others and others.isdisjoint(particles_in(of_case)):
            table.faults.append(
                f"a column that is not used names {min(others)}, but the case has {of_case}. Say what it holds with "
                "--column particle=HEADING, or give --column ignore=HEADING."
            )
        return
    meanings = [{"volume_fraction": 0.0} if cell.lower() == "none" else meaning_of(cell) for cell in cells]
    _add_concentrations(table, meanings)
    texts = {cell for cell in cells if not is_missing(cell) and not re.fullmatch(f"(?i)none|{BASE_FLUID}", cell)}
    names = {text: str(meaning_of(text).get("particle", "")) for text in texts}
    if not texts or (isinstance(of_case, dict) and list(names.values()) in ([""], [of_case.get("name")])):
        return  # it is the name of the case's own particle
    if unknown := sorted(text[:40] for text in texts if not names[text]):
        table.faults.append(
            f"the particle {unknown[0]!r} is not known. {suggest(unknown[0], PARTICLES)} "
            "If every row has the case's particle, give --column ignore=HEADING."
        )
    shares = next((table.columns[basis] for basis in units.BASES if basis in table.columns), np.ones(len(cells)))
    first = next(names[cell] for cell in cells if cell in names)
    filled = [names.get(cell, first if share == 0 else "") for cell, share in zip(cells, shares, strict=True)]
    table.columns["fluid.particle"] = np.array(filled, dtype=object)


def _name_liquids(table: Measured, glycol_fraction: float | None) -> None:
    """The case's share of glycol holds only for the rows with a glycol."""
    if "fluid.base" not in table.columns:
        return
    names = ["water" if re.fullmatch(f"(?i){_WATER}", cell) else cell for cell in table.columns["fluid.base"]]
    table.columns["fluid.base"] = np.array(names, dtype=object)
    if glycol_fraction is not None:
        has_glycol = np.isin(list(map(fold, names)), list(map(fold, GLYCOL_MOLAR_MASSES)))
        table.columns.setdefault("fluid.glycol_fraction", has_glycol * glycol_fraction)


def refuse_properties_of_another_fluid(table: Measured, case: Raw) -> None:
    given = [name for name in MEASURED_KEYS if look_up(case, f"fluid.{name}") is not None]
    for key, default in (("fluid.particle", None), ("fluid.base", "water")):
        names = {fold(str(name)) for name in (*table.columns.get(key, ()), look_up(case, key) or default) if name}
        if given and len(names) > 1:
            table.faults.append(
                f"its rows give another {key} than the case or each other, but fluid.{given[0]} holds for one "
                "nanofluid. Give each nanofluid a log and a case of its own."
            )


def _place_hot_and_cold(table: Measured, case: Raw) -> None:
    """Renames the columns of a hot and a cold stream to the tube's and the shell's."""
    names = tuple(f"{stream}_{name}" for stream in STREAMS for name in OF_A_STREAM)
    present = [stream for stream in STREAMS if any(name.startswith(f"{stream}_") for name in table.columns)]
    if not present:
        return
    in_tube = _stream_in_tube_by_choice(table)
    if in_tube is None and "inlet_temperature" in table.columns:
        if len(present) > 1 or "wall_temperature" in table.columns or "shell_inlet_temperature" in table.columns:
            set_aside(table, names, "other columns give the rig's temperatures")
            return
        in_tube = _other(present[0])
        table.remarks.append(f"{table.path}: the {present[0]} stream is taken to be the shell's.")
    if in_tube is None and len(present) == 1:
        in_tube = present[0]
    if in_tube is None:
        tube = quantity_at(case, "inlet.temperature", units.TEMPERATURE)
        shell = quantity_at(case, "wall.inlet_temperature", units.TEMPERATURE)
        in_tube = "cold" if tube and shell and tube <= shell else "hot"
        ground = ", as in the case" if tube and shell else ""
        table.remarks.append(
            f"{table.path}: the {in_tube} stream is taken to be in the tube{ground}. If the {_other(in_tube)} one is, "
            "give the heading of its inlet temperature with --column T_in=HEADING."
        )
    for stream, prefix in ((in_tube, ""), (_other(in_tube), "shell_")):
        for name in OF_A_STREAM:
            if f"{stream}_{name}" in table.columns and prefix + name not in table.columns:
                table.columns[prefix + name] = table.columns.pop(f"{stream}_{name}")
                table.headings[prefix + name] = table.headings[f"{stream}_{name}"]
    set_aside(table, names, "other columns give the same")


def _stream_in_tube_by_choice(table: Measured) -> str | None:
    """The option --column T_in="Hot inlet" puts the hot stream in the tube, and so the cold one in the shell."""
    for name, heading in table.headings.items():
        as_headed = recognise(heading.text, tuple(READING_COLUMNS))
        if heading.match is Match.CHOSEN and as_headed and name.removeprefix("shell_") in OF_A_STREAM:
            stream = as_headed.column.name.partition("_")[0]
            if stream in STREAMS:
                return _other(stream) if name.startswith("shell_") else stream
    return None


def _other(stream: str) -> str:
    return "cold" if stream == "hot" else "hot"


def _choose_flow(table: Measured) -> None:
    """Given a mass flow and a volume flow, keeps the clearer heading: "Water flow" may be another stream's."""
    if "mass_flow" not in table.columns or "volume_flow" not in table.columns:
        return
    by_mass = table.headings["mass_flow"]
    by_volume = table.headings["volume_flow"]
    if by_mass.match is by_volume.match is Match.BY_MEANING:
        table.faults.append(
            f'"{by_mass.text}" or "{by_volume.text}" may be the flow in the tube. Say which with --column flow=HEADING.'
        )
    if by_volume.match < by_mass.match:
        set_aside(table, ("mass_flow",), "volume_flow is given too")
    else:
        set_aside(table, ("volume_flow",), "mass_flow is given too")


def numbers_in_row(table: Measured, index: int) -> dict[str, float]:
    """A row's readings, without its cells of text and of dotted keys. Wall sensors are numbered from 1."""
    columns = {name: cells for name, cells in table.columns.items() if "." not in name and cells.dtype != object}
    for sensor, cells in enumerate(columns.pop("wall_temperature", []), 1):
        columns[f"wall_temperature_{sensor}"] = cells
    return {name: float(cells[index]) for name, cells in columns.items()}


def set_aside(table: Measured, names: Iterable[str], reason: str) -> None:
    present = [name for name in names if name in table.columns]
    for name in present:
        del table.columns[name]
    if present:
        table.remarks.append(f"{table.path}: columns not used: {', '.join(present)}, since {reason}.")
