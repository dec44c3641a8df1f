#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <map>
#include <string_view>

#include "command.hpp"
#include "espalier/experiments/shell_words.hpp"
#include "espalier/results/output_file.hpp"

namespace espalier::cli {
namespace {

constexpr const char* kDefaultExample = "demo";

struct ExampleFile {
  std::string_view path;  ///< From examples/.
  std::string_view content;
};

constexpr ExampleFile example_files[] = {
#include "example_files.inc"
};

/// An example is NAME.json or NAME/spec.json.
std::map<std::string, ExampleFile> examples_by_name() {
  std::map<std::string, ExampleFile> examples;
  for (const auto& file : example_files) {
    const std::filesystem::path path = file.path;
    if (!path.has_parent_path() && path.extension() == ".json") examples[path.stem()] = file;
    if (path.filename() == "spec.json") examples[path.parent_path()] = file;
  }
  return examples;
}

std::vector<std::string> example_names() {
  std::vector<std::string> names;
  for (const auto& example : examples_by_name()) names.push_back(example.first);
  return names;
}

std::pair<std::string, ExampleFile> chosen_example(const Arguments& arguments) {
  std::string name = arguments.text("--from").value_or(kDefaultExample);
  if (name.ends_with(".json")) name.resize(name.size() - 5);
  const auto examples = examples_by_name();
  if (!examples.contains(name)) refuse_unknown("example", name, example_names());
  return *examples.find(name);
}

/// Edits the text, so that the example's layout and comments stay.
std::string renamed_spec(std::string text, const std::string& name) {
  constexpr std::string_view kKey = R"("name": ")";
  std::string escaped;
  for (const char letter : name) {
    if (letter == '"' || letter == '\\') escaped += '\\';
    escaped += letter;
  }
  if (const auto place = text.find(kKey); place != std::string::npos) {
    const auto begin = place + kKey.size();
    text.replace(begin, text.find('"', begin) - begin, escaped);
  }
  return text;
}

bool file_holds(const std::filesystem::path& path, std::string_view content) {
  std::error_code ignored;
  if (file_size(path, ignored) != content.size()) return false;
  std::ifstream file(path, std::ios::binary);
  return std::equal(content.begin(), content.end(), std::istreambuf_iterator<char>(file));
}

using NewFiles = std::vector<std::pair<std::filesystem::path, std::string>>;

/// The files that the example names, unless an earlier `new` has put them in `folder`.
NewFiles files_named_by(const ExampleFile& example, const std::filesystem::path& folder) {
  NewFiles files;
  const auto home = std::filesystem::path(example.path).parent_path();
  for (const auto& file : example_files) {
    const auto name = std::filesystem::path(file.path).lexically_relative(home).string();
    const bool named = example.content.find('"' + name + '"') != std::string_view::npos;
    if (named && !file_holds(folder / name, file.content)) {
      files.emplace_back(folder / name, file.content);
    }
  }
  return files;
}

std::filesystem::path new_spec_path(const std::string& name) {
  std::filesystem::path path = name.ends_with(".json") ? name : name + ".json";
  const auto control = [](unsigned char letter) { return letter < ' '; };
  const auto stem = path.stem().string();
  if (stem.starts_with('.') || stem.size() > 200 ||
      std::any_of(name.begin(), name.end(), control)) {
    throw std::invalid_argument(fmt::format(
        "NAME: found \"{}\"; expected a short name for a file, such as my-search", name));
  }
  return path;
}

int write_new_spec(const Arguments& arguments) {
  const auto [example_name, example] = chosen_example(arguments);
  const auto path = new_spec_path(arguments.text("NAME").value_or(example_name));
  auto files = files_named_by(example, path.parent_path());
  files.emplace_back(path, renamed_spec(std::string(example.content), path.stem().string()));
  for (const auto& file : files) {
    if (std::error_code ignored; exists(symlink_status(file.first, ignored))) {
      throw std::invalid_argument(
          fmt::format("{} exists already. Nothing was written; choose another name or folder",
                      file.first.string()));
    }
  }
  for (const auto& [file, content] : files) {
    if (file.has_parent_path()) create_directories(file.parent_path());
    results::write_atomically(file, content);
    fmt::print("Wrote {}\n", file.string());
  }
  const bool campaign = example.content.find(R"("search":)") != std::string_view::npos;
  fmt::print("Next:\n  {}\n  {}\n", experiments::command_line({"check", path.string()}),
             experiments::command_line({campaign ? "run" : "simulate", path.string()}));
  return kExitDone;
}

}  // namespace

Command new_command() {
  std::string names;
  for (const auto& name : example_names()) names += "\n  " + name;
  return {"new",
          "Write a starting spec, as a copy of an example",
          {{.name = "NAME",
            .help = "The spec's name; it is written to NAME.json. Default: the example's",
            .optional = true},
           {"--from", "EXAMPLE", fmt::format("Default: {}. One of:{}", kDefaultExample, names)}},
          {"espalier new search", "espalier new models/mine --from command"},
          write_new_spec};
}

}  // namespace espalier::cli
