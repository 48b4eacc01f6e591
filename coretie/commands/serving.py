"""serve."""

import os
import socket
from argparse import Namespace

import uvicorn

from coretie.commands.output import emit, say
from coretie.operations.references import as_store
from coretie.present.blocks import Text
from coretie.service.app import create_app
from coretie.service.guard import Access
from transforms.errors import InputError


def serve(args: Namespace) -> None:
    access = Access(
        args.host, args.token or os.environ.get("CORETIE_TOKEN", ""), args.allow_host, args.max_upload * 1e6
    )
    store = as_store(args.store)
    store.catalogue()  # a store that cannot be used is refused now, not at the first request
    try:
        listener = socket.create_server(
            (args.host, args.port), family=socket.AF_INET6 if ":" in args.host else socket.AF_INET
        )
    except (OSError, OverflowError) as error:
        raise InputError(
            f"cannot listen on {args.host} port {args.port} ({error}). Try --port 0", code="bad-usage"
        ) from None
    with listener:
        # Without this each small answer waits 40 ms for an acknowledgement.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        address = f"http://{f'[{args.host}]' if ':' in args.host else args.host}:{listener.getsockname()[1]}/"
        server = uvicorn.Server(
            uvicorn.Config(create_app(store, access), log_level="warning", proxy_headers=False, server_header=False)
        )
        say(f"serving {store.path}; stop with Ctrl+C")
        emit(args, lambda: {"address": address}, [Text(address)])
        try:
            server.run([listener])
        except KeyboardInterrupt:
            say("stopped")
