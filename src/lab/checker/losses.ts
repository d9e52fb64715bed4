/** Can the newest bytes of every page still be had? */
import {
  callerOf,
  copyName,
  filePageName,
  historyOf,
  holderName,
  ifEarlier,
  Mistake,
  pageName,
} from "./mistake.js";
import {
  canBeRemade,
  FilePage,
  type FrameOrSlot,
  type Holder,
  type Page,
  type PagerCall,
  type Version,
} from "./records.js";

/** A page that can store to the place, and so spoil it for the holder. */
function otherWriterOf(place: FrameOrSlot, holder: Holder): Page | undefined {
  return [...place.pages].find((page) => page.isWritable && page.holder !== holder);
}

function isSafeFor(place: FrameOrSlot, holder: Holder): boolean {
  return place.isTaken && !otherWriterOf(place, holder);
}

/** A page to look at in the debugger. */
function pageFor(holder: Holder): Page | undefined {
  return holder instanceof FilePage ? [...holder.pages].find(({ isShared }) => isShared) : holder;
}

function whyItMatters(holder: Holder): string {
  if (holder instanceof FilePage)
    return "The file does not have those bytes, so what the program stored there is gone.";
  const home = holder.filePage ? "its file" : "zeros";
  return `The program has written to that page, so it cannot be made again from ${home}.`;
}

/**
 * The page's bytes are gone. If its own frame was given up unsaved in an earlier turn, that did the harm, and
 * what happened now was only the end of a copy that belonged to another page.
 */
export function checkWasNotDropped(holder: Holder, turn: number, whatHappenedNow: string): void {
  if (holder instanceof FilePage || !holder.drop) return;
  const { frame, wasCopy, unmappedBy, goneBy } = holder.drop;
  if (goneBy.turn === turn) return;
  const dropper = unmappedBy ?? goneBy;
  const end = goneBy.name === "freeFrame" ? "freed" : "reused";
  const why = wasCopy
    ? "That frame was filled by a copy. No disk has a copy's bytes for its page, even if D is still 0."
    : "The program had stored to that frame, and nothing has written it to the disk since.";
  throw new Mistake(
    "lost-data",
    dropper.at,
    holder,
    [
      `${callerOf(dropper)} dropped ${pageName(holder)} from frame ${frame}${ifEarlier(dropper, turn)}, and ${callerOf(goneBy)} ${end} the frame, with no write to the disk.`,
      why,
      whatHappenedNow,
    ],
    historyOf(holder),
  );
}

/** A call has just overwritten one copy. If it was the last, no later call can bring it back. */
export function checkWasNotLast(
  version: Version,
  place: FrameOrSlot,
  call: PagerCall,
  earlier: Version["lastLoss"],
): void {
  if (version.copies.size > 0) return;
  const holder = [...version.neededBy].find((each) => !canBeRemade(each));
  if (!holder) return;
  checkWasNotDropped(
    holder,
    call.turn,
    `The last other copy of its bytes, in ${copyName(place)}, has now gone too.`,
  );
  // Once a frame is free, whoever takes it next is right to overwrite it.
  const freeing = earlier?.copy === place && earlier.call === place.freedBy ? earlier.call : undefined;
  const deed = freeing ? `${callerOf(freeing)} freed` : `${callerOf(call)} overwrote`;
  const sentences = [
    `${deed} ${copyName(place)}, which had the only copy of the newest bytes of ${holderName(holder)}.`,
    whyItMatters(holder),
  ];
  const page = pageFor(holder);
  if (earlier && earlier.copy !== place) {
    const when = ifEarlier(earlier.call, call.turn);
    sentences.push(
      `There was a copy in ${copyName(earlier.copy)} too, until ${callerOf(earlier.call)} gave it up${when}.`,
    );
  } else if (page?.cleanedBy) {
    const when = ifEarlier(page.cleanedBy, call.turn);
    sentences.push(
      `The entry had D = 1 until ${callerOf(page.cleanedBy)} cleared it${when}, and the page has not been saved since.`,
    );
  } else if (place.kind === "frame") {
    sentences.push("Nothing has written them to the disk since the program's last store to the page.");
  }
  if (page?.frame === place && page.setBy?.turn !== call.turn)
    sentences.push("That page's entry has not been changed either, and still points at the frame.");
  throw new Mistake("lost-data", (freeing ?? call).at, page, sentences, historyOf(holder));
}

/** When the pager returns, each page needs a copy that is neither free nor open to another page's stores. */
export function checkIsKept(version: Version, turn: number): void {
  const copies = [...version.copies];
  for (const holder of version.neededBy) {
    if (copies.some((place) => isSafeFor(place, holder)) || canBeRemade(holder)) continue;
    checkWasNotDropped(
      holder,
      turn,
      "The last other copy of its bytes belongs to another page, and can now be lost.",
    );
    const { code, at, page, sentences } = lossOf(version, holder, turn);
    throw new Mistake(code, at, page, sentences, historyOf(holder));
  }
}

function lossOf({ copies, lastLoss }: Version, holder: Holder, turn: number): Mistake {
  const name = holderName(holder);
  const page = pageFor(holder);
  const [writer] = [...copies].flatMap((place) => otherWriterOf(place, holder) ?? []);
  const danger = writer?.frame && `${copyName(writer.frame)}, where ${pageName(writer)} has W = 1`;
  if (lastLoss?.call.turn === turn) {
    const { copy, call } = lastLoss;
    const verb = call.name.startsWith("free") ? "freed" : "overwrote";
    return new Mistake("lost-data", call.at, page, [
      `${callerOf(call)} ${verb} ${copyName(copy)}, which had the last ${danger ? "safe " : ""}copy of the newest bytes of ${name}.`,
      danger ? `The only other is in ${danger}, so one store would destroy it.` : whyItMatters(holder),
    ]);
  }
  const sentences = [
    `The only copy of the newest bytes of ${name} is in ${danger}.`,
    "One store would destroy it, and would not fault.",
  ];
  if (lastLoss?.copy && !(lastLoss.copy instanceof FilePage) && lastLoss.copy.kind === "slot") {
    const { copy, call } = lastLoss;
    sentences.push(
      `There was a copy in ${copyName(copy)}, until ${callerOf(call)} gave it up${ifEarlier(call, turn)}.`,
    );
  }
  if (writer?.mappedBy?.turn !== turn) return new Mistake("lost-data", undefined, page, sentences);
  const grant = `${callerOf(writer.mappedBy)} made a frame writable that another page still needs.`;
  return new Mistake("shared-write", writer.mappedBy.at, writer, [grant, ...sentences]);
}

/** The kernel is about to use the file, and no entry for this page of it is left. */
export function checkIsInFile(filePage: FilePage, turn: number): void {
  if (canBeRemade(filePage)) return;
  const { unmappedBy, newest } = filePage;
  const [copy] = [...newest.copies].filter(({ isTaken }) => isTaken);
  const removal = unmappedBy
    ? ` ${callerOf(unmappedBy)} removed the last one${ifEarlier(unmappedBy, turn)}.`
    : "";
  throw new Mistake(
    "lost-data",
    unmappedBy?.at,
    undefined,
    [
      `No entry leads to ${filePageName(filePage)} any more, and the file lacks what the program stored there.${removal}`,
      `Those bytes are ${copy ? `only in ${copyName(copy)}` : "nowhere"}, and the pager will not be asked about them again.`,
    ],
    historyOf(filePage),
  );
}
