#include "cli/record_source.h"

#include <unistd.h>

#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "protobind/text/internal/status_macros.h"

namespace protobind::cli {
namespace {

class ArgumentReader : public RecordReader {
 public:
  // Each argument has an "=".
  explicit ArgumentReader(const std::vector<std::string>& arguments) {
    for (const absl::string_view argument : arguments) {
      const absl::string_view key = argument.substr(0, argument.find('='));
      record_.pairs.Add(key, argument.substr(key.size() + 1));
      record_.origins.push_back({0, key, false});
    }
  }

  absl::StatusOr<const Record*> Next() override {
    return std::exchange(given_, true) ? nullptr : &record_;
  }

 private:
  Record record_;
  bool given_ = false;
};

absl::StatusOr<std::unique_ptr<RecordReader>> ReadArguments(const Flags& flags) {
  for (size_t i = 0; i < flags.arguments.size(); ++i) {
    // It is not quoted, since it may be the second half of a secret.
    if (flags.arguments[i].find('=') == std::string::npos) {
      return absl::InvalidArgumentError(
          absl::StrCat("argument ", i + 1,
                       " is not KEY=VALUE; a file goes after --input, and a value with "
                       "spaces needs quotes"));
    }
  }
  return std::make_unique<ArgumentReader>(flags.arguments);
}

absl::StatusOr<InputFormat> FormatOf(const Flags& flags) {
  // Each name of a format is one of its extensions.
  const std::optional<InputFormat> format =
      FormatOfFile(flags.format.empty() ? flags.input : "." + flags.format);
  if (format) return *format;
  return absl::InvalidArgumentError(
      absl::StrCat("the name of ", flags.input == "-" ? "standard input" : flags.input,
                   " does not tell its format; give --format csv, tsv, json, jsonl, properties, "
                   "env or query"));
}

absl::StatusOr<ReadOptions> ReadOptionsOf(const Flags& flags) {
  ReadOptions options;
  options.encoding = flags.encoding;
  options.heading_line = flags.heading_line;
  options.keep_apostrophes = flags.keep_apostrophes;
  options.onto_base = !flags.base.empty();
  options.env_prefix = flags.env_prefix.value_or("");
  options.max_record_bytes = flags.schema.limits.max_input_bytes;
  if (flags.delimiter == "tab" || flags.delimiter == "\\t") {
    options.delimiter = '\t';
  } else if (flags.delimiter.size() == 1) {
    options.delimiter = flags.delimiter[0];
  } else if (!flags.delimiter.empty()) {
    return absl::InvalidArgumentError("--delimiter takes one ASCII character, or \"tab\"");
  }
  return options;
}

// A flag that would do nothing shows a misunderstanding.
absl::Status CheckFlagsApply(const Flags& flags, const RecordSource& source) {
  if (!source.is_table() &&
      (!flags.delimiter.empty() || flags.heading_line > 0 || flags.keep_apostrophes)) {
    return absl::InvalidArgumentError(
        "--delimiter, --heading-line and --keep-apostrophes are for CSV and TSV");
  }
  if (flags.env_prefix && source.format != InputFormat::kEnv) {
    return absl::InvalidArgumentError("--env-prefix is for the environment and .env files");
  }
  if (flags.rejects.empty()) return absl::OkStatus();
  if (!source.is_stream()) return absl::InvalidArgumentError("--rejects is for CSV, TSV and JSON");
  if (flags.rejects == "-") {
    return absl::InvalidArgumentError(
        "--rejects needs a file; standard output has the valid records");
  }
  if (source.file->IsAt(flags.rejects)) {
    return absl::InvalidArgumentError("--rejects would overwrite the input; name another file");
  }
  const std::optional<InputFormat> named = FormatOfFile(flags.rejects);
  if (named && (named == InputFormat::kJson) == source.is_table()) {
    return absl::InvalidArgumentError(
        absl::StrCat("--rejects has the input's format; end its name in ",
                     source.is_table() ? ".csv" : ".jsonl"));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<RecordReader>> OpenReader(const Flags& flags,
                                                         const google::protobuf::Descriptor& type,
                                                         const RecordSource& source,
                                                         ReadOptions options) {
  if (!source.format) return ReadArguments(flags);
  options.format = *source.format;
  if (source.file != nullptr)
    return RecordReader::Open(source.file->AsSource(), type, std::move(options));
  if (flags.query) return RecordReader::Open(BytesOf(*flags.query), type, std::move(options));
  std::vector<std::string> entries;
  for (char** entry = environ; *entry != nullptr; ++entry) entries.emplace_back(*entry);
  return RecordReader::OpenEnvironment(entries, type, std::move(options));
}

}  // namespace

absl::StatusOr<RecordSource> OpenRecordSource(const Flags& flags,
                                              const google::protobuf::Descriptor& type,
                                              Console& console) {
  RecordSource source;
  if (!flags.input.empty()) {
    PROTOBIND_ASSIGN_OR_RETURN(source.file, InputFile::Open(flags.input, &console.out()));
    PROTOBIND_ASSIGN_OR_RETURN(source.format, FormatOf(flags));
    source.name = source.file->name();
  } else if (flags.query) {
    source.format = InputFormat::kQuery;
  } else if (flags.env_prefix) {
    source.format = InputFormat::kEnv;
  } else if (flags.arguments.empty() && flags.base != "-" && IsStandardInputRedirected()) {
    console.Warn({}, "the input is empty; to bind standard input, give --input -");
  }
  PROTOBIND_RETURN_IF_ERROR(CheckFlagsApply(flags, source));
  PROTOBIND_ASSIGN_OR_RETURN(ReadOptions options, ReadOptionsOf(flags));
  options.warn = [&console, name = source.name](int64_t line, absl::string_view message) {
    console.Warn({name, line}, message);
  };
  auto reader = OpenReader(flags, type, source, std::move(options));
  if (!reader.ok()) return InFile(source.name, reader.status());
  source.reader = *std::move(reader);
  return source;
}

}  // namespace protobind::cli
