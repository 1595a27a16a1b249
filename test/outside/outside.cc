// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/massive-mimo-module.h"

#include <cmath>
#include <iostream>

int
main()
{
    const double snr = 7;
    const double bits = ns3::mmimo::SumLog2OnePlus(&snr, 1, 1);
    std::cout << bits << " bit/s/Hz\n";
    return std::abs(bits - 3) < 1e-6 ? 0 : 1;
}
