import { grouped, hex } from "../../base/numbers.js";
import type { Machine } from "../../hardware/machine.js";
import type { Scheduler } from "../../kernel/process/scheduler.js";
import type { EventDetails, EventLog } from "../../kernel/records/events.js";
import { lineName } from "../checker/mistake.js";
import type { Page, PagerCall } from "../checker/records.js";
import type { Region } from "../machine.js";
import type { PagerLine } from "../source.js";
import { valueInWords } from "./arguments.js";

const MAX_CALLS_TOLD_IN_A_TURN = 200;
const MAX_PRINTED_LINES = 10_000;
const MAX_PRINTED_WIDTH = 500;

/** The calls whose second argument is a page. */
const TAKE_A_PAGE: readonly string[] = ["regionOf", "getPte", "setPte", "invlpg"];

type Note = EventDetails["pager"];

/** Makes events of what the pager does. They wait until it returns, so that no listener's time is taken for its own. */
export class CallLog {
  private readonly waiting: { readonly cycle: number; readonly note: Note }[] = [];
  private callsInTurn = 0;
  private printedLines = 0;

  constructor(
    private readonly machine: Machine,
    private readonly log: EventLog,
    private readonly scheduler: Scheduler,
  ) {}

  addCallback(name: string, turn: { page: Page; write?: boolean; child?: number }): void {
    const { page, write, child } = turn;
    this.add(this.machine.chargedUntil, () => {
      const args = [page.space.pid, child, hex(page.number, 5), write].filter((each) => each !== undefined);
      return { kind: "callback", name, place: null, text: `calls ${name}(${args.join(", ")})` };
    });
  }

  addCall(
    call: PagerCall,
    name: string,
    args: readonly unknown[],
    result: unknown,
    hasFailed: boolean,
  ): void {
    this.callsInTurn++;
    if (this.callsInTurn > MAX_CALLS_TOLD_IN_A_TURN) return;
    this.add(call.cycle, () => {
      const shown = Array.from(args, (value, index) => argumentInWords(call, value, index));
      const outcome = hasFailed ? "" : resultInWords(call, result);
      return { kind: "call", name, place: placeOf(call.at), text: `${name}(${shown.join(", ")})${outcome}` };
    });
  }

  addPrint(text: string, at: PagerLine | undefined): void {
    if (this.printedLines > MAX_PRINTED_LINES) return;
    for (const line of text.split("\n", MAX_PRINTED_LINES + 1 - this.printedLines)) {
      this.printedLines++;
      if (this.printedLines > MAX_PRINTED_LINES) {
        const message = `the pager has printed ${grouped(MAX_PRINTED_LINES)} lines, which is the limit; the rest are left out`;
        this.log.note("warning", this.scheduler.pid, () => ({ message }));
        return;
      }
      const shown = line.length > MAX_PRINTED_WIDTH ? `${line.slice(0, MAX_PRINTED_WIDTH)}…` : line;
      this.add(this.machine.chargedUntil, () => ({
        kind: "print",
        name: null,
        place: placeOf(at),
        text: shown,
      }));
    }
  }

  flush(): void {
    const { machine, log, scheduler } = this;
    const untold = this.callsInTurn - MAX_CALLS_TOLD_IN_A_TURN;
    const summary = (): Note => ({
      kind: "call",
      name: null,
      place: null,
      text: `… and ${grouped(untold)} more calls`,
    });
    if (untold > 0) this.add(machine.chargedUntil, summary);
    this.callsInTurn = 0;
    for (const { cycle, note } of this.waiting.splice(0))
      log.note("pager", scheduler.pid, () => note, machine.chargedUntil - cycle);
  }

  private add(cycle: number, note: () => Note): void {
    if (this.log.listeners.wants("pager")) this.waiting.push({ cycle, note: note() });
  }
}

function placeOf(at: PagerLine | undefined): string | null {
  return at ? lineName(at) : null;
}

function argumentInWords({ name }: PagerCall, value: unknown, index: number): string {
  if (typeof value !== "number" || !Number.isInteger(value) || !TAKE_A_PAGE.includes(name))
    return valueInWords(value);
  if (index === 0) return String(value);
  return index === 1 ? hex(value, 5) : hex(value);
}

function resultInWords({ name }: PagerCall, result: unknown): string {
  if (name === "getPte") return ` = ${hex(result as number)}`;
  if (name === "allocFrame") return ` = ${result ?? "none"}`;
  if (name !== "regionOf") return result === undefined ? "" : ` = ${result}`;
  const { writable, shared, file, index } = result as Region;
  const contents = file === 0 ? "zeros" : `file ${file}, index ${index}`;
  return ` = ${writable ? "writable" : "read-only"}, ${shared ? "shared" : "private"}, ${contents}`;
}
