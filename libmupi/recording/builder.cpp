#include "libmupi/recording/builder.hpp"

#include <utility>

#include "absl/hash/hash.h"

namespace mupi::recording {
namespace {

template <class T>
int place_in(std::vector<T>& table, std::map<T, int>& index, const T& entry) {
  const auto [found, is_new] = index.try_emplace(entry, static_cast<int>(table.size()));
  if (is_new) {
    table.push_back(entry);
  }
  return found->second;
}

template <class T, class Entry>
int place_by_hash(std::vector<T>& table, auto& index, Entry&& entry) {
  std::vector<int>& alike = index[absl::Hash<T>()(entry)];
  for (const int place : alike) {
    if (table[place] == entry) {
      return place;
    }
  }
  table.push_back(std::forward<Entry>(entry));
  return alike.emplace_back(static_cast<int>(table.size()) - 1);
}

template <class T>
int place_counted(std::vector<T>& table, auto& index, T entry, std::size_t& numbers) {
  const std::size_t entries = table.size();
  const int place = place_by_hash(table, index, std::move(entry));
  if (table.size() != entries) {
    table.back().shrink_to_fit();
    numbers += table.back().size();
  }
  return place;
}

}  // namespace

int Builder::add(const NamedSite& site) { return place_in(recording_.sites, sites_, site); }
int Builder::add(const Type& type) { return place_in(recording_.types, types_, type); }
int Builder::add_list(const List& list) { return place_by_hash(recording_.lists, lists_, list); }
int Builder::add(const Step& step) { return place_by_hash(recording_.steps, steps_, step); }

int Builder::add_sequence(Sequence sequence) {
  return place_counted(recording_.sequences, sequences_, std::move(sequence), numbers_);
}

int Builder::add_timing(Timing timing) {
  return place_counted(recording_.timings, timings_, std::move(timing), numbers_);
}

void Builder::add_rank(int sequence, int timing) {
  recording_.sequence_of_rank.push_back(sequence);
  recording_.timing_of_rank.push_back(timing);
}

Step Builder::adopt(const Recording& other, Step step) {
  step.site = add(other.sites[step.site]);
  for (std::size_t place = 0; place < step.values.size(); ++place) {
    const Role role = step.form->value_roles[place];
    int& value = step.values[place];
    if (role == Role::type) {
      value = add(other.types[value]);
    } else if (is_list(role) && value != none) {
      List list = other.lists[value];
      for (int& entry : role == Role::types ? std::span(list) : std::span<int>()) {
        entry = add(other.types[entry]);
      }
      value = add_list(list);
    }
  }
  return step;
}

void Builder::add_ranks(const Recording& other) {
  std::vector<int> steps(other.steps.size(), none);
  std::vector<int> sequences(other.sequences.size(), none);
  std::vector<int> timings(other.timings.size(), none);
  for (Rank rank = 0; rank < other.ranks(); ++rank) {
    int& sequence = sequences[other.sequence_of_rank[rank]];
    if (sequence == none) {
      Sequence own = other.sequence(rank);
      for (int& step : own) {
        if (steps[step] == none) {
          steps[step] = add(adopt(other, other.steps[step]));
        }
        step = steps[step];
      }
      sequence = add_sequence(std::move(own));
    }
    int& timing = timings[other.timing_of_rank[rank]];
    if (timing == none) {
      timing = add_timing(other.timing(rank));
    }
    add_rank(sequence, timing);
  }
  for (const Warning& warning : other.warnings) {
    add(Warning{warning.doubt, add(other.sites[warning.site])});
  }
}

Recording Builder::finish(Origin origin) && {
  recording_.origin = std::move(origin);
  recording_.warnings.assign(warnings_.begin(), warnings_.end());
  return std::move(recording_);
}

}  // namespace mupi::recording
