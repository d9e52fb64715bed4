import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Command } from "commander";
import { isC } from "../../system/programs/program.js";
import { examples, integerFlag } from "../flags/flags.js";
import { onFile } from "../host/files.js";
import { HOST, listenOn } from "../host/loopback.js";
import { print, warn } from "../host/terminal.js";
import { type BuildFlags, defineBuildFlags, warnThatNothingIsCompiled } from "../machine/c-flags.js";
import { programForPage } from "../machine/served-program.js";

const OWN_NAMES = /^(127\.0\.0\.1|localhost)(:\d+)?$/;
const USUAL_PORT = 8386;

const PAGE_FOLDER = fileURLToPath(new URL(/* @vite-ignore */ "web", import.meta.url));

const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".json": "application/json",
};

export function define(command: Command): void {
  command
    .description(
      `Serves the machine as a web page, on ${HOST} only. The page is static: any web server can host a copy of its folder.`,
    )
    .argument(
      "[PROGRAM]",
      "a .s or .c file, an ELF, or a shipped program's name, to build and open the page on",
    )
    .option("--port <N>", `0 is any free port (default: ${USUAL_PORT}, or any if that is taken)`)
    .addHelpText("after", examples("web --port 8080", "web demo.c"));
  defineBuildFlags(command).action((path: string | undefined, flags: BuildFlags & { port?: string }) => {
    const port = flags.port === undefined ? undefined : integerFlag("--port", flags.port, 0, 65_535);
    if (path === undefined && flags.link) warn("--link has no effect, since no program is named");
    if (![path ?? "", ...(flags.link ?? [])].some(isC)) warnThatNothingIsCompiled(flags);
    return serve(port, path === undefined ? undefined : programForPage(path, flags));
  });
}

/** The program is built once, before this. It is then one more file, and no request makes anything run. */
async function serve(port: number | undefined, program: string | undefined): Promise<void> {
  // Only these names are ever answered, so no request can reach another file.
  const names = onFile("read", PAGE_FOLDER, () => readdirSync(PAGE_FOLDER));
  const files = new Map(names.map((name) => [`/${name}`, readFileSync(join(PAGE_FOLDER, name))]));
  const server = createServer((request, response) => {
    const path = (request.url ?? "").replace(/\?.*/, "").replace(/^\/$/, "/index.html");
    // Another site can point its own name at this address, and must not get the user's program that way.
    const mayHaveProgram = program !== undefined && OWN_NAMES.test(request.headers.host ?? "");
    const body = path === "/program.json" && mayHaveProgram ? Buffer.from(program) : files.get(path);
    const type = (body && TYPES[extname(path)]) ?? "text/plain";
    response.writeHead(body ? 200 : 404, {
      "Content-Type": `${type}; charset=utf-8`,
      "X-Content-Type-Options": "nosniff",
      "Cache-Control": "no-cache",
    });
    response.end(body ?? "Not found\n");
  });

  const chosen = await listenOn(server, port ?? USUAL_PORT, "--port").catch((refusal: unknown) => {
    if (port !== undefined) throw refusal;
    return listenOn(server, 0, "--port");
  });
  const fragment = program === undefined ? "" : "#served";
  print(`pagewalk is at http://${HOST}:${chosen}/${fragment}`);
  print(`Its files are in ${PAGE_FOLDER}. Press Ctrl-C to stop.`);
}
