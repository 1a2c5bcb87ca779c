import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

export default function requirePeers() {
  const absent = (program) => spawnSync(program, ["--version"]).error;
  const missing = [
    ["gdalinfo", "gdalwarp", "gdaldem", "gdal_translate"].some(absent) && "GDAL (Debian's gdal-bin)",
    spawnSync(process.env.GDAL_PYTHON ?? "/usr/bin/python3", ["-c", "import osgeo_utils"]).status !== 0 &&
      "GDAL's Python bindings (Debian's python3-gdal)",
    absent("otbcli_ReadImageInfo") && "Orfeo ToolBox (Debian's otb-bin and libotb-apps)",
    spawnSync(process.env.PYTHON ?? "python3", ["-c", "import nbformat"]).status !== 0 &&
      "Python with nbformat (PYTHON names which)",
    !existsSync(join(process.env.RASTERBOOK_DATA ?? "unset", "labelcc-expected.tsv")) &&
      "the test data's folder in RASTERBOOK_DATA",
  ].filter(Boolean);
  if (missing.length > 0) throw new Error(`The peer tests need ${missing.join(", and ")}.`);
}
