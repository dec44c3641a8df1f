#include "spec_flags.hpp"

#include <fmt/format.h>

#include <cstdio>

#include "espalier/experiments/cores.hpp"
#include "espalier/results/store.hpp"

namespace espalier::cli {

Flag spec_argument() { return {"SPEC", "FILE", "The spec, in JSON"}; }
Flag campaign_argument() { return {"DIR", "DIR", "The folder that `espalier run` wrote"}; }
Flag out_flag() { return {"--out", "DIR", "Where the results go (default: runs/NAME)"}; }
Flag seed_flag() { return {"--seed", "N", "In place of the spec's seed"}; }
Flag set_flag() {
  return {"--set", "NAME=VALUE", "In place of a variable's value; may be repeated", true};
}
Flag engine_flag() { return {"--engine", "NAME", "spiking or mean_field, in place of the spec's"}; }
Flag threads_flag() {
  return {"--threads", "N", "Default: the cores that this process may use. Results are the same"};
}

experiments::Spec load_spec(const Arguments& arguments, bool warn) {
  auto spec = experiments::Spec::load(
      arguments.texts("SPEC").at(0),
      experiments::parse_overrides(arguments.text("--seed"), arguments.texts("--set"),
                                   arguments.text("--generations"), arguments.text("--engine")));
  if (warn) {
    for (const auto& warning : spec.warnings()) print_warning(warning);
  }
  return spec;
}

std::filesystem::path out_folder(const Arguments& arguments, const experiments::Spec& spec) {
  const auto given = arguments.text("--out");
  if (given) return *given;
  // A prediction must not replace the spiking run that took minutes.
  const bool predicted = spec.overrides().engine == experiments::Engine::mean_field;
  return std::filesystem::path("runs") / (spec.folder_name() + (predicted ? "-mean-field" : ""));
}

std::filesystem::path simulation_folder(const Arguments& arguments, const experiments::Spec& spec) {
  auto folder = out_folder(arguments, spec);
  if (!arguments.has("--out") && results::holds_campaign(folder)) folder += "-simulation";
  return folder;
}

int thread_count(const Arguments& arguments) {
  const auto given = arguments.whole_number("--threads", 1, experiments::kMostThreads);
  return given ? static_cast<int>(*given) : experiments::usable_cores();
}

experiments::VariedRange parse_range(std::string_view flag, const std::string& text) {
  const auto equals = text.rfind('='), colon = text.rfind(':');
  const bool formed = equals != std::string::npos && colon != std::string::npos && equals < colon;
  const auto min =
      formed ? parse_number(text.substr(equals + 1, colon - equals - 1)) : std::nullopt;
  const auto max = formed ? parse_number(text.substr(colon + 1)) : std::nullopt;
  if (!min || !max) {
    throw std::invalid_argument(
        fmt::format("{}: found \"{}\"; expected NAME=MIN:MAX, such as target_e=3:8", flag, text));
  }
  return {text.substr(0, equals), *min, *max};
}

void print_warning(const std::string& text) { std::fprintf(stderr, "warning: %s\n", text.c_str()); }

}  // namespace espalier::cli
