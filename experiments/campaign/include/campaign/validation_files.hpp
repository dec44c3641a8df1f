// The files in which the command and Python leave a winner's runs on fresh seeds.
#pragma once

#include "espalier/experiments/stored_campaign.hpp"

namespace espalier::experiments::campaign {

struct ValidationFiles {
  /// Make it before the runs, as it throws BadInput if a file of the user's is in the way.
  explicit ValidationFiles(const std::filesystem::path& folder)
      : runs(folder / "robustness.csv"), summary(folder / "robustness.json") {
    check_validation_file(runs);
    check_validation_file(summary);
  }

  void write(const NamedNumbers& point, const std::vector<results::Evaluation>& rows,
             Engine engine) const {
    write_validation(runs, rows);
    write_validation_summary(summary, point, rows, engine);
  }

  std::filesystem::path runs, summary;
};

}  // namespace espalier::experiments::campaign
