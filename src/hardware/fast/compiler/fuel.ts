//  Compiled code counts down two things in one number, its fuel:
//
//   29                    14 13                                0
//  | accesses still allowed | DATA_MASK - loads and stores made |
//
// Fetches are accesses too. The number is below zero when too many have been made.
export const ACCESS_SHIFT = 14;
export const DATA_MASK = 2 ** ACCESS_SHIFT - 1;

/** At most half of the accesses are loads and stores, so the low field cannot run out. */
export const MAX_BUDGET = 2 ** ACCESS_SHIFT;

export function fuelFor(budget: number): number {
  return (budget << ACCESS_SHIFT) | DATA_MASK;
}

/** What that many instructions use up, when `dataAccesses` of them load or store. */
export function fuelCost(instructions: number, dataAccesses: number): number {
  return ((instructions + dataAccesses) << ACCESS_SHIFT) + dataAccesses;
}

function accessesIn(cost: number): number {
  return cost >> ACCESS_SHIFT;
}

export function dataAccessesIn(cost: number): number {
  return cost & DATA_MASK;
}

export function instructionsIn(cost: number): number {
  return accessesIn(cost) - dataAccessesIn(cost);
}
