# SPDX-License-Identifier: GPL-3.0-or-later
"""What UHD's source and manual ask of a program, beyond what a plain radio shows."""

import gc
from pathlib import Path

import pytest
from gnuradio import stbc
from gnuradio.stbc.radio import settings as radio_settings

FREQ = 2.45e9
MANUAL = Path(__file__).parents[3] / "docs" / "on-the-air.md"


def profile(name):
    return f"type=virtual,profile={name}"


def loopback(radios, tmp_path, args, options):
    (tmp_path / "sent").write_bytes(bytes(3000))
    return radios.run("gr_stbc", "loopback", tmp_path / "sent", "--freq", FREQ,
                      "--args", args, *options.split())


def test_the_manuals_attenuation_keeps_a_b210_under_its_input_limit():
    text = " ".join(MANUAL.read_text().split())
    assert all(figure in text for figure in ("+20 dBm", "-15 dBm", "40 dB of atten"))


def slide_the_frequency_of_an_idle_x310():
    for block in (stbc.usrp_tx, stbc.usrp_rx):
        block(profile("x310"), FREQ, 2).set_freq(FREQ + 1e6)


def test_no_tune_is_a_timed_command(radios):
    radios.run_function(slide_the_frequency_of_an_idle_x310)
    assert (radios.journal()["timed-tune"], radios.journal()["untimed-tune"]) == (0, 8)


def open_radios_whose_first_clock_lacks_the_default_rate():
    for name, clock in {"n320": 200e6, "e320": 25e6, "e310": 25e6, "x440": 125e6}.items():
        usrp = stbc.usrp_rx(profile(f"{name},serial={name}"), FREQ).usrp
        assert (usrp.get_samp_rate(), usrp.get_clock_rate(0)) == (12.5e6, clock)
    with pytest.raises(ValueError, match="clock of 16 MHz: put master_clock_rate=25e6"):
        stbc.usrp_rx(profile("e320,master_clock_rate=16e6"), FREQ)


def test_each_radio_gets_a_master_clock_that_gives_the_rate(radios):
    radios.run_function(open_radios_whose_first_clock_lacks_the_default_rate)


def test_a_b210_does_both_directions_at_its_highest_rate(radios, tmp_path):
    result = loopback(radios, tmp_path, profile("b210"), "--code alamouti --rate 30.72e6")
    assert result.returncode == 0, result.stderr


def test_a_b210s_time_stays_as_it_was_set(radios, tmp_path):
    options = "--code alamouti --rate 1e6 --time-source external"
    result = loopback(radios, tmp_path, profile("b210"), options)
    assert result.returncode == 0 and not radios.journal()["time-set-again"]


def test_a_b200_owner_is_told_to_use_one_receive_antenna(radios, tmp_path):
    result = loopback(radios, tmp_path, profile("b200"), "--code siso")
    assert result.returncode == 2 and "(--rx 1)" in result.stderr


def test_an_overflow_brings_the_advice_of_usb_3(radios, tmp_path):
    options = "--code alamouti --qam 4 --rate 1e6"
    result = loopback(radios, tmp_path, profile("b210,overflow_at=1"), options)
    assert "USB 3" in result.stdout and "USB 3" in MANUAL.read_text()


def offset_the_lo_of_an_sbx():
    settings = {"args": profile("n210,boards=1"), "freq": FREQ, "num_rx": 1}
    stbc.usrp_rx(**settings, lo_offset=14e6)
    gc.collect()
    with pytest.raises(ValueError, match="analogue bandwidth of 40 MHz.* 14.75 MHz"):
        stbc.usrp_rx(**settings, lo_offset=-15e6)


def test_an_lo_offset_must_leave_the_signal_in_the_analogue_filter(radios):
    radios.run_function(offset_the_lo_of_an_sbx)


def wait_for_a_slow_reference():
    radio_settings.LOCK_TIMEOUT = 0.1
    stbc.usrp_rx(profile("x310,ref_lock_time=0.9"), FREQ, clock_source="external")


def test_an_x310_may_take_ten_times_as_long_to_lock(radios):
    radios.run_function(wait_for_a_slow_reference)


def refuse_without_naming_a_flag():
    radio_settings.LOCK_TIMEOUT = 0.2
    for name, settings in [
        ("b210", {}),
        ("n310", {"samp_rate": 10e6}),
        ("n210", {"num_tx": 2}),
        ("x410,master_clock_rate=245.76e6", {}),
    ]:
        with pytest.raises(ValueError, match="channels|nearest|MIMO") as refusal:
            stbc.usrp_tx(profile(name), FREQ, **settings)
        assert "--" not in str(refusal.value)
        del refusal
        gc.collect()


def test_a_block_advises_no_flag_of_the_command(radios):
    radios.run_function(refuse_without_naming_a_flag)


def test_args_given_twice_is_refused_with_the_way_to_join_radios(radios, tmp_path):
    result = loopback(radios, tmp_path, "type=virtual", "--args type=virtual,serial=B")
    assert result.returncode == 2
    assert '--args "type=virtual;type=virtual,serial=B"' in result.stderr


def test_soapy_arguments_are_pointed_to_the_soapy_examples(radios, tmp_path):
    result = loopback(radios, tmp_path, "driver=lime", "")
    assert result.returncode == 2 and "soapy_" in result.stderr
    assert "cable" not in result.stderr
