"""A client of `protobind serve` that needs only grpcio and protobuf.

Usage: client.py ADDRESS SERVICE_DESCRIPTOR_SET TYPE FORM [LOCALE]

It makes its message classes from the descriptor set that ships with protobind. Code that protoc
generated from protobind/v1/service.proto and google/rpc serves as well.
"""

import pathlib
import sys
from typing import Any

import grpc
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory


class Refusal(Exception):
    """The input has violations. Each is a protobind.v1.Violation."""

    def __init__(self, violations: Any) -> None:
        super().__init__(f"{len(violations.violations) + violations.omitted} violations")
        self.violations = violations.violations


class Client:
    def __init__(self, address: str, descriptors: pathlib.Path) -> None:
        self.channel = grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)])
        self.pool = descriptor_pool.DescriptorPool()
        self._factory = message_factory.MessageFactory(self.pool)
        for file in descriptor_pb2.FileDescriptorSet.FromString(descriptors.read_bytes()).file:
            self.pool.Add(file)

    def message_class(self, name: str) -> Any:
        return self._factory.GetPrototype(self.pool.FindMessageTypeByName(name))

    def detail(self, error: grpc.RpcError, name: str) -> Any:
        """The status detail of that type, or None."""
        trailer = dict(error.trailing_metadata()).get("grpc-status-details-bin", b"")
        for packed in self.message_class("google.rpc.Status").FromString(trailer).details:
            if packed.type_url.endswith("/" + name):
                return self.message_class(name).FromString(packed.value)
        return None

    def bind(self, type_name: str, form: str, locale: str = "") -> str:
        """Gives the message as ProtoJSON."""
        request = self.message_class("protobind.v1.BindRequest")
        call = self.channel.unary_unary(
            "/protobind.v1.BindingService/Bind",
            request.SerializeToString,
            self.message_class("protobind.v1.BindResponse").FromString)
        try:
            asked = request(type=type_name, form=form, context={"locale": locale}, want_json=True)
            return str(call(asked, timeout=10).json)
        except grpc.RpcError as error:
            if violations := self.detail(error, "protobind.v1.Violations"):
                raise Refusal(violations) from error
            raise


if __name__ == "__main__":
    try:
        print(Client(sys.argv[1], pathlib.Path(sys.argv[2])).bind(*sys.argv[3:]))
    except Refusal as refusal:
        sys.exit("\n".join(f"{v.field}: {v.message!r}" for v in refusal.violations))
