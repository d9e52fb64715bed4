import { customPolicy } from "../../replacement/custom.js";
import type { Frames, Policy } from "../../replacement/policy.js";

/** Stands wherever a policy's name can. */
export interface CustomPolicy {
  readonly name: string;
  readonly create: (frames: Frames) => Policy;
}

export function definePolicy(name: string, create: (frames: Frames) => Policy): CustomPolicy {
  return customPolicy(name, create);
}
