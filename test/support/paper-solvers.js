// Solves each kind of exercise from its words alone, as a student does. It uses nothing from src.
// Each solver gives the answers in the order of the blanks: a number, yes or no, or null for a page fault.

const numberIn = (text, pattern) => Number(pattern.exec(text.replace(/\s+/g, " "))[1]);
const addressesIn = (text) => [...text.matchAll(/^\d\. `(0x\w+)`$/gm)].map(([, digits]) => Number(digits));

/** The rows of each table, without its heading. */
function tablesIn(text) {
  const cellsOf = (line) => line.split("|").slice(1, -1).map(Number);
  return text.match(/(^\|.*\n)+/gm).map((table) => table.trim().split("\n").slice(2).map(cellsOf));
}

function translate(text) {
  const pageSize = numberIn(text, /pages of (\d+) bytes/);
  const [rows] = tablesIn(text);
  return addressesIn(text).map((address) => {
    const [, valid, frame] = rows.find(([page]) => page === Math.floor(address / pageSize));
    return valid ? frame * pageSize + (address % pageSize) : null;
  });
}

function walk(text) {
  const rows = [...text.matchAll(/frame +\d+: (.*)/g)];
  const memory = rows.flatMap(([, bytes]) => bytes.split(" ").map((byte) => Number.parseInt(byte, 16)));
  const root = numberIn(text, /directory is in frame (\d+)/);
  return addressesIn(text).flatMap((address) => {
    const upper = memory[root * 8 + (address >> 6)];
    if (upper < 128) return [null, null];
    const lower = memory[(upper - 128) * 8 + ((address >> 3) & 7)];
    if (lower < 128) return [null, null];
    const physical = (lower - 128) * 8 + (address & 7);
    return [physical, memory[physical]];
  });
}

function tlb(text) {
  const pageSize = numberIn(text, /pages of (\d+) bytes/);
  const [entries, present] = tablesIn(text);
  const frames = new Map(present);
  const sets = [[], []];
  for (const [set, tag] of entries) sets[set].push(2 * tag + set);
  return addressesIn(text).flatMap((address) => {
    const page = Math.floor(address / pageSize);
    if (!frames.has(page)) return [false, null];
    const hit = sets[page % 2].includes(page);
    sets[page % 2] = [...sets[page % 2].filter((other) => other !== page), page].slice(-2);
    return [hit, frames.get(page) * pageSize + (address % pageSize)];
  });
}

function eat(text) {
  const memory = numberIn(text, /memory takes (\d+) ns/);
  const missRate = 1 - numberIn(text, /hits (\d+)%/) / 100;
  const walking = missRate * numberIn(text, /reads (\d) level/) * memory;
  const plain = numberIn(text, /which takes (\d+) ns/) + walking + memory;
  const transfers = 1 + numberIn(text, /(\d+)% of victims/) / 100;
  const faultRate = missRate / numberIn(text, /miss in (\d+)/);
  return [plain, plain + faultRate * transfers * numberIn(text, /takes (\d+) ms/) * 1e6];
}

function pte(text) {
  const entry = numberIn(text, /holds `(0x\w+)`/);
  return [entry >>> 12, ...[1, 2, 5, 6].map((bit) => ((entry >> bit) & 1) === 1)];
}

/** The frame with the least score. A tie goes to the page that was loaded earliest. */
const least = (frames, score) => frames.toSorted((a, b) => score(a) - score(b) || a.loaded - b.loaded)[0];

/** By the words that follow "The replacement policy is". `next` moves the hand, and gives the frame that it passed. */
const VICTIMS = {
  FIFO: ({ frames }) => least(frames, ({ loaded }) => loaded),
  LIFO: ({ frames }) => least(frames, ({ loaded }) => -loaded),
  LRU: ({ frames }) => least(frames, ({ used }) => used),
  MRU: ({ frames }) => least(frames, ({ used }) => -used),
  LFU: ({ frames }) => least(frames, ({ uses }) => uses),
  MFU: ({ frames }) => least(frames, ({ uses }) => -uses),
  aging: ({ frames }) => least(frames, ({ history }) => history),
  "the optimal": ({ frames, future }) => least(frames, ({ page }) => -[...future, page].indexOf(page)),
  clock({ next }) {
    for (let frame = next(); ; frame = next()) {
      if (!frame.bit) return frame;
      frame.bit = 0;
    }
  },
  "enhanced clock"({ frames, next }) {
    for (let step = 0; ; step++) {
      const wantsDirty = Math.floor(step / frames.length) % 2 === 1;
      const frame = next();
      if (!frame.bit && frame.dirty === wantsDirty) return frame;
      if (wantsDirty) frame.bit = 0;
    }
  },
  "Nth chance"({ next, text }) {
    const chances = numberIn(text, /N = (\d+)/);
    for (let frame = next(); ; frame = next()) {
      frame.count = frame.bit ? 0 : frame.count + 1;
      frame.bit = 0;
      if (frame.count === chances) return frame;
    }
  },
  WSClock({ frames, next, text, time }) {
    const window = numberIn(text, /window of (\d+)/);
    for (let step = 0; step < frames.length; step++) {
      const frame = next();
      if (frame.bit) Object.assign(frame, { bit: 0, stamp: time });
      else if (time - frame.stamp >= window && !frame.dirty) return frame;
      else if (time - frame.stamp >= window) frame.dirty = false;
    }
    return least(frames, ({ stamp }) => stamp);
  },
};

function tick(frames, text) {
  for (const frame of frames) {
    if (text.includes("halves")) frame.uses >>= 1;
    if (!text.includes("history")) continue;
    frame.history = Math.floor(frame.history / 2) + frame.bit * 2 ** (numberIn(text, /history of (\d+)/) - 1);
    frame.bit = 0;
  }
}

/** `steps` has the frames and the hand after each reference. */
export function playReferences(question) {
  const words = /^ {4}(\d.*)$/m.exec(question)[1].split(" ");
  const pages = words.map((word) => Number.parseInt(word, 10));
  const text = question.replace(/\s+/g, " ");
  const count = numberIn(text, /has (\d) frames/);
  const choose = VICTIMS[Object.keys(VICTIMS).find((name) => text.includes(`policy is ${name}`))];
  const tickEvery = Number(/after every (\d+)/.exec(text)?.[1]);
  const frames = [];
  const result = { faults: 0, writeBacks: 0, steps: [] };
  let hand = 0;
  const next = () => frames[hand++ % count];
  for (const [time, page] of pages.entries()) {
    let frame = frames.find((each) => each.page === page);
    if (frame) frame.bit = 1;
    else {
      const future = pages.slice(time);
      const victim = frames.length === count ? choose({ frames, next, text, time, future }) : undefined;
      const bit = text.includes("use bit is 0 once") ? 0 : 1;
      frame = { page, bit, dirty: false, loaded: time, stamp: time, uses: 0, count: 0, history: 0 };
      result.faults++;
      if (victim?.dirty) result.writeBacks++;
      if (victim) hand = frames.indexOf(victim) + 1;
      frames[victim ? hand - 1 : frames.length] = frame;
    }
    frame.used = time;
    frame.uses++;
    frame.dirty ||= words[time].endsWith("w");
    if ((time + 1) % tickEvery === 0) tick(frames, text);
    result.steps.push({
      frames: frames.map((each) => ({ ...each })),
      hand: hand % count,
      future: pages.slice(time + 1),
    });
  }
  return result;
}

function replace(text) {
  const { faults, writeBacks } = playReferences(text);
  return [faults, writeBacks];
}

export const SOLVERS = { translate, walk, tlb, replace, eat, pte };
