# SPDX-License-Identifier: GPL-3.0-or-later
# Written by scripts/write-stubs.
from __future__ import annotations

from typing import Any, ClassVar, List, Optional, Sequence, Tuple, Union

import numpy
from gnuradio import digital, gr
from numpy.typing import ArrayLike, NDArray


_version: str


class detection_plan:
    def as_dict(self) -> dict: ...

    class group:
        def as_dict(self) -> dict: ...

        @property
        def tried(self) -> List[int]: ...

        @property
        def sliced(self) -> List[int]: ...

    class part:
        def as_dict(self) -> dict: ...

        @property
        def searched(self) -> List[int]: ...

        @property
        def groups(self) -> List[detection_plan.group]: ...

    @property
    def parts(self) -> List[detection_plan.part]: ...

    def worst_case_metrics(self, qam_order: int) -> float: ...

    def worst_case(self) -> str: ...


class code:
    def __init__(
        self,
        name: str,
        num_tx: int = 0,
        stretch: Optional[float] = None,
        phase: Optional[float] = None,
    ) -> None: ...

    def name(self) -> str: ...

    def num_tx(self) -> int: ...

    def num_slots(self) -> int: ...

    def num_symbols(self) -> int: ...

    def rate(self) -> float: ...

    def min_rx(self) -> int: ...

    def weights(self) -> NDArray[numpy.complex128]: ...

    def plan(self) -> detection_plan: ...

    def encode(self, symbols: ArrayLike) -> NDArray[numpy.complex64]: ...


def code_names() -> List[str]: ...


def code_from_weights(weights: ArrayLike, name: str = 'custom') -> code: ...


def qam_points(order: int) -> NDArray[numpy.complex64]: ...


class detector_stats:
    def as_dict(self) -> dict: ...

    @property
    def codewords(self) -> int: ...

    @property
    def nodes(self) -> int: ...

    @property
    def budget_hits(self) -> int: ...

    @property
    def erasures(self) -> int: ...


class detector:
    def __init__(
        self,
        code: Union[code, str],
        constellation: Any,
        num_rx: int,
        method: str = 'ml',
        max_nodes: int = 1048576,
        llr_clip: float = 0.0,
        threads: int = 1,
        instruction_set: str = '',
        paper_search: bool = False,
    ) -> None: ...

    def decode(
        self,
        Y: ArrayLike,
        H: ArrayLike,
        noise_var: Optional[float] = None,
        *,
        transposed: Optional[bool] = None,
    ) -> NDArray[numpy.uint8]: ...

    def llrs(
        self,
        Y: ArrayLike,
        H: ArrayLike,
        noise_var: ArrayLike,
        priors: Optional[ArrayLike] = None,
        *,
        transposed: Optional[bool] = None,
    ) -> NDArray[numpy.float32]: ...

    def equalise(
        self,
        Y: ArrayLike,
        H: ArrayLike,
        noise_var: Optional[float] = None,
        *,
        transposed: Optional[bool] = None,
    ) -> NDArray[numpy.complex64]: ...

    def visited_nodes(
        self,
        Y: ArrayLike,
        H: ArrayLike,
        *,
        transposed: Optional[bool] = None,
    ) -> NDArray[numpy.uint32]: ...

    def get_code(self) -> code: ...

    def num_rx(self) -> int: ...

    def bits_per_symbol(self) -> int: ...

    def stats(self) -> detector_stats: ...

    def reset_stats(self) -> None: ...

    def method(self) -> str: ...

    def set_method(self, method: str) -> None: ...

    def max_nodes(self) -> int: ...

    def set_max_nodes(self, max_nodes: int) -> None: ...

    def llr_clip(self) -> float: ...

    def set_llr_clip(self, llr_clip: float) -> None: ...

    def threads(self) -> int: ...

    def set_threads(self, threads: int) -> None: ...

    def instruction_set(self) -> str: ...

    def set_instruction_set(self, instruction_set: str) -> None: ...


def instruction_sets() -> List[str]: ...


class fec_decoder:
    def __init__(
        self,
        message_bytes: int,
        fec: str = '1/2',
        instruction_set: str = '',
    ) -> None: ...

    def message_bytes(self) -> int: ...

    def coded_bits(self) -> int: ...

    def encode(self, message: bytes) -> NDArray[numpy.uint8]: ...

    def decode(self, llrs: ArrayLike) -> tuple: ...


_unit_codewords: int


def _simulate(
    code: Union[code, str],
    first: int,
    count: int,
    max_errors: int,
    points: ArrayLike,
    num_rx: int,
    snr_db: float,
    method: str,
    pilot_slots: int,
    seed: int,
    max_nodes: int,
    paper_search: bool,
    k_factor: float,
    line_of_sight: Any,
    tx_correlation: float,
    rx_correlation: float,
    channels: Optional[ArrayLike],
) -> Tuple[int, int, int, int, int, int]: ...


class search_report:
    def as_dict(self) -> dict: ...

    @property
    def plan(self) -> detection_plan: ...

    @property
    def has_slicers(self) -> bool: ...

    @property
    def worst_case(self) -> str: ...

    @property
    def worst_case_metrics(self) -> float: ...

    @property
    def min_rx(self) -> int: ...


def worst_case_search(
    code: Union[code, str],
    constellation: Union[int, List[complex]],
) -> search_report: ...


class determinant_report:
    def as_dict(self) -> dict: ...

    @property
    def min_det(self) -> float: ...

    @property
    def diversity(self) -> int: ...

    @property
    def difference(self) -> List[int]: ...

    @property
    def symbol_difference(self) -> List[complex]: ...

    @property
    def examined(self) -> int: ...

    @property
    def exhaustive(self) -> bool: ...


def min_determinant(
    code: Union[code, str],
    qam_order: Union[int, List[complex]],
    max_differences: int = 0,
) -> determinant_report: ...


def peak_to_average(
    code: Union[code, str],
    qam_order: Union[int, List[complex]],
) -> float: ...


def _design_code(
    start: Union[code, str],
    points: Sequence[Tuple[int, int, float]],
    seed: int,
    effort: float,
    max_papr_db: Optional[float],
    threads: int,
    go_on: Any,
) -> code: ...


def _check_design(
    start: Union[code, str],
    effort: float,
    max_papr_db: Optional[float],
) -> None: ...


class burst_to_stream_cc(gr.block):
    def __init__(
        self,
        num_tx: int,
        backoff_db: float = 12.0,
        padding: int = 128,
        tail: int = 2097152,
        length_tag: str = 'packet_len',
    ) -> None: ...

    def bursts(self) -> int: ...

    def scaled_down(self) -> int: ...

    def dropped(self) -> int: ...

    def untagged_samples(self) -> int: ...


class decoder_cb(gr.block):
    def __init__(
        self,
        code: Union[code, str],
        constellation: digital.constellation,
        num_rx: int,
        csi: Any = None,
        noise_var: float = 1.0,
        method: str = 'ml',
        max_nodes: int = 1048576,
        llr_clip: float = 0.0,
        threads: int = 1,
        instruction_set: str = '',
        length_tag: str = 'packet_len',
    ) -> None: ...

    def get_code(self) -> code: ...

    def num_rx(self) -> int: ...

    def set_csi(self, csi: Any) -> None: ...

    def csi(self) -> List[complex]: ...

    def set_noise_var(self, noise_var: float) -> None: ...

    def noise_var(self) -> float: ...

    def set_method(self, method: str) -> None: ...

    def set_max_nodes(self, max_nodes: int) -> None: ...

    def set_llr_clip(self, llr_clip: float) -> None: ...

    def set_threads(self, threads: int) -> None: ...

    def codewords(self) -> int: ...

    def erasures(self) -> int: ...

    def nodes(self) -> int: ...

    def budget_hits(self) -> int: ...

    def bad_tags(self) -> int: ...

    def bad_messages(self) -> int: ...

    def misfits(self) -> int: ...

    def method(self) -> str: ...

    def max_nodes(self) -> int: ...

    def llr_clip(self) -> float: ...

    def threads(self) -> int: ...

    def instruction_set(self) -> str: ...


class decoder_cf(gr.block):
    def __init__(
        self,
        code: Union[code, str],
        constellation: digital.constellation,
        num_rx: int,
        csi: Any = None,
        noise_var: float = 1.0,
        method: str = 'ml',
        max_nodes: int = 1048576,
        llr_clip: float = 0.0,
        threads: int = 1,
        instruction_set: str = '',
        length_tag: str = 'packet_len',
    ) -> None: ...

    def get_code(self) -> code: ...

    def num_rx(self) -> int: ...

    def set_csi(self, csi: Any) -> None: ...

    def csi(self) -> List[complex]: ...

    def set_noise_var(self, noise_var: float) -> None: ...

    def noise_var(self) -> float: ...

    def set_method(self, method: str) -> None: ...

    def set_max_nodes(self, max_nodes: int) -> None: ...

    def set_llr_clip(self, llr_clip: float) -> None: ...

    def set_threads(self, threads: int) -> None: ...

    def codewords(self) -> int: ...

    def erasures(self) -> int: ...

    def nodes(self) -> int: ...

    def budget_hits(self) -> int: ...

    def bad_tags(self) -> int: ...

    def bad_messages(self) -> int: ...

    def misfits(self) -> int: ...

    def method(self) -> str: ...

    def max_nodes(self) -> int: ...

    def llr_clip(self) -> float: ...

    def threads(self) -> int: ...

    def instruction_set(self) -> str: ...


def qam(order: int) -> digital.constellation: ...


class encoder_cc(gr.block):
    def __init__(
        self,
        code: Union[code, str],
        length_tag: str = 'packet_len',
    ) -> None: ...

    def bad_tags(self) -> int: ...


class pilot_inserter_cc(gr.block):
    def __init__(
        self,
        num_tx: int = 4,
        data_len: int = 240,
        pilot_len: int = 16,
        length_tag: str = 'packet_len',
    ) -> None: ...

    def bad_tags(self) -> int: ...


class channel_estimator_cc(gr.block):
    def __init__(
        self,
        num_tx: int = 4,
        num_rx: int = 2,
        data_len: int = 240,
        pilot_len: int = 16,
        length_tag: str = 'packet_len',
    ) -> None: ...

    def bad_tags(self) -> int: ...

    def csi(self) -> List[complex]: ...

    def noise_var(self) -> float: ...


class pilot_sync_cc(gr.block):
    def __init__(
        self,
        num_tx: int,
        num_rx: int,
        data_len: int,
        pilot_len: int,
        sps: int = 1,
    ) -> None: ...

    def locked(self) -> bool: ...

    def locks(self) -> int: ...

    def freq_offset(self) -> float: ...

    def clock_offset_ppm(self) -> float: ...


class error_counter(gr.block):
    def __init__(self, bits_per_symbol: int, window: int = 100000) -> None: ...

    def symbols(self) -> int: ...

    def symbol_errors(self) -> int: ...

    def bit_errors(self) -> int: ...

    def symbol_error_rate(self) -> float: ...

    def bit_error_rate(self) -> float: ...


class mimo_channel(gr.block):
    def __init__(
        self,
        num_tx: int = 4,
        num_rx: int = 2,
        snr_db: float = 20.0,
        seed: int = 0,
        *,
        samp_rate: float = 10000000.0,
        block_len: int = 0,
        doppler: float = 0.0,
        k_factor: float = 0.0,
        line_of_sight: Any = None,
        tx_correlation: float = 0.0,
        rx_correlation: float = 0.0,
        profile: str = 'flat',
        path_delays: Sequence[float] = (),
        path_powers_db: Sequence[float] = (),
        freq_offset: float = 0.0,
        clock_offset_ppm: float = 0.0,
        phase_noise: float = 0.0,
        tx_delays: Sequence[float] = (),
        rx_delays: Sequence[float] = (),
        tx_gains: Sequence[complex] = (),
        rx_gains: Sequence[complex] = (),
        tag_csi: bool = False,
        csi_interval: int = 64,
        length_tag: str = 'packet_len',
        impulse_responses: Optional[ArrayLike] = None,
    ) -> None: ...

    def bad_tags(self) -> int: ...

    def num_tx(self) -> int: ...

    def num_rx(self) -> int: ...

    def frequency_response(
        self,
        sample: int = 0,
        frequencies: Sequence[float] = [0.0],
    ) -> NDArray[numpy.complex64]: ...

    def snr_db(self) -> float: ...

    def set_snr_db(self, snr_db: float) -> None: ...

    def doppler(self) -> float: ...

    def set_doppler(self, doppler: float) -> None: ...

    def k_factor(self) -> float: ...

    def set_k_factor(self, k_factor: float) -> None: ...

    def tx_correlation(self) -> float: ...

    def set_tx_correlation(self, tx_correlation: float) -> None: ...

    def rx_correlation(self) -> float: ...

    def set_rx_correlation(self, rx_correlation: float) -> None: ...

    def freq_offset(self) -> float: ...

    def set_freq_offset(self, freq_offset: float) -> None: ...

    def clock_offset_ppm(self) -> float: ...

    def set_clock_offset_ppm(self, clock_offset_ppm: float) -> None: ...

    def phase_noise(self) -> float: ...

    def set_phase_noise(self, phase_noise: float) -> None: ...

    def tx_gains(self) -> List[complex]: ...

    def set_tx_gains(self, tx_gains: Sequence[complex]) -> None: ...

    def rx_gains(self) -> List[complex]: ...

    def set_rx_gains(self, rx_gains: Sequence[complex]) -> None: ...


class ofdm_tx_stats:
    def as_dict(self) -> dict: ...

    @property
    def frames(self) -> int: ...

    @property
    def bytes(self) -> int: ...

    @property
    def refused(self) -> int: ...

    @property
    def queue_drops(self) -> int: ...

    @property
    def untagged_bytes(self) -> int: ...

    @property
    def queued(self) -> int: ...


class ofdm_rx_stats:
    def as_dict(self) -> dict: ...

    @property
    def frames_seen(self) -> int: ...

    @property
    def header_failures(self) -> int: ...

    @property
    def unsupported(self) -> int: ...

    @property
    def frames_cut(self) -> int: ...

    @property
    def crc_failures(self) -> int: ...

    @property
    def packets(self) -> int: ...

    @property
    def bytes(self) -> int: ...

    @property
    def time_jumps(self) -> int: ...

    @property
    def bad_tags(self) -> int: ...

    @property
    def budget_hits(self) -> int: ...

    @property
    def pdu_drops(self) -> int: ...

    @property
    def monitor_drops(self) -> int: ...

    @property
    def frames_abandoned(self) -> int: ...


class link_limits:
    max_packet_bytes: ClassVar[int]

    max_tx: ClassVar[int]

    max_rx: ClassVar[int]

    num_sequences: ClassVar[int]

    min_cp_len: ClassVar[int]

    fft_lens: ClassVar[list]

    qam_orders: ClassVar[list]

    fec_names: ClassVar[list]


class ofdm_tx(gr.block):
    def __init__(
        self,
        code: Union[code, str],
        qam_order: int = 4,
        fec: str = '1/2',
        fft_len: int = 64,
        cp_len: int = 16,
        padding: int = 0,
        length_tag: str = 'packet_len',
        max_queue: int = 65536,
        num_tx: int = 0,
        rolloff: int = 0,
    ) -> None: ...

    max_packet_bytes: ClassVar[int]

    def set_code(self, code: Union[code, str]) -> None: ...

    def set_qam_order(self, qam_order: int) -> None: ...

    def set_fec(self, fec: str) -> None: ...

    def get_code(self) -> code: ...

    def qam_order(self) -> int: ...

    def fec(self) -> str: ...

    def burst_length(self, packet_bytes: int) -> int: ...

    def stats(self) -> ofdm_tx_stats: ...


class ofdm_rx_survey:
    def as_dict(self) -> dict: ...

    @property
    def stray_preambles(self) -> int: ...

    @property
    def interference_db(self) -> float: ...

    @property
    def interference_offset(self) -> float: ...

    @property
    def other_fft_len(self) -> int: ...

    @property
    def other_cp_len(self) -> int: ...

    @property
    def other_num_tx(self) -> int: ...


class ofdm_rx(gr.block):
    def __init__(
        self,
        num_rx: int,
        num_tx: int = 4,
        fft_len: int = 64,
        cp_len: int = 16,
        samp_rate: float = 12500000.0,
        codes: Sequence[Union[code, str]] = [],
        max_nodes: int = 65536,
        threads: int = 1,
        iterations: int = 10,
    ) -> None: ...

    default_iterations: ClassVar[int]

    max_iterations: ClassVar[int]

    def set_iterations(self, iterations: int) -> None: ...

    def survey(self) -> ofdm_rx_survey: ...

    def set_samp_rate(self, samp_rate: float) -> None: ...

    def set_max_nodes(self, max_nodes: int) -> None: ...

    def set_threads(self, threads: int) -> None: ...

    def stats(self) -> ofdm_rx_stats: ...


class ofdm_packet_encoder(gr.block):
    def __init__(
        self,
        code: Union[code, str],
        qam_order: int = 4,
        fec: str = '1/2',
        fft_len: int = 64,
        length_tag: str = 'packet_len',
        max_queue: int = 65536,
    ) -> None: ...

    def set_fec(self, fec: str) -> None: ...

    def fec(self) -> str: ...

    def stats(self) -> ofdm_tx_stats: ...


class ofdm_modulator_cc(gr.block):
    def __init__(
        self,
        code: Union[code, str],
        fft_len: int = 64,
        cp_len: int = 16,
        padding: int = 0,
        length_tag: str = 'packet_len',
        rolloff: int = 0,
    ) -> None: ...

    def stats(self) -> ofdm_tx_stats: ...


class ofdm_sync_cc(gr.block):
    def __init__(
        self,
        num_rx: int,
        num_tx: int = 4,
        fft_len: int = 64,
        cp_len: int = 16,
        samp_rate: float = 12500000.0,
        codes: Sequence[Union[code, str]] = [],
        length_tag: str = 'packet_len',
    ) -> None: ...

    def set_samp_rate(self, samp_rate: float) -> None: ...

    def stats(self) -> ofdm_rx_stats: ...


class ofdm_demodulator_cc(gr.block):
    def __init__(
        self,
        code: Union[code, str],
        qam_order: int,
        num_rx: int,
        fft_len: int = 64,
        cp_len: int = 16,
        length_tag: str = 'packet_len',
    ) -> None: ...

    def stats(self) -> ofdm_rx_stats: ...


class ofdm_packet_decoder(gr.block):
    def __init__(
        self,
        code: Union[code, str],
        fft_len: int = 64,
        length_tag: str = 'packet_len',
    ) -> None: ...

    def stats(self) -> ofdm_rx_stats: ...


_radio: Any
