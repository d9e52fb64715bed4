import { useLayoutEffect, useRef, useState } from "preact/hooks";
import * as v from "valibot";
import { InputError } from "../../base/input-error.js";
import { byteSize } from "../../base/numbers.js";
import { Kept, versioned } from "../work/kept.js";
import { MAX_FRAGMENT_LENGTH } from "../work/link.js";
import { type Address, addressIn, fragmentOf, pageOf } from "./address.js";

/** The address bar has room for one view. This has the fragment that each of the others was left at, by its page's name. */
const lastFragments = new Kept({
  prefix: "pagewalk.view.",
  format: versioned("fragment", v.string()),
  maxLength: 2 * MAX_FRAGMENT_LENGTH,
  isPerTab: true,
});

const LAST_PROGRAM: Address = { view: "program", fragment: "" };
const MS_BEFORE_RETRY = 500;
let retry: ReturnType<typeof setTimeout> | undefined;

export function urlWith(fragment: string): string {
  const url = new URL(location.href);
  url.hash = fragment;
  return url.href;
}

/** Puts it in the address bar, and adds nothing to the browser's history. */
function showFragment(fragment: string): void {
  const url = urlWith(fragment);
  clearTimeout(retry);
  if (location.href === url) return;
  try {
    history.replaceState(null, "", url);
  } catch (error) {
    if (!(error instanceof DOMException)) throw error;
  }
  // Browsers refuse many changes in a short time, as when a key is held down. Some do so in silence.
  if (location.href !== url) retry = setTimeout(showFragment, MS_BEFORE_RETRY, fragment);
}

/** Follows the address at the start and whenever the user changes it, and otherwise keeps it saying what is open. */
export function useAddress(
  present: Address | undefined,
  follow: (address: Address) => Promise<void>,
  tell: (message: string) => void,
): void {
  const latestFollow = useRef(follow);
  latestFollow.current = follow;
  /** After a link that cannot be opened, what is open has not changed, and the address has. */
  const [linksFollowed, countLinks] = useState(0);

  useLayoutEffect(() => {
    async function read(isStart: boolean): Promise<void> {
      clearTimeout(retry);
      const wanted = addressOrRefusal(location.hash.slice(1));
      const isRefused = wanted instanceof InputError;
      const addresses = isStart ? lastAddresses() : [];
      if (!isRefused) addresses.push(wanted);
      else if (isStart) addresses.push(LAST_PROGRAM);
      // Each page goes to the last address that there is for it.
      const lastOfEach = addresses.filter((address, index) =>
        addresses.slice(index + 1).every((later) => pageOf(later) !== pageOf(address)),
      );
      await Promise.all(lastOfEach.map(latestFollow.current));
      if (isRefused) tell(`This link cannot be opened: ${wanted.message}.`);
      countLinks((count) => count + 1);
    }
    const readAgain = () => read(false);
    read(true);
    // Unlike "hashchange", this also comes when the same address is entered again.
    addEventListener("popstate", readAgain);
    return () => removeEventListener("popstate", readAgain);
  }, []);

  const fragment = present && fragmentOf(present);
  useLayoutEffect(() => {
    if (!present || fragment === undefined || linksFollowed === 0) return;
    if (fragment.length > MAX_FRAGMENT_LENGTH) {
      const limit = byteSize(MAX_FRAGMENT_LENGTH);
      tell(`A reload would lose what you have typed, since an address holds no more than ${limit}.`);
      return;
    }
    showFragment(fragment);
    lastFragments.set(fragment, pageOf(present));
  }, [fragment, linksFollowed]);
}

function addressOrRefusal(fragment: string): Address | InputError {
  try {
    return addressIn(fragment);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error;
  }
}

/** Where this tab was, before it was reloaded. The machine always has a program. */
function lastAddresses(): Address[] {
  const last = lastFragments.names().map((page) => addressOrRefusal(lastFragments.get(page) ?? ""));
  return [LAST_PROGRAM, ...last.flatMap((each) => (each instanceof InputError ? [] : each))];
}
