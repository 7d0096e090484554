"""Peers that a stock client cannot play: one that chooses each frame, and a slow link."""

import base64
import contextlib
import dataclasses
import socket
import struct
import threading
import time
import urllib.parse

import grpc
import h2.connection
import h2.events
import h2.exceptions
import h2.settings

SERVICE = "protobind.v1.BindingService"
Code = grpc.StatusCode
GOAWAY = 7


def connect(address):
    host, port = address.rsplit(":", 1)
    return socket.create_connection((host, int(port)), timeout=60)


@dataclasses.dataclass
class Call:
    id: int
    received: bytes = b""
    code: Code | None = None
    message: str = ""
    # A google.rpc.Status, as bytes.
    status: bytes = b""

    def responses(self):
        found, rest = [], self.received
        while len(rest) >= (end := 5 + int.from_bytes(rest[1:5])):
            found.append(rest[5:end])
            rest = rest[end:]
        return found


class RawConnection:
    """It reads from its socket, and so answers pings, only while it waits for something."""

    def __init__(self, address, reads_responses=True, window=65535):
        self.socket = connect(address)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.reads_responses = reads_responses
        self.http2 = h2.connection.H2Connection()
        self.http2.initiate_connection()
        if window > 65535:
            self.http2.update_settings({h2.settings.SettingCodes.INITIAL_WINDOW_SIZE: window})
            self.http2.increment_flow_control_window(window - 65535)
        self.unread = b""
        self.calls = {}
        self.pings_answered = 0
        # The reason that the server gave for closing the connection, once it has.
        self.goaway = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def start(self, method, encoding="identity"):
        call = Call(self.http2.get_next_available_stream_id())
        self.calls[call.id] = call
        self.http2.send_headers(call.id, [
            (":method", "POST"), (":scheme", "http"), (":authority", "localhost"),
            (":path", method if "/" in method else f"/{SERVICE}/{method}"), ("te", "trailers"),
            ("content-type", "application/grpc"), ("grpc-encoding", encoding)])
        return call

    def send(self, call, message, compressed=False, last=False, declared_size=None):
        rest = memoryview(struct.pack(">?I", compressed, declared_size or len(message)) + message)
        while rest:
            self.wait(lambda: call.code or self.http2.local_flow_control_window(call.id) > 0)
            if call.code:
                return
            size = min(self.http2.local_flow_control_window(call.id), 16384)
            self.http2.send_data(call.id, bytes(rest[:size]), end_stream=last and len(rest) <= size)
            rest = rest[size:]
        self.flush()

    def ask(self, call, message, compressed=False):
        """Sends one request of a stream, and waits for its response or the stream's end."""
        before = len(call.responses())
        self.send(call, message, compressed)
        self.wait(lambda: call.code or len(call.responses()) > before)
        return call

    def call(self, method, message, encoding="identity"):
        """Sends one request, which is already in `encoding`, and waits for the status."""
        call = self.start(method, encoding)
        self.send(call, message, compressed=encoding != "identity", last=True)
        self.wait(lambda: call.code)
        return call

    def cancel(self, call):
        with contextlib.suppress(h2.exceptions.StreamClosedError):
            self.http2.reset_stream(call.id)
        self.flush()

    def ping(self):
        before = self.pings_answered
        self.http2.ping(b"12345678")
        self.wait(lambda: self.pings_answered > before or self.goaway is not None)

    def flush(self):
        self.socket.sendall(self.http2.data_to_send())

    def wait(self, condition):
        while not condition():
            self.flush()
            data = self.socket.recv(1 << 16)
            assert data, f"the server closed the connection: {self.goaway}"
            self.unread += data
            while len(self.unread) >= (end := 9 + int.from_bytes(self.unread[:3])):
                frame, self.unread = self.unread[:end], self.unread[end:]
                # h2 would refuse every frame after this one, although calls go on.
                if frame[3] == GOAWAY:
                    self.goaway = frame[17:]
                else:
                    for event in self.http2.receive_data(frame):
                        self.take(event)

    def take(self, event):
        call = self.calls.get(getattr(event, "stream_id", None))
        match event:
            case h2.events.DataReceived():
                call.received += event.data
                if self.reads_responses:
                    self.http2.acknowledge_received_data(event.flow_controlled_length, call.id)
            case h2.events.ResponseReceived() | h2.events.TrailersReceived():
                headers = dict(event.headers)
                if b"grpc-status" in headers:
                    call.code = list(Code)[int(headers[b"grpc-status"])]
                    call.message = urllib.parse.unquote(headers.get(b"grpc-message", b""))
                    details = headers.get(b"grpc-status-details-bin", b"")
                    call.status = base64.b64decode(details + b"==")
            case h2.events.StreamReset():
                call.code = call.code or Code.CANCELLED
            case h2.events.PingAckReceived():
                self.pings_answered += 1


class SlowLink:
    """Carries one TCP connection to `address`, at a fixed rate in each direction."""

    BYTES_A_SECOND = 200_000

    def __init__(self, address):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = "%s:%d" % self.listener.getsockname()
        self.carried = {"up": 0, "down": 0}
        threading.Thread(target=self.serve, args=[address], daemon=True).start()

    def serve(self, address):
        with self.listener:
            client = self.listener.accept()[0]
        with client, connect(address) as server:
            up = threading.Thread(target=self.carry, args=[client, server, "up"], daemon=True)
            up.start()
            self.carry(server, client, "down")
            up.join()

    def carry(self, source, sink, direction):
        # As on a real link, what is already on its way arrives, whatever happens the other way.
        with contextlib.suppress(OSError):
            while data := source.recv(8192):
                time.sleep(len(data) / self.BYTES_A_SECOND)
                sink.sendall(data)
                self.carried[direction] += len(data)
        with contextlib.suppress(OSError):
            sink.shutdown(socket.SHUT_WR)
