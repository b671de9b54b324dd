import tomllib

import numpy as np
import pytest

TIME = 0.01 * np.arange(400)
NORTH, EAST = (100 * np.sin(2 * np.pi * f * TIME) * np.sin(np.pi * TIME / 4) ** 2 for f in (1.5, 2.5))
TABLE = "Time (s),NS (gal),EW (gal)\n" + "".join(
    f"{t:.2f},{n},{e}\n" for t, n, e in zip(TIME, NORTH, EAST, strict=True)
)


@pytest.fixture
def uploads(server):
    return [
        server.post(
            "/api/v1/uploads/records", params={"name": "a.csv", "component": name}, content=TABLE
        ).json()["id"]
        for name in ("NS", "EW")
    ]


@pytest.mark.parametrize("key", ["across", "vertical"])
def test_the_other_component_is_an_upload_a_channel_or_samples(server, design, uploads, key):
    for other in (
        {"upload": uploads[1]},
        {"component": "EW"},
        {"acceleration": EAST.tolist(), "unit": "gal"},
    ):
        reply = server.post("/api/v1/case-file", json=design | {"motion": {"upload": uploads[0], key: other}})
        motion = tomllib.loads(reply.text)["motion"]
        assert motion["acceleration"] == pytest.approx(NORTH / 100)
        assert motion[key] == {"dt": pytest.approx(0.01), "acceleration": pytest.approx(EAST / 100)}


@pytest.mark.parametrize("key", ["across", "vertical"])
def test_it_names_no_path_and_shows_none(server, design, study, uploads, tmp_path, key):
    (path := tmp_path / "a.csv").write_text(TABLE)
    for other, message in (
        ({"file": str(path)}, "the server reads no paths"),
        ({"upload": "../a"}, f"motion.{key}.upload: there is no such upload"),
        ({"component": "Q"}, "does not pick a component of a.csv"),
    ):
        motion = {"upload": uploads[0], key: other}
        for route, body in (
            ("predict", design | {"motion": motion}),
            ("studies", study | {"vary": {"motion": [motion]}}),
        ):
            reply = server.post(f"/api/v1/{route}", json=body)
            assert reply.status_code == 422
            assert message in reply.json()["detail"]
            assert str(server.data) not in reply.text
    assert (
        "file" not in server.get("/openapi.json").json()["components"]["schemas"][key.title()]["properties"]
    )


@pytest.mark.parametrize("key", ["across", "vertical"])
def test_a_study_of_uploaded_pairs_runs_and_can_be_moved(server, study, uploads, wait_for, key):
    pair = {"upload": uploads[0], key: {"upload": uploads[1]}}
    study |= {"vary": {"motion": [pair]}, "design": {"method": "grid"}, "models": []}
    name = server.post("/api/v1/studies", json=study).json()["id"]
    wait_for(lambda: server.get(f"/api/v1/studies/{name}").json()["state"] == "done")
    (file,) = server.data.glob(f"**/{name}/study.toml")
    assert tomllib.loads(file.read_text())["vary"]["motion"][0][key]["file"].startswith("..")
