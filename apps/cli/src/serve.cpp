#include <fmt/format.h>

#include <chrono>
#include <cstdio>
#include <thread>

#include "espalier/dashboard/server.hpp"
#include "espalier/experiments/campaign.hpp"
#include "espalier/experiments/simulate.hpp"
#include "espalier/results/store.hpp"
#include "platform/interrupt.hpp"
#include "report.hpp"
#include "spec_flags.hpp"

namespace espalier::cli {
namespace {

constexpr const char* kServedArgument = "SPEC|DIR";

void refuse_flags(const Arguments& arguments, std::initializer_list<const char*> flags,
                  std::string_view needed) {
  for (const char* flag : flags) {
    if (arguments.has(flag)) throw experiments::BadInput(fmt::format("{} needs {}", flag, needed));
  }
}

dashboard::Subject subject_of(Arguments arguments) {
  std::filesystem::path path = arguments.text(kServedArgument).value_or("");
  dashboard::Subject subject{.threads = thread_count(arguments)};
  if (is_directory(path) && results::holds_campaign(path)) {
    refuse_flags(arguments, {"--run", "--out", "--seed", "--set", "--engine"},
                 "a spec, not a campaign's folder");
    subject.campaign_folder = path;
    return subject;
  }
  if (is_directory(path)) {
    if (!exists(experiments::spec_as_run(path))) {
      throw experiments::BadInput(
          fmt::format("{} has neither campaign.sqlite nor spec.json; give a spec, or a folder that "
                      "`run` or `simulate` wrote",
                      path.string()));
    }
    path = experiments::spec_as_run(path);
  }
  arguments.given[spec_argument().name] = {path.string()};
  const auto& spec = subject.spec.emplace(load_spec(arguments));
  if (!spec.search().empty()) {
    subject.campaign_folder = out_folder(arguments, spec);
  } else if (spec.kind() != experiments::Spec::Kind::network) {
    throw experiments::BadInput(
        path.string() + " has no `network` to steer and no `search` to follow; add one of them");
  } else {
    refuse_flags(arguments, {"--run", "--out"}, "a spec with `search`");
  }
  return subject;
}

/// Returns whether it was interrupted.
bool run_served_campaign(const experiments::Spec& spec, const std::filesystem::path& folder,
                         int threads, const platform::Interrupt& interrupt) {
  const auto optimizee = experiments::make_optimizee(spec);
  const auto evaluator = experiments::make_thread_evaluator(*optimizee, threads);
  const auto result = experiments::run_campaign(
      spec, *evaluator,
      {.folder = folder, .cancel = &interrupt.flag(), .on_note = [](const std::string& note) {
         fmt::print(stderr, "{}\n", note);
       }});
  write_closing_report(folder);
  fmt::print(stderr, "{}{}\n", experiments::describe_summary(result.summary), result.reason);
  return result.status == experiments::CampaignResult::Status::interrupted;
}

int serve(const Arguments& arguments) {
  const auto port = static_cast<int>(arguments.whole_number("--port", 0, 65535).value_or(0));
  const auto subject = subject_of(arguments);
  const dashboard::Server server(subject, port);
  const platform::Interrupt interrupt;
  fmt::print("{}\n", server.url());
  std::fflush(stdout);
  fmt::print(stderr, "Open that address in a browser. Ctrl-C stops the server.\n");
  if (arguments.has("--run") && subject.spec && subject.campaign_folder &&
      run_served_campaign(*subject.spec, *subject.campaign_folder, subject.threads, interrupt)) {
    fmt::print(stderr, "Interrupted. To resume the campaign, run the same command again.\n");
  }
  while (!interrupt.happened()) std::this_thread::sleep_for(std::chrono::milliseconds(50));
  return kExitInterrupted;
}

}  // namespace

Command serve_command() {
  return {"serve",
          "Steer a simulation or follow a campaign in the browser; prints the URL",
          {{kServedArgument, "", "A spec, or a folder that run or simulate wrote"},
           {"--port", "N", "On 127.0.0.1. The default, 0, picks a free one"},
           {"--run", "", "Also run the spec's campaign, or resume it"},
           {"--out", "DIR", "The folder of the spec's campaign, in place of runs/NAME"},
           seed_flag(),
           set_flag(),
           engine_flag(),
           threads_flag()},
          {"espalier serve network.json", "espalier serve search.json --run",
           "espalier serve runs/search --port 8080"},
          serve};
}

}  // namespace espalier::cli
