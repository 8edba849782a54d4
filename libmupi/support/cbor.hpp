// Turns values into CBOR and back, for another process of the same build. Plain data, and strings
// and vectors of it, go as byte strings: that is quick, and keeps 128-bit sums and text that is not
// UTF-8. A struct goes as an array of all its members. Only one with a constructor, or with a
// member that must stay behind, lists them: `void fields(auto& visit) { visit(a, b); }`.
#pragma once

#include <algorithm>
#include <boost/preprocessor/repetition.hpp>
#include <cstdint>
#include <nlohmann/json.hpp>
#include <span>
#include <stdexcept>
#include <tuple>
#include <vector>

namespace mupi::cbor {

using Item = nlohmann::json;

struct AnyMember {
  template <class T>
  operator T() const;
};

// An aggregate has as many members as it takes initialisers.
template <class T, class... Initialisers>
consteval int member_count() {
  if constexpr (requires { T{Initialisers()..., AnyMember()}; }) {
    return member_count<T, Initialisers..., AnyMember>();
  }
  return sizeof...(Initialisers);
}

#define MUPI_TIE_MEMBERS(z, n, value)                      \
  if constexpr (count == (n)) {                            \
    auto& [BOOST_PP_ENUM_PARAMS_Z(z, n, member)] = value;  \
    return std::tie(BOOST_PP_ENUM_PARAMS_Z(z, n, member)); \
  }

// References to all members. Boost.PFR does this from Boost 1.75 on, and Debian 12 has 1.74.
template <class T>
auto members_of(T& value) {
  constexpr int count = member_count<T>();
  static_assert(std::is_aggregate_v<T> && count < 48);
  BOOST_PP_REPEAT_FROM_TO(1, 48, MUPI_TIE_MEMBERS, value)
}

template <class T>
concept Sequence = requires(T& values) { values.resize(0); };
template <class T>
concept Plain = std::is_trivially_copyable_v<T> ||
                (Sequence<T> && std::is_trivially_copyable_v<typename T::value_type>);

template <Plain T>
std::span<std::uint8_t> storage_of(T& value) {
  if constexpr (Sequence<T>) {
    return {reinterpret_cast<std::uint8_t*>(value.data()), std::span(value).size_bytes()};
  } else {
    return {reinterpret_cast<std::uint8_t*>(&value), sizeof(value)};
  }
}

template <class T>
void for_each_part(T& value, const auto& visit) {
  const auto visit_all = [&](auto&... parts) { (visit(parts), ...); };
  if constexpr (Sequence<T>) {
    std::ranges::for_each(value, visit);
  } else if constexpr (requires { value.fields(visit_all); }) {
    value.fields(visit_all);
  } else {
    std::apply(visit_all, members_of(value));
  }
}

template <class T>
Item to_item(T& value) {
  if constexpr (Plain<T>) {
    const std::span<std::uint8_t> bytes = storage_of(value);
    return Item::binary(std::vector(bytes.begin(), bytes.end()));
  } else {
    Item parts = Item::array();
    for_each_part(value, [&](auto& part) { parts.push_back(to_item(part)); });
    return parts;
  }
}

template <class T>
void from_item(const Item& item, T& value) {
  const std::size_t size = Plain<T> ? item.get_binary().size() : item.size();
  if constexpr (Sequence<T>) {
    value.resize(Plain<T> ? size / sizeof(value[0]) : size);
  }
  std::size_t taken = 0;
  if constexpr (Plain<T>) {
    taken = storage_of(value).size();
    std::copy_n(item.get_binary().begin(), std::min(taken, size), storage_of(value).begin());
  } else {
    for_each_part(value, [&](auto& part) { from_item(item.at(taken++), part); });
  }
  if (taken != size) {
    throw std::length_error("the bytes are those of another type");
  }
}

template <class T>
std::vector<std::uint8_t> encode(T value) {
  return Item::to_cbor(to_item(value));
}

// Ignores what follows the value. Throws a std::exception if the bytes do not fit the type.
template <class T>
T decode(std::span<const std::byte> bytes) {
  T value;
  const auto* first = reinterpret_cast<const std::uint8_t*>(bytes.data());
  from_item(Item::from_cbor(first, first + bytes.size(), /*strict=*/false), value);
  return value;
}

}  // namespace mupi::cbor
