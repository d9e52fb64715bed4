import { expect, test } from "vitest";
import { demangled } from "../../src/elf/demangle.js";

// Each is what c++filt gives, less the parameters, a template's arguments, an operator's sign, libc++'s own namespace and
// the function that a static variable is in.
test.each([
  ["main", "main"],
  ["_Z4worki", "work"],
  ["_ZL5table", "table"],
  ["_ZN5store5tableE", "store::table"],
  ["_ZNK4List4sizeEv", "List::size"],
  ["_ZN4ListC2Ev", "List::List"],
  ["_ZN4ListD1Ev", "List::~List"],
  ["_ZN4ListixEi", "List::operator"],
  ["_ZNSt3__16vectorIiNS_9allocatorIiEEE6resizeEj", "std::vector<…>"],
  ["_ZZ4mainE6counts", "counts"],
  ["_ZZN4List4sizeEvE5calls_0", "calls"],
  ["_Znwj", "operator new"],
  ["_ZdaPv", "operator delete[]"],
])("%s is %s", (symbol, name) => {
  expect(demangled(symbol)).toBe(name);
});
