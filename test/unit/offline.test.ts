import { afterEach, expect, test, vi } from "vitest";
import { request } from "../../src/io/bytes/request.ts";

afterEach(() => vi.unstubAllGlobals());

function stubFetch(reply) {
  const asked = [];
  vi.stubGlobal("fetch", async (url) => {
    asked.push(String(url));
    return reply();
  });
  return asked;
}

test.each(["https://tiles.invalid/a.tif", "http://127.0.0.1.invalid/a.tif", "http://localhost@tiles.invalid/a.tif"])(
  "offline mode sends no request to %s",
  async (url) => {
    const asked = stubFetch(() => new Response());
    await expect(request(url)).rejects.toThrow("offline mode allows no request to");
    expect(asked).toEqual([]);
  },
);

test("offline mode follows no redirect away from loopback", async () => {
  const asked = stubFetch(() => Response.redirect("https://tiles.invalid/a.tif"));
  await expect(request("http://localhost:9/a.tif")).rejects.toThrow("offline mode allows no request to tiles.invalid");
  expect(asked).toEqual(["http://localhost:9/a.tif"]);
});
