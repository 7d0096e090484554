# A script that writes OUTPUT, which defines protobind::internal::FUNCTION() as the bytes of INPUT.

file(READ ${INPUT} hex HEX)
string(REPEAT ".." 32 line)
string(REGEX REPLACE "${line}" "\\0\"\n\"" hex "${hex}")
string(REGEX REPLACE "[0-9a-f][0-9a-f]" "\\\\x\\0" escaped "${hex}")
file(WRITE ${OUTPUT} "#include \"absl/strings/string_view.h\"
namespace protobind::internal { absl::string_view ${FUNCTION}() {
static constexpr char kBytes[] =
\"${escaped}\";
return {kBytes, sizeof kBytes - 1}; } }
")
