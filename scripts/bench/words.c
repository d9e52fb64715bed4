/* What a student's C is like: many small calls, into its own functions and into the C library.
   Each round makes words with sprintf, keeps them in a tree, and sorts them. Argument: rounds. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WORDS = 5000 };

struct node {
  char *word;
  struct node *left, *right;
};

static unsigned seed = 1;

static unsigned draw(void) {
  seed = seed * 1664525 + 1013904223;
  return seed >> 8;
}

static char *make_word(void) {
  char text[32];
  sprintf(text, "word-%u-%x", draw() % 100000, draw() % 256);
  char *word = malloc(strlen(text) + 1);
  strcpy(word, text);
  return word;
}

static struct node *insert(struct node *tree, char *word) {
  if (tree == NULL) {
    tree = malloc(sizeof *tree);
    tree->word = word;
    tree->left = tree->right = NULL;
  } else if (strcmp(word, tree->word) < 0) {
    tree->left = insert(tree->left, word);
  } else {
    tree->right = insert(tree->right, word);
  }
  return tree;
}

static int larger(int a, int b) { return a > b ? a : b; }

static int height(struct node *tree) {
  if (tree == NULL) return 0;
  return 1 + larger(height(tree->left), height(tree->right));
}

static void free_tree(struct node *tree) {
  if (tree == NULL) return;
  free_tree(tree->left);
  free_tree(tree->right);
  free(tree);
}

static int compare(const void *a, const void *b) { return strcmp(*(char *const *)a, *(char *const *)b); }

int main(int argc, char **argv) {
  static char *words[WORDS];
  int rounds = argc > 1 ? atoi(argv[1]) : 1;
  for (int round = 0; round < rounds; round++) {
    struct node *tree = NULL;
    for (int i = 0; i < WORDS; i++) {
      words[i] = make_word();
      tree = insert(tree, words[i]);
    }
    qsort(words, WORDS, sizeof *words, compare);
    printf("height %d, from %s to %s\n", height(tree), words[0], words[WORDS - 1]);
    free_tree(tree);
    for (int i = 0; i < WORDS; i++) free(words[i]);
  }
  return 0;
}
