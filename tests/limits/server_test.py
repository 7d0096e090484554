"""The server's limits, at their defaults: docs/operations.md."""

import unittest

import grpc

import inputs
from inputs import padded
from tests.service.harness import FULL, SERVING, TOO_MUCH, Code, ServerTest
from tests.service.peers import RawConnection
from trial import KIB, MIB, SCHEMA, Limit, capped, sizes_around, tries

INPUT_BYTES, REQUEST_BYTES, RESPONSE_BYTES = 4 * MIB, 16 * MIB, 64 * MIB
REQUEST_TOO_LARGE = f"{REQUEST_BYTES} bytes .max_request_bytes"
TOO_LARGE = f"max_input_bytes|{REQUEST_TOO_LARGE}"


def bind(type="Node", **request):
    return "Bind", {"type": type, **request}


def binary(value):
    return {"message": {"type_url": "/Node", "value": value}}


def proto_json(text):
    return {"json": {"type": "Node", "json": text}}


def required(count):
    paths = [f"m[{index}].s" for index in range(count)]
    return bind(values=dict.fromkeys(paths, "x"), bind_options={"required_fields": paths})


LIMITS = [
    Limit("bytes of values", INPUT_BYTES, lambda n: bind(values={"s": "x" * (n - 1)}), TOO_LARGE),
    Limit("bytes of an escaped form", INPUT_BYTES,
          lambda n: bind(form="s=" + "%78" * (n - 1)), TOO_LARGE),
    Limit("keys of values, entries and form together", 100_000,
          lambda n: bind(values={"s": "x"}, entries=[{"key": "t"}], form="t=&" * (n - 2)),
          "max_keys"),
    Limit("depth of a key", 100, lambda n: bind(form="c." * (n - 1) + "s=x"), "max_depth"),
    Limit("depth of a base", 100,
          lambda n: bind(base=binary(inputs.nested_binary(n))["message"]), "max_depth"),
    Limit("bytes of a base", INPUT_BYTES,
          lambda n: bind(base=binary(inputs.field_of_size(2, n))["message"]), TOO_LARGE),
    *[Limit(f"{what} to {method}", value, lambda n, method=method, make=make: (method, make(n)),
            refusal)
      for method in ("Validate", "Print")
      for what, value, make, refusal in [
          ("bytes of a message", INPUT_BYTES,
           lambda n: binary(inputs.field_of_size(2, n)), TOO_LARGE),
          ("bytes of ProtoJSON", INPUT_BYTES,
           lambda n: proto_json(padded(n, '{"s":"', '"}')), TOO_LARGE),
          ("depth of maps", 100,
           lambda n: binary(inputs.nested_binary(n, through_map=True)), "max_depth"),
          ("depth of ProtoJSON", 100,
           lambda n: proto_json(inputs.nested_json(n)), "max_depth|limit of 100"),
      ]],
    Limit("bytes printed", 16 * INPUT_BYTES,
          lambda n: ("Print", proto_json(inputs.long_key_above_a_list(n))), "16 times",
          margin=64 * KIB),
    Limit("cost", 10_000_000, lambda n: bind("Scanned", form=inputs.scanning(n)),
          "max_expression_cost", margin=20_000),
    Limit("groups", 1000, lambda n: bind(validate_options={"groups": ["default"] * n}),
          "1000 groups"),
    Limit("mask paths", 1000, lambda n: bind(validate_options={"mask": {"paths": ["s"] * n}}),
          "1000 .*paths"),
    Limit("required fields", 1000, required, "1000 required fields"),
    Limit("bytes of field patterns", 8 * KIB,
          lambda n: bind(bind_options={"allowed_fields": inputs.field_patterns(n)}),
          "8192 bytes"),
    Limit("bytes of a locale list", 1024, lambda n: bind(context={"locale": inputs.locale_list(n)}),
          "1024 bytes", Code.INVALID_ARGUMENT),
    Limit("bytes of a pattern in a request", 256,
          lambda n: bind(context={"formats": {"date": {"pattern": padded(n, "yyyy'", "'")}}}),
          "256 bytes", Code.INVALID_ARGUMENT),
    Limit("items to BatchBind", 10_000,
          lambda n: ("BatchBind", {"requests": [{"type": "Node"}] * n}), "max_batch_items"),
    Limit("items to BatchValidate", 10_000,
          lambda n: ("BatchValidate", {"requests": [binary(b"")] * n}), "max_batch_items"),
    # An unknown field, so that no other limit applies.
    Limit("bytes of a request", REQUEST_BYTES,
          lambda n: ("Describe", inputs.field_of_size(15, n)), REQUEST_TOO_LARGE),
]


class ServerTrial(ServerTest):
    flags = ()

    def setUp(self):
        super().setUp()
        launcher = capped(1536 * MIB, cpu_seconds=60)
        self.server = self.serve(*self.flags, source=SCHEMA,
                                 command=(*launcher, "cli/protobind", "serve"))
        # A stock client takes 4 MiB at most, which would hide the server's limits.
        self.server.channel = self.enterContext(grpc.insecure_channel(self.server.address, [
            ("grpc.enable_http_proxy", 0), ("grpc.max_receive_message_length", -1)]))

    def tearDown(self):
        self.server.call("Describe")


@tries(LIMITS)
class OneCallTest(ServerTrial):
    def assert_refused(self, method, request, refusal, code=None):
        with self.assertRaises(grpc.RpcError) as raised:
            self.server.method(method)(request)
        self.assertEqual(raised.exception.code(), code or Code.RESOURCE_EXHAUSTED,
                         raised.exception.details())
        self.assertRegex(raised.exception.details(), refusal)
        if code is None:
            self.assertEqual(self.server.refusal(raised.exception), TOO_MUCH)

    def attempt(self, limit, size):
        method, request = limit.make(size)
        if size <= limit.value:
            self.server.method(method)(request)
        else:
            self.assert_refused(method, request, limit.refusal, limit.code)

    def test_a_request_full_of_empty_items_is_refused_within_the_cap(self):
        item = inputs.field(1, b"")
        self.assert_refused("BatchBind", item * (REQUEST_BYTES // len(item)), "max_batch_items")

    def test_a_request_full_of_empty_parts_is_refused_within_the_cap(self):
        numbers = self.server.pool.FindMessageTypeByName("protobind.v1.BindRequest").fields_by_name
        count = REQUEST_BYTES // 2 - 100
        for parts in [inputs.field(numbers["entries"].number, b"") * count,
                      inputs.field(numbers["validate_options"].number, b"\n\0" * count),
                      b"\x08\0" * count]:
            self.assert_refused("Bind", parts, "max_keys")
            [result] = self.server.method("BatchBind")(inputs.field(1, parts)).results
            self.assertIn("max_keys", result.error.message)

    def test_invented_locales(self):
        def errors(*locales):
            items = [bind(context={"locale": locale})[1] for locale in locales]
            results = self.server.call("BatchBind", requests=items).results
            return [result.error.message for result in results if result.HasField("error")]

        invented = [f"de-x-{number}" for number in range(10240)]
        refused = errors(*invented[:5000]) + errors(*invented[5000:])
        self.assertEqual(len(refused), 10240 - 1024)
        self.assertRegex(refused[0], "de-x-1024.* limit of 1024")
        self.assertEqual(errors("de-x-0", "de-Latn-JP", "sr-Latn", "en-FR"), [])

    def test_bytes_of_a_response(self):
        # Each element's text repeats the long key, so a small item has a large result.
        large = {"type": "Node", "form": f"m[{'k' * 3000}].t[1000]=x", "want_field_texts": True}

        def filler(length):
            return {"type": "Node", "values": {"s": "x" * length}}

        def response_bytes(*items):
            return self.server.call("BatchBind", requests=items).ByteSize()

        # From 16 KiB to 2 MiB, a filler's framing stays the same.
        large_bytes = response_bytes(large)
        framing = response_bytes(filler(MIB)) - MIB

        def batch(size):
            count, rest = divmod(size - MIB, large_bytes)
            rest += MIB - 2 * framing
            return {"requests": [large] * count + [filler(rest // 2), filler(rest - rest // 2)]}

        for size in sizes_around(RESPONSE_BYTES):
            with self.subTest(size=size):
                if size <= RESPONSE_BYTES:
                    self.assertEqual(response_bytes(*batch(size)["requests"]), size)
                else:
                    self.assert_refused("BatchBind", batch(size), "max_response_bytes")

    def test_a_status_is_cut_to_fit_and_counts_the_rest(self):
        for value in ("x", "é" * 2560):
            for count in (1, 7, 8, 70, 700):
                with self.subTest(count=count, length=len(value)):
                    error = self.server.error(
                        "Bind", type="Node", values={f"n[{i}]": value for i in range(count)})
                    status = dict(error.trailing_metadata())["grpc-status-details-bin"]
                    in_base64 = len(status) * 4 // 3
                    self.assertLess(in_base64 + len(error.details().encode()), 7.5 * KIB)
                    detail = self.server.detail(error, "protobind.v1.Violations")
                    self.assertTrue(detail.violations)
                    self.assertEqual(len(detail.violations) + detail.omitted, count)

    def test_formats_past_those_that_a_thread_keeps_still_work(self):
        def request(index):
            return {"type": "Formatted", "values": {"plain": f"1 a{index}", "day": f"2025 {index}"},
                    "context": {"formats": {"number": {"pattern": f"0' a{index}'"},
                                            "date": {"pattern": f"yyyy' {index}'"}}}}

        for count in sizes_around(256):
            with self.subTest(count=count):
                # One thread answers a whole batch. The second round asks for what it has dropped.
                batch = self.server.call("BatchBind", requests=[*map(request, range(count))] * 2)
                self.assertEqual([r.error for r in batch.results if r.HasField("error")][:1], [])


class ManyCallsTest(ServerTrial):
    # The connections here answer no ping while they are idle.
    flags = ("--keepalive-seconds", "0")

    def test_streams_at_once(self):
        for _ in range(16384 // 128):
            connection = self.enterContext(RawConnection(self.server.address))
            calls = [connection.start("StreamBind") for _ in range(128)]
            # Calls start in order, so the others are open once the last has an answer.
            self.assertIsNone(connection.ask(calls[-1], b"").code)
        for _ in range(100):
            refused = connection.ask(connection.start("StreamBind"), b"")
            self.assertEqual(self.server.refusal(refused.status), FULL)
        self.assertEqual(self.server.health(), SERVING)


if __name__ == "__main__":
    unittest.main()
