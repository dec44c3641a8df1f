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
Flag threads_flag();

/// Reads SPEC with --seed, --set and --generations, and prints its warnings.
experiments::Spec load_spec(const Arguments& arguments, bool warn = true);
/// --out, or else runs/NAME.
std::filesystem::path out_folder(const Arguments& arguments, const experiments::Spec& spec);
/// The same, but runs/NAME-simulation where runs/NAME is a campaign's, as it is for best.json.
std::filesystem::path simulation_folder(const Arguments& arguments, const experiments::Spec& spec);
/// --threads, or else the cores that this process may use.
int thread_count(const Arguments& arguments);

void print_warning(const std::string& text);

}  // namespace espalier::cli
