import { useEffect, useRef } from "preact/hooks";
import { InputError } from "../../base/input-error.js";
import { MAX_FRAGMENT_LENGTH } from "../work/link.js";
import { type Address, addressIn, fragmentOf } from "./address.js";

/** Puts it in the address bar, and adds nothing to the browser's history. */
export function showFragment(fragment: string): void {
  const fits = fragment !== "" && fragment.length <= MAX_FRAGMENT_LENGTH;
  try {
    history.replaceState(null, "", location.pathname + location.search + (fits ? `#${fragment}` : ""));
  } catch (error) {
    // Some browsers refuse many changes in a short time, as when a key is held down.
    if (!(error instanceof DOMException)) throw error;
  }
}

/** Follows the address at the start and whenever the user changes it, and otherwise keeps it saying what is open. */
export function useAddress(
  present: Address | undefined,
  follow: (address: Address) => void,
  tell: (message: string) => void,
): void {
  const latestFollow = useRef(follow);
  latestFollow.current = follow;

  useEffect(() => {
    const read = (): void => {
      try {
        latestFollow.current(addressIn(location.hash.slice(1)));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        tell(`This link cannot be opened: ${error.message}.`);
        latestFollow.current({ view: "program", fragment: "" });
      }
    };
    read();
    addEventListener("hashchange", read);
    return () => removeEventListener("hashchange", read);
  }, []);

  const fragment = present && fragmentOf(present);
  useEffect(() => {
    if (fragment !== undefined) showFragment(fragment);
  }, [fragment]);
}
