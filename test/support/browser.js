import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { findOnPath } from "./tools.js";

export const CHROMIUM = findOnPath("chromium", "chromium-browser", "google-chrome", "chrome");

/** Starts `pagewalk web` on a free port, with any other arguments. */
export async function startServer(...args) {
  const command = fileURLToPath(new URL("../../dist/pagewalk.js", import.meta.url));
  const server = spawn(process.execPath, [command, "web", "--port", "0", ...args]);
  const [greeting] = await once(server.stdout, "data");
  return { server, url: /http:\S+/.exec(greeting)[0] };
}

/** The server, and a browser to look at it. */
export async function startBrowsing() {
  const { server, url } = await startServer();
  const browser = await chromium.launch({ executablePath: CHROMIUM });
  return {
    url,
    browser,
    async stop() {
      await browser.close();
      server.kill();
    },
  };
}
