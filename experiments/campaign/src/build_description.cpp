#include "espalier/experiments/campaign.hpp"

namespace espalier::experiments {

std::string build_description() {
#ifdef __clang__
  return "espalier " ESPALIER_VERSION ", " __VERSION__;
#else
  return "espalier " ESPALIER_VERSION ", GCC " __VERSION__;
#endif
}

bool is_first_release(const std::string& build) { return build.starts_with("espalier 0.1."); }

}  // namespace espalier::experiments
