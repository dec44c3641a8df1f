// A network's campaign keeps copies of its spec's files, so that its folder can be moved alone. A
// command's files stay where they are, since a program may need others that nobody has named.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "espalier/experiments/spec.hpp"
#include "espalier/results/store.hpp"

namespace espalier::experiments::campaign {

/// Makes the copies that the campaign's folder lacks. Returns their places, for
/// Rewrite::moved_files. Throws results::WriteError.
std::map<std::filesystem::path, std::string> keep_inputs(const Spec& spec,
                                                         const std::filesystem::path& folder);

/// One line for each of the spec's files whose content is not the stored one.
std::vector<std::string> changed_files(const Spec& spec, const results::CampaignInfo& info);

/// The spec of a simulation's folder. The first release kept no copies in a campaign's best/ and
/// test/N, so where such a campaign was moved, the spec comes from its store. Throws BadInput.
Spec load_spec_as_run(const std::filesystem::path& folder);

}  // namespace espalier::experiments::campaign
