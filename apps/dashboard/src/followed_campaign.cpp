#include "followed_campaign.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "beginnings.hpp"
#include "espalier/experiments/stored_campaign.hpp"
#include "message.hpp"
#include "platform/files.hpp"

namespace espalier::dashboard {

/// The folder may have been removed since, and another campaign begun in its place.
bool FollowedCampaign::open() {
  const auto identity = platform::file_identity(results::store_path(folder_));
  if (identity != opened_file_) page_.reset();
  if (identity && !page_) page_.emplace(folder_);
  if (identity) opened_file_ = *identity;
  return identity.has_value();
}

const results::StoreReader& FollowedCampaign::store() {
  if (!open()) throw Refusal(kConflict, folder_.string() + " holds no campaign yet");
  return page_->store();
}

void FollowedCampaign::refresh() {
  constexpr int kRunningPerReading = 50;
  const auto began = Clock::now();
  if (began < next_refresh_) return;
  const bool first = !page_;
  const auto version =
      open() ? fmt::format("v{}-{}", opened_file_.second, page_->version()) : "none";
  if (version != version_) campaign_text_ = page_ ? results::page_text(page_->json()) : "null";
  version_ = version;
  // The first reading has all of the past to catch up on, which says nothing of the next.
  if (!first) next_refresh_ = began + kRunningPerReading * (Clock::now() - began);
}

std::string FollowedCampaign::text(const std::string& known_version) {
  const std::lock_guard lock(mutex_);
  refresh();
  if (known_version == version_) return fmt::format(R"({{"version":"{}"}})", version_);
  return fmt::format(R"({{"version":"{}","campaign":{}}})", version_, campaign_text_);
}

experiments::Spec FollowedCampaign::spec() {
  const std::lock_guard lock(mutex_);
  return experiments::stored_spec(store());
}

Beginning FollowedCampaign::replay(int generation, int individual, int task) {
  const std::lock_guard lock(mutex_);
  const auto label =
      fmt::format("generation {}, individual {}, task {}", generation, individual, task);
  for (const auto& row : store().evaluations(results::Phase::search, generation, generation + 1)) {
    if (row.individual != individual || row.task != task) continue;
    return {spec_at(experiments::stored_spec(store()), {row.variables.begin(), row.variables.end()},
                    row.seed),
            label};
  }
  throw Refusal(kNotFound, "the campaign has no evaluation of " + label);
}

}  // namespace espalier::dashboard
