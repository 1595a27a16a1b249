// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <functional>

namespace ns3::mmimo
{

/**
 * Runs a step of setting an attribute, which may throw std::invalid_argument. That becomes false
 * under SetAttributeFailSafe and its like, and goes on to the caller of any other setter.
 */
bool FailSafely(const std::function<bool()>& step);

} // namespace ns3::mmimo
