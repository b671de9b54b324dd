import pytest

from liquepile.errors import InputError
from liquepile.readers.text import decode, read_text

TEXT = "加速度,gal\n1.5,2\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp932"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_every_encoding_and_line_end_gives_the_same_text(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding), "a") == TEXT


def test_what_is_not_a_text_file_is_refused(tmp_path):
    (tmp_path / "a.zip").write_bytes(b"PK\x03\x04\x14\x00" + bytes(range(256)))
    for name, message in [("a.zip", "unpack it"), ("absent", "does not exist"), ("", "is a folder")]:
        with pytest.raises(InputError, match=message):
            read_text(tmp_path / name)


@pytest.mark.parametrize(
    ("start", "kind"), [(b"\x1f\x8b\x08", "gzip"), (b"\xd0\xcf\x11\xe0", "xls"), (b"%PDF-1", "PDF")]
)
def test_a_known_binary_file_is_named(start, kind):
    with pytest.raises(InputError, match=kind):
        decode(start + bytes(8), "a")
