// The readers of times measured on clusters. The figures are made up.
#include "cli/calibrate/rows.hpp"

#include <absl/strings/str_join.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "cli/support/failure.hpp"
#include "cli/support/text.hpp"

namespace mupi::cli {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

// As "operation nodes ranks bytes microseconds algorithm".
Words rows_in(const std::string& text, const std::string& name = "log") {
  Words rows;
  for (const MeasuredRow& row : parse_rows(text, name).value_or(MeasuredRows()).rows) {
    rows.push_back(fmt::format("{} {} {} {} {:g}{}{}", row.operation, row.nodes, row.ranks,
                               row.bytes, 1e6 * row.seconds, row.algorithm.empty() ? "" : " ",
                               row.algorithm));
  }
  return rows;
}

void expect_refusal(const std::string& text, const std::string& message) {
  EXPECT_THAT([&] { parse_rows(text, "log"); }, ThrowsMessage<Failure>(HasSubstr(message))) << text;
}

constexpr const char* operations_header = "operation,nodes,ranks,bytes,time (us),algorithm\n";

TEST(OperationTable, RowsAreSortedAndRepeatsGiveTheirMedian) {
  EXPECT_THAT(rows_in(std::string(operations_header) +
                      "pingpong,2,2,8,1.5,\nbcast,4,64,16,9,linear\nbcast,4,64,16,5\n"
                      "pingpong,2,2,8,90,\npingpong,2,2,8,1.75,\nbarrier,1,3,0,0.5,\n"),
              ElementsAre("barrier 1 3 0 0.5", "bcast 4 64 16 5", "bcast 4 64 16 9 linear",
                          "pingpong 2 2 8 1.75"));
}

TEST(OperationTable, MayBeSpelledAsASpreadsheetDoes) {
  EXPECT_THAT(rows_in("Our cluster\n\nTime (ms);# Nodes;Size (KiB);Collective;Processes\n"
                      "0,25;8;2;MPI_Allreduce;1.024\n"),
              ElementsAre("allreduce 8 1024 2048 250"));
}

TEST(OperationTable, APlainPingPongIsLeftToItsOwnReader) {
  for (const char* text : {"bytes,us\n1,2\n2,3\n", "benchmark,bytes,us\nsend,1,2\nsend,2,3\n",
                           "nodes,bytes,us\na-b,1,2\na-b,2,3\n"}) {
    EXPECT_FALSE(parse_rows(text, "log")) << text;
  }
}

TEST(OperationTable, MistakesAreRefusedWithTheirLine) {
  const std::string start = std::string(operations_header) + "bcast,1,2,8,1,\n";
  expect_refusal(start + "bacst,1,2,8,1,\n", "log:3: 'bacst' is not an operation");
  expect_refusal(start + "bcast,0,2,8,1,\n", "log:3: '0' is not a number of nodes");
  expect_refusal(start + "bcast,1,2.5,8,1,\n", "log:3: '2.5' is not a number of ranks");
  expect_refusal(start + "bcast,1,99999999999,8,1,\n", "from 1 to 16,777,216");
  expect_refusal(start + "bcast,4,2,8,1,\n", "log:3: 2 ranks cannot fill 4 nodes");
  expect_refusal(start + "pingpong,2,8,8,1,\n", "log:3: a pingpong has 2 ranks");
  expect_refusal(start + "stream,2,3,8,1,\n", "log:3: a stream has pairs");
  expect_refusal(start + "sendrecv,2,4,8,1,ring\n", "log:3: a sendrecv has no algorithm");
  expect_refusal(start + "bcast,1,2,8,0,\n", "log:3: the time '0' is not more than zero");
  expect_refusal("operation,ranks,bytes,us\nbcast,2,8,1\n", "log:1: this header names no column");
}

}  // namespace
}  // namespace mupi::cli
