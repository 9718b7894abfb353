"""Translation-stage plugins. Qiskit imports them on every ``transpile``, so keep this light."""

from __future__ import annotations

from typing import Any

from qiskit.transpiler import PassManager, PassManagerConfig
from qiskit.transpiler.passes import HighLevelSynthesis
from qiskit.transpiler.preset_passmanagers import generate_translation_passmanager
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin

from .compile_ising_blocks import CompileIsingBlocks, KeepFolds
from .evolutions import keep_evolutions_as_couplings
from .fit_to_trap import fit_to_trap
from .lookalikes import UnrollLookalikes
from .target import compile_options, pulse_name, trap_target


class IsingPlugin(PassManagerStagePlugin):
    """``translation_method="ising"``: global pulses, by the backend's method."""

    method: str | None = None

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        config = pass_manager_config
        level = 2 if optimization_level is None else optimization_level
        pulse_name(config.target)
        target = trap_target(config.target)
        options: dict[str, Any] = {
            "effort": level,
            "seed": config.seed_transpiler or 0,
            **compile_options(target),
            **({"method": self.method} if self.method else {}),
        }
        stage = PassManager()
        if config.hls_config is not None:
            stage.append(HighLevelSynthesis(config.hls_config, qubits_initially_zero=False))
        if getattr(target, "rotations", False):
            from .rotations.compile_with_rotations import CompileWithRotations

            from_zero = config.qubits_initially_zero
            compiler = CompileWithRotations(target=target, from_zero=from_zero, **options)
            evolutions = compiler.evolution_plugins()
        else:
            compiler, evolutions = CompileIsingBlocks(target=target, **options), []
        if level >= 2:
            keep_evolutions_as_couplings(config, *evolutions)
        stage += fit_to_trap(config)
        if level == 0:
            stage.append(KeepFolds())
        stage.append(compiler)
        return stage + default_translation(config)


class StarsPlugin(IsingPlugin):
    """``translation_method="ising_stars"``: the union-of-stars construction."""

    method = "union_of_stars"


class MipPlugin(IsingPlugin):
    """``translation_method="ising_mip"``: the mixed-integer program."""

    method = "mip"


class PairwisePlugin(PassManagerStagePlugin):
    """``translation_method="ising_pairwise"``: Qiskit's own lowering, on the whole trap."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        config = pass_manager_config
        trap_target(config.target)  # It refuses basis gates that the trap cannot play.
        stage = fit_to_trap(config) + UnrollLookalikes(config.target.operation_names)
        return stage + default_translation(config)


def default_translation(config: PassManagerConfig) -> PassManager:
    return generate_translation_passmanager(
        config.target,
        approximation_degree=config.approximation_degree,
        unitary_synthesis_method=config.unitary_synthesis_method,
        unitary_synthesis_plugin_config=config.unitary_synthesis_plugin_config,
        hls_config=config.hls_config,
        qubits_initially_zero=config.qubits_initially_zero,
    )
