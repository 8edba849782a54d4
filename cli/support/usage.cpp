#include "cli/support/usage.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>
#include <fmt/core.h>

#include <utility>

namespace mupi::cli {
namespace {

// A line that starts with a dot or an apostrophe would be a request.
std::string roff(const std::string& text) {
  return "\\&" + absl::StrReplaceAll(text, {{"\\", "\\e"},
                                            {"-", "\\-"},
                                            {"'", "\\(aq"},
                                            {"\n", "\n\\&"},
                                            {"µ", "\\[mc]"},
                                            {"λ", "\\[*l]"}});
}

}  // namespace

std::string manual_page(const Usage& usage) {
  const std::string name = absl::StrReplaceAll(usage.command, {{" ", "-"}});
  std::string summary = usage.description.substr(0, usage.description.find_first_of(".\n"));
  summary.front() = absl::ascii_tolower(summary.front());
  std::string page = fmt::format(".TH {} 1 \"\" \"mupi {}\"\n.SH NAME\n{} \\- {}\n",
                                 absl::AsciiStrToUpper(name), MUPI_VERSION, name, summary);
  page += fmt::format(".SH SYNOPSIS\n.B {}\n{}\n.SH DESCRIPTION\n{}\n", usage.command,
                      roff(usage.synopsis), roff(usage.description));
  if (!usage.remark.empty()) {
    page += fmt::format(".PP\n{}\n", roff(usage.remark));
  }
  std::string group;
  for (const Usage::Item& item : usage.items) {
    if (std::exchange(group, item.group) != item.group) {
      page += fmt::format(".SH {}\n", absl::AsciiStrToUpper(group));
    }
    page += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n", roff(absl::StrJoin(item.names, ", ")),
                        roff(item.value_name), roff(item.help));
  }
  return page + fmt::format(
                    ".SH EXAMPLES\n.nf\n{}\n.fi\n.SH SEE ALSO\n.BR {} (1),\nand the manual in "
                    "share/doc/mupi.\n",
                    roff(absl::StrJoin(usage.examples, "\n")),
                    name == "mupirun" ? "mupi" : "mupirun");
}

std::string completions(const Usage& usage) {
  std::string lines;
  for (const Usage::Item& item : usage.items) {
    const bool has_choices = item.value_name.find('|') != std::string::npos;
    for (const std::string& name : item.names) {
      lines += name +
               (has_choices ? ' ' + absl::StrReplaceAll(item.value_name, {{"|", " "}}) : "") + '\n';
    }
  }
  return lines;
}

bool answer_with_usage(const Words& arguments, const Usage& usage) {
  if (arguments != Words{manual_option} && arguments != Words{completions_option}) {
    return false;
  }
  fmt::print("{}", arguments.front() == manual_option ? manual_page(usage) : completions(usage));
  return true;
}

}  // namespace mupi::cli
