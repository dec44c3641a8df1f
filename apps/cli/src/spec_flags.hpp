// The flags that the commands on a spec share.
#pragma once

#include <filesystem>
#include <string>

#include "command.hpp"
#include "espalier/experiments/spec.hpp"

namespace espalier::cli {

Flag spec_argument();      ///< SPEC
Flag campaign_argument();  ///< DIR
Flag out_flag();
Flag seed_flag();
Flag set_flag();
Flag engine_flag();
Flag threads_flag();

/// Reads SPEC with --seed, --set, --generations and --engine, and prints its warnings.
experiments::Spec load_spec(const Arguments& arguments, bool warn = true);
/// --out, or else runs/NAME, with -mean-field where --engine asks for that.
std::filesystem::path out_folder(const Arguments& arguments, const experiments::Spec& spec);
/// The same, but runs/NAME-simulation where runs/NAME is a campaign's, as it is for best.json.
std::filesystem::path simulation_folder(const Arguments& arguments, const experiments::Spec& spec);
/// --threads, or else the cores that this process may use.
int thread_count(const Arguments& arguments);

/// NAME=MIN:MAX, as the value of that flag.
experiments::VariedRange parse_range(std::string_view flag, const std::string& text);

void print_warning(const std::string& text);

}  // namespace espalier::cli
