#include "apps/common/sizes.h"

#include <stdlib.h>
#include <string.h>

#include "apps/common/app.h"

enum { most_doublings = 30, most_bytes = 1 << most_doublings };

static void add_size(struct sizes* sizes, long bytes) {
  sizes->bytes[sizes->count++] = (int)bytes;
  sizes->largest = bytes > sizes->largest ? (int)bytes : sizes->largest;
}

static struct sizes listed_sizes(const char* list) {
  struct sizes sizes = {.bytes = app_allocate(strlen(list), sizeof(int))};
  for (const char* next = list;;) {
    char* end = NULL;
    const long bytes = strtol(next, &end, 10);
    if (end == next || (*end != ',' && *end != '\0') || bytes < 0 || bytes > most_bytes) {
      app_refuse("--sizes: write numbers of bytes up to %d, with commas between", most_bytes);
    }
    add_size(&sizes, bytes);
    if (*end == '\0') {
      return sizes;
    }
    next = end + 1;
  }
}

struct sizes sizes_from_options(char** argv, long first, long default_largest) {
  const char* list = app_text(argv, "--sizes");
  if (list != NULL) {
    return listed_sizes(list);
  }
  const long largest = app_number(argv, "--largest", default_largest, first, most_bytes);
  struct sizes sizes = {.bytes = app_allocate(most_doublings + 1, sizeof(int))};
  for (long bytes = first; bytes <= largest; bytes *= 2) {
    add_size(&sizes, bytes);
  }
  return sizes;
}
