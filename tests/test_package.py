import subprocess
import sys

SCRIPT = """
import sys
import qiskit_ising_compile, qiskit_ising_compile.transpiler.plugins
print(*sys.modules)
"""


def test_importing_loads_nothing_heavy():
    loaded = subprocess.run(
        [sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True
    )
    heavy = {"highspy", "numba", "matplotlib", "qiskit_aer", "networkx", "rich"}
    assert heavy.isdisjoint(loaded.stdout.split())


IN_THREADS = """
from concurrent.futures import ThreadPoolExecutor
import qiskit_ising_compile as package

for _ in range(4):
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda size: package.TrappedIonBackend(size).num_qubits, [2, 3, 4]))
"""


def test_the_first_use_may_be_in_a_thread():
    assert subprocess.run([sys.executable, "-c", IN_THREADS]).returncode == 0
