#include "run/output_folder.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <fstream>

#include "espalier/experiments/spec_error.hpp"
#include "espalier/results/output_file.hpp"
#include "platform/files.hpp"

namespace espalier::experiments::simulating {

bool is_same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  std::error_code missing;
  return std::filesystem::equivalent(a, b, missing);
}

OutputFolder::OutputFolder(std::filesystem::path path, const std::string& command)
    : path_(std::move(path)), list_path_(path_ / (".espalier-" + command)) {
  std::error_code error;
  std::filesystem::create_directories(path_, error);
  if (!error)
    error = {platform::open_file(list_path_, platform::Opening::keep, list_),
             std::generic_category()};
  if (error) {
    const auto message =
        fmt::format("cannot write to the folder \"{}\": {}; choose another with --out",
                    path_.string(), error.message());
    if (error == std::errc::no_space_on_device) throw results::WriteError(message);
    throw BadInput(message);
  }
  // Any other failure means a file system without locks, which is no reason to refuse it.
  if (platform::try_lock(list_) == EAGAIN) {
    platform::close_file(list_);
    throw BadInput(
        fmt::format("another process is writing to {}; wait for it, or choose another "
                    "folder with --out",
                    path_.string()));
  }
  std::ifstream list(list_path_);
  for (std::string name; std::getline(list, name);) {
    // What is listed gets deleted, so a damaged list must not reach outside the folder.
    const std::string inputs = std::string(kInputsFolder) + "/";
    const std::string base = name.substr(name.starts_with(inputs) ? inputs.size() : 0);
    if (base.find_first_not_of('.') != std::string::npos && base.find('/') == std::string::npos) {
      own_.insert(name);
    }
  }
}

OutputFolder::~OutputFolder() {
  // A refused command leaves no trace in someone else's folder.
  if (std::error_code ignored; file_size(list_path_, ignored) == 0) remove(list_path_, ignored);
  platform::close_file(list_);
}

bool OutputFolder::is_foreign(const std::string& name) const {
  std::error_code ignored;
  return !own_.contains(name) &&
         std::filesystem::exists(std::filesystem::symlink_status(path_ / name, ignored));
}

bool OutputFolder::is_own(const std::string& name) const {
  std::error_code ignored;
  return own_.contains(name) && std::filesystem::exists(path_ / name, ignored);
}

std::filesystem::path OutputFolder::set_aside(const std::string& name) {
  const auto file = path_ / name;
  for (int n = 1;; ++n) {
    auto kept =
        path_ / fmt::format("{}-kept-{}{}", file.stem().string(), n, file.extension().string());
    if (exists(symlink_status(kept))) continue;
    std::filesystem::rename(file, kept);
    return kept;
  }
}

void OutputFolder::check_free(const FileNames& names,
                              const std::vector<std::filesystem::path>& inputs) const {
  for (const auto& name : names) {
    if (!is_foreign(name)) continue;
    throw BadInput(
        fmt::format("{} is in the way, and this command did not make it; move it, or "
                    "choose another folder with --out",
                    (path_ / name).string()));
  }
  for (const auto& input : inputs) {
    for (const auto& name : own_) {
      if (!is_same_file(input, path_ / name)) continue;
      throw BadInput(
          fmt::format("the spec reads {}, which this run would replace; choose another "
                      "folder with --out",
                      (path_ / name).string()));
    }
  }
}

void OutputFolder::take_over(const FileNames& names, const FileNames& kept) {
  // The summary goes first, so that it never describes files that are gone.
  if (own_.contains(kSummaryFile)) std::filesystem::remove(path_ / kSummaryFile);
  std::erase_if(own_, [&](const std::string& name) {
    if (kept.contains(name)) return false;
    std::filesystem::remove(path_ / name);
    // This takes the subfolder away with its last file.
    if (std::error_code not_empty; name.find('/') != std::string::npos)
      remove(path_ / kInputsFolder, not_empty);
    return true;
  });
  for (const auto& entry : std::filesystem::directory_iterator(path_)) {
    const auto file = entry.path().filename().string();
    for (const auto& name : names) {
      if (results::is_unfinished_file(file) && file.starts_with("." + name)) {
        std::filesystem::remove(entry.path());
      }
    }
  }
  own_.insert(names.begin(), names.end());
  write_list();
}

/// In place, because a new file would not carry the lock.
void OutputFolder::write_list() {
  results::OutputFile list(list_path_, results::OutputFile::Mode::stream);
  for (const auto& name : own_) list.write(name + "\n");
  list.sync();
  list.close();
}

}  // namespace espalier::experiments::simulating
