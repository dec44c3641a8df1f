#include "report.hpp"

#include <fmt/format.h>

#include "command.hpp"
#include "espalier/experiments/report.hpp"
#include "spec_flags.hpp"

namespace espalier::cli {
namespace {

int write_wanted_report(const Arguments& arguments) {
  const auto names = arguments.texts("DIR");
  const std::vector<std::filesystem::path> folders(names.begin(), names.end());
  const std::filesystem::path file = arguments.text("--out").value_or(
      folders.size() == 1 ? experiments::report_path(folders[0]).string() : "comparison.html");
  std::vector<experiments::MappedVariable> mapped;
  for (const auto& text : arguments.texts("--map")) {
    mapped.push_back({text});
    if (text.find('=') == std::string::npos) continue;
    const auto range = parse_range("--map", text);
    mapped.back() = {range.name, std::pair(range.min, range.max)};
  }
  if (mapped.empty()) {
    experiments::write_report(folders, file);
  } else if (folders.size() == 1) {
    experiments::write_report(folders[0], file, mapped);
  } else {
    throw experiments::BadInput("--map needs a single folder");
  }
  fmt::print("{}\n", file.string());
  return kExitDone;
}

}  // namespace

std::optional<std::filesystem::path> write_closing_report(const std::filesystem::path& folder) {
  try {
    experiments::write_report(folder);
    return experiments::report_path(folder);
  } catch (const experiments::BadInput& error) {
    print_warning(fmt::format("there is no report: {}", error.what()));
    return std::nullopt;
  }
}

Command report_command() {
  return {"report",
          "Write a run's report again, or compare several campaigns in one",
          {{"DIR", "", "A folder that run or simulate wrote, finished or not", true},
           {"--out", "FILE", "In place of DIR/report.html, or of comparison.html for several"},
           {"--map", "NAME[=MIN:MAX]",
            "Maps where growth is stable over each pair of these variables", true}},
          {"espalier report runs/search", "espalier report runs/cma runs/swarm --out methods.html",
           "espalier report runs/cortex --map nu_e --map nu_i=0.01:0.2"},
          write_wanted_report};
}

}  // namespace espalier::cli
