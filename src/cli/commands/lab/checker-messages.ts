/**
 * How a `Checker` and its child talk. They have two pipes of their own, since a script could write to Node's channel,
 * and what it wrote there could crash the parent.
 */
import { deserialize, serialize } from "node:v8";
import type { PagerCode } from "../../../lab/loading/pager-code.js";
import type { StageResult } from "../../../lab/stages/check.js";
import type { StageRequest } from "../../../lab/stages/request.js";

export const CHILD_COMMAND = "run-stages";

/** It is set in the child's environment. */
export const CHILD_VARIABLE = "PAGEWALK_IS_CHECKER";

/** The child's file descriptors. */
export const REQUESTS = 3;
export const REPLIES = 4;

/** The first message. Each reply starts with the password, which the pager is never shown. */
export type Greeting = Readonly<{ code: PagerCode; sandbox: boolean; password: string }>;
export type Request = Readonly<{ request: StageRequest; seed: number }>;
export type Reply = { readonly result: StageResult } | { readonly mistake: string };

/** A message is one line. */
export function encode(message: Greeting | Request | Reply): string {
  return `${serialize(message).toString("base64")}\n`;
}

export function decode<Message>(line: string): Message {
  return deserialize(Buffer.from(line, "base64"));
}
