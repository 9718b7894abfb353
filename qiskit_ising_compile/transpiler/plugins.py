"""Translation-stage plugins. Qiskit imports them on every ``transpile``, so keep this light."""

import copy

from qiskit.transpiler import PassManager, PassManagerConfig
from qiskit.transpiler.passes import HighLevelSynthesis
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin

from .compile_ising_blocks import CompileIsingBlocks
from .evolutions import keep_evolutions_as_couplings
from .fit_to_trap import KeepLayout, fit_to_trap
from .lowering import default_translation, later_stages, needs_later_stages, pairwise_translation
from .trap_target import PAULI_ROTATION, pulse_name, trap_target


class IsingPlugin(PassManagerStagePlugin):
    """``translation_method="ising"``: the best circuit that the backend's options permit."""

    method: str | None = None

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        level = 2 if optimization_level is None else optimization_level
        pulse_name(pass_manager_config.target)
        config = copy.copy(pass_manager_config)
        config.target = trap_target(config.target)
        stage = PassManager()
        if config.hls_config is not None:
            stage.append(HighLevelSynthesis(config.hls_config, qubits_initially_zero=False))
        if level >= 2 and PAULI_ROTATION in config.target:
            from .rotations.wide import AsPauliRotations

            as_rotations = AsPauliRotations(config.target.num_qubits)
            keep_evolutions_as_couplings(pass_manager_config, as_rotations)
        elif level >= 2:
            keep_evolutions_as_couplings(pass_manager_config)
        stage += fit_to_trap(config.target.num_qubits)
        options = {"method": self.method} if self.method else {}
        stage.append(CompileIsingBlocks.for_stage(config, level, **options))
        if needs_later_stages(config.target):
            return stage + later_stages(config, level)
        return stage + default_translation(pass_manager_config)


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
        config = copy.copy(pass_manager_config)
        target = trap_target(config.target)  # It refuses basis gates that the trap cannot play.
        stage = fit_to_trap(target.num_qubits) + KeepLayout()
        if needs_later_stages(target):
            config.target, level = target, 2 if optimization_level is None else optimization_level
            return stage + pairwise_translation(config) + later_stages(config, level)
        return stage + pairwise_translation(config)
