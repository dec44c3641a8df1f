// A campaign's folder, which this process or another may be writing. Any thread may ask.
#pragma once

#include <chrono>
#include <mutex>
#include <optional>

#include "espalier/experiments/page_data.hpp"
#include "watched_run.hpp"

namespace espalier::dashboard {

class FollowedCampaign {
 public:
  explicit FollowedCampaign(std::filesystem::path folder) : folder_(std::move(folder)) {}

  /// `{"version", "campaign"}`, without the campaign if the caller has that version. It is null
  /// until the folder holds one. However often this is called, the store is read only so often that
  /// the campaign loses a fiftieth of its time at most.
  std::string text(const std::string& known_version);

  // These throw a Refusal while there is no campaign.
  experiments::Spec spec();
  /// That row of evaluations.csv, as a simulation.
  Beginning replay(int generation, int individual, int task);

 private:
  using Clock = std::chrono::steady_clock;

  bool open();
  const results::StoreReader& store();
  void refresh();

  std::filesystem::path folder_;
  std::mutex mutex_;
  std::optional<experiments::CampaignPage> page_;
  std::pair<std::uint64_t, std::uint64_t> opened_file_;
  std::string version_ = "none", campaign_text_ = "null";
  Clock::time_point next_refresh_;
};

}  // namespace espalier::dashboard
