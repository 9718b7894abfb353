"""QPY, through Qiskit."""

import io
import struct

from qiskit import QuantumCircuit, qpy

from ..errors import MAX_CLBITS, check_size, library_reader
from ..file import File
from .qasm import checked


def read_qpy(file: File) -> QuantumCircuit:
    with library_reader("QPY"):
        count, qubits, clbits = _sizes(file.data)
    if count != 1:
        raise ValueError(f"the QPY file holds {count} circuits; save exactly one.")
    check_size(qubits, "qubits")
    check_size(clbits, "classical bits", limit=MAX_CLBITS)
    with library_reader("QPY"):
        circuit = qpy.load(io.BytesIO(file.data))[0]
    return checked(circuit)


def _sizes(data: bytes) -> tuple[int, int, int]:
    """The number of circuits, and the first one's qubits and bits, from the headers alone."""
    magic, version, count = struct.unpack_from("!6sB3xQ", data)
    if magic != b"QISKIT":
        raise ValueError("it does not start with QISKIT")
    if count != 1 or version > qpy.QPY_VERSION:  # Qiskit refuses a newer version by name.
        return count, 0, 0
    # Version 5 added a byte to the file header, 10 another, and 16 a table of offsets.
    start = 18 + (version >= 5) + (version >= 10)
    if version >= 16:
        (start,) = struct.unpack_from("!Q", data, start)
    qubits, clbits = struct.unpack_from("!5xII" if version > 1 else "!10xII", data, start)
    return count, qubits, clbits
