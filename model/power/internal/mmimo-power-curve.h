// SPDX-License-Identifier: GPL-2.0-only

#pragma once

// What can be learned of a PowerModel by calling its GetPowerW alone.

#include "ns3/mmimo-power-model.h"

#include <vector>

namespace ns3::mmimo
{

/// GetPowerW. Throws std::invalid_argument, naming the point, if that is no power.
double GetCheckedW(const PowerModel& model, const PowerModel::OperatingPoint& point);

/// See PowerModel::GetTerms.
PowerDraw SplitCurve(const PowerModel& model, const PowerModel::OperatingPoint& point);

/**
 * Gives a profile the three terms that are nowhere below the model's peak within its limits, and
 * lowest at full load. Of several such, it takes the one that is lowest at half the load.
 */
PowerProfile FitCurve(const PowerModel& model, PowerProfile limits);

/// The limits and the draw at a few points. While they stay the same, so does the fit.
std::vector<double> SampleCurve(const PowerModel& model, const PowerProfile& limits);

} // namespace ns3::mmimo
