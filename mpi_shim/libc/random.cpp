// The generators of libc, each rank with its own state.
#include <array>
#include <cstdint>
#include <cstdlib>

#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"

namespace mupi::shim {
namespace {

// rand() and random() are one generator, which starts as if seeded with 1.
struct Random {
  Random() { initstate_r(1, reinterpret_cast<char*>(table.data()), sizeof(table), &data); }

  // The word before the numbers holds the kind of generator.
  [[nodiscard]] char* table_in_use() const { return reinterpret_cast<char*>(data.state - 1); }

  std::array<std::int32_t, 32> table{};
  random_data data{};
};

template <auto& Function, class Result, class... Seed>
Result draw48(const char* name, auto draw, Seed... seed) {
  auto* data = own_part<drand48_data>();
  if (data == nullptr) {
    return next<Function>(name)(seed...);
  }
  Result result{};
  draw(seed..., data, &result);
  return result;
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

long random() noexcept {
  auto* own = own_part<Random>();
  if (own == nullptr) {
    return next<random>("random")();
  }
  std::int32_t result = 0;
  random_r(&own->data, &result);
  return result;
}

void srandom(unsigned seed) noexcept {
  if (auto* own = own_part<Random>()) {
    srandom_r(seed, &own->data);
  } else {
    next<srandom>("srandom")(seed);
  }
}

int rand() noexcept { return static_cast<int>(random()); }
void srand(unsigned seed) noexcept { srandom(seed); }

char* initstate(unsigned seed, char* table, std::size_t size) noexcept {
  auto* own = own_part<Random>();
  if (own == nullptr) {
    return next<initstate>("initstate")(seed, table, size);
  }
  char* former = own->table_in_use();
  return initstate_r(seed, table, size, &own->data) == 0 ? former : nullptr;
}

char* setstate(char* table) noexcept {
  auto* own = own_part<Random>();
  if (own == nullptr) {
    return next<setstate>("setstate")(table);
  }
  char* former = own->table_in_use();
  return setstate_r(table, &own->data) == 0 ? former : nullptr;
}

double drand48() noexcept { return draw48<drand48, double>("drand48", drand48_r); }
long lrand48() noexcept { return draw48<lrand48, long>("lrand48", lrand48_r); }
long mrand48() noexcept { return draw48<mrand48, long>("mrand48", mrand48_r); }

// These take their seed from the caller, but their constants from the hidden state.
double erand48(unsigned short seed[3]) noexcept {
  return draw48<erand48, double>("erand48", erand48_r, seed);
}
long nrand48(unsigned short seed[3]) noexcept {
  return draw48<nrand48, long>("nrand48", nrand48_r, seed);
}
long jrand48(unsigned short seed[3]) noexcept {
  return draw48<jrand48, long>("jrand48", jrand48_r, seed);
}

void srand48(long seed) noexcept {
  if (auto* data = own_part<drand48_data>()) {
    srand48_r(seed, data);
  } else {
    next<srand48>("srand48")(seed);
  }
}

unsigned short* seed48(unsigned short seed[3]) noexcept {
  auto* data = own_part<drand48_data>();
  if (data == nullptr) {
    return next<seed48>("seed48")(seed);
  }
  seed48_r(seed, data);
  return data->__old_x;
}

void lcong48(unsigned short parameters[7]) noexcept {
  if (auto* data = own_part<drand48_data>()) {
    lcong48_r(parameters, data);
  } else {
    next<lcong48>("lcong48")(parameters);
  }
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
