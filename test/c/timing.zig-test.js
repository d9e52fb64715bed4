// The two experiments as a student writes them: C that times itself, on an i7-6700.
import { expect, test } from "vitest";
import { runSource } from "../support/cli.js";

/** The program prints a size and a measurement on each line. */
function measured(source, ...flags) {
  const { stdout, status } = runSource(source, ["-q", "--cpu", "i7-6700", ...flags]);
  expect(status).toBe(0);
  const lines = stdout.trim().split("\n");
  return Object.fromEntries(lines.map((line) => line.split(" ").map(Number)));
}

test("a loop over pages, timed with gettimeofday, has its first big step at the TLB's reach", () => {
  const source = `#include <stdio.h>
    #include <stdlib.h>
    #include <sys/time.h>
    static void visit(volatile int *words, int pages, int rounds) {
      for (int round = 0; round < rounds; round++)
        for (int at = 0; at < pages * 1024; at += 1024) words[at] += 1;
    }
    int main(void) {
      int sizes[] = {4, 16, 32, 128, 1024, 1920};
      int *words = calloc(1920 * 1024, sizeof(int));
      for (int index = 0; index < 6; index++) {
        int pages = sizes[index], rounds = 100000 / pages;
        struct timeval start, end;
        visit(words, pages, 1);
        gettimeofday(&start, NULL);
        visit(words, pages, rounds);
        gettimeofday(&end, NULL);
        double micros = (end.tv_sec - start.tv_sec) * 1e6 + (end.tv_usec - start.tv_usec);
        printf("%d %f\\n", pages, 1000 * micros / pages / rounds);
      }
    }`;
  const cycles = measured(source, "--frames", "4096");
  // Past 8 pages, one set of the first cache is full. Past 64, so are the TLB and those sets of the second cache.
  expect(cycles[32] - cycles[4]).toBeLessThanOrEqual(8);
  expect(cycles[128] - cycles[32]).toBeCloseTo(9 + 30, -0.5);
  expect(cycles[1024] - cycles[128]).toBeCloseTo(0, -0.5);
  // Past 1,536 pages there is a walk, with at least one read from the first cache.
  expect(cycles[1920] - cycles[1024]).toBeGreaterThan(4);
});

test("a loop over memory, timed with clock_gettime, falls off a cliff where swap begins", () => {
  const source = `#include <stdio.h>
    #include <stdlib.h>
    #include <time.h>
    static double now(void) {
      struct timespec time;
      clock_gettime(CLOCK_MONOTONIC, &time);
      return time.tv_sec + time.tv_nsec / 1e9;
    }
    int main(void) {
      for (int megabytes = 1; megabytes <= 5; megabytes += 2) {
        int count = megabytes << 18;
        volatile int *words = calloc(count, sizeof(int));
        double start = 0;
        for (int round = 0; round < 2; round++) {
          start = now();
          for (int at = 0; at < count; at++) words[at] += 1;
        }
        printf("%d %f\\n", megabytes, megabytes / (now() - start));
        free((void *)words);
      }
    }`;
  // The machine has 4 MiB.
  const megabytesPerSecond = measured(source);
  expect(megabytesPerSecond[3] / megabytesPerSecond[1]).toBeCloseTo(1, 1);
  expect(megabytesPerSecond[3] / megabytesPerSecond[5]).toBeGreaterThan(5);
});
