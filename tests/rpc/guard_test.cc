// Every shape of RPC, on both APIs, through a real channel.

#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include "gmock/gmock.h"
#include "grpcpp/grpcpp.h"
#include "notes.guard.h"

namespace protobind {
namespace {

using ::tests::rpc::Note;
using ::tests::rpc::Notes;

// The requests that a handler was given.
std::atomic<int> handled;

Note Doubled(const Note& note) {
  ++handled;
  Note doubled;
  doubled.set_text(note.text() + note.text());
  return doubled;
}

class SyncNotes final : public ::tests::rpc::GuardedNotes::Handler {
  grpc::Status One(grpc::ServerContext*, const Note* request, Note* response) override {
    *response = Doubled(*request);
    return grpc::Status::OK;
  }
  grpc::Status OneWithReport(grpc::ServerContext* context, const Note* request, Note* response,
                             const Report& report) override {
    if (request->id() != 99) return Handler::OneWithReport(context, request, response, report);
    response->set_text(report.violations()[0].code());
    return grpc::Status::OK;
  }
  grpc::Status Update(grpc::ServerContext* context, const Note* request, Note* response) override {
    return One(context, request, response);
  }
  grpc::Status Gather(grpc::ServerContext*, GuardedStream<grpc::ServerReader<Note>>* stream,
                      Note* response) override {
    for (Note note; stream->Read(&note);) *response = Doubled(note);
    return grpc::Status::OK;
  }
  grpc::Status Spread(grpc::ServerContext*, const Note* request,
                      GuardedStream<grpc::ServerWriter<Note>>* stream) override {
    stream->Write(Doubled(*request));
    return grpc::Status::OK;
  }
  grpc::Status Chat(grpc::ServerContext*,
                    GuardedStream<grpc::ServerReaderWriter<Note, Note>>* stream) override {
    for (Note note; stream->Read(&note) && stream->Write(Doubled(note));) {
    }
    return grpc::Status::OK;
  }
};

// Written as it would be with no guard.
class CallbackNotes final : public Notes::CallbackService {
  grpc::ServerUnaryReactor* One(grpc::CallbackServerContext* context, const Note* request,
                                Note* response) override {
    *response = Doubled(*request);
    grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
    reactor->Finish(grpc::Status::OK);
    return reactor;
  }
  grpc::ServerUnaryReactor* Update(grpc::CallbackServerContext* context, const Note* request,
                                   Note* response) override {
    return One(context, request, response);
  }
  grpc::ServerReadReactor<Note>* Gather(grpc::CallbackServerContext*, Note* response) override {
    struct Reader final : grpc::ServerReadReactor<Note> {
      explicit Reader(Note& last) : last(last) { StartRead(&note); }
      void OnReadDone(bool ok) override {
        if (!ok) return Finish(grpc::Status::OK);
        last = Doubled(note);
        StartRead(&note);
      }
      void OnDone() override { delete this; }
      Note& last;
      Note note;
    };
    return new Reader(*response);
  }
  grpc::ServerWriteReactor<Note>* Spread(grpc::CallbackServerContext*,
                                         const Note* request) override {
    struct Writer final : grpc::ServerWriteReactor<Note> {
      explicit Writer(const Note& request) : note(Doubled(request)) {
        StartWriteAndFinish(&note, {}, grpc::Status::OK);
      }
      void OnDone() override { delete this; }
      Note note;
    };
    return new Writer(*request);
  }
  grpc::ServerBidiReactor<Note, Note>* Chat(grpc::CallbackServerContext*) override {
    struct Chatter final : grpc::ServerBidiReactor<Note, Note> {
      Chatter() { StartRead(&note); }
      void OnReadDone(bool ok) override {
        ok ? StartWrite(&(note = Doubled(note))) : Finish(grpc::Status::OK);
      }
      void OnWriteDone(bool ok) override { ok ? StartRead(&note) : Finish(grpc::Status::OK); }
      void OnDone() override { delete this; }
      Note note;
    };
    return new Chatter;
  }
};

Note NoteOf(const char* text, int id = 0) {
  Note note;
  note.set_text(text);
  note.set_id(id);
  return note;
}

// The parameter says whether the callback API serves.
class GuardTest : public ::testing::TestWithParam<bool> {
 protected:
  GuardTest() {
    handled = 0;
    int port = 0;
    grpc::ServerBuilder builder;
    builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port);
    builder.RegisterService(GetParam() ? static_cast<grpc::Service*>(&guarded_callback_)
                                       : &guarded_sync_);
    server_ = builder.BuildAndStart();
    stub_ = Notes::NewStub(grpc::CreateChannel("127.0.0.1:" + std::to_string(port),
                                               grpc::InsecureChannelCredentials()));
  }

  template <typename Stream>
  grpc::Status Drain(Stream& stream) {
    for (Note note; stream.Read(&note);) answers_.push_back(note.text());
    return stream.Finish();
  }

  grpc::Status Chat(const std::vector<const char*>& texts) {
    const auto stream = stub_->Chat(&context_);
    for (const char* text : texts) stream->Write(NoteOf(text));
    stream->WritesDone();
    return Drain(*stream);
  }

  SyncNotes sync_;
  CallbackNotes callback_;
  ::tests::rpc::GuardedNotes guarded_sync_{Engine(), sync_};
  ::tests::rpc::GuardedNotesCallback guarded_callback_{Engine(), callback_};
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<Notes::Stub> stub_;
  grpc::ClientContext context_;
  Note answer_;
  std::vector<std::string> answers_;
};

TEST_P(GuardTest, AValidRequestReachesItsHandler) {
  EXPECT_TRUE(stub_->Update(&context_, NoteOf("a", 1), &answer_).ok());
  EXPECT_EQ(answer_.text(), "aa");
}

TEST_P(GuardTest, AnInvalidOneDoesNotAndIsRefusedInTheCallersLanguage) {
  context_.AddMetadata("accept-language", "xx, de-CH;q=0.8");
  const grpc::Status status = stub_->One(&context_, NoteOf(""), &answer_);
  EXPECT_EQ(handled, 0);
  EXPECT_EQ(status.error_message(), "text: must have 1 to 5 characters");
  EXPECT_EQ(ReadStatusDetails(status)->field_violations[0].localized_message,
            "muss 1 bis 5 Zeichen haben");
}

TEST_P(GuardTest, TheMethodChoosesItsGroups) {
  context_.AddMetadata("accept-language", "xx");
  EXPECT_EQ(ReadStatusDetails(stub_->Update(&context_, NoteOf("a"), &answer_))->reason, "NOT_NULL");
  EXPECT_EQ(handled, 0);
}

TEST_P(GuardTest, ABadResponseIsInternal) {
  EXPECT_EQ(stub_->Update(&context_, NoteOf("abc", 1), &answer_).error_code(),
            grpc::StatusCode::INTERNAL);
  EXPECT_EQ(answer_.text(), "");
}

TEST_P(GuardTest, AClientStreamEndsAtItsFirstInvalidRequest) {
  const auto stream = stub_->Gather(&context_, &answer_);
  for (const char* text : {"a", "", "b"}) stream->Write(NoteOf(text));
  stream->WritesDone();
  EXPECT_EQ(stream->Finish().error_code(), grpc::StatusCode::INVALID_ARGUMENT);
  EXPECT_EQ(handled, 1);
}

TEST_P(GuardTest, BytesThatDoNotParseAreNoEndOfAStream) {
  const auto stream = stub_->Gather(&context_, &answer_);
  for (const char* text : {"a", "\xFF", "b"}) stream->Write(NoteOf(text));
  stream->WritesDone();
  EXPECT_EQ(stream->Finish().error_code(), grpc::StatusCode::INVALID_ARGUMENT);
  EXPECT_EQ(handled, 1);
}

TEST_P(GuardTest, AServerStreamIsGuardedBothWays) {
  EXPECT_EQ(Drain(*stub_->Spread(&context_, NoteOf(""))).error_code(),
            grpc::StatusCode::INVALID_ARGUMENT);
  EXPECT_EQ(handled, 0);
  grpc::ClientContext second;
  EXPECT_EQ(Drain(*stub_->Spread(&second, NoteOf("abc"))).error_code(), grpc::StatusCode::INTERNAL);
  grpc::ClientContext third;
  EXPECT_TRUE(Drain(*stub_->Spread(&third, NoteOf("a"))).ok());
  EXPECT_THAT(answers_, ::testing::ElementsAre("aa"));
}

TEST_P(GuardTest, ABidirectionalStreamPassesValidMessages) {
  EXPECT_TRUE(Chat({"a", "b"}).ok());
  EXPECT_THAT(answers_, ::testing::ElementsAre("aa", "bb"));
}

TEST_P(GuardTest, ABidirectionalStreamStopsAtABadRequest) {
  EXPECT_EQ(Chat({"a", "", "b"}).error_code(), grpc::StatusCode::INVALID_ARGUMENT);
  EXPECT_EQ(handled, 1);
}

TEST_P(GuardTest, ABidirectionalStreamStopsAtABadResponse) {
  EXPECT_EQ(Chat({"a", "abc", "b"}).error_code(), grpc::StatusCode::INTERNAL);
  EXPECT_THAT(answers_, ::testing::ElementsAre("aa"));
}

TEST_P(GuardTest, OnlyAHandlerThatTakesTheReportDecides) {
  EXPECT_EQ(stub_->One(&context_, NoteOf("", 99), &answer_).ok(), !GetParam());
  EXPECT_EQ(answer_.text(), GetParam() ? "" : "Size");
}

INSTANTIATE_TEST_SUITE_P(BothApis, GuardTest, ::testing::Bool());

}  // namespace

}  // namespace protobind
