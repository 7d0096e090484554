"""Idle, slow and busy callers: what each holds, and who is refused."""

import random
import time
import unittest

import grpc

from harness import (CHECK, FULL, METRICS, ORDER, REFLECT, SERVING, TOO_MUCH, VALID, WATCH, Code,
                     OpenStream, ServerTest, schema, wait_until)
from peers import RawConnection

SLOW = schema("""message A { repeated int32 n = 1 [(protobind.v1.rule) = {
    expression: "this.all(a, this.all(b, a == b))"}]; }""")
SLOW_ITEM = {"type": "A", "form": "n[900]=0"}
LIST_SERVICES = b"\x3a\x00"


class IdleTest(ServerTest):
    def open_streams(self, server, method, request, count):
        """Each has had one answer, or has been refused."""
        calls = []
        while len(calls) < count:
            connection = self.enterContext(RawConnection(server.address))
            own = [connection.start(method) for _ in range(min(100, count - len(calls)))]
            for call in own:
                connection.send(call, request)
            connection.wait(lambda: all(call.received or call.code for call in own))
            calls += own
        return calls

    def test_ten_thousand_idle_streams_hold_no_slot_and_little_memory(self):
        # These connections answer no ping while they are idle.
        server = self.serve("--keepalive-seconds", "0")
        server.call("Bind", type=ORDER, entries=VALID)
        before = server.usage("VmRSS")
        calls = self.open_streams(server, "StreamBind",
                                  server.bind_request(type=ORDER, entries=VALID), 10_000)
        each = (server.usage("VmRSS") - before) / len(calls)
        print(f"An idle stream takes {each:.1f} KiB.")
        self.assertEqual({call.code for call in calls}, {None})
        self.assert_memory_below(each, 40)
        self.assertLess(server.usage("Threads"), 300)
        server.call("Bind", type=ORDER, entries=VALID)
        self.assertEqual(server.health(), SERVING)

    def test_no_kind_of_idle_call_keeps_out_another(self):
        server = self.serve("--max-concurrent-calls", "1", *METRICS)
        calls = [call for method, request in [("StreamValidate", b""), (REFLECT, LIST_SERVICES),
                                              (WATCH, b"")]
                 for call in self.open_streams(server, method, request, 200)]
        self.assertEqual({call.code for call in calls}, {None})
        uploads = self.enterContext(RawConnection(server.address))
        for _ in range(200):
            uploads.send(uploads.start("Bind"), b"x", declared_size=1000)
        wait_until(lambda: "protobind_calls_in_flight 400" in server.metrics())
        for _ in range(200):
            server.call("Describe")
        self.assertEqual(server.health(), SERVING)
        uploads.socket.close()
        wait_until(lambda: 'code="CANCELLED",method="Bind",type=""} 200' in server.metrics())

    def test_past_the_limit_a_stream_is_told_to_retry_and_all_else_is_served(self):
        server = self.serve("--max-streams", "2")
        streams = [OpenStream(server) for _ in range(2)]
        for stream in streams:
            stream.ask(type=ORDER)
        for method in ("StreamBind", REFLECT):
            [refused] = self.open_streams(server, method, b"", 1)
            self.assertEqual(server.refusal(refused.status), FULL)
            self.assertIn("2 streams (max_streams)", refused.message)
        watches = self.open_streams(server, WATCH, b"", 3)
        self.assertCountEqual([call.code for call in watches],
                              [None, None, Code.RESOURCE_EXHAUSTED])
        server.call("Describe")
        self.assertEqual(server.health(), SERVING)
        streams.pop().close()
        streams.append(OpenStream(server))
        for stream in streams:
            stream.ask(type=ORDER)
            stream.close()

    def test_calls_that_are_dropped_at_any_point_leave_nothing_behind(self):
        server = self.serve("--max-streams", "50", "--max-concurrent-calls", "2", *METRICS)
        choose = random.Random(1)
        large = server.bind_request(type=ORDER, values={"id": "x" * 70_000},
                                    bind_options={"skip_validation": True})
        for _ in range(40):
            with RawConnection(server.address, reads_responses=choose.random() < 0.5) as connection:
                for _ in range(40):
                    call = connection.start(
                        choose.choice(["Bind", "StreamBind", REFLECT, CHECK, WATCH]))
                    if choose.random() < 0.8:
                        connection.send(call, choose.choice([b"", b"", b"\xff", large]),
                                        last=choose.random() < 0.5)
                    if choose.random() < 0.6:
                        connection.cancel(call)
        for method in ("StreamBind", WATCH):
            def all_places_are_free():
                with RawConnection(server.address) as connection:
                    return not any(connection.ask(connection.start(method), b"").code
                                   for _ in range(50))

            wait_until(all_places_are_free)
        wait_until(lambda: "protobind_calls_in_flight 0" in server.metrics())
        server.process.terminate()
        self.assertEqual(server.process.wait(18), 0)


class UnreadResponsesTest(ServerTest):
    def test_a_stream_waits_for_a_client_that_does_not_read(self):
        server = self.serve(*METRICS)
        sent = 0

        def requests():
            nonlocal sent
            for sent in range(5000):
                yield {"type": ORDER, "form": "id=" + "x" * 100_000,
                       "bind_options": {"skip_validation": True}}

        results = server.method("StreamBind")(requests())
        before = -1
        while sent != before or sent == 0:
            before = sent
            time.sleep(0.5)
        self.assertLess(sent, 2500)
        results.cancel()
        wait_until(lambda: "protobind_calls_in_flight 0" in server.metrics())

    def test_together_they_are_bounded_and_small_ones_still_go_out(self):
        server = self.serve("--max-buffer-bytes", str(32 << 20), *METRICS,
                            source="tests/limits/limits.proto")
        # Each element's text repeats the long key, so the response has 3 MB.
        large = {"type": "Node", "form": f"m[{'k' * 3000}].t[1000]=x", "want_field_texts": True}
        deaf = self.enterContext(RawConnection(server.address, reads_responses=False))
        calls = [deaf.start(method) for method in ["Bind", "StreamBind"] * 20]
        for call in calls:
            deaf.send(call, server.bind_request(**large))
        deaf.wait(lambda: sum(call.code is None for call in calls) <= 11)
        self.assertEqual({server.refusal(call.status) for call in calls if call.code}, {FULL})
        server.call("Describe")
        deaf.socket.close()
        wait_until(lambda: server.method("Bind").future(large).code() == Code.OK)


class BusyTest(ServerTest):
    def serve_slow(self, *flags):
        return self.serve(*flags, *METRICS, source=self.file("a.proto", SLOW))

    def test_a_full_server_says_to_retry_unless_that_is_of_no_use(self):
        server = self.serve_slow("--max-concurrent-calls", "1", "--max-request-bytes", "500000")
        batch = server.method("BatchBind").future({"requests": [SLOW_ITEM] * 10_000})
        wait_until(lambda: "protobind_items_total{" in server.metrics())
        error = server.error("Describe")
        self.assertEqual(server.refusal(error), FULL)
        self.assertIn("max_concurrent_calls", error.details())
        self.assertEqual(server.refusal(server.error("Describe", type="x" * 500_000)), TOO_MUCH)
        self.assertEqual(server.health(), SERVING)

        waiting, abandoned = OpenStream(server), OpenStream(server)
        for stream in (abandoned, waiting):
            stream.requests.put({"type": "A"})
        wait_until(lambda: "protobind_calls_in_flight 3" in server.metrics())
        abandoned.results.cancel()
        self.assertNotIn('method="StreamBind",type="A"', server.metrics())
        batch.cancel()
        self.assertEqual([result.HasField("response") for result in waiting.close()], [True])
        wait_until(lambda: "protobind_calls_in_flight 0" in server.metrics())
        server.call("Describe")

    def test_busy_streams_leave_room_for_unary_calls(self):
        server = self.serve_slow("--max-concurrent-calls", "4")
        streams = [server.method("StreamBind")(iter([SLOW_ITEM] * 1000)) for _ in range(8)]
        for stream in streams:
            self.addCleanup(stream.cancel)
            self.assertTrue(next(stream).HasField("response"))
        for _ in range(20):
            server.call("Describe")

    def test_a_batch_stops_at_its_deadline(self):
        server = self.serve_slow()
        with self.assertRaises(grpc.RpcError):
            server.method("BatchBind")({"requests": [SLOW_ITEM] * 10_000}, timeout=1)
        wait_until(lambda: 'protobind_calls_total{code="' in server.metrics())
        self.assertNotIn('protobind_calls_total{code="OK"', server.metrics())


if __name__ == "__main__":
    unittest.main()
