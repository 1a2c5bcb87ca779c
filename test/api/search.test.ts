import { expect, test } from "vitest";
import { inter } from "../support/library.ts";

test.each([
  ["Toulouse", 43.604, 1.444],
  ["  tOULOUSE ", 43.604, 1.444],
  ["Toulouse, FR", 43.604, 1.444],
  ["toulouse,france", 43.604, 1.444],
  ["São Paulo", -23.55, -46.63],
  ["sao paulo", -23.55, -46.63],
  ["Lodz", 51.76, 19.46],
  ["St Etienne", 45.44, 4.39],
  ["Paris", 48.857, 2.352],
  ["Paris, US", 33.661, -95.556],
  ["Geneva", 46.204, 6.143],
  ["Washington, D.C.", 38.9, -77.04],
])("%s is found round %f, %f", async (name, latitude, longitude) => {
  const [[south, west], [north, east]] = await inter.search(name);
  expect([south < latitude, latitude < north, west < longitude, longitude < east, north - south < 1]).not.toContain(
    false,
  );
});

test("an unknown name suggests near ones", async () => {
  await expect(inter.search("Toulose")).rejects.toThrow(/No place is named "Toulose"\. Did you mean "Toulouse, FR"/);
  await expect(inter.search("Toulouse, DE")).rejects.toThrow('Did you mean "Toulouse, FR"?');
  await expect(inter.search("")).rejects.toThrow("is not the name of a place");
});
