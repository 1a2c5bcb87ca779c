"""Makes src/crs/esri.tsv, the ESRI WKT of each EPSG code, from pyproj: python3 src/build/esri.py

A line that starts with "T" is a piece of text that many CRSs share: a GEOGCS, or a method with "#" for each number.
Any other is a CRS: its code and its GEOGCS, and if it is projected, its name, its method and the numbers.
"""

import re
from pathlib import Path

from pyproj import CRS, database
from pyproj.enums import PJType
from pyproj.exceptions import CRSError

TABLE = Path(__file__).resolve().parents[1] / "crs" / "esri.tsv"
NUMBER = r'(PARAMETER\["[^"]*",)([^\]]*)'


def fields_of(crs: CRS, shared: dict[str, str]) -> list[str]:
    def key(text: str) -> str:
        return shared.setdefault(text, f"T{len(shared)}")

    wkt = crs.to_wkt("WKT1_ESRI")
    projected = re.fullmatch(r'PROJCS\["([^"]*)",(GEOGCS.*),(PROJECTION.*)\]', wkt)
    if not projected:
        return [key(wkt)]
    name, geographic, method = projected.groups()
    numbers = [number.removesuffix(".0") for _, number in re.findall(NUMBER, method)]
    return [key(geographic), name, key(re.sub(NUMBER, r"\1#", method)), *numbers]


def main() -> None:
    shared: dict[str, str] = {}
    lines = []
    for kind in (PJType.GEOGRAPHIC_2D_CRS, PJType.PROJECTED_CRS):
        for code in sorted(database.get_codes("EPSG", kind, allow_deprecated=True), key=int):
            crs = CRS.from_epsg(code)
            successors = crs.get_non_deprecated() if crs.is_deprecated else []
            try:
                lines.append("\t".join([code, *fields_of(successors[0] if len(successors) == 1 else crs, shared)]))
            except CRSError:
                continue
    head = f"# EPSG dataset {database.get_database_metadata('EPSG.VERSION')}, by src/build/esri.py"
    TABLE.write_text("\n".join([head, *(f"{key}\t{text}" for text, key in shared.items()), *lines]) + "\n")


if __name__ == "__main__":
    main()
