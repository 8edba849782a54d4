// Printed lines that wait for their turn, in order of time and then rank. Past a limit they go to a
// temporary file as sorted runs, so memory stays bounded however far a rank prints ahead.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "engine/event.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi {

enum class Stream : std::uint8_t {
  output,
  error,
  cutoff,  // No text: a fault ended the run here, and later lines never happened.
};

struct Line {
  Time time;
  Rank rank = 0;
  Stream stream = Stream::output;
  std::string text;
};

void encode_line(const Line& line, std::string& bytes);
// Reads a line from the front of the bytes, and drops it from them.
Line decode_line(engine::Bytes& bytes);

class LineQueue {
 public:
  explicit LineQueue(std::size_t memory_limit = std::size_t{8} << 20);
  LineQueue(const LineQueue&) = delete;
  LineQueue& operator=(const LineQueue&) = delete;
  ~LineQueue();

  // Lines of one time and rank come out in the order in which they went in.
  void push(Line line);
  Line pop();
  [[nodiscard]] bool empty() const { return heap_.empty(); }
  [[nodiscard]] const Line& front() const { return heap_.front().line; }
  [[nodiscard]] std::size_t bytes_in_memory() const { return bytes_; }

 private:
  struct Run {
    std::uint64_t next;  // The part of the file that has not been read.
    std::uint64_t end;
    std::string buffer;
    std::size_t used = 0;
  };
  struct Entry {
    Line line;
    std::uint64_t sequence;
    std::unique_ptr<Run> rest;  // Set if the line is the head of a run.
  };

  static bool later(const Entry& a, const Entry& b);
  void insert(Entry entry);
  void spill();
  bool append_to_file(const std::string& bytes);
  void advance(std::unique_ptr<Run> run, std::uint64_t sequence);
  engine::Bytes peek(Run& run, std::size_t bytes) const;

  std::vector<Entry> heap_;
  std::uint64_t sequence_ = 0;
  std::size_t bytes_ = 0;  // Of the entries that head no run.
  std::size_t memory_limit_;
  int file_ = -1;
  std::uint64_t file_end_ = 0;
  std::size_t runs_ = 0;
};

}  // namespace mupi
