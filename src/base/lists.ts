/** For short lists that change all the time, where `splice` and setting the length are slow. */

/** An index of -1 removes nothing. */
export function removeAt<Item>(list: Item[], index: number): void {
  if (index < 0) return;
  for (let at = index + 1; at < list.length; at++) list[at - 1] = list[at] as Item;
  list.pop();
}

export function removeFrom<Item>(list: Item[], item: Item): void {
  removeAt(list, list.indexOf(item));
}

export function removeAll(list: unknown[]): void {
  while (list.length > 0) list.pop();
}
