/** The process in which a `Checker` has the stages run. */
import { readSync } from "node:fs";
import { InputError } from "../../../base/input-error.js";
import { loadPager, nameOfPager } from "../../../lab/loading/pager-code.js";
import { newSandbox, type QuickJSStarter } from "../../../lab/loading/sandbox.js";
import type { Engine } from "../../../lab/loading/script.js";
import type { PagerSource } from "../../../lab/source.js";
import { checkStage } from "../../../lab/stages/check.js";
import { stageFor } from "../../../lab/stages/request.js";
import { resultOfDeath } from "../../../lab/stages/stopped.js";
import { guardedHost } from "../../host/guarded-host.js";
import { importFile } from "../../host/launch.js";
import {
  decode,
  encode,
  type Greeting,
  REPLIES,
  REQUESTS,
  type Reply,
  type Request,
} from "./checker-messages.js";

/** It is taken now, before a pager could put another in its place. */
const { writeFileSync } = process.getBuiltinModule("node:fs");

const CHUNK_BYTES = 2 ** 16;

export async function serveParent(): Promise<void> {
  const { code, sandbox, password } = receive<Greeting>();
  const reply = (message: Reply): void => writeFileSync(REPLIES, password + encode(message));
  const engine = sandbox && code.language === "script" ? await loadSandbox() : undefined;
  const host = guardedHost({
    report: (failure) => reply({ result: resultOfDeath(nameOfPager(code), failure) }),
    canSleep: code.language === "script" && !sandbox,
    isChild: true,
  });

  // This never waits for an event. So what a script leaves for later never runs, just as in the sandbox.
  let pager: PagerSource | undefined;
  for (;;) {
    const { request, seed } = receive<Request>();
    try {
      host.beginStage();
      pager ??= loadPager(code, host, engine);
      pager.beginStage();
      reply({ result: checkStage(stageFor(request), pager, seed) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      reply({ mistake: error.message });
    }
  }
}

async function loadSandbox(): Promise<Engine> {
  const { default: startQuickJS } = await importFile(
    new URL(/* @vite-ignore */ "quickjs.js", import.meta.url).href,
  );
  return newSandbox(startQuickJS as QuickJSStarter);
}

/** What has been read beyond the last whole message. */
let unread = "";

/** Waits for the next message. If the parent has gone, it ends the process. */
function receive<Message>(): Message {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  const pieces: string[] = [];
  while (!unread.includes("\n")) {
    pieces.push(unread);
    const length = readSync(REQUESTS, chunk);
    if (length === 0) process.exit(0);
    unread = chunk.toString("latin1", 0, length);
  }
  const end = unread.indexOf("\n");
  pieces.push(unread.slice(0, end));
  unread = unread.slice(end + 1);
  return decode(pieces.join(""));
}
