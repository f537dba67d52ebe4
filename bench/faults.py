"""The tests' fault campaign, at length. A broken requirement fails it.

The sections are `uart` and `spi`.
"""

from collections import Counter

from sim_tests.support.faults import Campaign, SpiCampaign

from .running import on_all_cores, print_table, run_sections

# The seeds, and the faults for each seed, which are an even number of whole rounds.
UART_SEEDS, UART_FAULTS = range(100, 150), 2016
SPI_SEEDS, SPI_FAULTS = range(100, 104), 256


def run_one(campaign, seed, count):
    return campaign(seed).run(count)


def run_all(wire, campaign, seeds, count):
    tally = sum(on_all_cores(run_one, [(campaign, seed, count) for seed in seeds]), Counter())
    print_table((f"fault on the {wire} wire", "count"), sorted(tally.items()))
    print(f"{len(seeds) * count:,} faults, and every requirement held.\n")


def uart():
    run_all("UART", Campaign, UART_SEEDS, UART_FAULTS)


def spi():
    run_all("SPI", SpiCampaign, SPI_SEEDS, SPI_FAULTS)


if __name__ == "__main__":
    run_sections(uart, spi)
