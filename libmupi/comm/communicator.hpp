// A communicator as one object that all of a worker's member ranks share, and a rank's view of it.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>

#include "libmupi/comm/group.hpp"
#include "libmupi/support/mix.hpp"

namespace mupi {

class Communicator;
class Topology;
using CommunicatorPtr = std::shared_ptr<Communicator>;

// Names a communicator on all workers, whatever the partition, and is not used twice in a run.
// Its low two bits are zero: traffic that must not match the user's sets them.
using Context = std::uint64_t;

constexpr bool is_user_context(Context context) { return (context & 3) == 0; }

// A new context from another and a value that sets it apart. The top bit keeps it from those of
// the world and of each rank's self.
constexpr Context derive_context(Context parent, std::uint64_t distinction) {
  return (mix(parent, distinction) | (Context{1} << 63)) & ~Context{3};
}

// A rank's view of a communicator. It owns nothing.
struct Member {
  Communicator* communicator = nullptr;
  int rank = 0;  // In communicator->group().

  Communicator* operator->() const { return communicator; }
  // Among all who take part in the communicator's collectives: both groups, if it has two.
  [[nodiscard]] Member in_whole() const;
};

// The same with a share of the ownership. It is empty for MPI_COMM_NULL.
struct Membership {
  CommunicatorPtr communicator;
  int rank = 0;

  [[nodiscard]] Member member() const { return {communicator.get(), rank}; }
};

// Packets for a context may reach a worker before it has made the communicator, and after it has
// freed it. The two sides of an intercommunicator are two objects with one context.
class Communicator : public std::enable_shared_from_this<Communicator> {
 public:
  // The base of what another topic keeps with a communicator, once a worker.
  class Attachment {
   public:
    virtual ~Attachment() = default;
  };

  Communicator(Context context, GroupPtr group, std::shared_ptr<const Topology> topology = {});
  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;
  ~Communicator();
  // Both sides of an intercommunicator. The group that holds the lower world rank at its rank 0
  // comes first in both_sides().
  static std::pair<CommunicatorPtr, CommunicatorPtr> make_inter(Context context,
                                                                const GroupPtr& one,
                                                                const GroupPtr& other);

  [[nodiscard]] Context context() const { return context_; }
  [[nodiscard]] const Group& group() const { return *group_; }
  [[nodiscard]] int size() const { return group_->size(); }
  // Those whom a source or destination names: the remote group if there is one.
  [[nodiscard]] const Group& peers() const { return *peers_; }
  [[nodiscard]] bool is_inter() const { return both_sides_ != nullptr; }
  [[nodiscard]] const GroupPtr& shared_group() const { return group_; }
  [[nodiscard]] const GroupPtr& shared_peers() const { return peers_; }
  // Null if it has none.
  [[nodiscard]] const std::shared_ptr<const Topology>& topology() const { return topology_; }

  // For an intercommunicator: the member in a hidden intracommunicator of its own group, and in
  // one of both groups. The latter is one object for both sides.
  [[nodiscard]] Member own_side(int rank) const { return {own_side_.get(), rank}; }
  [[nodiscard]] Member both_sides(int rank) const {
    return {both_sides_.get(), (comes_first_ ? 0 : peers_->size()) + rank};
  }
  [[nodiscard]] bool comes_first() const { return comes_first_; }

  // Slots that start empty, and whose contents are destroyed before the rest of this object.
  std::unique_ptr<Attachment>& collective_state() { return collective_state_; }
  std::unique_ptr<Attachment>& subgroup_state() { return subgroup_state_; }

  // For reports: all that exist in this worker, and the name that a member last gave each.
  static const Communicator* newest() { return newest_; }
  [[nodiscard]] const Communicator* older() const { return older_; }
  [[nodiscard]] const std::string& label() const { return label_; }
  void set_label(std::string label) { label_ = std::move(label); }

 private:
  static inline Communicator* newest_ = nullptr;

  Context context_;
  GroupPtr group_;
  GroupPtr peers_;
  std::shared_ptr<const Topology> topology_;
  CommunicatorPtr own_side_;
  CommunicatorPtr both_sides_;
  bool comes_first_ = true;
  std::unique_ptr<Attachment> collective_state_;
  std::unique_ptr<Attachment> subgroup_state_;
  std::string label_;
  Communicator* newer_ = nullptr;
  Communicator* older_ = std::exchange(newest_, this);
};

inline Member Member::in_whole() const {
  return communicator->is_inter() ? communicator->both_sides(rank) : *this;
}

}  // namespace mupi
