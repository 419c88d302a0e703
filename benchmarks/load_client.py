"""A visitor with no browser: it fetches the page and speaks Bokeh's websocket protocol."""

import asyncio
import base64
import itertools
import json
import re
from collections.abc import Callable, Iterator
from typing import Any
from urllib.parse import urljoin

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

PATIENCE = 45.0  # seconds to wait for any one answer


class Visitor:
    """Keeps the latest description of each form on the page, and works their controls."""

    def __init__(self, address: str) -> None:
        self._address = address.replace("localhost", "127.0.0.1")
        self._serials = itertools.count(1)
        self._owners: dict[str, str] = {}  # a form's data model → its component
        self._forms: dict[str, dict[str, Any]] = {}
        self._fields: dict[str, tuple[str, dict[str, Any]]] = {}
        self._changed = asyncio.Event()

    async def arrive(self, *, scripts: bool = True, patience: float = PATIENCE) -> None:
        """Return once the page has its figures. A new browser fetches the ``scripts`` too."""
        client = AsyncHTTPClient(max_clients=200)
        page = (await client.fetch(self._address, request_timeout=patience)).body.decode()
        for path in re.findall(r'<script[^>]* src="(?!http)([^"]+)"', page) if scripts else ():
            await client.fetch(urljoin(self._address, path), request_timeout=patience)
        (token,) = re.findall(r'"token":\s*"([^"]+)"', page)
        request = HTTPRequest(
            f"ws{self._address[4:].rstrip('/')}/ws",
            headers={"Origin": urljoin(self._address, "/").rstrip("/")},
            request_timeout=patience,
        )
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token])
        self._listening = asyncio.create_task(self._listen())
        await self.until(lambda: "cards" in self._fields, patience)

    async def leave(self) -> None:
        self._socket.close()
        await self._listening

    def has(self, key: str) -> bool:
        return key in self._fields

    def field(self, key: str) -> dict[str, Any]:
        return self._fields[key][1]

    async def until(self, condition: Callable[[], Any], patience: float = PATIENCE) -> None:
        async with asyncio.timeout(patience):
            while not condition():
                if self._listening.done():
                    raise ConnectionError("The server closed the connection")
                self._changed.clear()
                await self._changed.wait()

    async def act(self, key: str, **message: Any) -> None:
        """Work a control, and return once the server has taken it in."""
        form, serial = self._fields[key][0], next(self._serials)
        data = {"type": "map", "entries": list({"key": key, "serial": serial, **message}.items())}
        self._send_event("data_event", model={"id": self._owners[form]}, data=data)
        await self.until(lambda: self._forms[form]["seen"] >= serial)

    async def change(self, key: str, value: float) -> None:
        """Move a slider, and return once the headline figures have followed."""
        await self.act(key, value=value)
        # The search for the last value has now been stopped, so the next figures are for this one.
        before = self.field("cards")["markup"]
        await self.until(lambda: self.field("cards")["markup"] != before)

    async def settle(self) -> None:
        """Return once the layout is final."""
        await self.until(lambda: not self._forms[self._fields["cards"][0]]["busy"])

    async def upload(self, key: str, name: str, content: bytes) -> None:
        """Upload a small file, and return once the page says what it understood."""
        data = base64.b64encode(content).decode()
        await self.act(key, file=name, data=data, total=len(content), first=True, last=True)
        await self.until(lambda: "message" in self.field(key))
        if self.field(key)["message"]["error"]:
            raise RuntimeError(self.field(key)["message"]["text"])

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(next(self._serials)), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    def _send_event(self, name: str, **values: Any) -> None:
        entries = {"type": "map", "entries": list(values.items())}
        event = {"type": "event", "name": name, "values": entries}
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        self._send("PATCH-DOC", {"events": [sent]})

    async def _listen(self) -> None:
        """A message is a header, metadata and content, then two frames for each array."""
        read = self._socket.read_message
        try:
            while (first := await read()) is not None:
                header = json.loads(first)
                frames = [await read() for _ in range(2 + 2 * header.get("num_buffers", 0))]
                if None in frames:
                    return
                self._take(header["msgtype"], json.loads(frames[1] or ""))
                self._changed.set()
        finally:
            self._changed.set()

    def _take(self, kind: str, content: dict[str, Any]) -> None:
        if kind == "ACK":
            self._send("PULL-DOC-REQ", {})
        for node in _nodes(content):
            attributes = node.get("attributes", {})
            if attributes.get("class_name") == "Form":
                self._owners[attributes["data"]["id"]] = node["id"]
                self._describe(attributes["data"]["id"], attributes["data"]["attributes"]["spec"])
            elif node.get("attr") == "spec":
                self._describe(node["model"]["id"], node["new"])
        if kind == "PULL-DOC-REPLY":
            self._send_event("document_ready")

    def _describe(self, form: str, spec: str) -> None:
        self._forms[form] = page = json.loads(spec)
        others = {key: entry for key, entry in self._fields.items() if entry[0] != form}
        self._fields = others | {f["key"]: (form, f) for f in _flattened(page["fields"])}


def _flattened(fields: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for field in fields:
        yield field
        yield from _flattened(field.get("children", []))


def _nodes(value: Any) -> Iterator[dict[str, Any]]:
    """Every JSON object within ``value``."""
    waiting = [value]
    while waiting:
        item = waiting.pop()
        if isinstance(item, dict):
            yield item
            waiting += item.values()
        elif isinstance(item, list):
            waiting += item
