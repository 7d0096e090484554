# The C++ tests and examples. In each folder of tests/ and examples/, the *_test.cc files make one
# test program, each *_fuzzer.cc makes a test that replays its seeds, and a file with a `main` makes a
# program. The other .cc files and the .proto files go into one library that all of them link.

include(../cmake/programs.cmake)
protobind_try(GTest::gmock_main GTest CONFIG)
if(NOT TARGET GTest::gmock_main)
  message(FATAL_ERROR "PROTOBIND_BUILD_TESTS is on, and needs GoogleTest with GoogleMock.")
endif()

# Not optimizing the tests' own code halves their compile time.
add_compile_options("$<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O0;-U_FORTIFY_SOURCE>")

set(support protobind_test_support)
protobind_support_library(${support} google/api/field_behavior.proto google/rpc/error_details.proto
  google/rpc/status.proto google/type/date.proto google/type/datetime.proto
  google/type/decimal.proto google/type/money.proto google/type/timeofday.proto)
target_link_libraries(${support} PUBLIC GTest::gmock)
target_precompile_headers(${support} PRIVATE ${common_headers} <gmock/gmock.h>)

protobind_glob(folders tests/*.cc examples/*.cc)
list(TRANSFORM folders REPLACE "/[^/]*$" "")
list(REMOVE_DUPLICATES folders)
# Those are projects of their own, which `make package-test` builds.
list(FILTER folders EXCLUDE REGEX "/tests/packaging(/[^/]*)?$")
if(NOT EXISTS ${protobind_well_known_dir}/google/protobuf/cpp_features.proto)
  list(FILTER folders EXCLUDE REGEX "/tests/editions$")
endif()

foreach(folder IN LISTS folders)
  file(RELATIVE_PATH place ${PROJECT_SOURCE_DIR} ${folder})
  cmake_path(GET place FILENAME topic)
  file(GLOB sources ${folder}/*.cc)
  protobind_mentions(needs_grpc "^#include \".*(grpc|guard\\.h|protobind/rpc/|service[/.])" ${sources})
  if(needs_grpc AND NOT build_service)
    message(STATUS "protobind: leaving out ${place}, which needs PROTOBIND_BUILD_SERVICE")
    continue()
  endif()
  protobind_add_schemas(${support} ${folder})

  set(tests "")
  foreach(source IN LISTS sources)
    cmake_path(GET source STEM name)
    protobind_mentions(has_main "^int main\\(" ${source})
    if(name MATCHES "_test$")
      list(APPEND tests ${source})
    elseif(name MATCHES "(.*)_fuzzer$")
      set(seeds ${folder}/seeds/${CMAKE_MATCH_1}.txt)
      protobind_program(${support} ${place}/${name} ${source})
      add_test(NAME ${place}/${name} COMMAND ${program} ${seeds} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    elseif(name STREQUAL "main")
      protobind_program(${support} ${place}/${topic} ${source})
    elseif(has_main AND NOT place STREQUAL "tests/fuzz")
      protobind_program(${support} ${place}/${name} ${source})
    else()
      target_sources(${support} PRIVATE ${source})
    endif()
  endforeach()
  if(tests)
    protobind_program(${support} ${place}/${topic}_test ${tests})
    # Before the library, which has the fuzzers' `main`.
    set_property(TARGET ${program} PROPERTY LINK_LIBRARIES GTest::gmock_main ${support})
    add_test(NAME ${place} COMMAND ${program} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  endif()
endforeach()
