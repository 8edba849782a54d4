#include "mpi_shim/threads/keys.hpp"

#include <pthread.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <map>
#include <utility>
#include <vector>

#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/threads/program_thread.hpp"

namespace mupi::shim {
namespace {

using KeyDestructor = void (*)(void*);

struct RankKeys {
  std::size_t made = 0;
  std::vector<std::pair<KeyDestructor, pthread_key_t>> deleted;
  std::map<pthread_key_t, KeyDestructor> living;
  ByThread<std::vector<void*>> values;  // By key.
};

int find_shared_key(std::size_t ordinal, KeyDestructor destructor, pthread_key_t* key) {
  static std::map<std::pair<std::size_t, KeyDestructor>, pthread_key_t> shared;
  if (const auto found = shared.find({ordinal, destructor}); found != shared.end()) {
    *key = found->second;
    return 0;
  }
  const int error = next<::pthread_key_create>("pthread_key_create")(key, destructor);
  if (error == 0) {
    shared[{ordinal, destructor}] = *key;
  }
  return error;
}

// A forked child goes on with the values of the thread that forked it.
std::vector<void*>* find_own_values() {
  auto* keys = find_own_part<RankKeys>();
  if (keys == nullptr) {
    return nullptr;
  }
  const auto found = keys->values.find(engine::thread_pointer());
  return found != keys->values.end() ? &found->second : nullptr;
}

}  // namespace

void destroy_thread_values() {
  std::vector<void*>* values = find_own_values();
  if (values == nullptr) {
    return;
  }
  RankKeys& keys = *own_part<RankKeys>();
  // A destructor may set values, and make or delete keys.
  for (int round = 0; round < PTHREAD_DESTRUCTOR_ITERATIONS; ++round) {
    for (pthread_key_t key = 0; key < values->size(); ++key) {
      void* value = std::exchange((*values)[key], nullptr);
      const auto living = value != nullptr ? keys.living.find(key) : keys.living.end();
      if (living != keys.living.end() && living->second != nullptr) {
        living->second(value);
      }
    }
  }
  keys.values.erase(engine::thread_pointer());
}

#pragma GCC visibility push(default)
extern "C" {

int pthread_key_create(pthread_key_t* key, KeyDestructor destructor) noexcept {
  auto* keys = own_part<RankKeys>();
  if (keys == nullptr) {
    return next<::pthread_key_create>("pthread_key_create")(key, destructor);
  }
  const auto reusable =
      std::ranges::find(keys->deleted, destructor, &std::pair<KeyDestructor, pthread_key_t>::first);
  if (reusable != keys->deleted.end()) {
    *key = reusable->second;
    keys->deleted.erase(reusable);
  } else if (const int error = find_shared_key(keys->made++, destructor, key); error != 0) {
    return error;
  }
  keys->living[*key] = destructor;
  return 0;
}

int __pthread_key_create(pthread_key_t* key, KeyDestructor destructor) noexcept {
  return pthread_key_create(key, destructor);
}

int pthread_key_delete(pthread_key_t key) noexcept {
  auto* keys = own_part<RankKeys>();
  if (keys == nullptr) {
    return next<pthread_key_delete>("pthread_key_delete")(key);
  }
  const auto living = keys->living.extract(key);
  if (!living) {
    return EINVAL;
  }
  keys->deleted.emplace_back(living.mapped(), key);
  for (auto& [thread, values] : keys->values) {
    if (key < values.size()) {
      values[key] = nullptr;
    }
  }
  return 0;
}

void* pthread_getspecific(pthread_key_t key) noexcept {
  if (!in_rank_or_offspring()) {
    return next<pthread_getspecific>("pthread_getspecific")(key);
  }
  const std::vector<void*>* values = find_own_values();
  return values != nullptr && key < values->size() ? (*values)[key] : nullptr;
}

int pthread_setspecific(pthread_key_t key, const void* value) noexcept {
  if (!in_rank_or_offspring() || key >= PTHREAD_KEYS_MAX) {
    return next<pthread_setspecific>("pthread_setspecific")(key, value);
  }
  std::vector<void*>& values = own_part<RankKeys>()->values[engine::thread_pointer()];
  values.resize(std::max<std::size_t>(values.size(), key + 1));
  values[key] = const_cast<void*>(value);
  return 0;
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim
