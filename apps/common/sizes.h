// The message sizes that a benchmark is asked for.
#pragma once

struct sizes {
  int* bytes;  // The caller frees it.
  long count;
  int largest;
};

// Those of "--sizes BYTES,BYTES,...", or else sizes that double from `first` to "--largest BYTES".
struct sizes sizes_from_options(char** argv, long first, long default_largest);
