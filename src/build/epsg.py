"""Makes src/raster/epsg.tsv from the EPSG dataset in pyproj. Run it from anywhere: python3 src/build/epsg.py

A "C" line is a CRS: its code, the code of its geographic CRS, its unit, and its PROJ string with no datum shift.
A "D" line is a geographic CRS: its code, its datum's code and names, and its shifts to WGS 84 that need no grid,
in PROJ's order of preference, each as "west,south,east,north:parameters".
"""

import math
import re
import sqlite3
import warnings
from pathlib import Path

from pyproj import CRS, database, datadir
from pyproj.enums import PJType
from pyproj.exceptions import ProjError
from pyproj.transformer import TransformerGroup

TABLE = Path(__file__).resolve().parents[1] / "raster" / "epsg.tsv"
HELMERT = ("x", "y", "z", "rx", "ry", "rz", "s")


def helmert_of(pipeline: str) -> list[float] | None:
    """The sum of a pipeline's Helmert steps, in the position-vector convention. None if it has other shifts."""
    total = [0.0] * len(HELMERT)
    for step in pipeline.split(" step "):
        name = re.search(r"proj=(\w+)", step)
        if name and name[1] == "helmert":
            given = dict(re.findall(r"(\w+)=(\S+)", step))
            sign = -1 if step.startswith("inv ") else 1
            turn = -1 if given.get("convention") == "coordinate_frame" else 1
            for i, key in enumerate(HELMERT):
                total[i] += sign * (turn if key.startswith("r") else 1) * float(given.get(key, 0))
        elif name and name[1] not in ("pipeline", "noop", "axisswap", "unitconvert", "push", "pop", "cart", "longlat"):
            return None
    return total


def shifts_of(crs: CRS) -> list[str]:
    shifts = []
    transformers = TransformerGroup(crs, 4326).transformers
    # At a point, PROJ takes the most accurate of those whose area holds it, and an offshore one only as a last resort.
    transformers.sort(
        key=lambda one: ("- offshore" in str(one.area_of_use), one.accuracy if one.accuracy >= 0 else math.inf)
    )
    for transformer in transformers:
        values = helmert_of(transformer.definition)
        if values is None or "Ballpark" in transformer.description or not transformer.area_of_use:
            continue
        kept = values if any(values[3:]) else values[:3]
        area = ",".join(f"{edge:g}" for edge in transformer.area_of_use.bounds)
        shifts.append(f"{area}:{','.join(f'{value + 0:.9g}' for value in kept)}")
    return list(dict.fromkeys(shifts)) if any(not shift.endswith(":0,0,0") for shift in shifts) else []


def datum_line(crs: CRS, code: str, names: sqlite3.Connection) -> str | None:
    shifts = shifts_of(crs)
    if not shifts or not crs.datum:
        return None
    datum = crs.datum.to_json_dict().get("id", {}).get("code", "")
    aliases = names.execute(
        "select alt_name from alias_name where table_name = 'geodetic_datum' and source = 'ESRI' and code = ?", (datum,)
    )
    plain = {
        re.sub(r"[^a-z0-9]", "", re.sub(r"^d_", "", name.lower()))
        for name in [crs.datum.name, *(a for (a,) in aliases)]
    }
    return f"D\t{code}\t{datum}\t{' '.join(sorted(plain))}\t{' '.join(shifts)}"


def crs_line(crs: CRS, code: str) -> str | None:
    try:
        proj = re.sub(r" \+(no_defs|type=crs|wktext|towgs84=\S+)", "", crs.to_proj4())
    except ProjError:
        return None
    base = crs.geodetic_crs.to_epsg() if crs.geodetic_crs else None
    factor = crs.axis_info[0].unit_conversion_factor
    return f"C\t{code}\t{base}\t{math.degrees(factor) if crs.is_geographic else factor:.12g}\t{proj}"


def main() -> None:
    warnings.simplefilter("ignore")
    names = sqlite3.connect(Path(datadir.get_data_dir()) / "proj.db")
    lines = [f"# EPSG dataset {database.get_database_metadata('EPSG.VERSION')}, by src/build/epsg.py"]
    for kind in (PJType.GEOGRAPHIC_2D_CRS, PJType.GEOGRAPHIC_3D_CRS, PJType.PROJECTED_CRS):
        for code in sorted(database.get_codes("EPSG", kind, allow_deprecated=True), key=int):
            crs = CRS.from_epsg(code)
            # GDAL takes a withdrawn code, which often had a mistake in it, for the one that replaced it.
            successors = crs.get_non_deprecated() if crs.is_deprecated else []
            crs = successors[0] if len(successors) == 1 else crs
            made = [crs_line(crs, code), datum_line(crs, code, names) if kind == PJType.GEOGRAPHIC_2D_CRS else None]
            lines += [line for line in made if line]
    TABLE.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
