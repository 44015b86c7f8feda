"""A stand-in on loopback for the replies that only AWS gives: from S3, and from the services that hand out roles."""

import json
import re
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
SECRET_TOKEN = "a-token-that-must-stay-out-of-logs"


def error(status, code):
    return status, f"{XML}<Error><Code>{code}</Code><Message>The stand-in says so</Message></Error>"


class Aws(ThreadingHTTPServer):
    """It reads the key and the region from a request's signature, and checks nothing else of it."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.settings = {"s3_endpoint": self.url, "s3_access_key": "fixed", "s3_secret_key": "only-for-tests"}
        self.region = "us-east-1"
        self.objects = {}
        self.parts = {}
        self.sessions = {"fixed": None}
        """The session token of each valid access key."""
        self.role_seconds = 3600
        self.roles_given = 0
        self.actions = []
        self.once = {}
        """For an action, the replies that its next requests get in place of their own."""
        self.always = {}

    def new_role(self):
        self.roles_given += 1
        key = f"role-{self.roles_given}"
        self.sessions[key] = f"session-of-{key}"
        expiry = datetime.now(UTC) + timedelta(seconds=self.role_seconds)
        return {"AccessKeyId": key, "SecretAccessKey": "secret", "Expiration": f"{expiry:%Y-%m-%dT%H:%M:%SZ}"}


class _Handler(BaseHTTPRequestHandler):
    def answer(self):
        url = urlsplit(self.path)
        self.query = dict(parse_qsl(url.query, keep_blank_values=True))
        self.body = self.rfile.read(int(self.headers.get("content-length", 0)))
        self.key = url.path.removeprefix("/stayline").lstrip("/")
        self.extra = {}
        action = self._action(url.path)
        self.server.actions.append(action)
        scripted = self.server.once[action].pop(0) if self.server.once.get(action) else self.server.always.get(action)
        if callable(scripted):
            scripted = scripted(self)
        status, content = scripted or (self._role(url.path) if action == "role" else self._s3(action))
        content = content.encode() if isinstance(content, str) else content
        self.send_response(status)
        for name, value in ({"Content-Type": "application/xml", "Content-Length": len(content)} | self.extra).items():
            self.send_header(name, value)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(content)

    do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = answer  # noqa: N815

    def _action(self, path):
        if not path.startswith("/stayline"):
            return "role"
        if "uploads" in self.query:
            return "begin"
        if "uploadId" in self.query:
            return {"PUT": "part", "POST": "complete", "DELETE": "abort"}[self.command]
        return {"HEAD": "get"}.get(self.command, self.command.lower()) if self.key else "bucket"

    def _s3(self, action):
        aws = self.server
        signed = re.search(r"Credential=([^/]+)/\d+/([^/]+)/", self.headers.get("authorization", ""))
        if not signed:
            return error(403, "AccessDenied")
        if signed[2] != aws.region:
            self.extra["x-amz-bucket-region"] = aws.region
            return error(301, "PermanentRedirect")
        if aws.sessions.get(signed[1], "none") != self.headers.get("x-amz-security-token"):
            return error(400, "ExpiredToken")
        self.extra["ETag"] = '"tag"'
        if action == "get":
            return self._get()
        if action == "complete":
            return self.complete()
        if action == "begin":
            aws.parts[self.key] = {}
            return 200, f"{XML}<InitiateMultipartUploadResult><UploadId>1</UploadId></InitiateMultipartUploadResult>"
        if action == "bucket":
            return 200, f"{XML}<ListBucketResult><Name>stayline</Name></ListBucketResult>"
        if action == "put":
            aws.objects[self.key] = self.body
        elif action == "part":
            aws.parts[self.key][int(self.query["partNumber"])] = self.body
        else:
            (aws.parts if action == "abort" else aws.objects).pop(self.key, None)
        return 200, ""

    def complete(self):
        if self.key not in self.server.parts:
            return error(404, "NoSuchUpload")
        self.server.objects[self.key] = b"".join(part for _, part in sorted(self.server.parts.pop(self.key).items()))
        return 200, f'{XML}  <CompleteMultipartUploadResult><ETag>"tag"</ETag></CompleteMultipartUploadResult>'

    def _get(self):
        if (content := self.server.objects.get(self.key)) is None:
            return error(404, "NoSuchKey")
        if "range" not in self.headers:
            return 200, content
        first, last = map(int, self.headers["range"].removeprefix("bytes=").split("-"))
        if first >= len(content):
            return error(416, "InvalidRange")
        self.extra["Content-Range"] = f"bytes {first}-{min(last, len(content) - 1)}/{len(content)}"
        return 206, content[first : last + 1]

    def _role(self, path):
        """An instance's metadata service (version 2), a container's, and STS."""
        if path == "/latest/api/token":
            return 200, SECRET_TOKEN
        shown = (self.headers["x-aws-ec2-metadata-token"], self.headers["authorization"])
        if SECRET_TOKEN not in (*shown, self.query.get("WebIdentityToken")):
            return 401, ""
        if path.endswith("/security-credentials/"):
            return 200, "the-role"
        role = self.server.new_role()
        token = self.server.sessions[role["AccessKeyId"]]
        if self.command == "GET":
            return 200, json.dumps(role | {"Token": token})
        fields = "".join(f"<{name}>{value}</{name}>" for name, value in (role | {"SessionToken": token}).items())
        result = "AssumeRoleWithWebIdentityResult"
        return 200, f"<Response><{result}><Credentials>{fields}</Credentials></{result}></Response>"

    def log_message(self, *_):
        pass


@contextmanager
def standing_in():
    with Aws() as aws:
        threading.Thread(target=aws.serve_forever, args=[0.02], daemon=True).start()
        yield aws
        aws.shutdown()
