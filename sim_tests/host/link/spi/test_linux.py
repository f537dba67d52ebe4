"""spidev. A kernel's SPI driver cannot be had here, so its library's ioctls are stood in for."""

import sys
from pathlib import Path

import pytest

from icestrand import Connection, LinkError
from icestrand.boards.opening import open_boards
from icestrand.link.spi.linux import LinuxSpi
from sim_tests.support.layouts import SPI_PINS, layout, strip
from sim_tests.support.lockstep import flat, modelled, noise
from sim_tests.support.simulated_time import Cable, Clock

spidev = pytest.importorskip("spidev")


WIRED = layout(strip(length=300, count=8), spi=SPI_PINS)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "spidev0.0").touch()
    return str(tmp_path / "spidev0.0")


@pytest.fixture
def device(monkeypatch):
    """Linux's transfers: 4,096 bytes at most, each of which blocks, with a gap after it."""

    class Device:
        clock = rig = None
        mode = 3  # as another program has left it

        def open_path(self, path):
            self._file = Path(path).open("rb")  # noqa: SIM115
            self.fileno, self.close = self._file.fileno, self._file.close

        def writebytes2(self, data):
            assert (self.mode, self.bits_per_word) == (0, 8) and self.max_speed_hz <= 30e6
            for at in range(0, len(data), 4096):
                self.rig.to_spi.write(piece := data[at : at + 4096])
                self.clock.suspend(8 * len(piece) / self.max_speed_hz + 50e-6)

    monkeypatch.setattr(spidev, "SpiDev", Device)
    return Device


def connect(device, source, path):
    device.rig = modelled(source)
    device.clock = Clock([device.rig], 0.001)
    cable = Cable(device.rig, device.clock)
    boards = open_boards([cable], [], baud=None, timeout=1, spi=[path], runtime=device.clock)
    return Connection(boards), cable


def test_frames_go_through_the_device_which_one_program_has_at_a_time(device, path):
    leds, cable = connect(device, WIRED, path)
    with leds:
        for seed in range(5):
            leds.show(frame := noise(leds.strips, seed))
        with pytest.raises(LinkError, match="busy"):
            LinuxSpi(path, 30e6)
    assert len(device.rig.refreshes) == 6 and flat(device.rig.refreshes[-1]) == flat(frame)
    assert cable.written < 1000
    LinuxSpi(path, 30e6).close()


def test_a_board_that_listens_to_its_usb_chip_takes_no_device(device, path):
    with pytest.raises(LinkError, match="listens to its own USB chip"):
        connect(device, WIRED | {"spi": {}}, path)


@pytest.mark.parametrize(
    ("computer", "most_hz", "hz"),
    [
        (b"raspberrypi,5-model-b\0brcm,bcm2712\0", 30e6, 25_000_000),
        (b"raspberrypi,4-model-b\0brcm,bcm2711\0", 30e6, 27_777_778),
        (b"raspberrypi,3-model-b\0brcm,bcm2837\0", 30e6, 28_571_429),
        (b"raspberrypi,2-model-b\0brcm,bcm2836\0", 30e6, 25_000_000),
        (b"raspberrypi,model-b-plus\0brcm,bcm2835\0", 32e6, 31_250_000),
        # A Zero has the processor of a Pi 1, with a faster clock.
        (b"raspberrypi,model-zero\0brcm,bcm2835\0", 30e6, 28_571_429),
        (b"raspberrypi,model-zero-w\0brcm,bcm2835\0", 32e6, 28_571_429),
        (b"raspberrypi,model-zero-2-w\0brcm,bcm2837\0", 30e6, 28_571_429),
        (b"pine64,rock64\0rockchip,rk3328\0", 30e6, 30_000_000),
    ],
)
def test_the_rate_is_one_that_the_computer_makes(
    device, path, tmp_path, monkeypatch, computer, most_hz, hz
):
    (tmp_path / "compatible").write_bytes(computer)
    monkeypatch.setattr("icestrand.link.spi.linux._COMPUTER", tmp_path / "compatible")
    stream = LinuxSpi(path, most_hz)
    stream.close()
    assert stream.hz == hz


def test_the_real_librarys_errors_get_a_cure(path, monkeypatch):
    with pytest.raises(LinkError, match=r"no such device.*raspi-config"):
        LinuxSpi(f"{path}1", 30e6)
    with pytest.raises(LinkError, match="Name a device such as"):
        LinuxSpi(path, 30e6)
    monkeypatch.setitem(sys.modules, "spidev", None)
    with pytest.raises(LinkError, match=r"icestrand\[spi\]"):
        LinuxSpi(path, 30e6)
