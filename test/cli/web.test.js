import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { load } from "../../src/web/worker/load.js";
import { startServer } from "../support/browser.js";
import { pagewalk, scratchFolder } from "../support/cli.js";

test("`web PROGRAM` serves the program with its includes, and only under the server's own name", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "main.s"), '.include "size.inc"\nli a0, SIZE\n');
  writeFileSync(join(folder, "size.inc"), ".equ SIZE, 7\n");
  const { server, url } = await startServer(join(folder, "main.s"));
  onTestFinished(() => server.kill());
  expect(url).toMatch(/\/#served$/);

  const address = new URL("program.json", url);
  const work = await (await fetch(address)).json();
  expect(work.name).toBe("main.s");
  expect(work.files.map(({ name }) => name)).toEqual(["size.inc"]);
  expect(load(work).problem).toBe(null);
  const [refusal] = await once(get(address, { headers: { host: "elsewhere.example" } }), "response");
  expect(refusal.resume().statusCode).toBe(404);
});

test("`web` with a program that cannot be built says why, and serves nothing", () => {
  const { status, stdout, stderr } = pagewalk(["web", "cwo", "--port", "0"]);
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr).toContain("did you mean 'cow'?");
});
