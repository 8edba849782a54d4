#include "libmupi/collectives/mismatch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "libmupi/diagnose/post_mortem.hpp"
#include "libmupi/process/fault.hpp"
#include "libmupi/simulation.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::collectives {
namespace {

constexpr auto call_names = std::to_array<std::string_view>({"barrier",
                                                             "bcast",
                                                             "gather",
                                                             "gatherv",
                                                             "scatter",
                                                             "scatterv",
                                                             "allgather",
                                                             "allgatherv",
                                                             "alltoall",
                                                             "alltoallv",
                                                             "alltoallw",
                                                             "neighbor_allgather",
                                                             "neighbor_allgatherv",
                                                             "neighbor_alltoall",
                                                             "neighbor_alltoallv",
                                                             "neighbor_alltoallw",
                                                             "reduce",
                                                             "allreduce",
                                                             "reduce_scatter_block",
                                                             "reduce_scatter",
                                                             "scan",
                                                             "exscan"});
static_assert(call_names.size() == static_cast<std::size_t>(Call::assembly));

constexpr auto operation_names =
    std::to_array<std::string_view>({"", "MAX", "MIN", "SUM", "PROD", "LAND", "BAND", "LOR", "BOR",
                                     "LXOR", "BXOR", "MAXLOC", "MINLOC", "REPLACE", "NO_OP"});

std::string call_text(const Signature& signature) {
  if (signature.call == Call::assembly) {
    return fmt::format("a {} constructor of a communicator, window or file",
                       signature.form == Form::blocking ? "blocking" : "nonblocking");
  }
  std::string name = signature.form == Form::nonblocking ? "i" : "";
  name += call_names.at(static_cast<std::size_t>(signature.call));
  name.front() = static_cast<char>(name.front() - 'a' + 'A');
  return "MPI_" + name;
}

std::string operation_text(const Signature& signature) {
  if (signature.operation == Operation::Kind::user) {
    return signature.commutative ? "a commutative user operation"
                                 : "a non-commutative user operation";
  }
  return fmt::format("MPI_{}", operation_names.at(static_cast<std::size_t>(signature.operation)));
}

// Names the call, and the first thing in which it differs from the other.
std::string contrast(const Signature& own, const Signature& other) {
  std::string call = call_text(own);
  if (own.call != other.call || own.form != other.form) {
    return call;
  }
  if (own.root != other.root) {
    return fmt::format("{} with root {}", call, own.root);
  }
  if (own.operation != other.operation || own.commutative != other.commutative) {
    return fmt::format("{} with {}", call, operation_text(own));
  }
  return fmt::format("{} with a size of {}", call, counted(own.bytes, "byte"));
}

void report_disagreement(Time time, Rank rank, const std::string& text, FaultDetails details) {
  report_fault(
      time, rank,
      fmt::format("mismatched collectives at {}: {}", readable_seconds(time.in_seconds()), text), 1,
      "mismatch", std::move(details));
  if (simulation().in_rank()) {
    simulation().abandon_rank();
  }
}

std::string caller_line(Rank rank, CallerAddress address) {
  const std::string at = address.at_text();
  return at.empty() ? at : fmt::format("\n  rank {} called it{}", rank, at);
}

// Outside its fiber, the rank is held up by the collective that is left unfinished.
FaultDetails receiver_details(Rank rank) {
  if (simulation().in_rank()) {
    return
        [rank, address = CallerAddress::of_running_rank()] { return caller_line(rank, address); };
  }
  return [rank] { return simulation().service<PostMortem>().place_line(rank); };
}

}  // namespace

void report_mismatch(Caller one, Caller other, std::uint32_t sequence, int size) {
  if (other.rank < one.rank) {
    std::swap(one, other);
  }
  report_disagreement(
      std::max(one.time, other.time), other.rank,
      fmt::format("rank {} called {}, but rank {} called {} (collective number {} on a "
                  "communicator of {})",
                  one.rank, contrast(one.signature, other.signature), other.rank,
                  contrast(other.signature, one.signature),
                  with_commas(std::uint64_t{sequence} + 1), counted(size, "rank")),
      [one, other] {
        return caller_line(one.rank, one.address) + caller_line(other.rank, other.address);
      });
}

void report_mismatch(Time time, const Signature& signature, const Delivery& delivery) {
  report_disagreement(
      time, delivery.to,
      fmt::format("in {}, rank {} expected a size of {} from rank {}, which sent {}",
                  call_text(signature), delivery.to, counted(delivery.expected, "byte"),
                  delivery.from, counted(delivery.sent, "byte")),
      receiver_details(delivery.to));
}

void check_own_block(const Signature& signature, std::size_t sent, std::size_t expected) {
  if (sent != expected) [[unlikely]] {
    const Rank self = simulation().rank();
    report_mismatch(simulation().now(), signature, {self, self, sent, expected});
  }
}

}  // namespace mupi::collectives
