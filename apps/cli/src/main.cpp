#include "espalier/cli/main.hpp"

#include <cstdio>
#include <stdexcept>

#include "command.hpp"
#include "espalier/experiments/campaign.hpp"

namespace espalier::cli {

int main(const std::vector<std::string>& words) {
  int status = kExitFailure;
  try {
    status = parse_and_run(all_commands(), words, experiments::build_description());
  } catch (const experiments::Interrupted&) {
    std::fputs("Interrupted.\n", stderr);
    status = kExitInterrupted;
  } catch (const experiments::BadInput& error) {
    // Each line begins with its place, which editors can follow.
    std::fprintf(stderr, "%s\n", error.what());
    status = kExitBadInput;
  } catch (const std::invalid_argument& error) {
    std::fprintf(stderr, "espalier: %s\n", error.what());
    status = kExitBadInput;
  } catch (const std::bad_alloc&) {
    std::fputs("espalier: out of memory; use a smaller network, or fewer --threads\n", stderr);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "espalier: %s\n", error.what());
  }
  std::fflush(stdout);
  return status;
}

}  // namespace espalier::cli
