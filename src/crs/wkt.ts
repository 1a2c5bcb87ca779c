/* A CRS as well-known text, in the dialect that a Shapefile's .prj has. The table loads on first use. */
import { type Crs, commonCrs } from "./crs.ts";

const WGS84 =
  'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]';

function utm(zone: number, south: boolean): string {
  const values = {
    False_Easting: 500_000,
    False_Northing: south ? 10_000_000 : 0,
    Central_Meridian: 6 * zone - 183,
    Scale_Factor: 0.9996,
    Latitude_Of_Origin: 0,
  };
  const parameters = Object.entries(values).map(([name, value]) => `PARAMETER["${name}",${value}]`);
  return `PROJCS["WGS_1984_UTM_Zone_${zone}${south ? "S" : "N"}",${WGS84},PROJECTION["Transverse_Mercator"],${parameters},UNIT["Meter",1.0]]`;
}

/** src/build/esri.py describes the lines. */
async function fromTable(epsg: number): Promise<string | undefined> {
  const table = (await import("./esri.tsv?raw")).default;
  const line = (key: string): string[] | undefined => new RegExp(`^${key}\t(.*)`, "m").exec(table)?.[1].split("\t");
  const [base, name, method, ...values] = line(String(epsg)) ?? [];
  const [geographic] = line(base) ?? [];
  return name
    ? `PROJCS["${name}",${geographic},${line(method)?.[0].replaceAll("#", () => values.shift() as string)}]`
    : geographic;
}

/** Of a CRS that `parseCrs` or a file has given. */
export async function wktOf({ epsg = 0, proj, wkt }: Crs): Promise<string> {
  if (epsg === 4326) return WGS84;
  if (commonCrs(epsg)?.proj.includes("+proj=utm")) return utm(epsg % 100, epsg > 32700);
  return (epsg ? await fromTable(epsg) : wkt) ?? (await import("./write-wkt.ts")).wktOfProj(proj);
}
