import pytest

from liquepile.cli import main
from liquepile.service.settings import BATCH_CASES, BODY_BYTES, STUDY_CASES, WAITING_ANALYSES, WAITING_TASKS


def test_off_loopback_it_will_not_start_without_a_token(capsys, monkeypatch):
    monkeypatch.delenv("LIQUEPILE_TOKEN", raising=False)
    monkeypatch.setattr("liquepile.service.server.run_server", lambda *_: pytest.fail("it started"))
    assert main(["serve", "--host", "0.0.0.0"]) == 2
    assert "token" in capsys.readouterr().err


def test_a_port_in_use_is_named(server, capsys):
    assert main(["serve", "--port", str(server.base_url.port)]) == 2
    assert "--port" in capsys.readouterr().err


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "127.0.0.1.other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_another_website_cannot_drive_it(server, headers):
    assert server.get("/api/v1/studies", headers=headers).status_code == 403
    assert server.get("/api/v1/studies", headers={"Origin": str(server.base_url)}).status_code == 200


def test_a_token_guards_all_that_holds_data_and_queues_have_limits(serving, tmp_path, study, design):
    with serving(tmp_path, "--token", "secret", "--workers", "1") as client:
        assert [client.get(path).status_code for path in ("/health", "/")] == [200, 200]
        for path in ("/api/v1/studies", "/pieces/studies", "/openapi.json"):
            assert client.get(path, headers={"Authorization": "Bearer wrong"}).status_code == 401
        client.headers["Authorization"] = "Bearer secret"
        study["design"]["size"] = 4096
        statuses = [client.post("/api/v1/studies", json=study).status_code for _ in range(WAITING_TASKS + 1)]
        assert statuses == [202] * WAITING_TASKS + [429]
        design |= {"continuum": {"mesh": "fine"}, "motion": {"generator": "crustal", "duration": 100}}
        statuses = [
            client.post("/api/v1/analyses", json=design).status_code for _ in range(WAITING_ANALYSES + 1)
        ]
        assert statuses == [202] * WAITING_ANALYSES + [429]


def test_limits_of_size(server, study):
    assert server.post("/api/v1/predict", content=b" " * (BODY_BYTES + 1)).status_code == 413
    assert server.post("/api/v1/predict", content=iter([b" " * BODY_BYTES, b" "])).status_code == 413
    assert server.post("/api/v1/predict/batch", json={"cases": [{}] * (BATCH_CASES + 1)}).status_code == 422
    before = list(server.data.glob("studies/*"))
    reply = server.post("/api/v1/studies", json=study | {"design": {"size": STUDY_CASES + 1}})
    assert (reply.status_code, reply.json()["field"]) == (422, "design.size")
    assert list(server.data.glob("studies/*")) == before


@pytest.mark.parametrize(
    "keys",
    [
        lambda path: {"vary": {"motion.file": [path]}},
        lambda path: {"vary": {"Motion．ＦＩＬＥ": [path]}},
        lambda path: {"VARY": {"motion": [{"File": path}]}},
        lambda path: {"vary": {"motion": {"catalogue": path}}},
        lambda path: {"vary": {"motion": {"glob": path}}},
        lambda path: {"design": {"method": "table", "file": path}},
        lambda path: {"design": {"method": "table"}, "cases": [{"motion": {"file": path}}]},
        lambda path: {"base": {"site": {"file": path}}},
    ],
)
def test_a_study_cannot_name_a_path(server, study, tmp_path, keys):
    reply = server.post("/api/v1/studies", json=study | keys(str(tmp_path / "record.txt")))
    assert reply.status_code == 422
    assert "reads no paths" in reply.json()["detail"]


def test_a_case_cannot_name_a_path(server, design, study, tmp_path):
    record = tmp_path / "record.txt"
    record.write_text("0\n1\n-1\n0\n" * 200)
    motion = {"file": str(record), "unit": "m/s2", "dt": 0.01}
    for route in ("predict", "analyses", "case-file"):
        assert (
            server.post(f"/api/v1/{route}", json=design | {"motion": motion}).json()["field"] == "motion.file"
        )
    text = server.post("/api/v1/case-file", json=design).text
    (tmp_path / "case.toml").write_text(text)
    for key in ("base", "Base"):
        assert (
            server.post("/api/v1/studies", json=study | {key: str(tmp_path / "case.toml")}).status_code == 422
        )
    read = server.post(
        "/api/v1/uploads/cases", content=text.partition("[motion]")[0] + f"[motion]\nfile = '{record}'"
    ).json()
    assert (read["case"]["motion"], read["missing_record"]) == ({}, str(record))
