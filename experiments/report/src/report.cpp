#include "espalier/experiments/report.hpp"

#include <fmt/format.h>

#include <array>
#include <fstream>
#include <nlohmann/json.hpp>

#include "campaign/kept_inputs.hpp"
#include "espalier/experiments/page_data.hpp"
#include "espalier/experiments/stored_campaign.hpp"
#include "run/output_folder.hpp"
#include "simulation_page.hpp"
#include "stability_map.hpp"

namespace espalier::experiments {
namespace reporting {
namespace {

void refuse_foreign_file(const std::filesystem::path& file) {
  if (!exists(file)) return;
  std::string start(400, '\0');
  if (is_regular_file(file)) std::ifstream(file).read(start.data(), std::ssize(start));
  if (start.find(R"(name="generator" content="Espalier")") != std::string::npos) return;
  if (is_regular_file(file) && is_empty(file)) return;
  throw BadInput(
      fmt::format("{} is in the way, and is no report of Espalier's; move it, or write "
                  "the report elsewhere with `espalier report DIR --out FILE`",
                  file.string()));
}

[[noreturn]] void refuse_folder(const std::filesystem::path& folder) {
  if (holds_simulation(folder)) {
    throw BadInput(
        fmt::format("{} holds a simulation; only campaigns can be compared", folder.string()));
  }
  throw BadInput(fmt::format(
      "{} {}; give a folder that `run` or `simulate` wrote", folder.string(),
      is_directory(folder) ? "has neither campaign.sqlite nor trace.csv" : "is not a folder"));
}

/// Unasked, a finished campaign that used the mean field gets the maps that are quick to make.
void add_campaign_maps(results::PageJson& page, const std::filesystem::path& folder,
                       std::span<const MappedVariable> mapped) {
  const bool used = page["engine"] == to_string(Engine::mean_field) ||
                    (page["screening"].is_object() && page["screening"]["misled"] == false);
  if (mapped.empty() && !(used && page["status"] == "ok")) return;
  const results::StoreReader store(folder);
  std::optional<Spec> spec;
  try {
    spec = stored_spec(store);
  } catch (const BadInput&) {
    if (mapped.empty()) return;  // The page says so already.
    throw;
  }
  const auto winner = best_point(store);
  const auto quick = mapped.empty() ? quick_to_map(*spec) : std::vector<MappedVariable>();
  page["maps"] =
      stability_maps(*spec, {winner.begin(), winner.end()}, mapped.empty() ? quick : mapped);
}

results::PageJson report_data(std::span<const std::filesystem::path> folders,
                              std::span<const MappedVariable> mapped) {
  if (folders.size() == 1 && !results::holds_campaign(folders[0]) && holds_simulation(folders[0])) {
    auto page = simulation_json(folders[0], 1, true);
    if (!mapped.empty())
      page["maps"] = stability_maps(campaign::load_spec_as_run(folders[0]), {}, mapped);
    return {{"simulation", std::move(page)}};
  }
  results::PageJson::array_t campaigns;
  for (const auto& folder : folders) {
    if (!results::holds_campaign(folder)) refuse_folder(folder);
    campaigns.push_back(CampaignPage(folder, 1.0 / folders.size()).json());
  }
  if (folders.size() == 1) add_campaign_maps(campaigns[0], folders[0], mapped);
  return {{"campaigns", std::move(campaigns)}};
}

void write_mapped_report(std::span<const std::filesystem::path> folders,
                         const std::filesystem::path& file,
                         std::span<const MappedVariable> mapped) {
  if (folders.empty()) throw BadInput("a report needs at least one folder");
  results::PageJson data;
  try {
    data = report_data(folders, mapped);
  } catch (const results::PageJson::exception& error) {
    throw BadInput(fmt::format("the summary in {} is damaged: {}; run its spec again",
                               folders[0].string(), error.what()));
  }
  refuse_foreign_file(file);
  results::write_report_page(file, data);
}

}  // namespace
}  // namespace reporting

std::filesystem::path report_path(const std::filesystem::path& folder) {
  return folder / simulating::kReportFile;
}

void write_report(const std::filesystem::path& folder) {
  write_report(std::array{folder}, report_path(folder));
}

void write_report(std::span<const std::filesystem::path> folders,
                  const std::filesystem::path& file) {
  reporting::write_mapped_report(folders, file, {});
}

void write_report(const std::filesystem::path& folder, const std::filesystem::path& file,
                  std::span<const MappedVariable> mapped) {
  reporting::write_mapped_report(std::array{folder}, file, mapped);
}

}  // namespace espalier::experiments
