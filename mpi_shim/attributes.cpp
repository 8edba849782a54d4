#include "mpi_shim/attributes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <vector>

#include "mpi_shim/entry.hpp"
#include "mpi_shim/error_codes.hpp"
#include "mpi_shim/fortran_handles.hpp"
#include "mpi_shim/kinds/basic.hpp"
#include "mpi_shim/predefined_attributes.hpp"

namespace mupi::shim {
namespace {

#if OMPI_MAJOR_VERSION >= 5
constexpr int first_user_keyval = MPI_ATTR_PREDEFINED_KEY_MAX;
#else
constexpr int first_user_keyval = IMPI_HOST_COLOR + 1;
#endif

struct Keyval {
  KeyvalCallbacks callbacks;
  HandleKind kind;
  bool freed = false;
  int attributes = 0;

  [[nodiscard]] bool is_live() const { return !freed || attributes > 0; }
};

struct Keyvals final : RankPart {
  std::vector<Keyval> all;
};

std::vector<Keyval>& keyvals() { return simulation().state().part<Keyvals>().all; }

// A callback may add keys, so the reference does not outlast one.
Keyval& known_keyval(int keyval) { return keyvals()[keyval - first_user_keyval]; }

Keyval& checked_keyval(HandleKind kind, int keyval) {
  if (is_predefined_keyval(kind, keyval)) {
    refuse_value(ErrorClass::keyval, "keyval", keyval, "which is predefined and cannot change");
  }
  if (keyval < first_user_keyval || keyval - first_user_keyval >= std::ssize(keyvals()) ||
      !known_keyval(keyval).is_live()) {
    refuse_value(ErrorClass::keyval, "keyval", keyval, "which is no key");
  }
  if (known_keyval(keyval).kind != kind) {
    refuse_value(ErrorClass::keyval, "keyval", keyval, "a key for another kind of object");
  }
  return known_keyval(keyval);
}

bool is_fortran(Language language) {
  return language == Language::fortran || language == Language::fortran_integer;
}

void* narrowed_for(Language language, void* value) {
  const auto integer = static_cast<MPI_Fint>(std::bit_cast<MPI_Aint>(value));
  return language == Language::fortran_integer ? std::bit_cast<void*>(MPI_Aint{integer}) : value;
}

// C sees a Fortran value by its address. That serves for an INTEGER too, whose bytes come first.
void* value_for(Language language, Attribute& attribute) {
  static_assert(std::endian::native == std::endian::little);
  if (!is_fortran(language) && is_fortran(attribute.language)) {
    return static_cast<void*>(&attribute.value);
  }
  return narrowed_for(language, attribute.value);
}

Attribute* find_attribute(const void* handle, int keyval) {
  Notes* attached = find_notes(handle);
  if (attached == nullptr) {
    return nullptr;
  }
  const auto found = std::ranges::find(attached->attributes, keyval, &Attribute::keyval);
  return found != attached->attributes.end() ? &*found : nullptr;
}

void attach(const void* handle, const Attribute& attribute) {
  notes(handle).attributes.push_back(attribute);
  ++known_keyval(attribute.keyval).attributes;
}

void detach(const void* handle, int keyval) {
  known_keyval(keyval).attributes -= static_cast<int>(notes(handle).attributes.remove_if(
      [keyval](const Attribute& attribute) { return attribute.keyval == keyval; }));
}

MpiError callback_error(const char* which, int keyval, int code) {
  return {is_error_code(code) ? static_cast<ErrorClass>(code) : ErrorClass::unknown,
          fmt::format("the {} callback of key {} returned {}", which, keyval, code)};
}

int run_delete_callback(HandleKind kind, void* handle, Attribute& attribute) {
  int keyval = attribute.keyval;
  auto [copy, erase, extra_state, language] = known_keyval(keyval).callbacks;
  void* value = value_for(language, attribute);
  int code = MPI_SUCCESS;
  const CallbackScope scope;
  if (is_fortran(language)) {
    MPI_Fint number = fortran_handle(kind, handle);
    reinterpret_cast<void (*)(MPI_Fint*, int*, void**, void**, int*)>(erase)(
        &number, &keyval, &value, &extra_state, &code);
  } else {
    code = reinterpret_cast<int (*)(void*, int, void*, void*)>(erase)(handle, keyval, value,
                                                                      extra_state);
  }
  return code;
}

int run_copy_callback(HandleKind kind, void* from, void* to, Attribute& attribute) {
  int keyval = attribute.keyval;
  auto [copy, erase, extra_state, language] = known_keyval(keyval).callbacks;
  void* value = value_for(language, attribute);
  void* copied = nullptr;
  int wanted = 0;
  int code = MPI_SUCCESS;
  if (const CallbackScope scope; is_fortran(language)) {
    MPI_Fint number = fortran_handle(kind, from);
    reinterpret_cast<void (*)(MPI_Fint*, int*, void**, void**, void**, int*, int*)>(copy)(
        &number, &keyval, &extra_state, &value, &copied, &wanted, &code);
  } else {
    code = reinterpret_cast<int (*)(void*, int, void*, void*, void**, int*)>(copy)(
        from, keyval, extra_state, value, &copied, &wanted);
  }
  if (code == MPI_SUCCESS && wanted != 0) {
    attach(to, {attribute.keyval, narrowed_for(language, copied), language});
  }
  return code;
}

// An attribute whose callback fails stays.
void erase_attribute(HandleKind kind, void* handle, Attribute& attribute) {
  const int keyval = attribute.keyval;
  if (const int code = run_delete_callback(kind, handle, attribute); code != MPI_SUCCESS) {
    throw callback_error("delete", keyval, code);
  }
  detach(handle, keyval);
}

Attribute* newest_attribute(const void* handle) {
  Notes* attached = find_notes(handle);
  return attached == nullptr || attached->attributes.empty() ? nullptr
                                                             : &attached->attributes.back();
}

}  // namespace

int create_keyval(HandleKind kind, const KeyvalCallbacks& callbacks) {
  const Keyval made{.callbacks = callbacks, .kind = kind};
  auto place = std::ranges::find_if_not(keyvals(), &Keyval::is_live);
  if (place == keyvals().end()) {
    place = keyvals().insert(place, made);
  } else {
    *place = made;
  }
  return first_user_keyval + static_cast<int>(place - keyvals().begin());
}

void free_keyval(HandleKind kind, int& keyval) {
  checked_keyval(kind, keyval).freed = true;
  keyval = MPI_KEYVAL_INVALID;
}

void set_attribute(HandleKind kind, void* handle, int keyval, void* value, Language language) {
  checked_keyval(kind, keyval);
  if (Attribute* old = find_attribute(handle, keyval)) {
    erase_attribute(kind, handle, *old);
  }
  attach(handle, {keyval, narrowed_for(language, value), language});
}

std::optional<void*> get_attribute(HandleKind kind, void* handle, int keyval, Language language) {
  if (is_predefined_keyval(kind, keyval)) {
    return predefined_attribute(handle, keyval, language);
  }
  checked_keyval(kind, keyval);
  Attribute* attribute = find_attribute(handle, keyval);
  return attribute != nullptr ? std::optional(value_for(language, *attribute)) : std::nullopt;
}

void delete_attribute(HandleKind kind, void* handle, int keyval) {
  checked_keyval(kind, keyval);
  if (Attribute* attribute = find_attribute(handle, keyval)) {
    erase_attribute(kind, handle, *attribute);
  }
}

void copy_attributes(HandleKind kind, void* from, void* to) {
  if (newest_attribute(from) == nullptr) {
    return;
  }
  // A callback may change the list.
  std::vector<int> keys;
  for (const Attribute& attribute : notes(from).attributes) {
    keys.push_back(attribute.keyval);
  }
  for (const int keyval : keys) {
    Attribute* attribute = find_attribute(from, keyval);
    const int code = attribute != nullptr ? run_copy_callback(kind, from, to, *attribute) : 0;
    if (code == MPI_SUCCESS) {
      continue;
    }
    while (Attribute* copy = newest_attribute(to)) {
      const int copied_keyval = copy->keyval;
      run_delete_callback(kind, to, *copy);
      detach(to, copied_keyval);
    }
    throw callback_error("copy", keyval, code);
  }
}

void delete_attributes(HandleKind kind, void* handle) {
  while (Attribute* attribute = newest_attribute(handle)) {
    erase_attribute(kind, handle, *attribute);
  }
}

}  // namespace mupi::shim
