// SPDX-License-Identifier: GPL-2.0-only
#pragma once

namespace ns3::mmimo
{

/// -174 dBm/Hz.
constexpr double THERMAL_W_PER_HZ = 3.981071705534985e-21;

} // namespace ns3::mmimo
