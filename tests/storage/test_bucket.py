import json
import os
import threading
import time
from datetime import timedelta
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import numpy as np
import pytest
import tomli_w

from liquepile.cli import main
from liquepile.errors import InputError, InputWarning, LiquepileError
from liquepile.storage import Column, Table, Writer, create_table, is_vacant

bucket = pytest.importorskip("liquepile.storage.bucket")
boto3 = pytest.importorskip("boto3")
moto = pytest.importorskip("moto.server")


@pytest.fixture(scope="module", autouse=True)
def s3():
    """A server on loopback. Everything is explicit, so no client looks for credentials or another host."""
    server = moto.ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.upper().startswith("AWS_") or name.upper().endswith("_PROXY"):
                patch.delenv(name)
        settings = {"ACCESS_KEY_ID": "dummy", "SECRET_ACCESS_KEY": "dummy", "REGION": "us-east-1"}
        settings |= {"ENDPOINT_URL": endpoint, "ALLOW_HTTP": "true", "EC2_METADATA_DISABLED": "true"}
        settings |= {"CONFIG_FILE": os.devnull, "SHARED_CREDENTIALS_FILE": os.devnull}
        for name, value in settings.items():
            patch.setenv(f"AWS_{name}", value)
        config = bucket.Bucket("s3://tanks/x")._store.config
        assert (config["endpoint"], config["region"]) == (endpoint, "us-east-1")
        assert config["access_key_id"] == config["secret_access_key"] == "dummy"
        client = boto3.client("s3", endpoint_url=endpoint, region_name="us-east-1")
        client.create_bucket(Bucket="tanks")
        yield client
    server.stop()


@pytest.fixture
def faults(s3, monkeypatch):
    """A relay on loopback before the server, and a clock that only pauses move.

    It answers `status` while `down(request)`, and also, having passed the request on, if `lost(request)`.
    A `status` of None drops the connection.
    """
    faults = SimpleNamespace(down=lambda request: False, lost=lambda request: False, status=503, now=0.0)
    faults.meanwhile = lambda: None
    port = int(s3.meta.endpoint_url.rpartition(":")[2])

    class Relay(BaseHTTPRequestHandler):
        def relay(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            if not faults.down(self):
                server = HTTPConnection("127.0.0.1", port)
                server.request(self.command, self.path, body, dict(self.headers))
                reply = server.getresponse()
                content = reply.read()
                server.close()
                if not faults.lost(self):
                    return self.answer(reply.status, reply.getheaders(), content)
            return faults.status and self.answer(faults.status, [("Content-Length", "0")], b"")

        def answer(self, status, headers, content):
            self.send_response_only(status)
            for header in headers:
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(content)

        do_GET = do_PUT = do_HEAD = do_POST = do_DELETE = relay

    def sleep(seconds):
        faults.now += seconds
        faults.meanwhile()

    monkeypatch.setattr(bucket, "time", SimpleNamespace(sleep=sleep, monotonic=lambda: faults.now))
    pauses = dict.fromkeys(("init_backoff", "max_backoff"), timedelta(milliseconds=1))
    monkeypatch.setitem(bucket._RETRIES, "backoff", {**pauses, "base": 2})
    monkeypatch.setitem(bucket._RETRIES, "max_retries", 1)
    with ThreadingHTTPServer(("127.0.0.1", 0), Relay) as relay:
        threading.Thread(target=relay.serve_forever, args=(0.02,)).start()
        monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{relay.server_port}")
        yield faults
        relay.shutdown()


def commit(writer, value):
    writer.commit(np.array([1]), {"result": np.array([value])})


def create(address):
    columns = {"result": Column("float64", {}, "status"), "status": Column("int8", {})}
    create_table(address, size=3, columns=columns, inputs=lambda *_: {}, attributes={}, series={})
    return address


def test_a_lock_is_refused_by_name_until_it_lapses(monkeypatch):
    address = create("s3://tanks/locked")
    with Writer(address) as asleep:
        assert Table(address).has_writer()
        with pytest.raises(InputError, match=f"process {os.getpid()}.*lapses"), Writer(address):
            pass
        monkeypatch.setattr(bucket, "LEASE", timedelta(seconds=1))
        time.sleep(1.1)
        with Writer(address) as second:
            second.commit(np.array([1]), {"result": np.array([2.0])})
            with pytest.raises(LiquepileError, match="lost its lock"):
                asleep.commit(np.array([1]), {"result": np.array([9.0])})
    assert Table(address).read("result")[1] == 2
    assert not Table(address).has_writer()


def test_other_objects_and_missing_buckets_are_refused(s3):
    s3.put_object(Bucket="tanks", Key="theirs/notes.txt", Body=b"x")
    assert not is_vacant("s3://tanks/theirs")
    with pytest.raises(InputError, match="not a liquepile store"):
        Writer("s3://tanks/theirs")
    with pytest.raises(InputError, match="bucket's name"):
        Table("s3://absent/results.zarr")


@pytest.mark.filterwarnings("ignore:.*is unavailable")
@pytest.mark.parametrize("retries", [0, 1], ids=["repeated by us", "repeated by obstore"])
def test_a_write_of_the_lock_whose_answer_is_lost_keeps_the_lock(faults, monkeypatch, retries):
    monkeypatch.setitem(bucket._RETRIES, "max_retries", retries)
    writes = []

    def lost(request):
        if request.command != "PUT" or not request.path.endswith("writer.lock"):
            return False
        writes.append(request)
        return len(writes) % 4 == 1

    faults.lost = lost
    address = create(f"s3://tanks/lost-{retries}")
    with Writer(address) as writer:
        for value in (1.0, 2.0, 3.0):
            commit(writer, value)
    assert Table(address).read("result")[1] == 3
    assert not Table(address).has_writer()


@pytest.mark.parametrize("status", [503, 500, 429, None])
def test_minutes_of_outage_are_ridden_out(faults, status):
    address = create(f"s3://tanks/outage-{status}")
    with Writer(address) as writer, pytest.warns(InputWarning, match="Trying again for 15 minutes"):
        faults.status = status
        faults.down = lambda request: faults.now < (300 if request.command == "GET" else 600)
        commit(writer, 2.0)
    assert faults.now >= 600
    assert Table(address).read("result")[1] == 2


@pytest.mark.filterwarnings("ignore:.*is unavailable")
def test_an_outage_without_end_is_waited_for_once(faults):
    with pytest.raises(InputError, match=r"unavailable.*503"), Writer(create("s3://tanks/gone")) as writer:
        faults.down = lambda request: True
        commit(writer, 2.0)
    assert 900 <= faults.now < 920


@pytest.mark.parametrize("status", [400, 403, None])
def test_a_wrong_setting_is_not_waited_for(faults, status):
    faults.status, faults.down = status, lambda request: True
    with pytest.raises(InputError, match="AWS_"):
        Table("s3://tanks/any")
    assert faults.now == 0


@pytest.mark.filterwarnings("ignore:.*is unavailable")
def test_a_write_that_waited_through_a_takeover_never_lands(faults, monkeypatch):
    address = create("s3://tanks/taken")

    def take_over():
        faults.down, faults.meanwhile = lambda request: False, lambda: None
        monkeypatch.setattr(bucket, "LEASE", timedelta(0))
        with Writer(address) as second:
            commit(second, 2.0)

    with Writer(address) as first, pytest.raises(LiquepileError, match="lost its lock"):
        faults.down = lambda request: request.command == "PUT" and "/result/" in request.path
        faults.meanwhile = take_over
        commit(first, 9.0)
    assert Table(address).read("result")[1] == 2


def test_any_name_is_stored_and_a_lost_list_of_them_restored(s3):
    names, address = ["a.As1/As2.b", "a.ガラ 5% #[1]+.b"], "s3://tanks/names"
    columns = dict.fromkeys(names, Column("int64", {})) | {"status": Column("int8", {})}
    values, series = dict.fromkeys(names, np.array([4, 5])), {"wave": (np.ones(2), {})}
    create_table(address, size=2, columns=columns, inputs=lambda *_: values, attributes={}, series=series)

    def root():
        return json.load(s3.get_object(Bucket="tanks", Key="names/zarr.json")["Body"])

    before = root()
    s3.put_object(
        Bucket="tanks", Key="names/zarr.json", Body=json.dumps(before | {"consolidated_metadata": None})
    )
    with Writer(address) as writer:
        assert [writer.read(name).tolist() for name in names] == [[4, 5]] * 2
    assert root() == before


@pytest.mark.cluster
def test_the_commands_take_an_address(tmp_path, case_data, monkeypatch, capsys):
    def command(*words):
        assert main([*words, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    monkeypatch.chdir(tmp_path)
    study = {"base": "case.toml", "models": [], "design": {"size": 1}}
    study["vary"] = {"motion.scale": {"min": 0.5, "max": 1}}
    for name, data in (("case.toml", case_data), ("study.toml", study)):
        (tmp_path / name).write_text(tomli_w.dumps(data), encoding="utf-8")
    address = "s3://tanks/runs/results.zarr"
    assert command("sweep", "study.toml", "-o", address, "--workers", "1")["ran"] == 1
    assert command("status", address)["done"] == 1
    assert command("export", address, "-o", "table.csv")["rows"] == 1
    assert command("export", address, "--case", "0", "-o", "first.toml")["case"] == 0
    assert main(["fit", address, "-o", "model.npz"]) != 0
    assert "no correction factors" in capsys.readouterr().err  # It has read the store.
