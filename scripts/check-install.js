// Installs the package from its tarball and from git, outside the checkout, and uses it. It needs the npm registry.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "pagewalk-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe", shell: process.platform === "win32" });

const TYPED = `import { createSystem, type Statistics } from "pagewalk";
const system = createSystem({ program: "cow", settings: { table: "inverted" } });
system.on("fault", ({ address }) => address.toFixed());
system.run();
const statistics: Statistics = system.statistics();
// @ts-expect-error
createSystem({ program: "cow", settings: { frames: 8, table: "flat" as string } }).cycle;
console.log(statistics.pageCopies);
`;

run(root, "npm", "pack", "--pack-destination", scratch);
for (const origin of [join(scratch, readdirSync(scratch)[0]), `git+${pathToFileURL(root)}`]) {
  const cwd = mkdtempSync(join(scratch, "user-"));
  writeFileSync(join(cwd, "package.json"), '{ "type": "module" }');
  run(cwd, "npm", "install", origin);
  assert(!existsSync(join(cwd, "node_modules", "pagewalk", "dist", "commands.bytecode")));
  assert.match(run(cwd, "npx", "--no", "pagewalk", "run", "cow"), /child sees 2/);
  assert.match(run(cwd, "npx", "--no", "pagewalk", "replay", "--refs", "1,2,1", "--frames", "1-3"), /faults/);

  writeFileSync(join(cwd, "use.ts"), TYPED);
  run(
    cwd,
    "node",
    join(root, "node_modules", "typescript", "bin", "tsc"),
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "use.ts",
  );
  assert.equal(run(cwd, "node", "use.js").trim(), "1");

  const server = spawn(process.execPath, [
    join(cwd, "node_modules", "pagewalk", "dist", "pagewalk.js"),
    "web",
    "--port",
    "0",
  ]);
  const [url] = /http:\S+/.exec(await once(server.stdout, "data"));
  const page = await (await fetch(url)).text();
  const script = await fetch(new URL(/src="(.*?)"/.exec(page)[1], url));
  server.kill();
  assert.equal(script.status, 200);
  console.log(`ok  ${origin.startsWith("git") ? "from git" : "from the tarball"}`);
}
