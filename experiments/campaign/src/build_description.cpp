#include "espalier/experiments/campaign.hpp"

namespace espalier::experiments {

std::string build_description() {
#ifdef __clang__
  return "espalier " ESPALIER_VERSION ", " __VERSION__;
#else
  return "espalier " ESPALIER_VERSION ", GCC " __VERSION__;
#endif
}

}  // namespace espalier::experiments
