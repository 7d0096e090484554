"""Which connections the server keeps, and which it closes."""

import time
import unittest

from harness import METRICS, ORDER, Code, OpenStream, ServerTest, wait_until
from peers import RawConnection


class KeepaliveTest(ServerTest):
    def connection(self, server, with_stream):
        connection = self.enterContext(RawConnection(server.address))
        if with_stream:
            connection.ask(connection.start("StreamBind"), b"")
        else:
            connection.call("Describe", b"")
        return connection

    def test_a_client_may_ping_a_quiet_connection(self):
        server = self.serve()
        connections = [self.connection(server, with_stream) for with_stream in (True, False)]
        for _ in range(6):
            for connection in connections:
                connection.ping()
                self.assertIsNone(connection.goaway)
            time.sleep(1)
        for connection in connections:
            self.assertEqual(connection.call("Describe", b"").code, Code.OK)

    def test_a_client_that_pings_too_often_is_told_so(self):
        connection = self.connection(self.serve("--min-ping-interval-seconds", "600"), True)
        for _ in range(10):
            if connection.goaway is None:
                connection.ping()
        self.assertEqual(connection.goaway, b"too_many_pings")

    def test_a_dead_peer_loses_its_stream_and_a_quiet_one_does_not(self):
        server = self.serve("--keepalive-seconds", "0.5", "--keepalive-timeout-seconds", "4",
                            *METRICS)
        quiet = OpenStream(server)
        quiet.ask(type=ORDER)
        self.connection(server, with_stream=True)
        wait_until(lambda: 'protobind_calls_total{code="CANCELLED"' in server.metrics(), 45)
        time.sleep(1)
        quiet.ask(type=ORDER)
        self.assertEqual(quiet.close(), [])

    def test_a_connection_is_idle_only_without_calls(self):
        server = self.serve("--max-connection-idle-seconds", "2")
        busy, idle = (self.connection(server, with_stream) for with_stream in (True, False))
        idle.wait(lambda: idle.goaway is not None)
        time.sleep(1)
        self.assertEqual(busy.call("Describe", b"").code, Code.OK)

    def test_an_old_connection_takes_no_new_calls_but_keeps_its_streams(self):
        server = self.serve("--max-connection-age-seconds", "2")
        stream = OpenStream(server)
        stream.ask(type=ORDER)
        connection = self.connection(server, with_stream=True)
        connection.wait(lambda: connection.goaway is not None)
        time.sleep(2)
        server.call("Describe")
        stream.ask(type=ORDER)
        self.assertEqual(stream.close(), [])

    def test_the_grace_after_its_age_ends_them(self):
        server = self.serve("--max-connection-age-seconds", "2",
                            "--max-connection-age-grace-seconds", "0.1")
        stream = OpenStream(server)
        stream.ask(type=ORDER)
        self.assertEqual(stream.results.exception(60).code(), Code.UNAVAILABLE)


if __name__ == "__main__":
    unittest.main()
