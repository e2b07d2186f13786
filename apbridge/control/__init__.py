"""The loopback endpoint for the command line and the status page. Private to apbridge.

A client opens a websocket to `/socket?token=...` and sends `{"command": name, ...arguments}`. Each gets
`{"result": ...}` or `{"error": text}`, in order. After `watch`, `{"message": ...}` and, if asked for,
`{"snapshot": ..., "maps": ...}` arrive as well.
"""

MAX_REQUEST_BYTES = 64 * 1024
