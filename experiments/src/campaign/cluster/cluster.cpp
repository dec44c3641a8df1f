// Joining and leaving the job, and the ranks that serve.
#include "espalier/experiments/cluster.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <cstdlib>

#include "campaign/cluster/lanes.hpp"
#include "campaign/cluster/transport.hpp"
#include "campaign/cluster/wire.hpp"
#include "campaign/luck.hpp"
#include "campaign/progress_meter.hpp"
#include "espalier/experiments/cores.hpp"

namespace espalier::experiments {
namespace {

/// As Open MPI, MPICH's family and srun tell it.
long launched_ranks() {
  const char* wish = std::getenv("ESPALIER_MPI");
  if (wish != nullptr && std::string_view(wish) == "off") return 1;
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* count = std::getenv(name)) return std::strtol(count, nullptr, 10);
  }
  return 1;
}

/// Beside the file that holds this code, which may be a Python extension, or in ../lib/espalier.
std::vector<std::filesystem::path> mpi_module_places() {
  static const char anchor = 0;
  std::vector<std::filesystem::path> places;
  std::error_code ignored;
  Dl_info holder{};
  if (dladdr(&anchor, &holder) != 0 && std::string_view(holder.dli_fname).ends_with(".so")) {
    places.push_back(std::filesystem::path(holder.dli_fname).parent_path());
  }
  const auto program = std::filesystem::read_symlink("/proc/self/exe", ignored);
  places.push_back(program.parent_path().parent_path() / "lib/espalier");
  return places;
}

std::unique_ptr<Transport> load_mpi_transport(long ranks) {
  std::string problem;
  for (const auto& place : mpi_module_places()) {
    // Open MPI's own plug-ins need its symbols to be global.
    void* module = dlopen((place / "espalier-mpi.so").c_str(), RTLD_NOW | RTLD_GLOBAL);
    void* entry = module != nullptr ? dlsym(module, "espalier_mpi_transport_1") : nullptr;
    if (entry != nullptr) {
      return std::unique_ptr<Transport>(
          reinterpret_cast<decltype(&espalier_mpi_transport_1)>(entry)());
    }
    if (problem.empty()) problem = dlerror();
  }
  throw std::runtime_error(fmt::format(
      "started as one of {} ranks, but the MPI module cannot be loaded ({}). Install MPI and build "
      "Espalier again, or set ESPALIER_MPI=off if each rank has a campaign of its own",
      ranks, problem));
}

/// Drops other messages. False if they did not all come in time.
template <class Awaited>
bool await_messages(Transport& transport, int count, double patience_s) {
  const campaign::Stopwatch clock;
  for (campaign::PollingPace pace; count > 0 && clock.seconds() < patience_s;) {
    const auto message = transport.receive();
    if (message && std::holds_alternative<Awaited>(wire::decode(message->bytes))) --count;
    std::this_thread::sleep_for(pace.next(message.has_value()));
  }
  return count == 0;
}

void serve_until_dismissed(Transport& transport, campaign::Lanes& lanes,
                           const std::atomic<bool>* cancel) {
  std::shared_ptr<const Race> race;
  campaign::PollingPace pace;
  for (bool busy = true; cancel == nullptr || !cancel->load();) {
    auto finished = lanes.collect(pace.next(busy));
    busy = !finished.empty();
    for (auto& each : finished) transport.send(0, wire::encode(std::move(each)));
    while (const auto message = transport.receive()) {
      busy = true;
      auto content = wire::decode(message->bytes);
      if (std::holds_alternative<wire::Dismissal>(content)) return;
      if (auto* next = std::get_if<Race>(&content)) {
        race = std::make_shared<const Race>(std::move(*next));
        continue;
      }
      const auto& job = std::get<wire::Job>(content);
      lanes.start(job.trial,
                  {campaign::to_variables(job.variables), job.seed, job.raced ? race : nullptr},
                  job.threads);
    }
  }
  throw Interrupted();
}

}  // namespace

std::unique_ptr<Cluster> Cluster::join() {
  const long ranks = launched_ranks();
  if (ranks <= 1) return nullptr;
  auto cluster = std::make_unique<Cluster>(load_mpi_transport(ranks));
  if (cluster->size() > 1) return cluster;
  throw std::runtime_error(fmt::format(
      "started as one of {} ranks, but MPI does not connect them. Use `srun --mpi=pmix`, or the "
      "mpirun of the MPI that Espalier was built with; or set ESPALIER_MPI=off if each rank has a "
      "campaign of its own",
      ranks));
}

Cluster::Cluster(std::unique_ptr<Transport> transport) : transport_(std::move(transport)) {}

Cluster::~Cluster() {
  // Where the parting fails, a rank has died. Leaving MPI unfinished makes the launcher end the
  // rest.
  try {
    if (rank() == 0) {
      for (int other = 1; other < size(); ++other) {
        transport_->send(other, wire::encode(wire::Dismissal{}));
      }
      if (!await_messages<wire::Goodbye>(*transport_, size() - 1, 30)) return;
    } else {
      if (!dismissed_ && !await_messages<wire::Dismissal>(*transport_, 1, 60)) return;
      transport_->send(0, wire::encode(wire::Goodbye{}));
    }
    transport_->finish();
  } catch (const std::exception&) {
    return;
  }
}

int Cluster::rank() const { return transport_->rank(); }
int Cluster::size() const { return transport_->size(); }
int Cluster::usable_cores() const {
  return experiments::usable_cores(transport_->ranks_sharing_cores());
}

void Cluster::serve(const Spec& spec, const Optimizee& optimizee, int threads,
                    const std::atomic<bool>* cancel) {
  transport_->send(0, wire::encode(wire::own_hello(spec, threads)));
  try {
    campaign::Lanes lanes(optimizee, threads);
    serve_until_dismissed(*transport_, lanes, cancel);
    dismissed_ = true;
  } catch (const Interrupted&) {
    transport_->send(0, wire::encode(wire::Trouble{.interrupted = true}));
  } catch (const std::exception& error) {
    decline(error.what());
  }
}

void Cluster::decline(const std::string& reason) {
  transport_->send(0, wire::encode(wire::Trouble{.reason = reason}));
}

}  // namespace espalier::experiments
