// Carries what a worker has observed to worker 0.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "engine/engine.hpp"
#include "libmupi/support/cbor.hpp"

namespace mupi {

// After Engine::run(), and on all workers together. Worker 0 gets the value of each, in order, and
// the others get none.
template <class T>
std::vector<T> gather_values(engine::Engine& engine, T own) {
  std::vector<T> all;
  if (engine.self() != 0) {
    const auto bytes = cbor::encode(std::move(own));
    engine.gather(std::as_bytes(std::span(bytes)));
    return all;
  }
  all.push_back(std::move(own));
  const auto gathered = engine.gather({});
  for (const engine::Bytes bytes : std::span(gathered).subspan(1)) {
    all.push_back(cbor::decode<T>(bytes));
  }
  return all;
}

}  // namespace mupi
