// The server's own reading of a request agrees with protobuf's.
#include "google/protobuf/util/message_differencer.h"
#include "protobind/v1/service.pb.h"
#include "service/log.h"
#include "service/request_parser.h"
#include "tests/fuzz/target.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using protobind::fuzz::Require;
  protobind::internal::SilenceProtobufLogs();
  const std::string bytes(reinterpret_cast<const char*>(data), size);

  protobind::v1::BatchBindRequest batch;
  const bool well_formed = batch.ParseFromString(bytes);
  const auto items = protobind::internal::SplitBatch(bytes, size);
  if (well_formed && items.ok()) {
    Require(items->size() == static_cast<size_t>(batch.requests_size()),
            "the items are counted alike");
    for (int i = 0; i < batch.requests_size(); ++i) {
      protobind::v1::BindRequest item;
      Require(protobind::internal::ParseRequest((*items)[i], {}, item).ok() &&
                  google::protobuf::util::MessageDifferencer::Equals(item, batch.requests(i)),
              "an item is the same");
    }
  } else if (well_formed) {
    Require(!batch.GetReflection()->GetUnknownFields(batch).empty(),
            "only an unknown group is refused");
  }

  // Only a long request has its parts counted. A long `type` goes before this one.
  protobind::v1::BindRequest request;
  request.set_type(std::string(20000, 'a'));
  const std::string padded = request.SerializeAsString() + bytes;
  protobind::Limits limits;
  limits.max_keys = size;
  Require(protobind::internal::ParseRequest(padded, limits, request).ok() ==
              request.ParseFromString(padded),
          "a request of few parts is taken if protobuf takes it");
  return 0;
}
