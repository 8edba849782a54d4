#include "libmupi/datatype/recipe.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <span>

#include "libmupi/datatype/arrays.hpp"
#include "libmupi/datatype/builder.hpp"
#include "libmupi/error.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi {
namespace {

int block_length(int length) {
  if (length < 0) {
    throw MpiError(ErrorClass::arg, fmt::format("a block length is {}, which is negative", length));
  }
  return length;
}

// The indexed and structure constructors differ in which of these they give for each block.
void add_listed_blocks(DatatypeBuilder& builder, const Recipe& recipe) {
  const Combiner combiner = recipe.combiner;
  const bool one_length =
      combiner == Combiner::indexed_block || combiner == Combiner::hindexed_block;
  const bool in_extents = combiner == Combiner::indexed || combiner == Combiner::indexed_block;
  const std::size_t count = recipe.integers[0];
  const std::span<const int> displacements =
      std::span(recipe.integers).last(in_extents ? count : 0);
  for (std::size_t i = 0; i < count; ++i) {
    const Datatype& type = *recipe.types[combiner == Combiner::structure ? i : 0];
    builder.add(type,
                in_extents ? checked_product(displacements[i], type.extent()) : recipe.addresses[i],
                block_length(recipe.integers[one_length ? 1 : 1 + i]));
  }
}

template <class Real>
bool covers(int precision, int range) {
  using Limits = std::numeric_limits<Real>;
  return precision <= Limits::digits10 &&
         range <= std::min(Limits::max_exponent10, -Limits::min_exponent10);
}

// The type that selected_real_kind() picks.
Basic real_kind(int precision, int range, bool complex) {
  if (precision == undefined && range == undefined) {
    throw MpiError(ErrorClass::arg, "p and r are both MPI_UNDEFINED");
  }
  if (covers<float>(precision, range)) {
    return complex ? Basic::complex : Basic::real;
  }
  if (covers<double>(precision, range)) {
    return complex ? Basic::double_complex : Basic::double_precision;
  }
  if (covers<long double>(precision, range)) {
    return complex ? Basic::c_long_double_complex : Basic::c_long_double;
  }
  throw MpiError(ErrorClass::arg,
                 fmt::format("no real type has precision {} and range {}", precision, range));
}

Basic integer_kind(int range) {
  for (const auto& [digits, basic] : {std::pair{2, Basic::integer1},
                                      {4, Basic::integer2},
                                      {9, Basic::integer4},
                                      {18, Basic::integer8}}) {
    if (range <= digits) {
      return basic;
    }
  }
  throw MpiError(ErrorClass::arg, fmt::format("no integer type has range {}", range));
}

}  // namespace

DatatypePtr make_datatype(Recipe recipe) {
  const std::vector<int>& integers = recipe.integers;
  const Datatype& old = recipe.types.empty() ? Datatype::basic(Basic::none) : *recipe.types[0];
  DatatypeBuilder builder;
  switch (recipe.combiner) {
    case Combiner::named:
    case Combiner::dup:
      builder.add(old, 0, 1);
      break;
    case Combiner::contiguous:
      // Open MPI drops the bounds of a type without data here.
      builder.add(old, 0, old.size() > 0 ? integers[0] : 0);
      break;
    case Combiner::vector:
      builder.add(old, 0, block_length(integers[1]), integers[0],
                  checked_product(integers[2], old.extent()));
      break;
    case Combiner::hvector:
      builder.add(old, 0, block_length(integers[1]), integers[0], recipe.addresses[0]);
      break;
    case Combiner::indexed:
    case Combiner::hindexed:
    case Combiner::indexed_block:
    case Combiner::hindexed_block:
    case Combiner::structure:
      add_listed_blocks(builder, recipe);
      break;
    case Combiner::subarray:
      builder = lay_out_subarray(integers, old);
      break;
    case Combiner::darray:
      builder = lay_out_distributed_array(integers, old);
      break;
    case Combiner::f90_real:
    case Combiner::f90_complex:
      builder.add(Datatype::basic(real_kind(integers[0], integers[1],
                                            recipe.combiner == Combiner::f90_complex)),
                  0, 1);
      break;
    case Combiner::f90_integer:
      builder.add(Datatype::basic(integer_kind(integers[0])), 0, 1);
      break;
    case Combiner::resized:
      builder.add(old, 0, 1).resize(recipe.addresses[0], recipe.addresses[1]);
      break;
  }
  return builder.finish(std::move(recipe));
}

}  // namespace mupi
