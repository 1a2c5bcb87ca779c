"""Makes src/crs/epsg.tsv from EPSG's and ESRI's CRSs in pyproj. Run: python3 src/build/epsg.py

A "C" line is a CRS: its code, the code of its geographic CRS, its unit, and its PROJ string with no datum shift.
ESRI's codes start with "ESRI:". An "E" line is an ellipsoid as PROJ names it, and a "V" line lists the vertical and
compound CRSs whose heights have a unit other than the metre. An "H" line is a compound CRS and its horizontal part.
A "D" line is a geographic CRS: its code, its datum's code and names, and its shifts to WGS 84 that need no grid,
in PROJ's order of preference, each as "west,south,east,north:parameters".
"""

import itertools
import math
import re
import sqlite3
import warnings
from pathlib import Path

from pyproj import CRS, database, datadir, get_ellps_map
from pyproj.enums import PJType
from pyproj.exceptions import ProjError
from pyproj.transformer import Transformer, TransformerGroup

TABLE = Path(__file__).resolve().parents[1] / "crs" / "epsg.tsv"
KINDS = (PJType.GEOGRAPHIC_2D_CRS, PJType.GEOGRAPHIC_3D_CRS, PJType.PROJECTED_CRS)
# PROJ 9.5 takes their parallel in grads for one in degrees.
MISREAD = ("ESRI:102191", "ESRI:102192")
HELMERT = ("x", "y", "z", "rx", "ry", "rz", "s")


def key_of(authority: str, code: str) -> str:
    return code if authority == "EPSG" else f"{authority}:{code}"


def helmert_of(pipeline: str) -> list[float] | None:
    """The sum of a pipeline's Helmert steps, in the position-vector convention. None if it has other shifts."""
    total = [0.0] * len(HELMERT)
    for step in pipeline.split(" step "):
        name = re.search(r"proj=(\w+)", step)
        if name and name[1] in ("helmert", "molobadekas"):
            given = dict(re.findall(r"(\w+)=(\S+)", step))
            sign = -1 if step.startswith("inv ") else 1
            turn = -1 if given.get("convention") == "coordinate_frame" else 1
            own = [(turn if key.startswith("r") else 1) * float(given.get(key, 0)) for key in HELMERT]
            # Molodensky and Badekas turn and scale round a pivot, which comes to a further translation.
            pivot = [float(given.get(key, 0)) for key in ("px", "py", "pz")]
            angles = [math.radians(seconds / 3600) for seconds in own[3:6]]
            for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
                own[i] -= own[6] * 1e-6 * pivot[i] + angles[j] * pivot[k] - angles[k] * pivot[j]
            total = [before + sign * value for before, value in zip(total, own, strict=True)]
        elif name and name[1] not in ("pipeline", "noop", "axisswap", "unitconvert", "push", "pop", "cart", "longlat"):
            return None
    return total


def translation_at(transformer: Transformer, crs: CRS) -> list[float] | None:
    """For offsets in longitude and latitude, the translation that does the same in the middle of their area."""
    if "geogoffset" not in transformer.definition or not (transformer.area_of_use and crs.prime_meridian):
        return None
    west, south, east, north = transformer.area_of_use.bounds
    meridian = math.degrees(crs.prime_meridian.longitude * float(crs.prime_meridian.unit_conversion_factor))
    unit = math.degrees(crs.axis_info[0].unit_conversion_factor)
    longitude, latitude = (west + east) / 2, (south + north) / 2
    moved = transformer.transform((longitude - meridian) / unit, latitude / unit)
    before, after = (
        Transformer.from_pipeline(f"+proj=cart +a={geod.a} +b={geod.b}").transform(x, y, 0)
        for geod, (x, y) in ((crs.get_geod(), (longitude, latitude)), (CRS(4326).get_geod(), moved))
        if geod
    )
    return [round(new - old, 1) for old, new in zip(before, after, strict=True)]


def shifts_of(crs: CRS, target: int = 4326) -> list[str]:
    shifts = []
    transformers = TransformerGroup(crs, target, always_xy=True).transformers
    # At a point, PROJ takes the most accurate of those whose area holds it, and an offshore one only as a last resort.
    transformers.sort(
        key=lambda one: ("- offshore" in str(one.area_of_use), one.accuracy if one.accuracy >= 0 else math.inf)
    )
    for transformer in transformers:
        values = helmert_of(transformer.definition) or translation_at(transformer, crs)
        if values is None or "Ballpark" in transformer.description or not transformer.area_of_use:
            continue
        kept = values if any(values[3:]) else values[:3]
        area = ",".join(f"{edge:g}" for edge in transformer.area_of_use.bounds)
        shifts.append(f"{area}:{','.join(f'{value + 0:.9g}' for value in kept)}")
    # A shift of nothing still matters between unlike ellipsoids.
    unlike = crs.ellipsoid and crs.ellipsoid.inverse_flattening and abs(crs.ellipsoid.semi_minor_metre - 6356752.3) > 1
    return list(dict.fromkeys(shifts)) if unlike or any(not shift.endswith(":0,0,0") for shift in shifts) else []


def datum_line(crs: CRS, code: str, names: sqlite3.Connection) -> str | None:
    # Some of Europe's datums lead to WGS 84 only by a grid, but to ETRS89, which is within a metre of it, without.
    shifts = shifts_of(crs) or (shifts_of(crs, 4258) if crs.ellipsoid and "Bessel" in crs.ellipsoid.name else [])
    if not shifts or not crs.datum:
        return None
    datum = crs.datum.to_json_dict().get("id", {}).get("code", "")
    aliases = names.execute(
        "select alt_name from alias_name where table_name = 'geodetic_datum' and code = ?", (datum,)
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
    if "+proj=" not in proj:
        return None
    # PROJ leaves some axes that run south or west out of the string.
    axes = "".join(axis.direction[0].lower() for axis in crs.axis_info[:2])
    if axes in ("sw", "ws", "nw") and "+axis" not in proj:
        proj += f" +axis={axes}u"
    found = crs.geodetic_crs.to_json_dict().get("id") if crs.geodetic_crs else None
    base = key_of(found["authority"], str(found["code"])) if found else ""
    factor = crs.axis_info[0].unit_conversion_factor
    return f"C\t{code}\t{base}\t{math.degrees(factor) if crs.is_geographic else factor:.12g}\t{proj}"


def height_lines() -> list[str]:
    units: dict[str, list[str]] = {}
    for kind in (PJType.VERTICAL_CRS, PJType.COMPOUND_CRS):
        for code in sorted(database.get_codes("EPSG", kind, allow_deprecated=True), key=int):
            units.setdefault(CRS.from_epsg(code).axis_info[-1].unit_name, []).append(code)
    return [f"V\t{unit}\t{' '.join(codes)}" for unit, codes in units.items() if unit != "metre"]


def main() -> None:
    warnings.simplefilter("ignore")
    names = sqlite3.connect(Path(datadir.get_data_dir()) / "proj.db")
    lines = [f"# EPSG dataset {database.get_database_metadata('EPSG.VERSION')}, by src/build/epsg.py"]
    for name, figure in get_ellps_map().items():
        second = "rf" if "rf" in figure else "b"
        lines.append(f"E\t{name}\t+a={figure['a']} +{second}={figure[second]}")
    lines += height_lines()
    for authority, kind in itertools.product(("EPSG", "ESRI"), KINDS):
        for code in sorted(database.get_codes(authority, kind, allow_deprecated=True), key=lambda one: one.zfill(9)):
            crs, key = CRS.from_authority(authority, code), key_of(authority, code)
            # GDAL takes a withdrawn EPSG code, which often had a mistake in it, for the one that replaced it.
            successors = crs.get_non_deprecated() if crs.is_deprecated and authority == "EPSG" else []
            meant = successors[0] if len(successors) == 1 else crs
            if (
                code.isdigit()
                and key not in MISREAD
                and meant.ellipsoid
                and 6.3e6 < meant.ellipsoid.semi_major_metre < 6.45e6
            ):
                made = [crs_line(meant, key), datum_line(crs, key, names) if kind == KINDS[0] else None]
                lines += [line for line in made if line]
    for code in sorted(database.get_codes("EPSG", PJType.COMPOUND_CRS, allow_deprecated=True), key=int):
        lines.append(f"H\t{code}\t{CRS.from_epsg(code).sub_crs_list[0].to_epsg()}")
    TABLE.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
