"""The credentials with which a sweep joins a scheduler."""

import ssl
import warnings
from pathlib import Path
from urllib.parse import urlsplit

from distributed import Security

from liquepile.cluster.loopback import is_loopback
from liquepile.errors import InputError, InputWarning


def read_security(
    address: str, authority: Path | None, certificate: Path | None, key: Path | None
) -> Security:
    """Credentials from PEM files. The certificate's file may hold the key too."""
    if not address.startswith("tls://"):
        raise InputError(
            f"The --tls options need a scheduler's address that starts with tls://, not {address}."
        )
    if authority is None or certificate is None:
        raise InputError("TLS needs both --tls-ca-file and --tls-cert, and --tls-key if the key is apart.")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        context.load_verify_locations(authority)
    except OSError as error:
        raise InputError(
            f"Cannot read {authority} ({error.strerror}). Give --tls-ca-file the authority's PEM certificate."
        ) from None
    try:
        context.load_cert_chain(certificate, key, password="")
    except OSError as error:
        raise InputError(
            f"Cannot read {certificate} with the key in {key or certificate} ({error.strerror}). Give "
            "--tls-cert a PEM certificate, and --tls-key its own key without a passphrase."
        ) from None
    return Security(
        require_encryption=True,
        tls_ca_file=str(authority),
        tls_client_cert=str(certificate),
        tls_client_key=None if key is None else str(key),
    )


def warn_if_exposed(address: str) -> None:
    """Tasks are pickles, so an open port runs anyone's code."""
    parts = urlsplit(address if "://" in address else f"tcp://{address}")
    if parts.scheme in ("tcp", "ws") and parts.hostname and not is_loopback(parts.hostname):
        warnings.warn(
            f"{address} is not encrypted: anyone who can reach it can run code on the cluster and on this "
            "machine. Start the scheduler with TLS, and give its tls:// address.",
            InputWarning,
            stacklevel=2,
        )
