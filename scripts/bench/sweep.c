/* Goes round an array, and changes one word in each page. Arguments: pages, rounds. */
#include <stdio.h>
#include <stdlib.h>

enum { INTS_PER_PAGE = 1024 };

int main(int argc, char **argv) {
  int pages = argc > 1 ? atoi(argv[1]) : 512;
  int rounds = argc > 2 ? atoi(argv[2]) : 1;
  int *array = calloc(pages, INTS_PER_PAGE * sizeof *array);
  unsigned sum = 0;
  for (int round = 0; round < rounds; round++) {
    for (int page = 0; page < pages; page++) {
      array[page * INTS_PER_PAGE] += page;
      sum += array[page * INTS_PER_PAGE];
    }
  }
  printf("sum %u\n", sum);
  return 0;
}
