/** State in each place where a snapshot misses it. This file imports nothing, so its closures lead to nothing else. */
let inModule = 0;

class Counter {
  count = 0;

  hook() {
    return () => this.count++;
  }
}

export function plantState() {
  let inClosure = 0;
  const frozen = Object.freeze({ list: [] });
  const hook = new Counter().hook();
  const planted = {
    inField: 0,
    frozen,
    change() {
      planted.inField++;
      inModule++;
      inClosure++;
      frozen.list.push(inModule + inClosure);
      hook();
    },
  };
  return planted;
}
