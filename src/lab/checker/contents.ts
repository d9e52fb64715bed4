/** Does each entry lead to its own page's bytes, and will it go on doing so? */
import { hex } from "../../base/numbers.js";
import { checkWasNotDropped } from "./losses.js";
import {
  callerOf,
  copyName,
  filePageName,
  historyOf,
  ifEarlier,
  latestOf,
  Mistake,
  pageName,
  versionName,
} from "./mistake.js";
import { areSameBytes, canBeRemade, type FrameOrSlot, type Page, setNewest, ZEROS } from "./records.js";
import type { Tracker } from "./tracker.js";

/** A private page that has not been written may show any version of its file's page, as POSIX leaves that open. */
export function hasRightBytes(page: Page, { version, bytes }: FrameOrSlot): boolean {
  const { holder, filePage, showsFile, isShared } = page;
  if (version === holder.newest) return true;
  if (filePage && showsFile && !isShared) {
    if (version.origin === filePage || version === filePage.onDisk) return true;
    if (areSameBytes(bytes, filePage.newest.bytes)) return true;
  }
  if (holder.newest) return areSameBytes(bytes, holder.newest.bytes);
  return !filePage && areSameBytes(bytes, ZEROS);
}

export function checkBytes(page: Page, frame: FrameOrSlot, tracker: Tracker): void {
  const { turn } = tracker;
  if (hasRightBytes(page, frame)) {
    setNewest(page.holder, frame.version);
    tracker.chronicle.settled(page, frame);
    return;
  }
  checkWasNotDropped(
    page,
    turn,
    `Now ${pageName(page)} is wanted again, and gets ${versionName(frame.version, page.holder)}.`,
  );
  const { mappedBy } = page;
  const { filledBy, number } = frame;
  const held = versionName(frame.version, page.holder);
  const mapping = `${callerOf(mappedBy)} pointed ${pageName(page)} at frame ${number}${ifEarlier(mappedBy, turn)}`;
  const wasOverwritten = filledBy?.turn === turn && mappedBy !== undefined && mappedBy.turn < turn;
  let what = `${mapping}, which holds ${held}, put there by ${callerOf(filledBy)}${ifEarlier(filledBy, turn)}.`;
  if (wasOverwritten) {
    what = `${mapping}, and it still points there, but now ${callerOf(filledBy)} has put ${held} in that frame.`;
  } else if (!filledBy || filledBy.turn < turn) {
    const user = [...frame.pages].find((other) => other !== page);
    const why = user
      ? `That frame is in use, by ${pageName(user)}.`
      : "A frame keeps its old bytes until something fills it.";
    what = `${mapping}, which still holds ${held}. ${why}`;
  }
  throw new Mistake(
    "wrong-data",
    mappedBy?.at,
    page,
    [what, whatIsWanted(page, turn), ...nearMisses(page, tracker)],
    canBeRemade(page.holder) ? [] : historyOf(page.holder),
  );
}

/** What the pager has done in this turn that it may have meant for this page. */
function nearMisses(page: Page, tracker: Tracker): string[] {
  const { changedPlaces, changedPages, turn } = tracker;
  const isFilledInVain = ({ kind, filledBy, pages }: FrameOrSlot): boolean =>
    kind === "frame" && filledBy?.turn === turn && pages.size === 0;
  const unused = [...changedPlaces].find(isFilledInVain);
  const namesake = [...changedPages].find(
    ({ space, number }) => number === page.number && space !== page.space,
  );
  const hints: string[] = [];
  if (unused) {
    const entry = `The entry is ${hex(tracker.entryOf(page))}, and bits 31 to 12 are its frame.`;
    hints.push(
      `${callerOf(unused.filledBy)} filled frame ${unused.number}, which no entry points at. ${entry}`,
    );
  }
  if (namesake && !changedPages.has(page))
    hints.push(`${callerOf(namesake.setBy)} changed the entry of ${pageName(namesake)} instead.`);
  return hints;
}

function whatIsWanted(page: Page, turn: number): string {
  const { newest } = page.holder;
  const { filePage, showsFile, isShared } = page;
  if (filePage && showsFile && (!isShared || newest === filePage.onDisk))
    return `The program should find ${filePageName(filePage)} there.`;
  if (!newest || newest.origin === "zeros")
    return "The page has never been written, so the program should find zeros there.";
  const copies = [...newest.copies].filter(({ isTaken }) => isTaken).slice(0, 3);
  if (copies.length > 0) return `The page's own newest bytes are in ${copies.map(copyName).join(" and ")}.`;
  if (!newest.lastLoss) return "The page has been written, and those bytes are not the ones.";
  const { copy, call } = newest.lastLoss;
  return `Its own newest bytes were in ${copyName(copy)}, which ${callerOf(call)} gave up${ifEarlier(call, turn)}.`;
}

/** Whether `other` ought to see what is stored through `writer`. */
function maySeeStores(other: Page, writer: Page): boolean {
  if (other === writer) return true;
  return writer.isShared && other.showsFile && other.filePage === writer.filePage;
}

export function checkSharing({ pages, number }: FrameOrSlot): void {
  const users = [...pages];
  const writers = users.filter(({ isWritable }) => isWritable);
  // A private writer conflicts with every other user. Without one, all writers are alike if the first is in order.
  const writer = writers.findLast(({ isShared }) => !isShared) ?? writers[0];
  const other = writer && users.findLast((user) => !maySeeStores(user, writer));
  if (!writer || !other) return;
  const call = latestOf([writer.mappedBy, other.mappedBy]);
  const deed =
    call === writer.mappedBy
      ? `gave ${pageName(writer)} W = 1 on frame ${number}, which ${pageName(other)} also uses`
      : `pointed ${pageName(other)} at frame ${number}, where ${pageName(writer)} still has the W = 1 that ${callerOf(writer.mappedBy)} gave it`;
  const isPrivate = writer.isShared ? other : writer;
  throw new Mistake("shared-write", call?.at, writer, [
    `${callerOf(call)} ${deed}.`,
    `A store would not fault, and would change both, though ${pageName(isPrivate)} is ${isPrivate.isShared ? "another page" : "private"}.`,
  ]);
}

/** Two frames for one shared page would differ after the first store, which the pager would not hear of. */
export function checkHasOneFrame(page: Page): void {
  const { filePage, frame, isShared } = page;
  if (!filePage || !frame || !isShared) return;
  for (const other of filePage.pages) {
    if (!other.isShared || !other.frame || other.frame === frame) continue;
    if (!other.isWritable && !page.isWritable) continue;
    throw new Mistake("wrong-data", page.mappedBy?.at, page, [
      `${callerOf(page.mappedBy)} pointed ${pageName(page)} at frame ${frame.number}, but ${pageName(other)} points at frame ${other.frame.number}.`,
      `Both are shared mappings of ${filePageName(filePage)}, so each must see the other's stores, and it would not.`,
    ]);
  }
}
