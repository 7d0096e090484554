"""What an operator relies on."""

import concurrent.futures
import json
import os
import pathlib
import queue
import signal
import socket
import subprocess
import threading
import time
import unittest

import grpc
from google.protobuf import descriptor_pb2

from harness import ORDER, VALID, Caller, Code, ServerTest, schema, wait_until

SERVING, NOT_SERVING = 1, 2
METRICS = ["--metrics-listen", "127.0.0.1:0"]


def at_least(least):
    return schema(f"message A {{ int32 n = 1 [(protobind.v1.rule) = {{min: {least}}}]; }}")


class OpenStream:
    def __init__(self, server):
        self.requests = queue.Queue()
        self.results = server.method("StreamBind")(iter(self.requests.get, None))

    def ask(self, **request):
        self.requests.put(request)
        return next(self.results)

    def close(self):
        self.requests.put(None)
        return list(self.results)


class DiscoveryTest(ServerTest):
    def test_health_and_both_versions_of_reflection(self):
        server = self.serve()
        self.assertEqual(server.health(), SERVING)
        for version in ("v1", "v1alpha"):
            info = server.method("ServerReflectionInfo",
                                 f"grpc.reflection.{version}.ServerReflection")
            symbols = [ORDER, "google.rpc.BadRequest", "protobind.v1.BindingService.Bind", "None"]
            services, *files, missing = info(iter(
                [{"list_services": ""}] + [{"file_containing_symbol": s} for s in symbols]))
            self.assertIn("grpc.health.v1.Health",
                          [service.name for service in services.list_services_response.service])
            names = [descriptor_pb2.FileDescriptorProto.FromString(
                answer.file_descriptor_response.file_descriptor_proto[0]).name for answer in files]
            self.assertEqual(names, ["order.proto", "google/rpc/error_details.proto",
                                     "protobind/v1/service.proto"])
            self.assertEqual(missing.error_response.error_code, 5)

    def test_buf_curl_shows_a_refusal_with_no_local_files(self):
        buf = pathlib.Path("package.json").resolve().parent / "node_modules/.bin/buf"
        server = self.serve()

        def curl(**fields):
            request = {"type": "bench.native.Item", "form": "sku=ABC-1001&unit_price=1", **fields}
            return subprocess.run(
                [buf, "curl", "--protocol", "grpc", "--http2-prior-knowledge", "--data",
                 json.dumps(request), f"http://{server.address}/protobind.v1.BindingService/Bind"],
                capture_output=True, text=True, cwd=self.folder,
                env={"PATH": os.environ["PATH"], "HOME": str(self.folder)})

        refusal = json.loads(curl().stderr)
        self.assertEqual(refusal["message"], "quantity: must be at least 1")
        self.assertEqual([detail["type"] for detail in refusal["details"]],
                         ["google.rpc.ErrorInfo", "google.rpc.BadRequest",
                          "protobind.v1.Violations"])
        response = json.loads(curl(violations_in_response=True).stdout)
        self.assertEqual(response["violations"][0]["code"], "Min")
        self.assertEqual(response["message"]["sku"], "ABC-1001")


class ReloadTest(ServerTest):
    def test_sighup_swaps_for_new_calls_and_keeps_the_old_if_broken(self):
        source = self.file("a.proto", at_least(1))
        server = self.serve(*METRICS, source=source)
        stream = OpenStream(server)
        self.assertTrue(stream.ask(type="A", form="n=1").HasField("response"))

        self.file("a.proto", at_least(2))
        server.process.send_signal(signal.SIGHUP)
        wait_until(lambda: server.events("reloaded"))
        self.assertIn("at least 2", server.error("Bind", type="A", form="n=1").details())
        self.assertTrue(stream.ask(type="A", form="n=1").HasField("response"))
        stream.close()

        self.file("a.proto", at_least(2 ** 40))
        server.process.send_signal(signal.SIGHUP)
        wait_until(lambda: server.events("reload_failed"))
        self.assertIn("no int32 can meet min", server.events("reload_failed")[0]["error"])
        server.call("Bind", type="A", form="n=2")
        self.assertIn('protobind_reloads_total{result="failure"} 1', server.metrics())

    def test_nothing_of_an_old_schema_outlives_it(self):
        server = self.serve()
        for count in range(1, 9):
            server.process.send_signal(signal.SIGHUP)
            wait_until(lambda: len(server.events("reloaded")) == count)
            server.call("Bind", type=ORDER, entries=VALID)
        server.process.terminate()
        self.assertEqual(server.process.wait(30), 0)

    def test_watch_sees_imports_and_bundles(self):
        self.file("messages.properties", "")
        self.file("b.proto", at_least(1))
        server = self.serve("--watch", "--messages", str(self.folder),
                            source=self.file("a.proto", schema('import "b.proto";')))

        def message():
            return server.call("Bind", type="A", context={"locale": "de"},
                               violations_in_response=True).violations[0].message

        self.file("b.proto", at_least(5))
        wait_until(lambda: message() == "muss mindestens 5 sein")
        self.file("messages_de.properties", "Min=zu klein")
        wait_until(lambda: message() == "zu klein")


class SecurityTest(ServerTest):
    def certificate(self, name):
        files = [str(self.folder / f"{name}.{kind}") for kind in ("crt", "key")]
        subprocess.run(
            ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
             "-nodes", "-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1",
             "-out", files[0], "-keyout", files[1]], check=True, capture_output=True)
        return files

    def answers(self, server, *files):
        pems = [pathlib.Path(file).read_bytes() for file in files]
        caller = Caller(server.address)
        if pems:
            caller.channel = grpc.secure_channel(
                server.address, grpc.ssl_channel_credentials(*pems),
                [("grpc.enable_http_proxy", 0)])
        try:
            return caller.health() == SERVING
        except grpc.RpcError:
            return False

    def test_tls_and_mutual_tls(self):
        (cert, key), client, stranger = map(self.certificate, ["server", "client", "stranger"])
        server = self.serve("--tls-cert", cert, "--tls-key", key)
        self.assertEqual([self.answers(server), self.answers(server, cert)], [False, True])
        mutual = self.serve("--tls-cert", cert, "--tls-key", key, "--tls-client-ca", client[0])
        self.assertEqual([self.answers(mutual, cert, *own[::-1]) for own in ([], stranger, client)],
                         [False, False, True])
        self.assertIn("does not fit", self.refused(
            "--schema", "bench/order.proto", "--listen", "127.0.0.1:0", "--tls-cert", cert,
            "--tls-key", client[1]))

    def test_it_does_not_leave_loopback_unasked_nor_share_a_port(self):
        for flag in ("--listen", "--metrics-listen"):
            self.assertIn("--allow-plaintext",
                          self.refused("--schema", "bench/order.proto", flag, "0.0.0.0:0"))
        self.assertIn("in use", self.refused("--schema", "bench/order.proto", "--listen",
                                             self.serve().address))

    def test_a_request_cannot_lift_read_only(self):
        source = self.file("a.proto", schema(
            "message A { int32 id = 1 [(protobind.v1.field) = {read_only: true}]; }"))
        response = self.serve(source=source).call(
            "Bind", type="A", form="id=1", bind_options={"allowed_fields": ["id"]})
        self.assertEqual((response.message.value, response.ignored_keys), (b"", ["id"]))

    def test_logs_and_metrics_hold_nothing_that_a_caller_wrote(self):
        server = self.serve("--log-calls", *METRICS)
        server.error("Bind", type='Secret"\n{"event":"forged"}')
        server.error("Bind", type=ORDER, values={"customer.age": "Secret", "Secret": ""})
        server.error("Bind", type=ORDER, context={"locale": "Secret"})
        server.call("BatchBind", requests=[{"type": ORDER, "entries": VALID}])
        self.assertEqual([call["code"] for call in server.events("call")],
                         ["NOT_FOUND", "INVALID_ARGUMENT", "INVALID_ARGUMENT", "OK"])
        metrics = server.metrics()
        self.assertNotIn("Secret", server.log.read_text() + metrics)
        for line in [
            'protobind_calls_total{code="NOT_FOUND",method="Bind",type=""} 1',
            f'protobind_items_total{{code="OK",method="BatchBind",type="{ORDER}"}} 1',
            'protobind_violations_total{code="typeMismatch"} 1',
            'protobind_call_duration_seconds_count{method="Bind"} 3',
        ]:
            self.assertIn(line, metrics)


class LoadTest(ServerTest):
    def test_past_the_bound_callers_are_refused_and_health_still_answers(self):
        server = self.serve("--max-concurrent-calls", "2")
        streams = [OpenStream(server) for _ in range(2)]
        for stream in streams:
            stream.ask(type=ORDER)
        self.assertEqual(server.error("Describe").code(), Code.RESOURCE_EXHAUSTED)
        self.assertEqual(server.health(), SERVING)
        for stream in streams:
            stream.close()
        server.call("Describe")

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

    def test_a_batch_stops_at_its_deadline(self):
        server = self.serve(*METRICS, source=self.file("a.proto", schema("""message A {
            repeated int32 n = 1 [(protobind.v1.rule) = {
                expression: "this.all(a, this.all(b, a == b))"}]; }""")))
        with self.assertRaises(grpc.RpcError):
            server.method("BatchBind")({"requests": [{"type": "A", "form": "n[900]=0"}] * 10_000},
                                       timeout=1)
        wait_until(lambda: 'protobind_calls_total{code="' in server.metrics())
        self.assertNotIn('protobind_calls_total{code="OK"', server.metrics())


class ShutdownTest(ServerTest):
    def test_sigterm_drains(self):
        server = self.serve("--grace-seconds", "60")
        watch = server.method("Watch", "grpc.health.v1.Health")({})
        self.assertEqual(next(watch).status, SERVING)
        stream = OpenStream(server)
        stream.ask(type=ORDER)
        server.process.terminate()
        self.assertEqual(next(watch).status, NOT_SERVING)
        time.sleep(2.5)
        self.assertTrue(stream.ask(type=ORDER, entries=VALID).HasField("response"))
        stream.close()
        self.assertEqual(server.process.wait(20), 0)

    def test_the_grace_period_ends_a_call_that_does_not(self):
        server = self.serve("--grace-seconds", "0.2")
        stream = OpenStream(server)
        stream.ask(type=ORDER)
        server.process.terminate()
        self.assertEqual(server.process.wait(20), 0)
        self.assertRaises(grpc.RpcError, stream.close)

    def test_nginx_loses_no_call_when_a_replica_stops(self):
        replicas = [self.serve("--drain-seconds", "0", *METRICS) for _ in range(2)]
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            front = "%s:%d" % probe.getsockname()
        configuration = pathlib.Path("examples/nginx/nginx.conf").read_text()
        for port, address in enumerate([front] + [r.address for r in replicas], 50050):
            configuration = configuration.replace(f"127.0.0.1:{port}", address)
        # One process, which needs no right to change its user.
        self.stop_at_end(subprocess.Popen(
            ["/usr/sbin/nginx", "-e", "stderr", "-p", self.folder, "-g", "master_process off;",
             "-c", self.file("nginx.conf", f"user {self.user()};\n{configuration}")],
            stderr=subprocess.DEVNULL))
        caller = Caller(front)
        grpc.channel_ready_future(caller.channel).result(20)
        stop = threading.Event()
        deadline = time.monotonic() + 30

        def load():
            calls = 0
            while not stop.is_set() and time.monotonic() < deadline:
                caller.call("Bind", type=ORDER, entries=VALID)
                self.assertEqual(caller.error("Bind", type=ORDER).code(), Code.INVALID_ARGUMENT)
                calls += 2
            return calls

        with concurrent.futures.ThreadPoolExecutor(8) as pool:
            loads = [pool.submit(load) for _ in range(8)]
            time.sleep(1)
            served_by_first = 'code="OK"' in replicas[0].metrics()
            replicas[0].process.terminate()
            exit_code = replicas[0].process.wait(25)
            time.sleep(1)
            stop.set()
        self.assertGreater(sum(one.result() for one in loads), 100)
        self.assertEqual((served_by_first, exit_code), (True, 0))

    @staticmethod
    def user():
        return subprocess.check_output(["id", "-un"], text=True).strip()


if __name__ == "__main__":
    unittest.main()
