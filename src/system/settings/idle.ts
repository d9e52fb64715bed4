/** Settings that were given, and that cannot act on this machine. The front ends warn of them. */
import { CACHE_NAMES } from "../../hardware/caches/cache.js";
import { modeFor } from "../../hardware/modes/modes.js";
import {
  flagOf,
  SETTING_KEYS,
  SETTINGS,
  type SettingKey,
  type Settings,
  type SettingValues,
} from "./settings.js";

type Reasons = Partial<Record<SettingKey, string | false>>;

function reasonsFor(settings: Settings, timing: string): Reasons {
  const { table, tlb, itlb, tlb2, walker, asid, allocation, replacement, loadControl, policy } = settings;
  const noTlb = tlb.ways + itlb.ways + tlb2.ways === 0 && "with --tlb off";
  const tracks = /^(lru|mru|lfu|mfu)\b|\.[cm]?js$/.test(policy.name);
  const missingCache = CACHE_NAMES.find(
    (name) => !settings[name] && new RegExp(`\\b${name}\\s*=`, "i").test(timing),
  );
  return {
    kpti: settings.walkCache === 0 && noTlb,
    anchors: table !== "inverted" && "without --table inverted",
    asid: noTlb,
    asidTags: !asid && "without --asid",
    tlbPolicy: noTlb || (Math.max(tlb.ways, itlb.ways, tlb2.ways) === 1 && "on a TLB with one way"),
    classifyMisses: tlb.ways === 0 && "with --tlb off",
    walkCache:
      modeFor(settings).directory === undefined
        ? `with --table ${table}, which has no directory`
        : walker === "software" && "with --walker software",
    minFrames: allocation === "none" && replacement !== "local" && "without an --allocation",
    workingSet: !loadControl && "without --load-control",
    timing:
      (/track=(?!0\b)/i.test(timing) && !tracks && `on track under --policy ${policy.name}`) ||
      (/tlb2=/i.test(timing) && tlb2.ways === 0 && "on tlb2 without --tlb2") ||
      (missingCache !== undefined && `on ${missingCache} without ${flagOf(missingCache)}`) ||
      (/tlb=(?!0\b)/i.test(timing) && noTlb && `on tlb ${noTlb}`),
  };
}

/** A warning for each that acts on none of these machines. */
export function idleSettings(given: SettingValues, machines: readonly Settings[]): string[] {
  const reasons = machines.map((settings) => reasonsFor(settings, String(given.timing)));
  return SETTING_KEYS.flatMap((key) => {
    const isGiven = Boolean(given[key]) && String(given[key]) !== SETTINGS[key].usual;
    return isGiven && reasons.every((each) => each[key])
      ? `${flagOf(key)} has no effect ${reasons[0]?.[key]}`
      : [];
  });
}
