"""Compressed requests work, and get round no limit."""

import gzip
import unittest
import zlib

import grpc

from harness import CHECK, ORDER, REFLECT, SERVING, TOO_MUCH, VALID, WATCH, Code, ServerTest
from peers import RawConnection

KIB, MIB = 1 << 10, 1 << 20
COMPRESS = {"gzip": gzip.compress, "deflate": zlib.compress}
METHODS = ["Bind", "Describe", "BatchValidate", "StreamBind", REFLECT, CHECK, WATCH]


def compressed_zeros(encoding, mebibytes):
    compressor = zlib.compressobj(wbits=31 if encoding == "gzip" else 15)
    pieces = [compressor.compress(bytes(MIB)) for _ in range(mebibytes)]
    return b"".join(pieces) + compressor.flush()


def unknown_field(size):
    """A request of that many bytes, from 16 KiB to 256 MiB, that every method takes as empty."""
    length = size - 5
    padded_varint = [length >> shift & 127 | 128 for shift in (0, 7, 14)] + [length >> 21]
    return b"\x7a" + bytes(padded_varint) + bytes(length)


class CompressionTest(ServerTest):
    def test_a_stock_client_can_compress_each_kind_of_call(self):
        server = self.serve()
        item = {"type": ORDER, "entries": VALID, "values": {"ignored": "x" * 1000}}
        expected = server.call("Bind", **item).message.value
        padding = unknown_field(20 * KIB)
        for compression in (grpc.Compression.Gzip, grpc.Compression.Deflate):
            def call(request, *method):
                return server.method(*method)(request, compression=compression, timeout=30)

            with self.subTest(compression=compression):
                self.assertEqual(call(item, "Bind").message.value, expected)
                for results in (call({"requests": [item] * 500}, "BatchBind").results,
                                call(iter([item] * 500), "StreamBind")):
                    self.assertEqual([result.response.message.value for result in results],
                                     [expected] * 500)
                [answer] = call(iter([{"list_services": "x" * 1000}]), "ServerReflectionInfo",
                                "grpc.reflection.v1alpha.ServerReflection")
                self.assertTrue(answer.list_services_response.service)
                self.assertEqual(call(padding, "Check", "grpc.health.v1.Health").status, SERVING)
                self.assertEqual(next(call(padding, "Watch", "grpc.health.v1.Health")).status,
                                 SERVING)

    def test_each_byte_arrives_whatever_the_size(self):
        server = self.serve()
        connection = self.enterContext(RawConnection(server.address))
        digits = "".join(map(str, range(100_000)))
        for encoding, compress in COMPRESS.items():
            stream = connection.start(REFLECT, encoding)
            # Reflection repeats its request. The server inflates 32 KiB at a time.
            requests = [b"\x0a" + bytes([n & 127 | 128, n >> 7 & 127 | 128, n >> 14])
                        + digits[:n].encode()
                        for size in (32 * KIB, 64 * KIB, 400 * KIB)
                        for n in range(size - 5, size - 2)]
            for request in requests:
                # One stream may mix the two, and its header alone says which a message is.
                connection.ask(stream, compress(request), compressed=True)
                connection.ask(stream, request)
                self.assertIsNone(stream.code, stream.message)
                inflated, plain = stream.responses()[-2:]
                self.assertTrue(inflated == plain and request in plain)

    def test_a_plain_request_that_looks_compressed_is_not_inflated(self):
        connection = self.enterContext(RawConnection(self.serve().address))
        call = connection.start("Describe", "deflate")
        # The field 15 with the value 1, and also zlib's header.
        connection.send(call, b"\x78\x01", last=True)
        connection.wait(lambda: call.code)
        self.assertEqual(call.code, Code.OK)

    def test_the_limit_counts_inflated_bytes(self):
        server = self.serve("--max-request-bytes", "100000")
        connection = self.enterContext(RawConnection(server.address))
        for encoding, compress in {**COMPRESS, "identity": bytes}.items():
            with self.subTest(encoding=encoding):
                fits, over = (connection.call("Describe", compress(unknown_field(size)), encoding)
                              for size in (100_000, 100_001))
                self.assertEqual(fits.code, Code.OK)
                self.assertIn("100000 bytes (max_request_bytes)", over.message)
                self.assertEqual(server.refusal(over.status), TOO_MUCH)

    def test_many_requests_that_inflate_past_the_limit_cost_less_than_it(self):
        server = self.serve()
        connection = self.enterContext(RawConnection(server.address))
        connection.call("Describe", b"")
        before, calls = server.usage("VmHWM"), []
        for encoding in COMPRESS:
            request = compressed_zeros(encoding, 100)
            for method in METHODS * 2:
                calls.append(connection.start(method, encoding))
                connection.send(calls[-1], request, compressed=True, last=True)
            # Small enough on the wire for a health check.
            calls.append(connection.call(CHECK, compressed_zeros(encoding, 20), encoding))
        connection.wait(lambda: all(call.code for call in calls))
        self.assert_memory_below(server.usage("VmHWM") - before, 16 * KIB)
        self.assertEqual({server.refusal(call.status) for call in calls}, {TOO_MUCH})

    def test_many_requests_within_the_limit_take_turns_to_be_inflated(self):
        server = self.serve("--max-buffer-bytes", str(64 * MIB))
        connection = self.enterContext(RawConnection(server.address))
        before = server.usage("VmHWM")
        request = gzip.compress(unknown_field(8 * MIB))
        calls = [connection.start("BatchBind", "gzip") for _ in range(100)]
        for call in calls:
            connection.send(call, request, compressed=True, last=True)
        connection.wait(lambda: all(call.code for call in calls))
        self.assertEqual({call.code for call in calls}, {Code.OK})
        self.assert_memory_below(server.usage("VmHWM") - before, 64 * KIB)

    def test_data_that_cannot_be_inflated_is_named(self):
        connection = self.enterContext(RawConnection(self.serve().address))
        for encoding, compress in COMPRESS.items():
            whole = compress(unknown_field(20 * KIB))
            other = COMPRESS["deflate" if encoding == "gzip" else "gzip"](b"")
            for data, fault in [(whole[:-1], "is cut short"), (whole[:20], "is cut short"),
                                (whole[:-1] + bytes([whole[-1] ^ 1]), "is corrupt"),
                                (other, "is corrupt"), (whole * 2, "has more bytes after its end")]:
                for method in METHODS:
                    with self.subTest(encoding=encoding, fault=fault, method=method):
                        call = connection.call(method, data, encoding)
                        self.assertEqual((call.code, call.message),
                                         (Code.INTERNAL, f"the request's {encoding} data {fault}"))
        self.assertEqual(connection.call("Describe", gzip.compress(b""), "gzip").code, Code.OK)


if __name__ == "__main__":
    unittest.main()
